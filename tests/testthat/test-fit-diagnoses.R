weibull <- wei_series_md_c1_c2_c3()

test_that("a component of any family can vanish, and the others keep their errors", {
  df <- transform(simulated(weibull, c(2, 100), 60, tau = 120), x2 = FALSE)
  alone <- fit(weibull)(df[1:3])
  for (family in names(family_theta)) {
    model <- series_model(c(pump = "weibull", fan = family))
    warning <- expect_warning(
      estimate <- fit(model)(df), "\"fan\"", class = "maskedcauses_warning_boundary"
    )
    expect_identical(warning$components, "fan")
    expect_true(estimate$converged)
    expect_equal(unname(se(estimate)[1:2]), unname(se(alone)))
    expect_true(all(is.na(se(estimate)[-(1:2)])))
    expect_equal(loglik(model)(df, coef(estimate)), alone$loglik)
    expect_warning(
      life <- predict(estimate, p = 0.1, component = "fan", conf.int = TRUE),
      class = "maskedcauses_warning_boundary"
    )
    expect_identical(c(life$.pred_quantile, life$.pred_upper), c(Inf, Inf))
    expect_lt(life$.pred_lower, 1e4)
    expect_output(print(summary(estimate)), "on the\\s+boundary")
  }
})

test_that("a candidate that no failure needs vanishes too", {
  df <- masked_frame(1:6, list(1, 1, 1:2, 1, 1, NULL))
  expect_warning(
    estimate <- fit(exp_series_md_c1_c2_c3())(df, c(1, 1)), class = "maskedcauses_warning_boundary"
  )
  expect_equal(estimate$par, c(5 / 21, 0))
})

test_that("a vanished Weibull has one-sided profile limits", {
  df <- masked_frame(c(1:5, 9), list(1, 1, 1, 1, 1, NULL), m = 2)
  limits <- confint(suppressWarnings(fit(weibull)(df)), 3:4, method = "profile")
  expect_identical(limits[c(1, 3, 4)], c(0, Inf, Inf))
  # At a shape without bound, only the oldest unit counts, and it allows a scale of its own age.
  expect_close(limits[2], 9, 0.15)
})

test_that("Weibull twins have no labels, even where the information is regular", {
  df <- simulated(weibull, c(0.5, 300, 5, 100, 1.5, 150), 500)
  df$x1 <- df$x2 <- df$x1 | df$x2
  expect_warning(
    estimate <- fit(weibull)(df), "components 1 and 2",
    class = "maskedcauses_warning_not_identifiable"
  )
  expect_identical(unname(is.na(se(estimate))), rep(c(TRUE, FALSE), c(4, 2)))
  expect_gte(estimate$loglik, nlminb_best(weibull, df, c(0.5, 300, 5, 100, 1.5, 150)) - 1e-6)
  error <- function(...) predict(estimate, type = "quantile", conf.int = TRUE, ...)$.std_error
  expect_identical(
    is.na(c(error(), error(component = 1:2), error(component = 1))), c(FALSE, FALSE, TRUE)
  )
  expect_identical(predict(estimate, p = 0.1, component = 1)$.pred_quantile, NA_real_)
  with_survivors <- suppressWarnings(fit(weibull)(within(df, omega[1:9] <- "right")))
  forecast <- forecast_failures(with_survivors, 9)
  expect_identical(is.na(forecast$.pred_failures), 1:4 < 3)
  expect_identical(forecast$.pred_upper[1], forecast$.pred_upper[2])
  expect_setequal(augment(estimate)$.pred_cause, c("x1 or x2", "x3"))
  limits <- unname(confint(estimate, c(1, 3), method = "profile"))
  expect_close(limits[1, ], limits[2, ], 1e-12)
  expect_silent(fit(weibull)(df, fixed = c(x1.shape = 0.5)))
})

test_that("a pattern of sets that leaves a flat direction is found", {
  df <- masked_frame(1:10, rep(list(1:2, 3:4, c(1, 3), c(2, 4), 5), 2))
  expect_warning(
    estimate <- fit(exp_series_md_c1_c2_c3())(df), "components 1, 2, 3 and 4",
    class = "maskedcauses_warning_not_identifiable"
  )
  expect_equal(unname(se(estimate)), c(NA, NA, NA, NA, sqrt(2) / 55))
})

test_that("one inspection cannot give both a shape and a scale", {
  df <- masked_frame(c(10, 10), list(1, NULL), c("left", "right"), n_units = c(3, 7))
  expect_warning(estimate <- fit(weibull)(df), class = "maskedcauses_warning_not_identifiable")
  at_ten <- predict(estimate, times = c(10, 5), conf.int = TRUE)
  expect_equal(at_ten$.pred_survival[1], 0.7)
  expect_equal(at_ten$.std_error, c(sqrt(0.021), NA), tolerance = 1e-5)
})

test_that("likelihoods without a maximum are unbounded in every family with a shape", {
  samples <- list(
    tied = masked_frame(c(5, 5, 5), list(1, 1, 1)),
    last = masked_frame(c(2, 4, 9), list(NULL, NULL, 1)),
    one_interval = masked_frame(
      c(10, 5), list(1, NULL), c("interval", "right"), t_upper = 20, n_units = 4
    ),
    all_before = masked_frame(c(10, 20), list(1, 1), "left")
  )
  for (family in c("weibull", "lognormal", "gamma", "loglogistic", "gompertz")) {
    for (df in samples) {
      expect_warning(
        estimate <- fit(series_model(family))(df), class = "maskedcauses_warning_unbounded"
      )
      expect_false(estimate$converged)
    }
  }
  expect_silent(fit(weibull)(samples$last, fixed = c(shape = 2)))
})

test_that("a regular maximum is preferred to a spike on the last failure", {
  df <- masked_frame(c(1, 2, 4, 5, 7, 8, 11, 13), list(1, 2, 2, 1, 2, 1, 2, 1:2))
  expect_silent(estimate <- fit(weibull)(df, c(1, 10, 500, 13)))
  expect_lt(max(coef(estimate)[c(1, 3)]), 5)
})

test_that("a Gompertz shape can go to 0", {
  df <- simulated(weibull, c(0.5, 100), 100)
  expect_warning(
    estimate <- fit(series_model("gompertz"))(df), "exponential",
    class = "maskedcauses_warning_boundary"
  )
  expect_equal(coef(estimate)[[2]], 100 / sum(df$t), tolerance = 1e-6)
})

test_that("a Pareto minimum that the data leave open, or that runs away, is diagnosed", {
  pareto <- fit(series_model("pareto"))
  inspected <- masked_frame(
    c(5, 5, 9, 9), list(1, NULL, 1, NULL), c("left", "right"), n_units = c(30, 70, 20, 80)
  )
  expect_warning(once <- pareto(inspected[1:2, ]), class = "maskedcauses_warning_not_identifiable")
  expect_identical(unname(se(once)), c(NA_real_, NA_real_))
  expect_warning(pareto(inspected), class = "maskedcauses_warning_unbounded")
  expect_warning(
    pareto(masked_frame(1:3, list(NULL, NULL, 1))), class = "maskedcauses_warning_unbounded"
  )
})

test_that("a start with the components' roles swapped still reaches the best mode", {
  df <- simulated(weibull, c(0.7, 10, 3, 8), 300, seed = 6, tau = 10, p = 0.85)
  expect_equal(
    fit(weibull)(df, c(3, 8, 0.7, 10))$loglik, nlminb_best(weibull, df, c(0.7, 10, 3, 8))
  )
})
