# The shapes and the scales of shaped_fit(), with a row for each row of `df`.
plain_weibulls <- function(par, df) {
  par <- matrix(par, 5)
  list(
    shape = exp(cbind(1, df$z, df$g == "b") %*% rbind(log(par[1, ]), par[4:5, ])),
    scale = exp(cbind(1, df$z) %*% rbind(log(par[2, ]), par[3, ]))
  )
}

plain_shaped_terms <- function(par, df) {
  own <- plain_weibulls(par, df)
  spent <- (df$t / own$scale)^own$shape
  hazard <- rowSums(cbind(df$x1, df$x2) * spent * own$shape / df$t)
  ifelse(df$omega == "exact", log(hazard), 0) - rowSums(spent)
}

# The greatest log-likelihood among the parameters that `whole` makes of some numbers.
plain_shaped_top <- function(df, start, whole = identity) {
  cost <- function(x) -sum(plain_shaped_terms(whole(x * pmax(abs(start), 1)), df))
  found <- suppressWarnings(
    nlminb(start / pmax(abs(start), 1), cost, control = list(rel.tol = 1e-13))
  )
  -found$objective
}

for (family in c("weibull", "lognormal", "gamma", "loglogistic", "gompertz")) {
  test_that(paste("with covariates of the shape, the", family, "likelihood is as defined"), {
    model <- series_model(
      c(family, "weibull"), formula = list(~z, ~1), defective = 2,
      shape_formula = list(~ z + offset(w), ~g)
    )
    theta <- c(family_theta[[family]], 0.4, -0.2, 0.9, 200, 0.5, 0.7)
    conditions <- data.frame(z = sin(1:24), w = cos(1:24) / 5, g = c("a", "b"))
    df <- simulated(model, theta, 24, p = 0.4, observe = every_row_type(), newdata = conditions)
    df <- with_counts_and_entry(df)
    shape <- if (family == "lognormal") 2 else 1
    defined <- function(par) {
      parts <- function(i, t) {
        own <- replace(par[1:2], shape, par[shape] * exp(par[4] * df$z[i] + df$w[i]))
        by <- exp(par[3] * df$z[i])
        first <- by_definition[[family]](t / by, own)
        second <- by_definition$weibull(t, c(par[5] * exp(par[7] * (df$g[i] == "b")), par[6]))
        list(
          cbind(first[, 1] / by, first[, 2]),
          cbind(par[8] * second[, 1], 1 - par[8] * (1 - second[, 2]))
        )
      }
      sum(df$n_units * defined_terms(df, parts))
    }
    expect_defined(model, df, theta, defined)
  })
}

for (family in c("weibull", "lognormal", "loglogistic")) {
  test_that(paste("a", family, "shape for each level is survreg()'s with strata"), {
    skip_if_not_installed("survival")
    strata <- survival::strata
    df <- shaped_data(p = 0)
    estimate <- fit_masked(df, family, formula = ~z, shape_formula = ~g)
    as_theirs <- function(par) {
      if (family == "lognormal") {
        c(par[1], par[3], log(par[2]) + c(0, par[4]))
      } else {
        c(log(par[2]), par[3], -log(par[1]) - c(0, par[4]))
      }
    }
    at <- data.frame(z = c(-1, 2), g = c("a", "b"))
    for (j in 1:2) {
      theirs <- survival::survreg(
        survival::Surv(t, df[[paste0("x", j)]] & omega != "right") ~ z + strata(g), df,
        dist = family, control = survival::survreg.control(rel.tolerance = 1e-13, maxiter = 100)
      )
      own <- 4 * (j - 1) + 1:4
      par <- unname(coef(estimate)[own])
      expect_close(as_theirs(par), unname(c(coef(theirs), log(theirs$scale))), 1e-6)
      slopes <- numDeriv::jacobian(as_theirs, par)
      expect_close(
        slopes %*% vcov(estimate)[own, own] %*% t(slopes), unname(vcov(theirs)), 1e-6,
        sqrt(outer(diag(vcov(theirs)), diag(vcov(theirs))))
      )
      lives <- predict(estimate, at, p = 0.1, component = j, method = "delta")
      quantiles <- predict(theirs, at, type = "quantile", p = 0.1, se.fit = TRUE)
      expect_close(lives$.pred_quantile, unname(quantiles$fit), 1e-6)
      expect_close(lives$.std_error, unname(quantiles$se.fit), 1e-5)
    }
  })
}

