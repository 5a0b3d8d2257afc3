weibull <- wei_series_md_c1_c2_c3()

test_that("limits match a root search on an nlminb() profile, for a component and the system", {
  estimate <- fit_masked(simulated(weibull, c(1.2, 300, 2.5, 150), 60, 3, tau = 120, p = 0.3))
  check <- function(found, excess, moved) {
    limits <- as.vector(limit_columns(found))
    expect_close(limits, plain_limits(estimate, excess, moved, outer(limits, c(0.98, 1.02))), 1e-5)
  }
  for (chosen in list(1, 1:2)) {
    ask <- function(...) predict(estimate, component = chosen, conf.int = TRUE, ...)
    spent <- function(par, t) plain_spent(par, t, chosen)
    check(ask(p = 0.1), function(par, life) log(spent(par, life) / -log(0.9)), chosen)
    check(ask(times = 90), function(par, left) log(spent(par, 90) / -log(left)), chosen)
    check(
      ask(p = 0.2, age = 50),
      function(par, life) log((spent(par, life) - spent(par, 50)) / -log(0.8)), chosen
    )
  }
  check(
    predict(estimate, type = "cuminc", times = 100, component = 2, conf.int = TRUE),
    function(par, chance) log(plain_incidence(par, 0, 100, 2) / chance), 2
  )
  check(
    predict(estimate, type = "cuminc", times = 100, omit = 1, conf.int = TRUE),
    function(par, chance) log(plain_spent(par, 100, 2) / -log1p(-chance)), 2
  )
  check(
    predict(estimate, type = "mean", component = 2, conf.int = TRUE),
    function(par, mean) par[4] + lgamma(1 + exp(-par[2])) - log(mean), 2
  )
  hazard <- function(par, j) exp(par[j]) * plain_spent(par, 70, j) / 70
  check(
    predict(estimate, type = "hazard", times = 70, conf.int = TRUE),
    function(par, rate) log((hazard(par, 1) + hazard(par, 2)) / rate), 1:2
  )
  check(
    predict(estimate, masked_frame(70, list(1:2)), "cause", component = 1, conf.int = TRUE),
    function(par, chance) log(hazard(par, 1) / hazard(par, 2)) - qlogis(chance), 1
  )
})

test_that("with ten masked failures, no start reaches past a limit", {
  withr::local_seed(1)
  for (seed in 1:3) {
    df <- simulated(weibull, c(0.8, 66, 1.5, 9.3, 3, 3.05), 100, seed, tau = 1, p = 0.5)
    estimate <- quietly(fit_masked(df, upper = c(shape = 30)))
    merged <- rbind(cbind(df[df$omega == "exact", ], n_units = 1), cbind(
      df[match("right", df$omega), ], n_units = sum(df$omega == "right")
    ))
    limits <- limit_columns(quietly(predict(estimate, type = "cumhaz", times = 2, conf.int = TRUE)))
    for (limit in limits) {
      # The parameters are the log shapes, and the log cumulative hazards at 1 before scaling.
      value <- function(free) {
        shapes <- exp(pmin(free[1:3], log(30)))
        levels <- free[4:6] + log(limit / sum(exp(free[4:6]) * 2^shapes))
        plain_loglik(merged, c(log(shapes), -levels / shapes))
      }
      best <- max(replicate(8, nlminb_top(value, c(rnorm(3, 0.5), rnorm(3, -3)))))
      expect_close(estimate$loglik - best, qchisq(0.95, 1) / 2, 1e-3)
    }
  }
})

test_that("a band's limits are those of its points alone, in any order and on any threads", {
  estimate <- quietly(fit_masked(weibull_data(20, seed = 2)))
  times <- c(seq(200, 2, length.out = 60), 200)
  band <- function(times) limit_columns(quietly(predict(estimate, times = times, conf.int = TRUE)))
  whole <- withr::with_options(list(maskedcauses.threads = 2), band(times))
  expect_identical(withr::with_options(list(maskedcauses.threads = 1), band(times)), whole)
  some <- c(2, 17, 30, 59, 61)
  expect_equal(do.call(rbind, lapply(times[some], band)), whole[some, ], tolerance = 1e-5)
})

test_that("every family's quantile limits agree with its band, under every type of row", {
  for (family in names(family_theta)) {
    theta <- c(family_theta[[family]], 1.5, 200)
    model <- series_model(c(family, "weibull"))
    df <- simulated(model, theta, 60, p = 0.2, observe = every_row_type())
    estimate <- quietly(fit(model)(df))
    for (chosen in list(1, 1:2)) {
      ask <- function(...) quietly(predict(estimate, component = chosen, conf.int = TRUE, ...))
      band <- ask(times = as.vector(limit_columns(ask(p = 0.4))))
      expect_close(diag(limit_columns(band)), c(0.6, 0.6), 1e-5)
    }
  }
})

