weibull <- wei_series_md_c1_c2_c3()

test_that("a forecast is the sum of the survivors' conditional chances", {
  df <- masked_frame(c(1, 2, 4, 3, 5), list(1, 1, 1, NULL, NULL), n_units = c(1, 1, 1, 10, 20))
  estimate <- fit_masked(df)
  survival <- function(t) pweibull(t, coef(estimate)[1], coef(estimate)[2], lower.tail = FALSE)
  forecast <- quietly(forecast_failures(estimate, c(2, Inf)))
  expected <- sum(c(10, 20) * (1 - survival(c(5, 7)) / survival(c(3, 5))))
  expect_equal(forecast$.pred_failures, c(expected, expected, 30, 30))
  expect_identical(forecast$.component, rep(c("x1", "system"), 2))
  expect_identical(c(forecast$.pred_lower[4], forecast$.pred_upper[4]), c(30, 30))
  known <- forecast_failures(fit_masked(df, "exponential", fixed = c(rate = 0.1)), 2)
  expect_identical(limit_columns(known)[1, ], qbinom(c(0.025, 0.975), 30, pexp(0.2)))
  expect_identical(forecast_failures(fit_masked(df[1:3, ]), 1)$.pred_upper, c(0, 0))
})

test_that("the limits are the last counts that the joint likelihood accepts", {
  estimate <- fit_masked(simulated(weibull, c(1.2, 300, 2.5, 150), 100, 3, tau = 100, p = 0.3))
  # The second fleet has more ages than a climb works on.
  fleets <- list(data.frame(t = 100, n_units = 400), data.frame(t = 0:39 * 3, n_units = 10))
  for (fleet in fleets) {
    limits <- limit_columns(forecast_failures(estimate, 30, newdata = fleet))
    shares <- list(
      function(par) mean(mapply(plain_incidence, list(par), fleet$t, fleet$t + 30, 2)),
      function(par) -mean(expm1(plain_spent(par, fleet$t) - plain_spent(par, fleet$t + 30)))
    )
    for (row in if (nrow(fleet) == 1) 2:3 else 3) {
      statistic <- function(count) {
        joint <- function(par) {
          plain_loglik(estimate$data, par) + dbinom(count, 400, shares[[row - 1]](par), log = TRUE)
        }
        best <- estimate$loglik + dbinom(count, 400, count / 400, log = TRUE)
        2 * (best - nlminb_top(joint, plain_par(estimate)))
      }
      counts <- rep(limits[row, ], each = 2) + c(-1, 0, 0, 1)
      expect_identical(vapply(counts, statistic, 0) <= qchisq(0.95, 1), c(FALSE, TRUE, TRUE, FALSE))
    }
  }
})

test_that("with many failures the two methods agree", {
  estimate <- fit_masked(weibull_data(5e4))
  default <- forecast_failures(estimate, c(10, 50))
  profile <- limit_columns(forecast_failures(estimate, c(10, 50), method = "profile"))
  expect_identical(attr(default, "method"), "delta")
  expect_close(limit_columns(default), profile, 0.02, profile[, 2] - profile[, 1])
})

test_that("a fleet has its own ages, counts, usage and warranty", {
  estimate <- example_fit()
  par <- plain_par(estimate)
  fleet <- data.frame(
    t = c(0, 1500, 2500, 100, 100), n_units = c(50, 20, 7, 3, 1), rate = c(100, 200, 100, 0, NA),
    omega = c("right", "right", "right", "right", "exact")
  )
  forecast <- forecast_failures(estimate, 6, newdata = fleet, max_age = 2000, usage = "rate")
  by_cause <- vapply(1:3, function(j) {
    50 * plain_incidence(par, 0, 600, j) + 20 * plain_incidence(par, 1500, 2000, j)
  }, numeric(1))
  expect_equal(forecast$.pred_failures, c(by_cause, sum(by_cause)))
  expect_identical(forecast$.at_risk, rep(70, 4))
  expect_equal(
    forecast_failures(estimate, 10, usage = 100)[-2], forecast_failures(estimate, 1e3)[-2]
  )
  expect_equal(
    forecast_failures(estimate, 1e3, newdata = estimate$data), forecast_failures(estimate, 1e3)
  )
  ask <- function(...) forecast_failures(estimate, 500, newdata = data.frame(...))
  expect_equal(ask(hours = c(0, 10)), ask(t = c(10, 0)))
  expect_warning(ask(t = 0, count = 500), "`n_units`", class = "maskedcauses_warning_argument")
  expect_refusal(ask(t = c(1, NA)), "Row 2", "data")
  expect_refusal(ask(t = 1, n_units = 0.5), "whole numbers", "data")
  expect_refusal(ask(t = 1, omega = "running"), "invalid omega", "data")
  expect_refusal(ask(age = 1), "0 for a new one", "column")
})

test_that("a one-sided forecast is one end of the interval at twice the risk", {
  estimate <- example_fit()
  for (method in c("profile", "delta")) {
    ask <- function(...) limit_columns(forecast_failures(estimate, 1000, method = method, ...))
    both <- ask(conf.level = 0.9)
    expect_identical(ask(side = "upper"), cbind(0, both[, 2]))
    expect_identical(ask(side = "lower"), cbind(both[, 1], 204))
  }
})

test_that("limits for the B10 life and for forecasts cover near 95%", {
  withr::local_seed(1)
  theta <- c(0.9, 400, 2.5, 150)
  b10 <- c(qweibull(0.1, 0.9, 400), qweibull(0.1, 2.5, 150))
  covered <- replicate(400, {
    whole <- rdata(weibull)(theta, 800)
    ages <- sample(c(40, 60, 80), 800, replace = TRUE)
    masked <- runif(800) < 0.3
    df <- data.frame(
      t = pmin(whole$t, ages), delta = whole$t <= ages, x1 = whole$x1 | masked,
      x2 = whole$x2 | masked
    )
    estimate <- fit(weibull)(df)
    coming <- whole$t > ages & whole$t <= ages + 50
    truth <- c(b10, sum(coming & whole$x1), sum(coming & whole$x2), sum(coming))
    life <- function(j) limit_columns(predict(estimate, p = 0.1, component = j, conf.int = TRUE))
    found <- rbind(life(1), life(2), limit_columns(forecast_failures(estimate, 50)))
    found[, 1] <= truth & truth <= found[, 2]
  })
  expect_close(rowMeans(covered), rep(0.95, 5), 0.035, 1)
})

test_that("one masked failure just before the end does not doom every survivor", {
  df <- masked_frame(
    c(120, 300, 450, 610, 700, 850, 998.5, 1000), list(1, 1, 1, 1, 1, 1, 1:2, NULL),
    n_units = c(rep(1, 7), 93)
  )
  few <- "maskedcauses_warning_few_failures"
  expect_warning(estimate <- fit_masked(df), "about 1 failure", class = few)
  expect_gt(coef(estimate)[["x2.shape"]], 600)
  expect_warning(forecast <- forecast_failures(estimate, 1000), class = few)
  # The limits take in what the other component alone would give.
  alone <- forecast_failures(fit_masked(df[-5]), 1000)
  expect_lte(forecast$.pred_lower[3], alone$.pred_lower[2])
  expect_identical(forecast$.pred_upper[3], 93)
})
