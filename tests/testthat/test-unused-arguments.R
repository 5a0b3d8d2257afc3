expect_ignored <- function(code, name) {
  testthat::expect_warning(
    code, paste0("Ignored: `", name), class = "maskedcauses_warning_argument"
  )
}

test_that("an argument that does not apply is named in a warning", {
  estimate <- example_fit()
  expect_ignored(predict(estimate, type = "quantile", times = 100), "times")
  expect_ignored(predict(estimate, type = "survival", p = 0.5), "p")
  expect_ignored(predict(estimate, type = "cause", age = 5), "age")
  expect_ignored(predict(estimate, conf.level = 0.9), "conf.level")
  expect_ignored(predict(estimate, conf.int = FALSE, side = "lower"), "side")
  expect_ignored(tidy(estimate, method = "wald"), "method")
  expect_ignored(augment(estimate, estimate$data, estimate$data), "data")
  expect_ignored(summary(estimate, level = 0.9, conf.level = 0.8), "level")
  expect_ignored(confint(estimate, method = "wald", data = estimate$data), "data")
  expect_ignored(autoplot(estimate, component = 1), "component")
  expect_ignored(autoplot(estimate, "hazard", param = 1), "param")
  expect_ignored(bias(estimate, coef(estimate)), "theta")
  expect_ignored(summary(fisher_mle(1, 1, 0), p = 0.5), "p")
  expect_output(print(estimate, digits = 3), "pump.shape +3.07 ")
  lives <- summary(estimate, p = 0.01)$components
  expect_equal(lives$b1[4], predict(estimate, p = 0.01)$.pred_quantile)
})

test_that("no method drops an argument that it does not know", {
  df <- masked_frame(1:8, rep(list(1, 1, 1, NULL), 2))
  estimate <- fit_masked(df)
  series <- estimate$model
  contributions <- likelihood_contr_model$new(
    function(df) "all", list(all = function(df, par) -sum((par - 1)^2))
  )
  objects <- list(
    maskedcauses_fit = estimate, series_model = series, series_md = series,
    maskedcauses_boot = withr::with_seed(1, quietly(bootstrap_fit(estimate, 20))),
    maskedcauses_summary = summary(estimate), maskedcauses_empirical = empirical_dist(1:3),
    maskedcauses_contributions = contributions, maskedcauses_model = contributions,
    likelihood_model = contributions, maskedcauses_exponential = exponential_lifetime("t"),
    maskedcauses_weibull = weibull_uncensored("t"), maskedcauses_single = weibull_uncensored("t"),
    maskedcauses_named = likelihood_name("exp", "t"),
    exp_series = structure(1, class = "exp_series"),
    maskedcauses_study = simulation_study(series, 1:2, 9, 2)
  )
  needs <- list(
    support = list(1:2), relative_likelihood = list(1:2), component_hazard = list(1),
    profile_loglik = list(param = 1), evidence = list(df, 1, 2)
  )
  methods <- getNamespaceInfo("maskedcauses", "S3methods")
  # These hand their arguments on, to other fits or to the user's function; or emmeans calls them.
  hands_on <- methods[, 1] %in% c("AIC", "BIC", "anova", "expectation", "emm_basis", "recover_data")
  silent <- character()
  for (row in which(methods[, 2] %in% names(objects) & !hands_on)) {
    object <- objects[[methods[row, 2]]]
    is_resampler <- methods[row, 1] == "sampler" && is_likelihood_model(object)
    arguments <- if (is_resampler) list(df, rep(1, 1 + identical(object, series)))
    arguments <- c(list(object), arguments, needs[[methods[row, 1]]], nonsense = 1)
    if (methods[row, 1] == "fim" && identical(object, contributions)) arguments[[1]] <- series
    said <- tryCatch(
      utils::capture.output(do.call(methods[[row, 3]], arguments, envir = topenv())),
      maskedcauses_warning_argument = conditionMessage, maskedcauses_error = conditionMessage
    )
    if (!any(grepl("`nonsense`", said))) silent <- c(silent, methods[[row, 3]])
  }
  expect_gt(row, 50)
  expect_identical(silent, character())
  singles <- list(exponential_lifetime("t"), likelihood_name("exp", "t"))
  for (model in c(list(series, contributions), singles)) {
    par <- rep(1, 1 + identical(model, series))
    expect_ignored(loglik(model)(df, par, nonsense = 1), "nonsense")
    expect_length(capture_warnings(fit(model)(df, par, nonsense = 1)), 1)
  }
  expect_ignored(rdata(series)(1:2, 3, nonsense = 1), "nonsense")
  expect_ignored(simulate(estimate, nonsense = 1), "nonsense")
  expect_ignored(component_hazard(series, 1)(1, 1:2, nonsense = 1), "nonsense")
  expect_silent(cause_probability(series)(1:2, n_mc = 10))
})

test_that("an argument that another overrides is named in a warning", {
  model <- series_model(c("exponential", "exponential"), matrix(c(1, 0.2, 0.4, 1), 2))
  expect_ignored(rdata(model)(1:2, 5, tau = 1, observe = observe_left_censor(1)), "tau")
  expect_ignored(df <- rdata(model)(1:2, 50, p = 0.3), "p")
  expect_ignored(simulation_study(model, 1:2, 50, 2, p = 0.3), "p")
  expect_ignored(simulation_study(model, 1:2, 50, 2, 1, observe = observe_left_censor(1)), "tau")
  expect_ignored(fit(model)(df, polish = FALSE), "polish")
})
