readings <- c(62, 100, 187, 210, 350, 500)

counted_log <- function(counts = c(12, 6, 15, 3, 18, 16), ...) {
  table <- data.frame(unit = "A", t = readings, status = "left", n = counts)
  read_log(table, cause = NULL, count = "n", replaced = FALSE, ...)
}

test_that("failures between readings are Poisson counts", {
  counts <- c(12, 6, 15, 3, 18, 16)
  estimate <- expect_silent(fit_masked(expect_silent(counted_log())))
  expect_close(coef(estimate)[["unit.shape"]], 0.81361, 1e-5)
  means <- diff(c(0, readings / coef(estimate)[[2]])^coef(estimate)[[1]])
  expect_close(estimate$loglik, sum(dpois(counts, means, log = TRUE)), 1e-10)
  spans <- data.frame(unit = "A", t = c(0, readings[-6]), to = readings, status = "failed", counts)
  data <- read_log(spans, cause = NULL, time_upper = "to", count = "counts", replaced = FALSE)
  expect_equal(coef(fit_masked(data)), coef(estimate))
})

test_that("11 failures in 800 hours are a rate of 0.01375, and a reading may have none", {
  table <- data.frame(unit = "A", t = 1:4 * 200, status = "left", n = c(4, 0, 6, 1))
  data <- read_log(table, cause = NULL, count = "n", replaced = FALSE)
  estimate <- fit_masked(data, "exponential")
  expect_close(coef(estimate)[[1]], 0.01375, 1e-10)
  expect_close(estimate$loglik, sum(dpois(table$n, 2.75, log = TRUE)), 1e-10)
})

test_that("a unit that was only read runs on, and its forecast is its hazard's growth", {
  estimate <- fit_masked(counted_log(c(12, 6, 15, 3, 18, 0)))
  growth <- diff((c(500, 600) / coef(estimate)[[2]])^coef(estimate)[[1]])
  expect_close(model_failures(estimate, 100)$.pred_failures[1], growth, 1e-6)
  expect_close(sum(residuals(estimate, "martingale")), 0, 1e-6, 1)
})

test_that("masked counts have the likelihood of plain R, as conditions change and parts are new", {
  table <- utils::read.csv(strip.white = TRUE, text = "
    unit,   t, status,  why, parts, n,    z
    A,     40, left,    a,        , 2,  0.4
    A,     40, left,    a;b,      , 3,  0.4
    A,     55, planned,  ,   a,     1,  0.4
    A,     90, left,    a;b,      , 1, -0.3
    A,    120, left,    b,        , 2, -0.3
    B,     70, left,    a;b,      , 4,  1
  ")
  data <- read_log(table, count = "n", replaced = "parts")
  defined <- function(par) {
    worn <- function(from, to, effect) {
      pmax(pmin(to, 55) - from, 0) * exp(-0.4 * effect) + pmax(to - 55, 0) * exp(0.3 * effect)
    }
    of_a <- function(wear) (wear / par[2])^par[1]
    of_b <- function(wear) -plnorm(wear, par[4], par[5], FALSE, TRUE)
    a <- of_a(c(worn(0, c(40, 55), par[3]), worn(55, c(90, 120), par[3]), 70 * exp(-par[3])))
    b <- of_b(c(worn(0, c(40, 55, 90, 120), par[6]), 70 * exp(-par[6])))
    means <- c(a[1], a[1] + b[1], a[3] + b[3] - b[2], b[4] - b[3], a[5] + b[5])
    counts <- c(2, 3, 1, 2, 4)
    sum(counts * log(means) - lfactorial(counts)) - sum(a[c(2, 4, 5)], b[4:5])
  }
  model <- series_model(c("weibull", "lognormal"), formula = ~z)
  expect_defined(model, data, c(1.4, 30, 0.3, 3.2, 0.8, -0.2), defined)
})