test_that("a masked fit is at the top of the plain likelihood, and so are its limits", {
  df <- shaped_data()
  estimate <- expect_silent(shaped_fit(df))
  par <- unname(coef(estimate))
  expect_close(estimate$loglik, sum(plain_shaped_terms(par, df)), 1e-12)
  expect_lt(plain_shaped_top(df, par) - estimate$loglik, 1e-7)
  fall <- function(start, whole) 2 * (estimate$loglik - plain_shaped_top(df, start, whole))
  for (i in c(1, 4, 10)) {
    for (limit in confint(estimate, i)) {
      expect_close(fall(par[-i], function(x) append(x, limit, i - 1)), qchisq(0.95, 1), 1e-3)
    }
  }
  at <- data.frame(z = 1.5, g = "b")
  for (life in limit_columns(predict(estimate, at, p = 0.1, component = 1, conf.int = TRUE))) {
    with_life <- function(x) {
      own <- plain_weibulls(append(x, 1, 1), at)
      append(x, life / qweibull(0.1, own$shape[1], own$scale[1]), 1)
    }
    expect_close(fall(par[-2], with_life), qchisq(0.95, 1), 1e-3)
  }
})

test_that("predictions, forecasts and residuals use each row's own shape", {
  df <- shaped_data(150)
  estimate <- shaped_fit(df)
  own <- plain_weibulls(coef(estimate), df)
  spent <- function(t) rowSums((t / own$scale)^own$shape)
  expect_close(residuals(estimate), spent(df$t), 1e-9)
  expect_close(augment(estimate)$.pred_survival, exp(-spent(df$t)), 1e-9)
  expect_close(predict(estimate, df[c("z", "g")], times = 80)$.pred_survival, exp(-spent(80)), 1e-9)
  expected <- sum(-expm1(spent(df$t) - spent(df$t + 30))[df$omega == "right"])
  forecast <- forecast_failures(estimate, 30, method = "delta")
  expect_close(forecast$.pred_failures[3], expected, 1e-7)
  expect_close(sum(forecast$.pred_failures[1:2]), expected, 1e-7)
  shown <- summary(estimate, newdata = df[7, ])$components$shape
  expect_equal(shown, c(own$shape[7, ], NA), tolerance = 1e-9)
})

test_that("simulated lives have the shapes of their conditions", {
  model <- series_model("weibull", shape_formula = ~g)
  df <- simulated(model, c(1, 100, log(4)), 4000, newdata = data.frame(g = c("a", "b")))
  expect_gt(ks.test(df$t, function(t) pweibull(t, 1, 100))$statistic, 0.1)
  expect_gt(ks.test(pweibull(df$t, ifelse(df$g == "a", 1, 4), 100), "punif")$p.value, 0.01)
  estimate <- fit_masked(df, shape_formula = ~g)
  again <- update(estimate, data = simulate(estimate, seed = 2)[[1]])
  expect_close(coef(again), coef(estimate), 5, se(estimate))
})

