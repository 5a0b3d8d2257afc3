# How often the 95% limits from a repair log cover the truth: see docs/limits.md.
#
#     Rscript bench/coverage-histories.R [replicates]

library(maskedcauses)
fleets <- new.env()
sys.source(file.path("bench", "fleets.R"), fleets)
fleet_parts <- fleets$fleet_parts
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 1000)[1])
horizon <- 3000
lives <- fleets$true_b10()

one_replicate <- function(seed, units) {
  set.seed(seed)
  ends <- seq(2000, 10900, length.out = units)
  failures <- fleets$run_fleet(ends + horizon)
  used <- colSums(failures$swapped[failures$hours >= ends[failures$unit], , drop = FALSE])
  suppressWarnings(classes = "maskedcauses_warning", {
    fit <- fit_masked(masked_data(
      fleets$work_orders(failures, ends), "hours", "suspects", "status",
      components = fleet_parts$names, quiet = TRUE, unit = "unit"
    ))
    b10 <- lapply(list(1, 2, 3, 1:3), function(j) {
      predict(fit, p = 0.1, component = j, conf.int = TRUE)[c(".pred_lower", ".pred_upper")]
    })
    spares <- forecast_spares(fit, horizon, allow_for = "none")
  })
  limits <- do.call(rbind, c(b10, list(spares[c(".pred_lower", ".pred_upper")])))
  truth <- c(lives, used, sum(used))
  c(sum(fit$data$omega == "exact"), (limits[[1]] <= truth & truth <= limits[[2]]) %in% TRUE)
}

cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1
cat("| Units | Failures | Limits of | Bearing | Motor | Seal | System |\n")
cat(strrep("|---", 7), "|\n", sep = "")
for (units in c(10, 100)) {
  found <- parallel::mclapply(seq_len(replicates), one_replicate, units, mc.cores = cores)
  stopifnot(vapply(found, is.numeric, logical(1)))
  means <- colMeans(do.call(rbind, found))
  cells <- apply(matrix(sprintf("%.1f", 100 * means[-1]), 4), 2, paste, collapse = " | ")
  writeLines(sprintf("| %d | %.0f | %s | %s |", units, means[1], c("B10", "Parts used"), cells))
}
