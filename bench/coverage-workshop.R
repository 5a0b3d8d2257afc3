# How often the 95% limits cover for logs that start late, have planned work or renew nothing, and
# how often their warnings and checks come. The figures are in docs/histories.md.
#
#     Rscript bench/coverage-workshop.R [pattern] [replicates]

library(maskedcauses)
fleets <- new.env()
sys.source(file.path("bench", "fleets.R"), fleets)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

arguments <- commandArgs(trailingOnly = TRUE)
pattern <- c(arguments, "")[1]
replicates <- as.integer(c(arguments[-1], 1000)[1])
horizon <- 3000

read_orders <- function(orders, ...) {
  masked_data(
    orders, "hours", "suspects", "status", components = fleets$fleet_parts$names, quiet = TRUE,
    unit = "unit", ...
  )
}

holds <- function(limits, truth) {
  (limits$.pred_lower <= truth & truth <= limits$.pred_upper) %in% TRUE
}

is_rejected <- function(fit) fit$converged && any(attr(check_fit(fit), "rejected"))

warns_of_start <- function(orders, ...) {
  tryCatch(
    is.null(fit_masked(read_orders(orders, ...))),
    maskedcauses_warning_late_start = function(warning) TRUE
  )
}

parts_held <- function(fit, events, ends) {
  used <- colSums(events$swapped[events$hours >= ends[events$unit], , drop = FALSE])
  holds(forecast_spares(fit, horizon), c(used, sum(used)))
}

# Forty units are watched for 6,500 hours, from three to four mean lives of their parts on.
late_design <- function() {
  entries <- seq(15000, 20000, length.out = 40)
  ends <- entries + 6500
  failures <- fleets$run_fleet(ends + horizon)
  whole <- fleets$work_orders(failures, ends)
  whole$entry <- entries[whole$unit]
  orders <- whole[whole$hours > whole$entry, ]
  fit <- fit_masked(read_orders(orders, entry = "entry", parts_at_entry = "unknown"))
  b10 <- lapply(list(1, 2, 3, 1:3), function(j) {
    predict(fit, p = 0.1, component = j, conf.int = TRUE)
  })
  list(
    Failures = sum(orders$status == "failed"),
    "B10 covered" = holds(do.call(rbind, b10), fleets$true_b10()),
    "Parts covered" = parts_held(fit, failures, ends), Rejected = is_rejected(fit),
    "Warned, with `entry` alone" = warns_of_start(orders, entry = "entry"),
    "Warned, with neither" = warns_of_start(orders),
    "Warned, if the earlier work is on record" = warns_of_start(whole, entry = "entry")
  )
}

# Units are enrolled at 500 to 2,500 hours if they have not yet failed.
original_design <- function() {
  entries <- seq(500, 2500, length.out = 57)
  orders <- fleets$work_orders(fleets$run_fleet(entries + 6500), entries + 6500)
  orders$entry <- entries[orders$unit]
  enrolled <- orders[!orders$unit %in% orders$unit[orders$hours < orders$entry], ]
  list(
    Failures = sum(enrolled$status == "failed"), Warned = warns_of_start(enrolled, entry = "entry"),
    "Warned, if watched from new" = warns_of_start(orders)
  )
}

planned_design <- function(units) {
  ends <- seq(2000, 10900, length.out = units)
  events <- fleets$run_fleet(ends + horizon, is_planned = TRUE)
  orders <- fleets$work_orders(events, ends)
  fit <- fit_masked(read_orders(orders))
  list(
    Failures = sum(orders$status == "failed"), "Parts covered" = parts_held(fit, events, ends),
    Rejected = is_rejected(fit)
  )
}

# One machine with about 60 failures, whose repairs renew nothing. An overhaul costs four repairs.
power_law_design <- function() {
  times <- 1000 * stats::runif(stats::rpois(1, 60))^(1 / 3)
  orders <- data.frame(unit = 1, hours = c(times, 1000), failed = c(times > 0, FALSE))
  fit_as <- function(...) {
    fit_masked(masked_data(orders, "hours", status = "failed", unit = "unit", quiet = TRUE, ...))
  }
  checks <- check_fit(fit_as())
  fit <- fit_as(replaced = FALSE)
  mtbf <- summary(fit)$mtbf[1, ]
  list(
    Failures = length(times),
    "Trend found, if read as renewed" = attr(checks, "rejected")[checks$test == "trend"],
    "MTBF covered" = mtbf$lower <= 1000 / 180 && 1000 / 180 <= mtbf$upper,
    "Overhaul age covered" = holds(replacement_age(fit, 1, 4), 1000 / 30^(1 / 3)),
    Rejected = is_rejected(fit)
  )
}

designs <- list(
  "A log that starts late" = late_design, "Original parts" = original_design,
  "Planned work, 15 units" = function() planned_design(15),
  "Planned work, 100 units" = function() planned_design(100),
  "A power-law process of shape 3" = power_law_design
)

one_replicate <- function(seed, design) {
  set.seed(seed)
  suppressWarnings(design(), classes = "maskedcauses_warning")
}

cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1
cat("| Design | Failures | What | % |\n|---|---|---|---|\n")
for (name in grep(pattern, names(designs), value = TRUE)) {
  found <- parallel::mclapply(seq_len(replicates), one_replicate, designs[[name]], mc.cores = cores)
  stopifnot(vapply(found, is.list, logical(1)))
  means <- lapply(stats::setNames(nm = names(found[[1]])), function(what) {
    colMeans(do.call(rbind, lapply(found, `[[`, what)))
  })
  shares <- vapply(means[-1], function(own) paste(sprintf("%.1f", 100 * own), collapse = " / "), "")
  writeLines(sprintf("| %s | %.0f | %s | %s |", name, means$Failures, names(shares), shares))
}
