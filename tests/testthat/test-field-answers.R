# Small inputs of kinds that engineers report, with their right answers.

boundary <- "maskedcauses_warning_boundary"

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

test_that("likelihoods that are not comparable get a warning", {
  estimate <- example_fit()
  data <- estimate$data
  others <- quietly(list(
    example_fit(masking = 0.25 + diag(0.75, 3)), fit_masked(data[-1, ]),
    fit_masked(transform(data, t = t / 24)), fit_masked(transform(data, x1 = x1 | x2)),
    fit_masked(transform(data, t_entry = t / 9)), lm(dist ~ speed, cars)
  ))
  for (other in others) {
    expect_warning(AIC(estimate, other), class = "maskedcauses_warning_not_comparable")
    expect_warning(BIC(estimate, other), class = "maskedcauses_warning_not_comparable")
  }
  expect_silent(AIC(estimate, fit_masked(transform(data[400:1, ], x1 = x3, x3 = x1), "gamma")))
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

test_that("the residual of a failure in an interval is the mean cumulative hazard there", {
  df <- masked_frame(
    c(0, 250, 500, 400, 750, 600), list(1, 1, 1, 1, NULL, 1),
    c("interval", "interval", "left", "exact", "right", "left"),
    t_upper = c(250, 500, NA, NA, NA, NA), t_entry = c(0, 100, 0, 0, 0, 200)
  )
  estimate <- fit_masked(df)
  spent <- function(t) (t / coef(estimate)[[2]])^coef(estimate)[[1]]
  within <- function(from, to) {
    mass <- integrate(function(h) h * exp(-h), spent(from), spent(to))$value
    mass / (exp(-spent(from)) - exp(-spent(to)))
  }
  residuals <- augment(estimate)$.resid
  expected <- c(
    within(0, 250), within(250, 500), within(0, 500), spent(c(400, 750)), within(200, 600)
  )
  expect_equal(residuals, expected - spent(df$t_entry))
  # At the maximum they add up to the number of failures.
  expect_equal(sum(residuals), 5)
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
