# One machine whose repairs renew nothing.
patched_log <- function(times = c(300, 520, 640, 760, 830, 900, 950, 990)) {
  table <- data.frame(unit = 1, hours = c(times, 1000), status = c(times > 0, FALSE))
  masked_data(table, "hours", status = "status", unit = "unit", replaced = FALSE, quiet = TRUE)
}

#' Units whose part wears out, is renewed at a `share` of its failures, and is changed at an age
#' @return A table with a column `parts`.
imperfect_log <- function(share, change_at = Inf, n = 40, end = 600, seed = 1) {
  withr::local_seed(seed)
  do.call(rbind, lapply(seq_len(n), function(unit) {
    rows <- NULL
    now <- age <- 0
    repeat {
      until <- min(100 * ((age / 100)^3 + rexp(1))^(1 / 3), change_at)
      now <- now + until - age
      if (now > end) break
      is_new <- until == change_at || runif(1) < share
      rows <- rbind(rows, c(now, until < change_at, is_new))
      age <- until * !is_new
    }
    data.frame(
      unit, t = c(rows[, 1], end), status = c(c("planned", "failed")[rows[, 2] + 1], "end"),
      parts = c(c("", "all")[rows[, 3] + 1], "")
    )
  }))
}

imperfect_fit <- function(...) {
  fit_masked(read_log(imperfect_log(...), cause = NULL, replaced = "parts"))
}

# By Brown and Proschan, for costs of 1 and 4.
imperfect_rate <- function(age, estimate, share) {
  lasts <- function(t) exp(-share * (t / coef(estimate)[[2]])^coef(estimate)[[1]])
  (lasts(age) + 4 * (1 - lasts(age)) / share) / integrate(lasts, 0, age, rel.tol = 1e-10)$value
}

test_that("where failures renew nothing, the advice is the age of an overhaul", {
  estimate <- quietly(fit_masked(patched_log()))
  ages <- quietly(replacement_age(estimate, cost_failure = 1, cost_planned = 4))
  expect_close(ages$.pred_age, 634.686, 1e-6)
  expect_close(ages$.cost_rate, 0.00994775, 1e-6)
  expect_match(note_of(ages), "that of an overhaul.*mean time between failures is 45.807 hours")
  expect_true(ages$.pred_lower < 634 && ages$.pred_upper > 635)
  expect_silent(ggplot2::ggplot_build(autoplot(ages)))
})

test_that("an overhaul does not pay where the failures slow down", {
  estimate <- quietly(fit_masked(patched_log(c(3, 20, 55, 130, 290, 600))))
  ages <- quietly(replacement_age(estimate, 4, 1))
  expect_identical(c(ages$.pred_age, ages$.saving), c(Inf, 0))
  expect_close(ages$.cost_rate, 4 * 6 / 1000, 1e-6)
})

test_that("the limits of an overhaul's age are its extremes over the likelihood region", {
  times <- 1000 * (1:40 / 41)^0.4
  estimate <- fit_masked(patched_log(times))
  ages <- replacement_age(estimate, 4, 9)
  profile <- function(age) {
    height <- function(shape) {
      scale <- age / (9 / (4 * (shape - 1)))^(1 / shape)
      sum(log(shape / scale * (times / scale)^(shape - 1))) - (1000 / scale)^shape
    }
    optimize(height, c(1.01, 8), maximum = TRUE, tol = 1e-10)$objective
  }
  drops <- estimate$loglik - c(profile(ages$.pred_lower), profile(ages$.pred_upper))
  expect_close(drops, rep(qchisq(0.95, 1) / 2, 2), 1e-4)
})

test_that("a summary has the present mean time between failures, with its limits", {
  estimate <- quietly(fit_masked(patched_log()))
  found <- summary(estimate)$mtbf
  expect_close(found$mtbf, c(45.807, 45.807), 1e-5)
  hazard <- quietly(predict(estimate, type = "hazard", times = 1000, conf.int = TRUE))
  expect_equal(c(found$lower[1], found$upper[1]), 1 / c(hazard$.pred_upper, hazard$.pred_lower))
  expect_output(print(estimate), "age of 1,000 hours, the mean time between")
  expect_null(summary(fit_masked(read_log(swapped_log())))$mtbf)
})

test_that("where only some failures renew, the log's own share holds", {
  estimate <- imperfect_fit(0.4)
  share <- with(estimate$data, mean(x_replaced[omega == "exact"] != ""))
  ages <- replacement_age(estimate, 4, 1)
  best <- optimize(imperfect_rate, c(10, 200), estimate, share, tol = 1e-8)
  expect_close(ages$.pred_age, best$minimum, 1e-5)
  expect_close(ages$.cost_rate, best$objective, 1e-8)
  expect_close(ages$.saving, 1 - best$objective / imperfect_rate(1000, estimate, share), 1e-7)
  expect_match(note_of(ages), "only [34].% of its failures")
  expect_null(ages[[".saving_present"]])
})

test_that("the saving against present practice is against the log's own planned work", {
  for (share in c(1, 0)) {
    estimate <- imperfect_fit(share, change_at = 110)
    ages <- replacement_age(estimate, 4, 1)
    present <- imperfect_rate(110, estimate, max(share, 1e-7))
    expect_close(ages$.saving_present, 1 - ages$.cost_rate / present, 1e-5)
    expect_lt(ages$.saving_present, ages$.saving)
  }
  expect_silent(ggplot2::ggplot_build(autoplot(ages)))
})

test_that("with a few parts that never fail, the age serves the flawed ones", {
  lives <- qweibull(ppoints(297), 3, 100)
  units <- data.frame(t = c(lives, rep(1000, 3)), omega = rep(c("exact", "right"), c(297, 3)))
  estimate <- fit_masked(transform(units, x1 = omega == "exact"), defective = 1)
  ages <- replacement_age(estimate, 10, 1)
  plain <- replacement_age(fit_masked(data.frame(t = lives, omega = "exact", x1 = TRUE)), 10, 1)
  expect_close(ages$.pred_age, plain$.pred_age, 0.01)
  expect_close(1 - ages$.saving, 0.37, 0.03)
  expect_match(note_of(ages), "serves the flawed parts")
})

test_that("decisions have one-sided limits", {
  estimate <- example_fit()
  both <- replacement_age(estimate, 9, 1, conf.level = 0.9)
  lower <- replacement_age(estimate, 9, 1, side = "lower")
  expect_equal(lower$.pred_lower, both$.pred_lower, tolerance = 1e-5)
  expect_identical(lower$.pred_upper, rep(Inf, 3))
  gains <- improvement(estimate, side = "upper")
  expect_equal(gains$.pred_upper, improvement(estimate, conf.level = 0.9)$.pred_upper)
  expect_identical(gains$.pred_lower, rep(1, 3))
  expect_identical(improvement(estimate, side = "lower")$.pred_upper, rep(2, 3))
  expect_match(autoplot(gains)$labels$subtitle, "95% one-sided")
  expect_refusal(improvement(estimate, side = "left"), "side")
})

test_that("one failure mode prints one row", {
  estimate <- quietly(fit_masked(patched_log()))
  printed <- capture.output(
    estimate, summary(estimate, p = c(0.1, 0.5)), quietly(forecast_failures(estimate, 100))
  )
  expect_false(any(grepl("^ *[0-9]* *system ", printed)))
  expect_identical(sum(grepl("^ *[0-9]* *unit ", printed)), 4L)
})
