# How often the 95% limits cover when one list of suspects in ten is wrong.
# The figures are in docs/checks.md.
#
#     Rscript bench/coverage-wrong-lists.R [pattern] [replicates]

library(maskedcauses)
lists <- new.env()
sys.source(file.path("bench", "wrong-lists.R"), lists)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

arguments <- commandArgs(trailingOnly = TRUE)
pattern <- c(arguments, "")[1]
replicates <- as.integer(c(arguments[-1], 1000)[1])
b10 <- stats::qweibull(0.1, lists$parts$shapes, lists$parts$scales)

# Whether each B10 is within its limits, and the rare part's estimate and upper over lower limit.
lives_of <- function(fit) {
  found <- do.call(rbind, lapply(1:3, function(j) {
    predict(fit, type = "quantile", p = 0.1, component = j, conf.int = TRUE)
  }))
  c(
    (found$.pred_lower <= b10 & b10 <= found$.pred_upper) %in% TRUE,
    found$.pred_quantile[3] / b10[3], found$.pred_upper[3] / found$.pred_lower[3]
  )
}

one_replicate <- function(seed, design) {
  set.seed(seed)
  table <- lists$returns_of(design$failures, design$torn_down, design$names_another)
  data <- lists$read_returns(table)
  # Too few teardowns are refused, which counts as a miss.
  fit <- tryCatch(fit_masked(data, masking = "estimate"), maskedcauses_error_teardowns = identity)
  table$suspects[table$suspects == "no suspect"] <- "unknown"
  usual <- lives_of(fit_masked(lists$read_returns(table, NULL)))
  if (inherits(fit, "error")) {
    return(c(0, 0, 0, NA, NA, 0, usual))
  }
  share <- maskedcauses:::wrong_lists(fit)
  holds <- isTRUE(share$lower <= lists$wrong_share & lists$wrong_share <= share$upper)
  c(lives_of(fit), holds, usual)
}

designs <- data.frame(
  failures = c(300, 3000, 300, 3000, 300), torn_down = c(0.25, 0.25, 0.1, 0.05, 0.25),
  names_another = c(TRUE, TRUE, TRUE, TRUE, FALSE)
)
designs$name <- paste0(
  designs$failures, " failures, ", designs$failures * designs$torn_down, " teardowns",
  ifelse(designs$names_another, "", ", empty lists")
)
for (k in grep(pattern, designs$name)) {
  found <- do.call(rbind, parallel::mclapply(seq_len(replicates), mc.cores = 2, function(seed) {
    suppressWarnings(one_replicate(seed, designs[k, ]))
  }))
  shares <- sprintf("%.1f", 100 * colMeans(found))
  covered <- function(columns) paste(shares[columns], collapse = " / ")
  middle <- function(column) signif(stats::median(found[, column], na.rm = TRUE), 3)
  cells <- c(covered(1:3), covered(6), middle(4), middle(5), covered(7:9), middle(10))
  cat("|", paste(c(designs$name[k], cells), collapse = " | "), "|\n")
}
