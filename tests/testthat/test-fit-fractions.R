for (family in names(family_theta)) {
  test_that(paste("the defective", family, "likelihood is that of the definition"), {
    # The Pareto can have no covariates, and the definition's integrals must avoid its jump.
    is_varied <- family != "pareto"
    own <- if (is_varied) family_theta[[family]] else c(0.9, 1e-3)
    model <- series_model(c(family, "weibull"), formula = if (is_varied) ~z, defective = 1:2)
    theta <- c(own, if (is_varied) 0.3, 0.4, 1.4, 70, if (is_varied) -0.2, 0.8)
    df <- simulated(
      series_model(c("weibull", "weibull")), c(1, 150, 2, 120), 20, p = 0.4,
      observe = every_row_type()
    )
    df <- transform(with_counts_and_entry(df), z = sin(1:20) * is_varied)
    if (!is_varied) df <- transform(df[df$omega != "left" & df$t > 0, ])
    defined <- function(par) {
      first <- par[seq_len(length(own) + is_varied + 1)]
      second <- par[-seq_along(first)]
      component <- function(family, par, count, i, t) {
        by <- if (is_varied) exp(par[count + 1] * df$z[i]) else 1
        at <- by_definition[[family]](t / by, par[seq_len(count)])
        with_fraction(cbind(at[, 1] / by, at[, 2]), par[length(par)])
      }
      sum(df$n_units * defined_terms(df, function(i, t) {
        list(component(family, first, length(own), i, t), component("weibull", second, 2, i, t))
      }))
    }
    expect_defined(model, df, theta, defined)
  })
}

solder_fit <- function(...) {
  fit_masked(solder_data(), c("weibull", "weibull", "exponential"), defective = "solder", ...)
}

test_that("a defective fit finds the bad joints, and its predictions level off", {
  estimate <- expect_silent(solder_fit())
  par <- coef(estimate)
  expect_named(par[1:3], c("solder.shape", "solder.scale", "solder.fraction"))
  expect_lt(max(abs(par - c(2, 120, 0.04, 3, 3000, 1 / 40000)) / se(estimate)), 3)
  expect_lt(nlminb_best(estimate$model, estimate$data, par * 0.8), estimate$loglik + 1e-6)
  lives <- predict(estimate, p = c(0.01, 0.1), component = "solder", conf.int = TRUE)
  expect_equal(lives$.pred_quantile, c(qweibull(0.01 / par[[3]], par[[1]], par[[2]]), Inf))
  expect_identical(limit_columns(lives)[2, ], c(Inf, Inf))
  lasting <- predict(estimate, times = Inf, component = "solder", conf.int = TRUE)
  expect_equal(lasting$.pred_survival, 1 - par[[3]])
  expect_close(rev(1 - limit_columns(lasting)), c(confint(estimate, 3)), 1e-6)
  expect_identical(quietly(predict(estimate, type = "mean", component = 1))$.pred_mean, Inf)
  survival <- function(t) {
    (1 - par[3] * pweibull(t, par[1], par[2])) * exp(-(t / par[5])^par[4] - par[6] * t)
  }
  mean_life <- quietly(predict(estimate, type = "mean"))$.pred_mean
  expect_close(mean_life, integrate(survival, 0, 2e4, rel.tol = 1e-11)$value, 1e-8)
  ages <- estimate$data$t[estimate$data$omega == "right"]
  expected <- sum(1 - survival(ages + 365) / survival(ages))
  forecast <- forecast_failures(estimate, 365)
  expect_close(
    c(forecast$.pred_failures[4], sum(forecast$.pred_failures[1:3])), rep(expected, 2), 1e-8
  )
  expect_match(assumptions(estimate), "fraction", all = FALSE)
})

test_that("a life's limit is infinite exactly when the fraction's limit is under its share", {
  estimate <- solder_fit()
  ends <- c(confint(estimate, 3))
  shares <- c(0.98 * ends[1], 1.02 * ends[1], 0.98 * ends[2], 1.02 * ends[2])
  lives <- predict(estimate, p = shares, component = 1, conf.int = TRUE)
  expect_identical(is.finite(lives$.pred_upper), c(TRUE, FALSE, FALSE, FALSE))
  expect_identical(is.finite(lives$.pred_lower), c(TRUE, TRUE, TRUE, FALSE))
  bands <- predict(estimate, times = lives$.pred_lower[1:3], component = 1, conf.int = TRUE)
  expect_close(1 - bands$.pred_lower, shares[1:3], 1e-5)
})

