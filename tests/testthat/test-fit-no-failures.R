# Data, or components, that have no failures.

boundary <- "maskedcauses_warning_boundary"

test_that("a test without failures gives the bounds of a demonstration test", {
  hours <- c(800, 950, 1200, 1500)
  df <- masked_frame(hours, vector("list", 4), m = 1)
  expect_warning(estimate <- fit_masked(df, fixed = c(shape = 2)), "no failures", class = boundary)
  scale <- function(risk) sqrt(sum(hours^2) / -log(risk))
  expect_equal(unname(confint(estimate)[2, ]), c(scale(0.05), Inf))
  expect_close(scale(0.05), 1321.6, 1e-4)
  found <- quietly(predict(estimate, times = 500, side = "lower", conf.level = 0.9))
  expect_equal(found$.pred_lower, pweibull(500, 2, scale(0.1), lower.tail = FALSE))
  expect_output(print(found), "exact one-sided")
  expect_equal(summary(estimate)$components$b10_lower, rep(qweibull(0.1, 2, scale(0.05)), 2))
  expect_equal(confint(quietly(fit_masked(df, "exponential")))[[2]], -log(0.05) / sum(hours))
  lognormal <- quietly(fit_masked(df, "lognormal", fixed = c(sdlog = 0.5)))
  expect_equal(prod(plnorm(hours, confint(lognormal)[[1]], 0.5, lower.tail = FALSE)), 0.05)
  withr::local_pdf(NULL)
  for (type in setdiff(plot_types, "probability")) expect_silent(plot(estimate, type))
  expect_refusal(plot(estimate, "probability"), "needs failures")
  expect_refusal(fit_masked(df), "`fixed` holds the shapes", "no_failures")
  expect_refusal(fit(exp_series_md_c1_c2_c3())(df), class = "no_failures")
})

test_that("a component that is never a candidate gets those bounds too", {
  df <- masked_frame(1:6 * 100, list(1, 1, NULL, 1, 1, NULL), m = 2)
  expect_warning(estimate <- fit_masked(df, fixed = c(x2.shape = 3)), class = boundary)
  expect_equal(confint(estimate)[4, 1], (sum(df$t^3) / -log(0.05))^(1 / 3))
  expect_equal(confint(estimate)[1:2, ], confint(fit_masked(df[1:3])), tolerance = 1e-6)
})

test_that("the forecast for a component on the boundary has an upper limit and a reason", {
  df <- masked_frame(c(1:5, 6), list(1, 1, 1:2, 1, 1, NULL), m = 3, n_units = c(rep(1, 5), 995))
  estimate <- quietly(fit_masked(df, "exponential"))
  expect_warning(forecast <- forecast_failures(estimate, 6), "components 2 and 3", class = boundary)
  expect_identical(c(forecast$.pred_failures[2:3], forecast$.pred_lower[2:3]), rep(0, 4))
  # With as much time ahead as behind, y failures all fall ahead with the chance 2^-y.
  expect_identical(forecast$.pred_upper[3], floor(log2(20)))
  expect_gt(forecast$.pred_upper[2], 0)
})
