weibull <- wei_series_md_c1_c2_c3()

test_that("quantiles and their errors agree with predict.survreg()", {
  skip_if_not_installed("survival")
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
  # A constant hazard has no memory.
  expect_equal(value("survival", times = c(1, 5), age = 2), c(1, exp(-0.5)))
  expect_equal(value("hazard", times = c(0, 1, 5), age = 2), c(0, 0, 1 / 6))
  expect_equal(value("quantile", p = c(0, 0.5), age = 2), 2 + c(0, 6 * log(2)))
  expect_equal(value("mean", age = c(2, 0)), c(8, 6))
  expect_equal(value("cuminc", times = 5, age = 2), c(0.75, 0.25) * pexp(0.5))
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
    known <- list(fit = list(par = par), layout = layout_for(series_model(families), par))
    curve_values(known, new_curves("mean", seq_along(families), points = curve_points(0)))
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
  expect_identical(quietly(predict(heavy, type = "mean"))$.pred_mean, Inf)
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

test_that("intervals stay inside the possible range, and one-sided ones reach its end", {
  estimate <- fit(weibull)(weibull_data(25, seed = 4))
  for (type in c("survival", "cuminc", "cause", "hazard", "cumhaz")) {
    top <- if (type %in% c("hazard", "cumhaz")) Inf else 1
    for (method in c("profile", "delta")) {
      ask <- function(...) {
        quietly(predict(estimate, type = type, times = c(1e-3, 50, 900), method = method, ...))
      }
      both <- ask(conf.level = 0.9)
      ordered <- cbind(0, both$.pred_lower, both[[paste0(".pred_", type)]], both$.pred_upper, top)
      expect_false(any(apply(ordered, 1, is.unsorted)))
      expect_identical(attr(both, "method"), method)
      lower <- ask(side = "lower")
      upper <- ask(side = "upper")
      expect_equal(c(lower$.pred_lower, upper$.pred_upper), c(both$.pred_lower, both$.pred_upper))
      expect_identical(unique(c(lower$.pred_upper, upper$.pred_lower)), c(top, 0))
    }
  }
  expect_output(print(lower), "95% one-sided lower confidence limits, from the delta method")
  expect_refusal(predict(estimate, side = "lower", conf.level = 0.4), "over 0.5")
  expect_refusal(predict(estimate, component = "pump"), "\"x1\"")
  expect_refusal(predict(estimate, omit = 1:3), "must leave")
  expect_refusal(predict(estimate, level = 0.9), "level")
})

test_that("new data give a block of predictions for each row", {
  estimate <- example_fit()
  units <- data.frame(hours = c(3000, 0), life = c(3000, -1))
  found <- predict(estimate, units, "cuminc", times = c(4000, 5000), component = 3, age = "hours")
  expect_named(found, c(".row", ".age", ".eval_time", ".component", ".pred_cuminc"))
  from_new <- predict(estimate, type = "cuminc", times = 3:5 * 1000, component = 3)$.pred_cuminc
  working <- predict(estimate, units[1, ])$.pred_survival
  expect_equal(found$.pred_cuminc, c((from_new[2:3] - from_new[1]) / working, from_new[2:3]))
  expect_refusal(predict(estimate, units, "mean", age = "life"), "Row 2", "data")
  expect_refusal(predict(estimate, units, "mean", age = 1:3), "each of 2 rows")
  expect_refusal(predict(estimate, type = "mean", age = "hours"), "no `newdata`")
})

test_that("a prediction far past the data says so", {
  estimate <- example_fit()
  expect_silent(predict(estimate, times = 2e4, conf.int = TRUE))
  far <- "maskedcauses_warning_extrapolation"
  expect_warning(predict(estimate, times = 1e5), "1e\\+05", class = far)
  expect_warning(predict(estimate, p = 0.9, component = "controller"), class = far)
  expect_warning(predict(estimate, type = "mean", component = "controller"), class = far)
  expect_warning(forecast_failures(estimate, 1e5), class = far)
  expect_silent(forecast_failures(estimate, 1e5, max_age = 9000))
})

test_that("a bootstrap gives the percentiles of its replicates, unless a method is named", {
  estimate <- fit_masked(masked_frame(1:30, rep(list(1, 1, NULL), 10)), "exponential")
  resampled <- withr::with_seed(1, bootstrap_fit(estimate, 199))
  limits <- function(fit, ...) unlist(predict(fit, type = "mean", conf.int = TRUE, ...)[3:4])
  expect_equal(unname(limits(resampled)), sort(1 / resampled$replicates)[c(5, 195)])
  expect_equal(limits(resampled, method = "profile"), limits(estimate))
  expect_output(print(forecast_failures(resampled, 5)), "from the bootstrap")
})

test_that("new data must have the components of the fit", {
  other <- masked_data(data.frame(t = 1, why = "a; b; c"), "t", "why", quiet = TRUE)
  expect_refusal(predict(example_fit(), other, "cause"), "controller", "model")
})

test_that("each survivor gets its own mean life", {
  df <- masked_frame(c(310, 520, 640, 900, 1150, 1200), list(1, 1, 1, 1, NULL, NULL))
  estimate <- fit_masked(df)
  expect_equal(
    round(predict(estimate, df[5:6, ], "mean")), data.frame(.row = 1:2, .pred_mean = 934)
  )
  expect_close(
    predict(estimate, df[5:6, ], "mean", age = "t")$.pred_mean, c(1579.18, 1619.34), 4e-6
  )
})

test_that("bands fall with age and agree with the quantiles, with 25 inspected units", {
  ages <- 10^seq(-2, 3.5, length.out = 60)
  for (seed in 1:4) {
    df <- simulated(
      wei_series_md_c1_c2_c3(), c(1, 2500, 2.5, 1400), 25, seed, p = 0.3,
      observe = observe_periodic(250, 1000)
    )
    estimate <- quietly(fit_masked(df))
    for (chosen in list(1, 1:2)) {
      ask <- function(...) {
        limit_columns(quietly(predict(estimate, component = chosen, conf.int = TRUE, ...)))
      }
      band <- ask(times = ages)
      expect_lt(max(diff(band)), 1e-7)
      b1 <- ask(p = 0.01)[1]
      expect_identical(band[, 1] < 0.99, ages > b1)
      if (b1 > 0) expect_close(ask(times = b1)[1], 0.99, 1e-6)
    }
  }
})