test_that("where every component is defective, some systems never fail", {
  model <- series_model(c("lognormal", "exponential"), defective = 1:2)
  theta <- c(2, 0.5, 0.2, 0.1, 0.3)
  df <- simulated(model, theta, 4000, tau = 100, p = 0.2)
  expect_close(mean(df$omega == "right"), 0.8 * 0.7, 0.04)
  expect_equal(sum(cause_probability(model)(theta)), 1 - 0.8 * 0.7)
  estimate <- fit_masked(df, model$families, defective = 1:2)
  shares <- summary(estimate)$components$share
  expect_equal(c(sum(shares[1:2]), shares[3]), rep(1 - prod(1 - coef(estimate)[c(3, 5)]), 2))
  ever <- quietly(forecast_failures(estimate, Inf, newdata = data.frame(t = 0, n_units = 100)))
  expect_equal(ever$.pred_failures, 100 * shares)
  expect_lt(ever$.pred_upper[3], 60)
  expect_refusal(rdata(model)(theta, 50), "never fail")
  expect_refusal(rdata(model)(replace(theta, 3, 1.1), 50, 9), "from 0 to 1")
})

test_that("a fit says when the data cannot tell the fraction from the scale", {
  model <- series_model("weibull", defective = 1)
  early <- simulated(model, c(2, 100, 0.3), 3000, seed = 3, tau = 60)
  expect_warning(
    estimate <- fit_masked(early, defective = 1), "cannot tell the fraction",
    class = "maskedcauses_warning_fraction"
  )
  expect_identical(confint(estimate)[3, 2], 1)
  expect_identical(max(profile_loglik(estimate, param = 3, n_grid = 3, range_mult = 99)[[1]]), 1)
  expect_output(print(summary(estimate)), "cannot tell the fraction")
  complete <- simulated(series_model("weibull"), c(2, 100), 100)
  expect_warning(
    whole <- fit_masked(complete, defective = 1), "at 1", class = "maskedcauses_warning_boundary"
  )
  expect_equal(coef(whole), c(coef(fit_masked(complete)), x1.fraction = 1))
  expect_close(confint(whole)[[3, 1]], exp(-qchisq(0.95, 1) / 200), 1e-6)
  expect_refusal(fit_masked(early, defective = "seal"), "`defective`")
  expect_refusal(fit_masked(early, defective = 1, fixed = c(fraction = 2)), "from 0 to 1")
})

test_that("fractions work with the common shape, the Pareto, both bootstraps and update()", {
  withr::local_seed(1)
  model <- series_model(c("weibull", "weibull"), defective = 1)
  df <- simulated(model, c(2, 30, 0.2, 2, 400), 600, tau = 200, p = 0.2)
  common <- fit_masked(df, "weibull_homogeneous", defective = 1)
  expect_named(coef(common), c("shape", "x1.scale", "x1.fraction", "x2.scale"))
  expect_equal(loglik(model)(df, coef(common)[c(1:3, 1, 4)]), common$loglik)
  for (design in list(list(), list(type = "parametric", tau = 200, p = 0.2))) {
    expect_close(se(do.call(bootstrap_fit, c(list(common, 150), design))), se(common), 0.25)
  }
  expect_lt(anova(update(common, defective = NULL), common)[2, "Pr(>Chisq)"], 1e-6)
  long_tail <- simulated(series_model("pareto", defective = 1), c(2, 5, 0.3), 2000, tau = 100)
  expect_close(unname(coef(fit_masked(long_tail, "pareto", defective = 1))), c(2, 5, 0.3), 0.1)
})

test_that("a refit at each limit of a small fit has fallen by the whole drop", {
  # With the last seed, two branches of the fraction's profile cross just at its upper limit.
  for (seed in c(1:6, 539)) {
    withr::local_seed(seed)
    n <- sample(c(30, 60, 150), 1)
    model <- series_model(c("weibull", "weibull"), defective = 1)
    theta <- c(runif(1, 0.7, 3), 50, runif(1, 0.1, 0.6), runif(1, 1, 3), 250)
    df <- rdata(model)(theta, n, tau = sample(c(50, 100, 200), 1), p = 0.3)
    estimate <- quietly(fit(model)(df))
    limits <- confint(estimate, 1:3, method = "profile")
    for (i in which(limits > 0 & limits < c(Inf, Inf, 1 - 1e-9))) {
      held <- stats::setNames(limits[i], rownames(limits)[row(limits)[i]])
      expect_gt(estimate$loglik - quietly(fit(model)(df, fixed = held))$loglik, 1.92)
    }
  }
})
