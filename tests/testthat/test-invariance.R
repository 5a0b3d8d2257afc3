for (seed in 1:3) {
  test_that(paste("no answer of a fit depends on the order of anything named, seed", seed), {
    table <- random_table(seed)
    withr::local_seed(seed)
    arguments <- list(
      family = c(pump = "weibull", fan = "weibull", seal = "lognormal"),
      formula = list(pump = ~ log(load), fan = ~ lot + load),
      fixed = c(seal.sdlog = 1.2, fan.lotb = 0.1), upper = c(pump.shape = 9, fan.shape = 7),
      masking = if (seed > 1) name_matrix(matrix(c(10, 1, 2, 3, 10, 2, 4, 1, 10) / 10, 3), parts)
    )
    fit_with <- function(data, arguments) quietly(do.call(fit_masked, c(list(data), arguments)))
    first <- fit_with(read_random(table), arguments)
    moved <- lapply(Filter(length, arguments), function(x) {
      if (is.matrix(x)) x[sample(3), sample(3)] else shuffled(x)
    })
    data <- read_random(shuffled(table)[sample(nrow(table)), ], parts[c(3, 1, 2)])
    second <- fit_with(shuffled(data), c(moved, start = list(shuffled(coef(first)))))
    expect_same_answers(fit_answers(second, first$data), fit_answers(first, data))
    causes <- function(fit) labelled(predict(fit, data, "cause"))
    expect_same_answers(list(cause = causes(second)), list(cause = causes(first)))
    expect_equal(augment(second, first$data), augment(first), tolerance = 1e-5)
    expect_equal(AIC(first, second)$AIC, rep(AIC(first), 2))
  })

  test_that(paste("a row with a count is that many rows, seed", seed), {
    table <- random_table(seed)
    repeated <- table[rep(seq_len(nrow(table)), table$units), names(table) != "units"]
    formula <- c(~ splines::ns(load, 2), ~ I(load - mean(load)) + lot, ~ poly(load, 2))[[seed]]
    both <- lapply(list(table, repeated), function(table) {
      data <- read_random(table)
      estimate <- quietly(fit_masked(data, formula = formula))
      compared <- compare_families(data, c("weibull", "exponential"), formula = formula)
      drawn <- simulate(estimate, seed = 1, tau = 70, p = 0.2)[[1]]
      model <- series_model("weibull", formula = formula)
      theta <- unname(coef(estimate)[1:4])
      c(fit_answers(estimate), list(
        compared = labelled(compared), drawn = labelled(drawn["t"]),
        planned = labelled(simulated(model, theta, nobs(estimate), newdata = data)["t"]),
        fleet = labelled(forecast_failures(estimate, 9, newdata = table, method = "delta")),
        plot = labelled(autoplot(estimate, "hazard", method = "delta")$data["value"]),
        emmeans = if (requireNamespace("emmeans")) labelled(summary(emmeans::ref_grid(estimate)))
      ))
    })
    expect_same_answers(both[[1]], both[[2]])
  })
}

test_that("parameters with the model's own names are matched in every function of them", {
  withr::local_seed(1)
  models <- list(
    series_model(c(pump = "weibull", fan = "lognormal")), wei_series_md_c1_c2_c3(),
    wei_series_homogeneous_md_c1_c2_c3(), series_model(c(pump = "exponential", fan = "exponential"))
  )
  thetas <- list(
    c(pump.shape = 2, pump.scale = 90, fan.meanlog = 4.4, fan.sdlog = 0.7),
    c(x1.shape = 2, x1.scale = 90, x2.shape = 1, x2.scale = 150),
    c(shape = 2, x1.scale = 90, x2.scale = 150), c(pump = 0.01, fan = 0.03)
  )
  for (i in seq_along(models)) {
    model <- models[[i]]
    own <- names(thetas[[i]])
    df <- simulated(model, unname(thetas[[i]]), 60, p = 0.3)
    estimate <- fit(model)(df, thetas[[i]])
    resampled <- bootstrap_fit(estimate, 10)
    answers <- function(theta) {
      back <- match(own, names(theta))
      withr::with_seed(1, list(
        rdata(model)(theta, 20), loglik(model)(df, theta), score(model)(df, theta)[back],
        hess_loglik(model)(df, theta)[back, back], fim(model)(theta, 10, 50)[own, own],
        component_hazard(model, 2)(50, theta), conditional_cause_probability(model)(50, theta),
        cause_probability(model)(theta), simulation_study(model, theta, 50, 4),
        plan_sample_size(model, theta, 0.5), coef(fit(model)(df, theta, lower = 0.9 * theta)),
        support(estimate, theta), relative_likelihood(estimate, rbind(theta, theta)),
        evidence(model, df, theta, 2 * theta), lrt(model, model, df, 2 * theta, theta, dof = 1),
        bias(resampled, theta), mse(resampled, theta), coef(sampler(model, df, theta)(3))
      ))
    }
    expect_equal(quietly(answers(rev(thetas[[i]]))), quietly(answers(thetas[[i]])))
  }
  partly <- c(a = 1, b = 2, pump.shape = 3, d = 4)
  expect_refusal(rdata(models[[1]])(partly, 5), "must all be the model's", "parameters")
  expect_refusal(fit(models[[4]])(df, lower = c(fan.rate = 0.1, other = 1)), "other")
})

