few_failures_data <- function() weibull_data(30, 3, observe_right_censor(70))

# The log-likelihood of three Weibulls plus a prior from 1 to 2 on each shape, in the logs.
penalised <- function(df) {
  function(logs) {
    deviations <- (logs[c(1, 3, 5)] - log(2) / 2) / (log(2) / 2 / stats::qnorm(0.975))
    loglik(wei_series_md_c1_c2_c3())(df, exp(logs)) - sum(deviations^2) / 2
  }
}

test_that("a prior is a normal density that is added to the log-likelihood", {
  df <- few_failures_data()
  fit <- expect_silent(fit_masked(df, prior = list(shape = c(1, 2))))
  height <- penalised(df)
  top <- stats::nlminb(log(c(1, 100, 1, 100, 1, 100)), function(x) -height(x))
  expect_close(unname(coef(fit)), exp(top$par), 1e-4)
  limits <- suppressMessages(confint(fit, "x2.scale"))
  for (limit in limits) {
    held <- stats::nlminb(top$par[-4], function(x) -height(append(x, log(limit), 3)))
    expect_close(held$objective - top$objective, stats::qchisq(0.95, 1) / 2, 1e-5)
  }
  expect_close(profile_loglik(fit, param = 4, grid = c(limits))$support, rep(-1.920729, 2), 1e-5)
  skip_if_not_installed("numDeriv")
  errors <- sqrt(diag(solve(-numDeriv::hessian(height, log(coef(fit))))))
  expect_close(unname(se(fit) / coef(fit)), errors, 1e-5)
})

test_that("priors on scales, effects and fractions are on their own scales", {
  skip_if_not_installed("numDeriv")
  deviation <- function(link, ends) diff(link(ends)) / 2 / stats::qnorm(0.975)
  expect_top <- function(fit, terms, links, ranges) {
    height <- function(steps) {
      par <- coef(fit) + steps * se(fit)
      distances <- mapply(function(term, link, ends) {
        (link(par[[term]]) - mean(link(ends))) / deviation(link, ends)
      }, terms, links, ranges)
      loglik(fit$model)(fit$data, par) - sum(distances^2) / 2
    }
    expect_lt(max(abs(numDeriv::grad(height, 0 * coef(fit)))), 1e-4)
    variances <- diag(
      solve(-numDeriv::hessian(height, 0 * coef(fit), method.args = list(eps = 0.01)))
    )
    expect_close(variances, rep(1, length(variances)), 1e-3)
  }
  ranges <- list(solder.fraction = c(0.04, 0.045), bearing.scale = c(2000, 2500))
  fit <- fit_masked(solder_data(), defective = "solder", prior = ranges)
  expect_top(fit, names(ranges), list(stats::qlogis, log), ranges)
  ranges <- list(capacitor.supplierB = c(-0.3, 0.1), `solder.I(celsius/100)` = c(-3, -1))
  fit <- fit_masked(oven_data(), formula = ~ I(celsius / 100) + supplier, prior = ranges)
  expect_top(fit, names(ranges), list(identity, identity), ranges)
})

test_that("the log-likelihood, the AIC and the tests stay those of the data, or say why not", {
  plain <- example_fit()
  fit <- example_fit(prior = list(pump.shape = c(2, 3)))
  expect_equal(c(logLik(fit), AIC(fit), BIC(fit)), c(logLik(plain), AIC(plain), BIC(plain)))
  smaller <- example_fit("exponential")
  expect_equal(anova(smaller, fit)$Chisq, anova(smaller, plain)$Chisq)
  expect_equal(check_fit(fit)$statistic, check_fit(plain)$statistic, tolerance = 1e-6)
  expect_output(print(check_fit(fit)), "without the prior")
  expect_equal(drop1(oven_fit(prior = list(shape = c(1, 3))))$LRT, drop1(oven_fit())$LRT)
  one <- data.frame(t = c(1000, 500), delta = c(1, 0), n_units = c(1, 20), x1 = TRUE)
  alone <- expect_silent(fit_masked(one, prior = list(shape = c(1.5, 3))))
  expect_warning(
    found <- logLik(alone), "no best fit", class = "maskedcauses_warning_no_likelihood"
  )
  expect_true(is.na(found))
  expect_refusal(check_fit(alone), "without the prior")
  expect_warning(compare_families(plain$data, "weibull", prior = list(shape = 1:2)), "AIC")
})

test_that("every output says that a prior was used", {
  fit <- example_fit(prior = list(shape = c(0.5, 4)))
  results <- list(
    fit, summary(fit), predict(fit, p = 0.1), predict(fit, p = 0.1, conf.int = TRUE),
    forecast_failures(fit, 100), forecast_spares(fit, 100), improvement(fit),
    replacement_age(fit, 5, 1), masking_sensitivity(fit), profile_loglik(fit, param = 1, n_grid = 3)
  )
  for (result in results) expect_output(print(result), "prior was used: each shape from 0.5 to 4")
  plots <- c(
    lapply(c("survival", "hazard", "probability", "prior"), autoplot, object = fit),
    lapply(results[7:9], autoplot)
  )
  for (plot in plots) expect_match(plot$labels$caption, "prior\\swas\\sused")
  expect_message(confint(fit), "prior was used")
  expect_identical(tidy(fit)$prior.high, rep(c(4, NA), 3))
  expect_true(glance(fit)$prior)
  expect_match(assumptions(fit), "a prior", all = FALSE)
})