test_that("components that share a shape share its effects", {
  df <- shaped_data()
  estimate <- shaped_fit(df, family = "weibull_homogeneous")
  expect_named(
    coef(estimate), c("shape", "shape(z)", "shape(gb)", "x1.scale", "x1.z", "x2.scale", "x2.z")
  )
  whole <- function(x) x[c(1, 4, 5, 2, 3, 1, 6, 7, 2, 3)]
  par <- unname(coef(estimate))
  expect_close(estimate$loglik, sum(plain_shaped_terms(whole(par), df)), 1e-12)
  expect_lt(plain_shaped_top(df, par, whole) - estimate$loglik, 1e-7)
  expect_match(summary(estimate)$shape_effects, "^all components: ")
  expect_identical(rownames(drop1(estimate))[4:5], c("shape: z", "shape: g"))
  expect_silent(anova(estimate, shaped_fit(df)))
  held <- update(estimate, fixed = c(shape = 2, "shape(z)" = 0.1))
  expect_lt(plain_shaped_top(df, par[-(1:2)], function(x) whole(c(2, 0.1, x))) - held$loglik, 1e-7)
  apart <- expect_silent(update(held, family = "weibull"))
  expect_identical(unname(coef(apart)[c(1, 4, 6, 9)]), c(2, 0.1, 2, 0.1))
  expect_refusal(
    fit_masked(df, "weibull_homogeneous", shape_formula = list(x1 = ~z)), "must share", "model"
  )
})

test_that("a shape and its effects can be held, bounded and started by name", {
  df <- shaped_data()
  free <- shaped_fit(df)
  par <- unname(coef(free))
  held <- shaped_fit(df, fixed = c(x1.shape = 1, "shape(gb)" = -0.1))
  expect_identical(unname(coef(held)[c(1, 5, 10)]), c(1, -0.1, -0.1))
  whole <- function(x) replace(c(1, 0, 0, 0, -0.1, 0, 0, 0, 0, -0.1), -c(1, 5, 10), x)
  expect_close(held$loglik, plain_shaped_top(df, par[-c(1, 5, 10)], whole), 1e-9)
  expect_warning(
    bounded <- shaped_fit(df, upper = c("x1.shape(z)" = 0.1)),
    class = "maskedcauses_warning_boundary"
  )
  expect_close(bounded$loglik, plain_shaped_top(df, par[-4], function(x) append(x, 0.1, 3)), 1e-9)
  expect_equal(coef(shaped_fit(df, start = rev(coef(held)))), coef(free), tolerance = 1e-6)
  expect_warning(
    fit_masked(df, shape_formula = ~ I(z + 10), fixed = c(shape = 2)), "where every term",
    class = "maskedcauses_warning_extrapolation"
  )
})

test_that("no answer depends on the unit or the origin of a shape's covariate", {
  df <- shaped_data()
  answers <- function(df) {
    estimate <- expect_silent(shaped_fit(df))
    life <- predict(estimate, df[1, c("z", "g")], p = 0.1, conf.int = TRUE)
    c(
      estimate$loglik, life$.pred_quantile, life$.std_error, limit_columns(life),
      summary(estimate)$components$shape[1:2], check_fit(estimate)$statistic
    )
  }
  expect_close(answers(transform(df, z = 1e3 * z + 1e5)), answers(df), 1e-4)
  expect_close(answers(transform(df, z = z + 1e6)), answers(df), 1e-4)
})

test_that("a collinear term of a shape is NA, and so is what would need it", {
  df <- transform(shaped_data(), twice = 2 * z)
  expect_warning(
    estimate <- fit_masked(df, shape_formula = list(x1 = ~ z + twice)), "x1.shape\\(twice\\)",
    class = "maskedcauses_warning_collinear"
  )
  plain <- fit_masked(df, shape_formula = list(x1 = ~z))
  expect_equal(coef(estimate)[-4], coef(plain), tolerance = 1e-6)
  at <- data.frame(z = 1, twice = 2:3)
  expect_warning(lives <- predict(estimate, at, p = 0.1), "do not determine")
  expect_equal(lives$.pred_quantile, c(predict(plain, at[1, ], p = 0.1)$.pred_quantile, NA))
  shapes <- function(fit, row) summary(fit, newdata = at[row, ])$components$shape
  expect_equal(shapes(estimate, 1), shapes(plain, 1), tolerance = 1e-6)
  expect_equal(shapes(estimate, 2), replace(shapes(plain, 1), 1, NA), tolerance = 1e-6)
})