test_that("names are matched in grids, matrices, weights and models of one lifetime", {
  estimate <- fit_masked(weibull_data())
  grid <- data.frame(x1.shape = c(0.6, 0.8), x1.scale = c(190, 210))
  profile <- function(grid) profile_loglik(estimate, param = c("x1.shape", "x1.scale"), grid = grid)
  expect_identical(profile(rev(grid)), profile(grid))
  expect_identical(profile(rev(as.list(grid))), profile(as.list(grid)))
  hessian <- name_matrix(-diag(c(4, 100)), c("b", "a"))
  built <- fisher_mle(c(a = 1, b = 2), NULL, 0, hessian, score_val = c(b = 1, a = 0))
  expect_equal(c(se(built), score_val(built)), c(a = 0.1, b = 0.5, a = 0, b = 1))
  mixture <- observe_mixture(
    a = observe_left_censor(1), b = observe_right_censor(1), weights = c(b = 1, a = 0)
  )
  expect_identical(mixture(0.5)$omega, "exact")
  single <- weibull_uncensored("t")
  df <- simulated(single, c(scale = 50, shape = 2), 20)
  expect_identical(df$t, withr::with_seed(1, rweibull(20, 2, 50)))
  expect_equal(loglik(single)(df, c(scale = 50, shape = 2)), sum(dweibull(df$t, 2, 50, log = TRUE)))
  masking <- name_matrix(matrix(c(1, 0.1, 0.6, 1), 2), c("x2", "x1"))
  value <- function(masking) loglik(series_model(rep("weibull", 2), masking))(varied_data(), 1:4)
  expect_identical(value(masking), value(unname(masking[2:1, 2:1])))
})

test_that("rows are predicted one at a time, in a new session, as they are together", {
  table <- random_table(4)
  table$made <- format(as.Date("2025-01-01") + 7 * seq_len(nrow(table)), "%d/%m/%Y")
  workspace <- list2env(list(ref = 17), parent = globalenv())
  workspace$bend <- eval(quote(function(x) pmax(x - ref, 0)), workspace)
  formulas <- c(
    ~ I(load / sd(load)) + relevel(factor(lot), "b"), ~ cut(load, 2) + made,
    ~ bend(load) + I(scale(load)^2) * lot, ~ splines::ns(load, 2) + as.numeric(factor(lot))
  )
  fits <- lapply(formulas, function(formula) {
    quietly(fit_masked(read_random(table), formula = `environment<-`(formula, workspace)))
  })
  rows <- transform(table[table$failed, ][1:4, ], load = c(11, 30, 19, 23), units = 1)
  answers <- function(fit, rows) {
    running <- transform(rows, failed = FALSE, found = "")
    suppressWarnings(cbind(
      predict(fit, rows, p = 0.1, method = "delta")[-1], predict(fit, rows, "hazard")[-1],
      predict(fit, rows, "mean")[-1], augment(fit, rows)[c(".resid", ".prob_cause")],
      model.matrix(fit, rows), factor = vapply(seq_len(nrow(rows)), function(i) {
        acceleration_factor(fit, fit$data[1, ], rows[i, ], method = "delta")$.pred_factor[1]
      }, 0),
      failures = 1 - predict(fit, running, times = 80, age = "hours")$.pred_survival,
      row.names = NULL
    ))
  }
  environment(answers) <- globalenv()
  together <- lapply(fits, answers, rows)
  rm("ref", "bend", envir = workspace)
  apart <- in_new_process(fits, rows, answers, f = function(fits, rows, answers) {
    options(contrasts = c("contr.sum", "contr.poly"), OutDec = ",")
    lapply(fits, function(fit) do.call(rbind, lapply(1:4, function(i) answers(fit, rows[i, ]))))
  })
  expect_equal(apart, together, tolerance = 1e-10)
  fleet <- function(rows) {
    running <- rows[c("hours", "load", "lot")]
    forecast_failures(fits[[1]], 9, newdata = running, method = "delta")$.pred_failures
  }
  expect_equal(quietly(fleet(rows)), quietly(Reduce(`+`, lapply(split(rows, 1:4), fleet))))
})
