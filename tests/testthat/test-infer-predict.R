weibull <- wei_series_md_c1_c2_c3()

test_that("quantiles and their errors agree with predict.survreg()", {
  for (family in c("weibull", "lognormal", "loglogistic")) {
    df <- simulated(series_model(family), family_theta[[family]], 80, tau = 120)
    peer <- survival::survreg(survival::Surv(t, omega == "exact") ~ 1, df, dist = family)
    expected <- predict(peer, df[1, ], type = "quantile", p = c(0.01, 0.1, 0.9), se.fit = TRUE)
    ours <- predict(
      fit_masked(df, family), type = "quantile", p = c(0.01, 0.1, 0.9), conf.int = TRUE
    )
    expect_named(ours, c(".quantile", ".pred_quantile", ".std_error", ".pred_lower", ".pred_upper"))
    expect_close(ours$.pred_quantile, as.vector(expected$fit), 1e-6)
    expect_close(ours$.std_error, as.vector(expected$se.fit), 1e-5)
  }
})

test_that("every type is as derived for exponential components", {
  df <- masked_frame(1:8, list(1, 1, 1, 2, 1:2, 1:2, NULL, NULL))
  estimate <- fit_masked(df, "exponential")
  rates <- c(4.5, 1.5) / 36
  value <- function(type, ...) predict(estimate, type = type, ...)[[paste0(".pred_", type)]]
  expect_equal(value("survival", times = c(0, 3, Inf)), c(1, exp(-0.5), 0))
  expect_equal(value("hazard", times = 3, component = "x2"), rates[2])
  expect_equal(value("cumhaz", times = 3, omit = 2), 3 * rates[1])
  expect_equal(value("quantile", p = c(0, 0.5, 1)), c(0, 6 * log(2), Inf))
  expect_equal(value("mean"), 6)
  expect_equal(value("cuminc", times = c(3, Inf)), c(0.75, 0.75, 0.25, 0.25) * c(pexp(0.5), 1))
  expect_equal(value("cuminc", times = 3, omit = 1), pexp(3, rates[2]))
  expect_equal(value("cause"), c(1, 1, 1, 1, 0.75, 0.25, 0.75, 0.25))
  expect_equal(value("survival", newdata = df[2:3, ]), exp(-(2:3) / 6))
  expect_equal(
    predict(estimate, type = "mean", conf.int = TRUE)$.std_error, sqrt(6), tolerance = 1e-6
  )
  causes <- predict(estimate, df[c(7, 5), ], "cause", component = 2, conf.int = TRUE)
  expect_identical(causes[1:2], data.frame(.row = 2L, .component = "x2"))
  expect_equal(causes$.std_error, sqrt(0.75 * 0.25 / 4), tolerance = 1e-6)
})

test_that("means are right in every family, and infinite where they should be", {
  mean_of <- function(families, par) {
    system_value(layout_for(series_model(families), par), par, "mean")
  }
  expect_close(mean_of("weibull", c(0.1, 2)), 2 * gamma(11), 1e-9)
  expect_close(mean_of("weibull", c(300, 1e9)), 1e9 * gamma(1 + 1 / 300), 1e-9)
  expect_close(mean_of("lognormal", c(-2, 4)), exp(6), 1e-9)
  expect_close(mean_of("gamma", c(0.3, 5)), 1.5, 1e-9)
  expect_close(mean_of("pareto", c(1.01, 3)), 303, 1e-9)
  expect_close(mean_of("loglogistic", c(2, 3)), 1.5 * pi, 1e-9)
  expect_close(
    mean_of("gompertz", c(1, 1)),
    integrate(function(t) exp(1 - exp(t)), 0, 9, rel.tol = 1e-12)$value, 1e-9
  )
  expect_close(mean_of(c("pareto", "pareto"), c(0.75, 1, 0.75, 1)), 3, 1e-9)
  heavy <- fit_masked(simulated(series_model("loglogistic"), c(0.5, 1), 50), "loglogistic")
  expect_identical(predict(heavy, type = "mean")$.pred_mean, Inf)
})

test_that("the cause of a failure in an interval weighs the integrals and the masking", {
  model <- series_model(c("weibull", "weibull"), matrix(c(1, 0.2, 0.7, 1), 2))
  estimate <- fit(model)(simulated(model, c(0.7, 200, 3, 100), 200))
  par <- matrix(coef(estimate), 2)
  mass <- c(0.2, 0.7) * vapply(1:2, function(j) {
    integrate(wei_series_integrand, 20, 90, shapes = par[1, ], scales = par[2, ], cind = j)$value
  }, numeric(1))
  row <- masked_frame(20, list(1:2), "interval", t_upper = 90)
  expect_equal(predict(estimate, row, "cause")$.pred_cause, mass / sum(mass))
})

test_that("intervals stay inside the possible range", {
  estimate <- fit(weibull)(weibull_data(25, seed = 4))
  for (type in c("survival", "cuminc", "cause", "hazard", "cumhaz")) {
    found <- predict(estimate, type = type, times = c(1e-3, 50, 900), conf.int = TRUE)
    value <- found[[paste0(".pred_", type)]]
    top <- if (type %in% c("hazard", "cumhaz")) Inf else 1
    expect_true(
      all(
        0 <= found$.pred_lower & found$.pred_lower <= value & value <= found$.pred_upper &
          found$.pred_upper <= top
      )
    )
  }
  expect_refusal(predict(estimate, component = "pump"), "\"x1\"")
  expect_refusal(predict(estimate, omit = 1:3), "must leave")
  expect_refusal(predict(estimate, level = 0.9), "level")
})

test_that("a forecast is the sum of the survivors' conditional chances", {
  df <- masked_frame(c(1, 2, 4, 3, 5), list(1, 1, 1, NULL, NULL), n_units = c(1, 1, 1, 10, 20))
  estimate <- fit_masked(df)
  survival <- function(t) pweibull(t, coef(estimate)[1], coef(estimate)[2], lower.tail = FALSE)
  forecast <- forecast_failures(estimate, c(2, Inf))
  expected <- sum(c(10, 20) * (1 - survival(c(5, 7)) / survival(c(3, 5))))
  expect_equal(forecast$.pred_failures, c(expected, expected, 30, 30))
  expect_identical(forecast$.component, rep(c("x1", "system"), 2))
  expect_identical(c(forecast$.pred_lower[4], forecast$.pred_upper[4]), c(30, 30))
  known <- forecast_failures(fit_masked(df, "exponential", fixed = c(rate = 0.1)), 2)
  expect_identical(
    c(known$.pred_lower[1], known$.pred_upper[1]), qbinom(c(0.025, 0.975), 30, pexp(0.2))
  )
  expect_identical(forecast_failures(fit_masked(df[1:3, ]), 1)$.pred_upper, c(0, 0))
})

test_that("intervals for the B10 life and for forecasts cover near 95%", {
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
    limits <- c(".pred_lower", ".pred_upper")
    life <- function(j) predict(estimate, type = "quantile", component = j, conf.int = TRUE)[limits]
    found <- rbind(life(1), life(2), forecast_failures(estimate, 50)[limits])
    found[[1]] <= truth & truth <= found[[2]]
  })
  expect_close(rowMeans(covered), rep(0.95, 5), 0.035, 1)
})

test_that("new data must have the components of the fit", {
  other <- masked_data(data.frame(t = 1, why = "a; b; c"), "t", "why", quiet = TRUE)
  expect_refusal(predict(example_fit(), other, "cause"), "controller", "model")
})
