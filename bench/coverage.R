# How often the default 95% limits cover the truth: the table of docs/limits.md.
#
#     Rscript bench/coverage.R [pattern] [replicates]
#
# A pattern chooses designs by name. A limit that is NA, or a fit that fails, counts as a miss.

library(maskedcauses)
options(maskedcauses.threads = 1)

given <- commandArgs(trailingOnly = TRUE)
pattern <- c(given, "")[1]
replicates <- as.integer(c(given[-1], 1000)[1])
age <- 1000
six_ages <- age * seq(0.25, 1.75, length.out = 6)

# The lognormal components have about the Weibull ones' slopes, at the ages that are seen.
families <- list(
  weibull = list(
    shapes = c(0.8, 1.5, 3), steepness = function(par) par[1, ],
    quantile = function(p, shape, level) stats::qweibull(p, shape, exp(level)),
    survival = function(t, shape, level) stats::pweibull(t, shape, exp(level), lower.tail = FALSE)
  ),
  lognormal = list(
    shapes = c(2.7, 1.45, 0.72), steepness = function(par) 1 / par[2, ],
    quantile = function(p, shape, level) stats::qlnorm(p, level, shape),
    survival = function(t, shape, level) stats::plnorm(t, level, shape, lower.tail = FALSE)
  )
)

# Each component causes a third of the failures, and a tenth of the units fail.
new_design <- function(failures, name, ages = age, p = 0.3, family = "weibull", inspect = NULL) {
  law <- families[[family]]
  levels <- vapply(law$shapes, function(shape) {
    excess <- function(level) mean(log(law$survival(ages, shape, level))) - log(0.9) / 3
    stats::uniroot(excess, c(7, 20), tol = 1e-10)$root
  }, numeric(1))
  survival <- function(t) law$survival(t, law$shapes, levels)
  system_b10 <- stats::uniroot(function(t) prod(survival(t)) - 0.9, c(1, 1e4), tol = 1e-8)$root
  list(
    name = paste0(failures, ", ", name), n = 10 * failures, ages = ages, p = p, family = family,
    inspect = inspect, law = law, levels = levels,
    b10 = c(law$quantile(0.1, law$shapes, levels), system_b10),
    survival = c(survival(age), prod(survival(age)))
  )
}

designs <- c(
  lapply(c(5, 10, 30, 100), new_design, "one age"),
  lapply(c(5, 10, 30, 100), new_design, "six ages", ages = six_ages),
  lapply(c(10, 30), new_design, "inspections", inspect = age / 5),
  lapply(c(10, 30), new_design, "lognormal", family = "lognormal"),
  lapply(c(10, 30), new_design, "p = 0.6", p = 0.6)
)

# The data, and the failures of each component and of the system in the `age` that follows.
draw <- function(design) {
  n <- design$n
  lives <- vapply(1:3, function(j) {
    design$law$quantile(stats::runif(n), design$law$shapes[j], design$levels[j])
  }, numeric(n))
  life <- apply(lives, 1, min)
  cause <- lives == life
  stop <- rep_len(design$ages, n)
  failed <- life <= stop
  df <- data.frame(t = pmin(life, stop), omega = ifelse(failed, "exact", "right"))
  if (!is.null(design$inspect)) {
    df$t[failed] <- design$inspect * floor(life[failed] / design$inspect)
    df$t_upper <- ifelse(failed, df$t + design$inspect, NA)
    df$omega[failed] <- "interval"
  }
  df[c("x1", "x2", "x3")] <- failed & (cause | matrix(stats::runif(3 * n), n) < design$p)
  coming <- colSums(cause & !failed & life <= stop + age)
  list(df = df, coming = c(coming, sum(coming)))
}

quietly <- function(code) suppressWarnings(code, classes = "maskedcauses_warning")

one_replicate <- function(seed, design) {
  set.seed(seed)
  drawn <- draw(design)
  warned <- character()
  fit <- tryCatch(
    withCallingHandlers(fit_masked(drawn$df, design$family), maskedcauses_warning = function(w) {
      warned <<- c(warned, class(w)[1])
      invokeRestart("muffleWarning")
    }),
    maskedcauses_error_no_failures = function(error) NULL
  )
  if (is.null(fit)) {
    return(c(numeric(12), rep(NA, 12), 0, 0))
  }
  columns <- c(".pred_lower", ".pred_upper")
  of_each <- function(...) {
    lapply(
      list(1, 2, 3, 1:3), function(j) predict(fit, component = j, conf.int = TRUE, ...)[columns]
    )
  }
  limits <- quietly(do.call(rbind, c(
    of_each(p = 0.1), of_each(times = age), list(forecast_failures(fit, age)[columns])
  )))
  truth <- c(design$b10, design$survival, drawn$coming)
  lower <- limits$.pred_lower
  upper <- limits$.pred_upper
  true_steepness <- design$law$steepness(rbind(design$law$shapes, design$law$shapes))
  is_steep <- any(design$law$steepness(matrix(coef(fit), 2)) > 5 * true_steepness)
  c(
    (lower <= truth & truth <= upper) %in% TRUE, (upper / lower)[1:4], (upper - lower)[5:12],
    "maskedcauses_warning_few_failures" %in% warned, is_steep && length(warned) == 0
  )
}

cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1
results <- list()
for (i in grep(pattern, vapply(designs, `[[`, "", "name"))) {
  seeds <- 1e5 * i + seq_len(replicates)
  rows <- parallel::mclapply(seeds, one_replicate, designs[[i]], mc.cores = cores)
  stopifnot(vapply(rows, is.numeric, logical(1)))
  results[[designs[[i]]$name]] <- do.call(rbind, rows)
  message(designs[[i]]$name, " is done.")
}

print_table <- function(header, cells) {
  cat("\n|", paste(c("Failures, design", header), collapse = " | "), "|\n")
  cat(strrep("|---", length(header) + 1), "|\n", sep = "")
  for (name in names(results)) {
    cat("|", paste(c(name, cells(results[[name]])), collapse = " | "), "|\n")
  }
}
in_threes <- function(values) apply(matrix(values, 4), 2, paste, collapse = " / ")
percent <- function(columns) sprintf("%.1f", 100 * colMeans(columns))

print_table(c("B10", "Survival", "Forecast", "Warned", "Steep and silent"), function(rows) {
  c(in_threes(percent(rows[, 1:12])), percent(rows[, 25:26]))
})
pooled <- function(pattern, column) {
  chosen <- results[grep(pattern, names(results))]
  100 * mean(vapply(chosen, function(rows) mean(rows[, column]), numeric(1)))
}
cat(sprintf("\nSteep and silent, over all designs: %.2f%%\n", pooled("", 26)))
cat(sprintf("Warned, over the designs with 30 failures: %.2f%%\n", pooled("^30,", 25)))
print_table(c("B10: upper over lower", "Survival: points", "Forecast: units"), function(rows) {
  widths <- apply(rows[, 13:24], 2, stats::median, na.rm = TRUE) * rep(c(1, 100, 1), each = 4)
  in_threes(vapply(signif(widths, 2), format, "", big.mark = ",", scientific = 3))
})
