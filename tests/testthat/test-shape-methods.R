test_that("effects on a shape come after those on life, and are named for that shape", {
  df <- shaped_data()
  estimate <- suppressWarnings(fit_masked(
    df, c("lognormal", "weibull"), formula = list(x2 = ~z), shape_formula = ~g, defective = 2
  ))
  expect_named(coef(estimate), c(
    "x1.meanlog", "x1.sdlog", "x1.sdlog(gb)", "x2.shape", "x2.scale", "x2.z", "x2.shape(gb)",
    "x2.fraction"
  ))
  table <- tidy(estimate, conf.int = TRUE)
  expect_identical(which(!is.na(table$time.ratio)), 6L)
  expect_identical(which(!is.na(table$shape.ratio.low)), c(3L, 7L))
  expect_identical(table$shape.ratio[7], exp(table$estimate[7]))
  expect_identical(coef(fit_masked(df, shape_formula = ~1)), coef(fit_masked(df)))
})

test_that("a family without a shape is passed over, unless it is named or is the only one", {
  df <- shaped_data()
  mixed <- c("exponential", "weibull")
  expect_named(
    coef(fit_masked(df, mixed, shape_formula = ~g)),
    c("x1.rate", "x2.shape", "x2.scale", "x2.shape(gb)")
  )
  refused <- function(family, formula, pattern = "needs a family with a shape") {
    expect_refusal(fit_masked(df, family, shape_formula = formula), pattern, "model")
  }
  refused(mixed, list(x1 = ~g))
  refused("exponential", ~g)
  refused(c("pareto", "weibull"), list(x1 = ~g))
  refused(c("pareto", "weibull"), ~g, "Pareto component cannot have covariates")
})

test_that("a shape's formula is checked as that of a life is", {
  df <- shaped_data()
  refused <- function(formula, pattern) {
    expect_refusal(fit_masked(df, shape_formula = formula), pattern)
  }
  refused(t ~ g, "`shape_formula` must be one-sided")
  refused("g", "`shape_formula` must be one-sided")
  refused(list(pump = ~g), "names\\(shape_formula\\)")
  refused(~ g - 1, "own shape")
  refused(~absent, "absent")
  refused(~t, "holds the outcome")
  refused(~ strata(g), "`factor\\(\\)` in `shape_formula`")
  expect_refusal(predict(shaped_fit(df), data.frame(z = 0, g = "c"), p = 0.1), "no effect for")
})

test_that("a fit keeps the constants and the contrasts of its shapes' formulas, even when saved", {
  df <- shaped_data()
  knot <- 0.5
  estimate <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")),
    fit_masked(df, shape_formula = ~ pmax(z, knot) + I(z - mean(z)) + g)
  )
  at <- data.frame(z = c(-1, 1), g = c("a", "b"))
  lives <- predict(estimate, at, p = 0.1)$.pred_quantile
  knot <- 3
  expect_equal(predict(estimate, at[2, ], p = 0.1)$.pred_quantile, lives[2])
  expect_equal(coef(update(estimate)), coef(estimate))
  expect_true("x1.g1" %in% names(coef(update(estimate, ~g))))
  path <- withr::local_tempfile()
  saveRDS(estimate, path)
  found <- in_new_process(path, at, f = function(path, at) {
    predict(readRDS(path), at, p = 0.1)$.pred_quantile
  })
  expect_identical(found, lives)
})

test_that("the summary says whether and how each term changes the shape", {
  estimate <- shaped_fit()
  overview <- summary(estimate)
  expect_match(overview$effects, "more of z multiplies the characteristic life by")
  expect_match(overview$shape_effects[1], "^x1: .* of z multiplies the shape by 1.*vary less")
  expect_match(overview$shape_effects[2], "do not show that it changes the shape")
  expect_match(overview$shape_effects[4], "^x2: g b in place of a multiplies the shape by 0.*more")
  expect_output(print(estimate), "Effects on the shape, with 95% limits")
  expect_output(print(overview), "Family +Shape +B10")
  expect_match(assumptions(estimate), "scale or its shape", all = FALSE)
  lognormal <- summary(update(estimate, family = "lognormal", shape_formula = ~g))
  expect_match(lognormal$effects, "multiplies life by")
  expect_match(lognormal$shape_effects[2], "multiplies sdlog by [12].*vary more")
})

test_that("update() changes the formulas of shapes, and keeps them otherwise", {
  df <- shaped_data()
  full <- shaped_fit(df)
  plain <- fit_masked(df, formula = ~z)
  expect_equal(coef(update(plain, shape_formula = ~ z + g)), coef(full))
  expect_equal(coef(update(full, shape_formula = NULL)), coef(plain))
  expect_equal(coef(update(full, NULL)), coef(fit_masked(df, shape_formula = ~ z + g)))
  smaller <- update(full, shape_formula = list(x2 = ~ . - z))
  expect_identical(setdiff(names(coef(full)), names(coef(smaller))), "x2.shape(z)")
  expect_identical(deparse(formula(smaller, "x2", part = "shape")), "~g")
  expect_identical(deparse(formula(smaller)), "~z")
  expect_identical(labels(terms(full, part = "shape")), c("z", "g"))
  expect_identical(colnames(model.matrix(full, part = "shape")), c("(Intercept)", "z", "gb"))
  expect_named(model.frame(smaller, component = 2), c("z", "g"))
  constant <- expect_silent(update(full, family = "exponential"))
  expect_named(coef(constant), c("x1.rate", "x1.z", "x2.rate", "x2.z"))
  expect_refusal(update(constant, shape_formula = ~g), "needs a family with a shape")
  expect_refusal(update(constant, shape_formula = list(x1 = ~g)), "needs a family with a shape")
})

