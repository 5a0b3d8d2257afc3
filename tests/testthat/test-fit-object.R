test_that("accessors read a fit that is built from its parts", {
  estimate <- fisher_mle(
    c(a = 1, b = 2), loglik_val = -10, hessian = -diag(c(4, 25)), score_val = c(0, 0), nobs = 20
  )
  expect_equal(se(estimate), c(a = 0.5, b = 0.2))
  expect_identical(c(params(estimate), nparams(estimate), nobs(estimate)), c(a = 1, b = 2, 2, 20))
  expect_equal(c(aic(estimate), AIC(estimate), deviance(estimate)), c(24, 24, 20))
  expect_equal(c(bic(estimate), BIC(estimate)), rep(20 + 2 * log(20), 2))
  expect_identical(c(loglik_val(estimate), score_val(estimate)), c(-10, 0, 0))
  expect_identical(observed_fim(estimate), diag(c(4, 25)))
  expect_equal(mse(estimate), vcov(estimate))
  expect_equal(
    confint(estimate, "b", 0.9), rbind(b = c("5%" = 2, "95%" = 2) + 0.2 * qnorm(c(0.05, 0.95)))
  )
  expect_equal(
    confint(estimate, 1, method = "log")[1, ], exp(0.5 * qnorm(c(0.025, 0.975))), ignore_attr = TRUE
  )
  expect_identical(AIC(estimate, other = estimate)$df, c(2, 2))
  expect_snapshot(estimate)
  expect_refusal(confint(estimate, method = "profile"), "`data` and `model`")
})

test_that("mle_numerical() reads a result of optim()", {
  peak <- function(par) -2 * (par - 3)^2
  estimate <- mle_numerical(optim(
    1, peak, method = "BFGS", control = list(fnscale = -1), hessian = TRUE
  ))
  expect_equal(c(coef(estimate), se(estimate)), c(3, 0.5), tolerance = 1e-6)
  expect_warning(
    mle_numerical(optim(1, function(par) -peak(par), method = "BFGS", hessian = TRUE)), "maximised"
  )
})

test_that("a series fit is summarised by component", {
  estimate <- example_fit()
  components <- summary(estimate)$components
  par <- matrix(coef(estimate), 2)
  expect_equal(components$b10[1:3], qweibull(0.1, par[1, ], par[2, ]))
  expect_equal(sum(components$share[1:3]), 1)
  # At the maximum, each component's failures equal its total cumulative hazard.
  expect_equal(
    components$failures[1:3], apply(par, 2, function(p) sum((estimate$data$t / p[2])^p[1]))
  )
  expect_snapshot(summary(estimate))
  expect_snapshot(summary(estimate, p = c(0.01, 0.5)))
  expect_snapshot(example_fit(fixed = c(pump.shape = 3)))
})

test_that("tidy(), glance() and augment() give data frames", {
  estimate <- example_fit()
  table <- tidy(estimate, conf.int = TRUE, conf.level = 0.9)
  expect_identical(table$term[5:6], c("pump.shape", "pump.scale"))
  plain <- tidy(fit(estimate$model)(estimate$data), conf.int = TRUE, conf.level = 0.9)
  expect_equal(plain$conf.high, plain$estimate + qnorm(0.95) * plain$std.error)
  expect_equal(glance(estimate)$BIC, -2 * estimate$loglik + 6 * log(400))
  rows <- augment(estimate)
  expect_identical(rows$serial, estimate$data$serial)
  expect_equal(sum(rows$.resid), sum(rows$omega == "exact"))
  expect_identical(is.na(rows$.pred_cause), rows$omega == "right")
  expect_identical(unique(rows$.pred_cause[rows$x3 & !rows$x1 & !rows$x2]), "pump")
})

test_that("fit_masked() takes families, starts and masking by name", {
  mixed <- example_fit(c(pump = "weibull", controller = "exponential", fan = "lognormal"))
  expect_named(
    coef(mixed), c("controller.rate", "fan.meanlog", "fan.sdlog", "pump.shape", "pump.scale")
  )
  expect_equal(coef(example_fit(mixed$model$families, start = rev(coef(mixed)))), coef(mixed))
  common <- example_fit("weibull_homogeneous")
  expect_named(coef(common), c("shape", "controller.scale", "fan.scale", "pump.scale"))
  expect_equal(common$loglik, fit(wei_series_homogeneous_md_c1_c2_c3())(common$data)$loglik)
  # Masking that is the same for every cause changes the likelihood by a constant only.
  expect_equal(coef(example_fit(masking = 0.25 + diag(0.75, 3))), coef(example_fit()))
  expect_refusal(example_fit(c("weibull", "gamma")), "3 components")
  expect_refusal(example_fit(c(pump = "gamma")), "3 components")
})

test_that("a summary says when it extrapolates", {
  fleet <- masked_frame(c(1, 2, 3), list(1, 1, NULL), n_units = c(1, 1, 998))
  expect_output(print(summary(quietly(fit_masked(fleet)))), "Only 0.2% fail by the oldest age")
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

test_that("a fit of many parts prints the limits of the system and of the worst parts alone", {
  rates <- 1 / 1:12
  df <- simulated(series_model(rep("exponential", 12)), rates, 150, p = 0.05)
  fit <- quietly(fit_masked(df, "exponential"))
  lives <- summary(fit)$lives
  brief <- brief_summary(fit)$lives
  shown <- c(order(-summary(fit)$components$failures[1:12])[1:3], 13)
  expect_equal(brief[shown, ], lives[shown, ])
  expect_equal(brief$life, lives$life)
  expect_true(all(is.na(brief$lower[-shown])))
  expect_output(print(fit), "`summary\\(\\)` finds")
})