test_that("a mean that is infinite at the estimate can have a finite lower limit", {
  estimate <- fit_masked(simulated(series_model("loglogistic"), c(0.9, 1), 30, 2), "loglogistic")
  found <- quietly(predict(estimate, type = "mean", conf.int = TRUE))
  expect_identical(c(found$.pred_mean, found$.pred_upper), c(Inf, Inf))
  at_limit <- function(shape) {
    scale <- found$.pred_lower * sinpi(1 / shape) * shape / pi
    loglik(estimate$model)(estimate$data, c(shape, scale))
  }
  best <- optimize(at_limit, c(1.001, 5), maximum = TRUE, tol = 1e-9)$objective
  expect_close(estimate$loglik - best, qchisq(0.95, 1) / 2, 1e-5)
})

test_that("the default is the delta method only where the two agree to 2% of the width", {
  used <- character()
  for (n in c(2e3, 2e4, 6e4)) {
    estimate <- fit_masked(weibull_data(n))
    asked <- list(
      list(p = 1e-3, component = 3), list(p = 0.99, component = 1), list(times = 300),
      list(type = "cuminc", times = 10, component = 3), list(type = "hazard", times = 900)
    )
    for (arguments in asked) {
      ask <- function(...) quietly(do.call(predict, c(list(estimate, ...), arguments)))
      default <- ask(conf.int = TRUE)
      profile <- limit_columns(ask(method = "profile"))
      expect_close(limit_columns(default), profile, 0.02, diff(profile[1, ]))
      used <- c(used, attr(default, "method"))
    }
    profile <- confint(estimate, method = "profile")
    expect_close(confint(estimate), profile, 0.02, profile[, 2] - profile[, 1])
  }
  expect_identical(used[c(1, 13)], c("profile", "delta"))
  expect_identical(summary(estimate)$method, "log")
})

test_that("confint(), tidy() and summary() agree, and stay within the space and the bounds", {
  df <- weibull_data(12, seed = 5)
  estimate <- quietly(fit_masked(df, lower = c(x3.shape = 1), upper = c(shape = 4)))
  limits <- unname(confint(estimate))
  expect_identical(unname(as.matrix(tidy(estimate, TRUE)[c("conf.low", "conf.high")])), limits)
  expect_identical(unname(summary(estimate)$coefficients[, 3:4]), limits)
  expect_true(all(limits >= 0 & limits[, 1] <= coef(estimate) & coef(estimate) <= limits[, 2]))
  expect_equal(limits[5, ], c(1, 4))
  expect_lte(max(limits[c(1, 3), ]), 4)
  plain <- quietly(fit(weibull)(df))
  expect_identical(quietly(confint(plain)), quietly(confint(plain, method = "wald")))
  expect_refusal(fit_masked(df, upper = 8), "named")
  expect_refusal(fit_masked(df, upper = c(shpae = 8)), "shpae")
})

test_that("a limit is NA only with a reason", {
  df <- masked_frame(1:9, rep(list(1, 1, NULL), 3), m = 2)
  estimate <- quietly(fit(weibull)(df))
  no_limits <- "maskedcauses_warning_no_limits"
  expect_warning(confint(estimate), "on the boundary", class = no_limits)
  suppressWarnings(classes = "maskedcauses_warning_boundary", {
    expect_warning(predict(estimate, p = 0.1, component = 2, method = "delta"), class = no_limits)
    expect_warning(forecast_failures(estimate, 1, method = "delta"), class = no_limits)
  })
  pareto <- fit(series_model("pareto"))(df[1:3])
  expect_warning(confint(pareto), "Pareto minimum", class = no_limits)
  expect_output(print(pareto), "Pareto minimum")
  expect_warning(confint(fisher_mle(1, loglik_val = 0)), "no standard errors", class = no_limits)
})

test_that("a shape on few failures gets a warning, unless it is held, bounded or shared", {
  df <- masked_frame(c(1:9, 12), list(1, 1, 2, 1, 1, 2, 1, 1, 1, NULL))
  few <- "maskedcauses_warning_few_failures"
  warning <- expect_warning(estimate <- fit_masked(df), "about 2 failures", class = few)
  expect_identical(warning$components, "x2")
  expect_warning(predict(estimate, times = 5), class = few)
  expect_warning(forecast_failures(estimate, 5), class = few)
  expect_silent(predict(estimate, times = 5, component = 1))
  expect_match(autoplot(estimate)$labels$caption, "too few failures")
  expect_silent(fit_masked(df, fixed = c(x2.shape = 2)))
  expect_silent(fit_masked(df, upper = c(shape = 8)))
  expect_silent(fit_masked(df, "weibull_homogeneous"))
  expect_warning(fit_masked(df, "lognormal"), "bound it with `lower`", class = few)
  plain <- expect_silent(fit(weibull)(df))
  expect_output(print(summary(plain)), "too few failures")
  # Four failures are too few for a shape that is so much steeper than the system's.
  cluster <- masked_frame(c(1:8, 11.6 + 0:3 / 10, 12), as.list(rep(c(1, 2, 0), c(8, 4, 1))), m = 2)
  expect_warning(fit_masked(within(cluster, omega[13] <- "right")), "about 4 failures", class = few)
})
