# One unit whose failures are a power-law process.
power_law_log <- function(seed = 1, shape = 3, ...) {
  times <- withr::with_seed(seed, 1000 * sort(runif(60))^(1 / shape))
  table <- data.frame(unit = 1, t = c(times, 1000), status = c(times > 0, FALSE))
  read_log(table, cause = NULL, ...)
}

trend_row <- function(checks) as.data.frame(checks)[checks$test == "trend", ]

test_that("a machine that wears out, read as renewed, has a trend and gets the other reading", {
  checks <- check_fit(fit_masked(power_law_log()))
  expect_true(attr(checks, "rejected")[checks$test == "trend"])
  right <- fit_masked(power_law_log(replaced = FALSE))
  gain <- round(AIC(fit_masked(power_law_log())) - AIC(right))
  advice <- paste0("`replaced = FALSE`. The AIC is then ", gain, " less, and the shape is ")
  expect_match(note_of(checks), paste0("old units fail more often.*", advice))
  expect_match(note_of(checks), paste("shape is", signif(coef(right)[[1]], 3)))
  expect_false(any(attr(check_fit(right), "rejected")))
  expect_match(note_of(check_fit(fit_masked(power_law_log(shape = 0.4)))), "fail less often")
})

test_that("under a constant hazard, the statistic is Laplace's", {
  data <- power_law_log(shape = 1.5)
  cells <- ceiling(data$t[1:60] / 1000 * 16)
  found <- trend_row(check_fit(fit_masked(data, "exponential")))
  expect_close(found$statistic, sum(cells - 8.5)^2 / (60 * (16^2 - 1) / 12), 1e-8)
})

test_that("a log of renewals that is read as minimal repair is told of the other reading", {
  wrong <- check_fit(fit_masked(read_log(swapped_log(), replaced = FALSE)))
  expect_match(note_of(wrong), "renews its suspects: read it without `replaced`")
  expect_no_match(note_of(check_fit(fit_masked(read_log(swapped_log())))), "trend|`replaced`")
  expect_identical(nrow(trend_row(check_fit(example_fit()))), 0L)
})