test_that("update() keeps a held effect while its shape and its term stay", {
  held <- shaped_fit(fixed = c("x1.shape(z)" = 0.2))
  expect_identical(coef(update(held, shape_formula = ~z))[["x1.shape(z)"]], 0.2)
  expect_silent(update(held, shape_formula = ~g))
  expect_warning(other <- update(held, family = "loglogistic"), "the family has changed")
  expect_false("fixed" %in% other$status)
})

test_that("tests of nested fits look at the terms of the shapes", {
  df <- shaped_data()
  full <- shaped_fit(df)
  plain <- update(full, shape_formula = NULL)
  table <- expect_silent(anova(update(full, family = "exponential"), plain, full))
  expect_equal(table$Df, c(NA, 2, 4))
  expect_equal(lrt(plain$model, full$model, df, coef(plain), coef(full))$stat, table$Chisq[3])
  expect_warning(
    anova(update(full, shape_formula = ~g), update(full, shape_formula = ~ z + I(z > 0))),
    class = "maskedcauses_warning_not_nested"
  )
  expect_warning(
    anova(fit_masked(df, shape_formula = ~g), fit_masked(df, formula = ~ z + g)),
    class = "maskedcauses_warning_not_nested"
  )
  dropped <- drop1(full)
  expect_identical(
    rownames(dropped)[-1],
    c("x1: z", "x2: z", "x1 shape: z", "x1 shape: g", "x2 shape: z", "x2 shape: g")
  )
  smaller <- fit_masked(df, formula = ~z, shape_formula = list(~ z + g, ~z))
  expect_equal(dropped["x2 shape: g", "LRT"], 2 * (full$loglik - smaller$loglik), tolerance = 1e-6)
})

test_that("there is no acceleration factor between conditions whose shapes differ", {
  estimate <- fit_masked(shaped_data(), formula = ~z, shape_formula = list(x2 = ~g))
  from <- data.frame(z = 0, g = "a")
  same <- expect_silent(acceleration_factor(estimate, from, data.frame(z = 1, g = "a")))
  expect_equal(same$.pred_factor, unname(exp(coef(estimate)[c("x1.z", "x2.z")])))
  to <- data.frame(z = 1, g = "b")
  expect_warning(
    other <- acceleration_factor(estimate, from, to), "no single factor for component 2",
    class = "maskedcauses_warning_no_factor"
  )
  expect_equal(limit_columns(other), rbind(limit_columns(same)[1, ], NA))
  expect_identical(is.na(other$.pred_factor), c(FALSE, TRUE))
  expect_silent(acceleration_factor(update(estimate, fixed = c("shape(gb)" = 0)), from, to))
  shifted <- update(estimate, shape_formula = ~ offset(z / 10))
  expect_warning(acceleration_factor(shifted, from, to), "components 1 and 2")
})

test_that("families are compared and checked with the formulas of their shapes", {
  df <- shaped_data()
  shapes <- list(x2 = ~g)
  families <- c("exponential", "weibull")
  compared <- compare_families(df, families, formula = ~z, shape_formula = shapes)
  best <- fit_masked(df, attr(compared, "best"), formula = ~z, shape_formula = shapes)
  constant <- update(best, family = c(attr(compared, "best")[[1]], "exponential"))
  expect_equal(compared$delta_aic[4], AIC(constant) - AIC(best), tolerance = 1e-6)
  expect_output(print(compared), "fitted without `shape_formula`")
  expect_silent(compare_families(df, c("exponential", "lognormal"), shape_formula = ~g))
  expect_refusal(compare_families(df, "exponential", shape_formula = ~g), "with a shape")
  estimate <- shaped_fit(df)
  expect_false(any(attr(check_fit(estimate), "rejected")))
  expect_output(print(check_fit(fit_masked(shaped_data(4000), formula = ~z))), "`shape_formula`")
  expect_false(anyNA(masking_sensitivity(estimate)$life_all))
})

test_that("every plot can be built, with or without covariates of life", {
  df <- shaped_data(120)
  for (formula in list(NULL, ~z)) {
    estimate <- fit_masked(df, formula = formula, shape_formula = ~g)
    for (type in c("survival", "probability", "residuals")) {
      expect_silent(ggplot2::ggplot_build(autoplot(estimate, type)))
    }
    for (type in c("components", "hazard", "cause", "stress")) {
      expect_silent(ggplot2::ggplot_build(autoplot(estimate, type, method = "delta")))
    }
    expect_silent(ggplot2::ggplot_build(autoplot(estimate, "profile", param = "x2.shape(gb)")))
  }
})

test_that("a shape that runs away at one level is named, and gets no verdict", {
  df <- data.frame(
    t = c(qweibull(ppoints(30), 2, 100), 70, 50, 50), g = rep(c("a", "b"), c(30, 3)),
    omega = rep(c("exact", "right"), c(31, 2)), x1 = TRUE
  )
  expect_warning(
    estimate <- fit_masked(df, formula = ~g, shape_formula = ~g), "x1.shape\\(gb\\)",
    class = "maskedcauses_warning_unbounded"
  )
  expect_null(summary(estimate)$shape_effects)
})
