# Ten units on a test of 2,000 hours, of which some failed at those `ages`.
demonstration <- function(ages, ..., why = "a") {
  survivors <- 10 - length(ages)
  read_table(data.frame(
    t = c(ages, rep(2000, survivors)), why = c(rep_len(why, length(ages)), rep("none", survivors))
  ), ...)
}

survival_bounds <- function(fit, side, ...) {
  found <- quietly(predict(fit, times = 1000, conf.level = 0.9, side = side, ...))
  found[[paste0(".pred_", side)]]
}

test_that("with a fixed shape, one-sided limits are the bounds of a demonstration test", {
  fit <- fit_masked(demonstration(1999), fixed = c(shape = 2))
  expect_close(survival_bounds(fit, "lower"), 0.90733, 1e-5)
  for (ages in list(1999, c(700, 1500), 300 * 1:6)) {
    data <- demonstration(ages)
    r <- length(ages)
    for (shape in 1:2) {
      fit <- fit_masked(data, c("exponential", "weibull")[shape], if (shape == 2) c(shape = 2))
      rates <- qchisq(c(0.9, 0.1), c(2 * r + 2, 2 * r)) / (2 * sum(data$t^shape))
      found <- c(survival_bounds(fit, "lower"), survival_bounds(fit, "upper"))
      expect_close(found, exp(-rates * 1000^shape), 1e-5)
      life <- predict(fit, type = "quantile", p = 0.1, conf.level = 0.9, side = "lower")
      expect_close(life$.pred_lower, (-log(0.9) / rates[1])^(1 / shape), 1e-4)
      hazard <- predict(fit, type = "hazard", times = 1000, conf.level = 0.9, side = "upper")
      expect_close(hazard$.pred_upper, rates[1] * shape * 1000^(shape - 1), 1e-4)
    }
  }
})

test_that("a system's bound counts the failures of all its parts, and a part's its own", {
  data <- demonstration(c(700, 1500, 1800), why = c("a", "b", "a"))
  fit <- fit_masked(data, fixed = c(shape = 2))
  bound <- function(r) exp(-qchisq(0.9, 2 * r + 2) / 2 * 1000^2 / sum(data$t^2))
  expect_close(survival_bounds(fit, "lower"), bound(3), 1e-5)
  expect_close(survival_bounds(fit, "lower", component = "b"), bound(1), 1e-5)
})

test_that("a free shape and masked causes keep their likelihood limits", {
  masked <- demonstration(c(700, 1500, 1800), why = c("a", "a; b", "b"))
  free <- quietly(fit_masked(demonstration(300 * 1:6)))
  for (fit in list(free, fit_masked(masked, fixed = c(shape = 2)))) {
    both <- quietly(predict(fit, times = 1000, conf.int = TRUE, conf.level = 0.8, component = "a"))
    expect_close(survival_bounds(fit, "lower", component = "a"), both$.pred_lower, 1e-6)
  }
})

test_that("a scale that the data do not bound prints as Inf", {
  data <- demonstration(c(700, 1500), components = c("a", "b"))
  expect_output(print(quietly(fit_masked(data, fixed = c(shape = 2)))), "b.scale +Inf +NA +[0-9]+")
})