test_that("a prior that the data contradict gets a warning, and the plot shows both", {
  expect_warning(
    fit <- example_fit(prior = list(pump.shape = c(0.8, 1.2), fan.shape = c(1, 3))),
    "`pump.shape` has the prior 0.8 to 1.2, but the data point towards 3",
    class = "maskedcauses_warning_prior_conflict"
  )
  curves <- autoplot(fit, "prior", param = "pump.shape")$data
  peaks <- vapply(split(curves, curves$source), function(own) own$at[which.max(own$value)], 1)
  expect_close(
    unname(peaks), c(coef(fit)[["pump.shape"]], coef(example_fit())[["pump.shape"]], 0.98), 0.05
  )
  expect_refusal(autoplot(example_fit(), "prior"), "no prior")
  few <- data.frame(t = c(880, 900, 1000), n_units = c(1, 1, 50), delta = c(1, 1, 0), x1 = TRUE)
  expect_warning(fit_masked(few), "failures.\n[^\n]*\n[^\n]*`prior = list")
})

test_that("a prior outlasts updates and saving, and bootstraps draw it anew", {
  df <- few_failures_data()
  fit <- fit_masked(df, prior = list(shape = c(1, 2)))
  expect_equal(coef(update(fit, data = df[30:1, ])), coef(fit))
  expect_null(suppressWarnings(update(fit, prior = NULL))[["prior"]])
  expect_warning(update(fit, family = "exponential"), "`prior` is dropped")
  expect_equal(predict(unserialize(serialize(fit, NULL)), p = 0.1), predict(fit, p = 0.1))
  withr::local_seed(1)
  # Replicates under one fixed prior would hardly vary.
  for (scheme in list(list(), list(type = "parametric", tau = 25, p = 0.3))) {
    resampled <- suppressWarnings(do.call(bootstrap_fit, c(list(fit, 300), scheme)))
    expect_close(se(resampled)[c(1, 3, 5)], se(fit)[c(1, 3, 5)], 0.3)
  }
  skip_if_not_installed("sandwich")
  expect_refusal(sandwich::sandwich(fit), "prior", "method")
})

test_that("a component without failures goes by its priors", {
  passed <- data.frame(t = c(800, 950, 1200, 1500), omega = "right", x1 = FALSE)
  fit <- suppressWarnings(fit_masked(passed, prior = list(shape = c(1.5, 3))))
  expect_close(c(suppressMessages(confint(fit, 1))), c(1.5, 3), 1e-5)
  bound <- function(fit) suppressWarnings(predict(fit, times = 3000, side = "lower"))$.pred_lower
  held <- suppressWarnings(fit_masked(passed, fixed = c(shape = sqrt(4.5))))
  expect_true(bound(fit) > 0 && bound(fit) < bound(held))
  both <- expect_silent(fit_masked(passed, prior = list(shape = c(1.5, 3), scale = c(1e3, 9e3))))
  expect_gt(coef(both)[[2]], 3000)
})

test_that("a prior that makes no sense is refused", {
  refused <- function(prior, pattern, ...) expect_refusal(example_fit(prior = prior, ...), pattern)
  refused(c(shape = 2), "list of ranges")
  refused(list(c(1, 2)), "named")
  refused(list(shape = c(3, 1)), "lesser first")
  refused(list(shape = c(2, 2)), "`fixed`")
  refused(list(shape = c(0, 2)), "above 0")
  refused(list(slope = c(1, 2)), "\"slope\"")
  refused(list(fraction = c(0.5, 1)), "under 1", defective = "fan")
  refused(list(pump.shape = c(1, 2)), "not be `fixed`", fixed = c(pump.shape = 2))
  refused(list(shape = c(5, 9)), "must overlap", upper = c(shape = 4))
  refused(list(minimum = c(1, 2)), "Pareto", family = "pareto")
  mixed <- example_fit(prior = list(shape = c(0.5, 3)), fixed = c(pump.shape = 3))
  expect_identical(mixed$prior$table$term, c("controller.shape", "fan.shape"))
})

test_that("a prior on a scale at a far origin warns, and one at centred terms does not", {
  fit_with <- function(formula, ...) fit_masked(oven_data(), formula = formula, prior = list(...))
  suppressWarnings(
    expect_warning(
      fit_with(~ arrhenius(celsius), scale = c(2000, 50000)),
      class = "maskedcauses_warning_prior_origin"
    )
  )
  expect_no_warning(fit_with(~ I(arrhenius(celsius) - arrhenius(55)), scale = c(2000, 500000)))
  expect_no_warning(fit_with(~ arrhenius(celsius), shape = c(1, 4)))
})

test_that("a bare prior on the shape beside a Gompertz part is told as that", {
  table <- withr::with_seed(1, data.frame(t = rweibull(60, 2, 1000), why = c("a", "b")))
  fit_with <- function(prior) {
    fit_masked(read_table(table), c(a = "weibull", b = "gompertz"), prior = prior)
  }
  error <- expect_error(fit_with(list(shape = c(1.5, 3))), "Check `prior`.*Gompertz.*`b.shape`")
  expect_no_match(conditionMessage(error), "fixed|Pareto")
  expect_true(fit_with(list(a.shape = c(1.5, 3)))$converged)
})