test_that("a level with two failures gets a warning about its shape", {
  df <- data.frame(
    t = c(qweibull(ppoints(30), 2, 100), 60, 90, rep(100, 5)), g = rep(c("a", "b"), c(30, 7)),
    omega = rep(c("exact", "right"), c(32, 5)), x1 = TRUE
  )
  expect_warning(
    estimate <- fit_masked(df, formula = ~g, shape_formula = ~g), "At g = b.*about 2 failures",
    class = "maskedcauses_warning_few_failures"
  )
  expect_warning(predict(estimate, df[31, ], p = 0.1), class = "maskedcauses_warning_few_failures")
  expect_silent(predict(estimate, df[1, ], p = 0.1))
  expect_silent(update(estimate, fixed = c("shape(gb)" = 0)))
})

test_that("sandwich and emmeans know the effects on shapes from those on lives", {
  skip_if_not_installed("sandwich")
  skip_if_not_installed("emmeans")
  df <- transform(shaped_data(), z = z + 2)
  estimate <- shaped_fit(df)
  scores <- numDeriv::jacobian(plain_shaped_terms, unname(coef(estimate)), df = df)
  robust <- vcov(estimate) %*% crossprod(scores) %*% vcov(estimate)
  expect_close(sandwich::sandwich(estimate), robust, 1e-6, sqrt(diag(robust) %o% diag(robust)))
  distant <- sandwich::sandwich(shaped_fit(transform(df, z = z + 1e6)))
  expect_identical(rownames(distant)[1:2], c("x1.shape at centre", "x1.scale at centre"))
  expect_close(diag(distant)[3:5], diag(robust)[3:5], 1e-5)
  means <- summary(emmeans::emmeans(estimate, ~ z | component, at = list(z = 3), vcov. = robust))
  scales <- plain_weibulls(coef(estimate), list(z = 3, g = "a"))$scale
  expect_close(means$emmean, log(c(scales)), 1e-9)
  slopes <- c(1 / coef(estimate)[[2]], 3)
  expect_close(means$SE[1], sqrt(drop(slopes %*% robust[2:3, 2:3] %*% slopes)), 1e-5)
})

test_that("a bootstrap, a study and a plan take the effects on shapes", {
  estimate <- shaped_fit()
  resampled <- withr::with_seed(1, bootstrap_fit(estimate, 100))
  expect_close(se(resampled), se(estimate), 0.35)
  model <- series_model("weibull", shape_formula = ~g)
  plan <- data.frame(g = c("a", "b"), n_units = c(3, 1))
  study <- withr::with_seed(1, simulation_study(model, c(1, 100, 1), 400, 100, newdata = plan))
  expect_true(all(study$coverage > 0.87))
  # The log of a Weibull shape has a variance of 6 / pi^2 a failure, if its scale is free.
  model <- series_model("weibull", formula = ~g, shape_formula = ~g)
  needed <- withr::with_seed(1, plan_sample_size(
    model, c(3, 100, 0, 1), 0.2, newdata = plan, use = data.frame(g = "b")
  ))
  expect_close(needed, 4 * 6 / pi^2 * (2 * qnorm(0.975) / 0.2)^2, 0.03)
})

test_that("a level that leaves its shape open narrows no limit of the other level", {
  sound <- data.frame(t = qweibull(ppoints(30), 2, 100), lot = "a", omega = "exact", x1 = TRUE)
  alone <- fit_masked(sound)
  beside <- function(t, omega) {
    df <- rbind(sound, data.frame(t = t, lot = "b", omega = omega, x1 = TRUE))
    suppressWarnings(fit_masked(df, formula = ~lot, shape_formula = ~lot))
  }
  unfailed <- beside(rep(50, 8), "right")
  expect_equal(coef(unfailed)[1:2], coef(alone), tolerance = 1e-6)
  expect_equal(confint(unfailed, 1:2), confint(alone), tolerance = 1e-5, ignore_attr = TRUE)
  # One failure at the oldest age lets a shape grow without end.
  spiked <- beside(c(70, 50, 50), c("exact", "right", "right"))
  expect_identical(unname(which(spiked$status == "runaway")), 4L)
  limits <- suppressWarnings(confint(spiked, 1))
  expect_true(limits[1] <= confint(alone)[1, 1] && confint(alone)[1, 2] <= limits[2])
})
