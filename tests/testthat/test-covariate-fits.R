for (family in setdiff(names(family_theta), "pareto")) {
  test_that(paste("with covariates, the", family, "likelihood is that of the definition"), {
    model <- series_model(c(family, "weibull"), formula = list(~ z + offset(w), ~g))
    own <- family_theta[[family]]
    theta <- c(own, 0.4, 0.9, 200, -0.5)
    conditions <- data.frame(z = sin(1:24), w = cos(1:24) / 5, g = c("a", "b"))
    df <- simulated(model, theta, 24, p = 0.4, observe = every_row_type(), newdata = conditions)
    expect_setequal(df$omega, c("exact", "right", "left", "interval"))
    df <- with_counts_and_entry(df)
    defined <- function(par) {
      rest <- par[-seq_along(own)]
      stretched <- function(at, factor) cbind(at[, 1] / factor, at[, 2])
      parts <- function(i, t) {
        by <- exp(c(rest[1] * df$z[i] + df$w[i], rest[4] * (df$g[i] == "b")))
        list(
          stretched(by_definition[[family]](t / by[1], par[seq_along(own)]), by[1]),
          stretched(by_definition$weibull(t / by[2], rest[2:3]), by[2])
        )
      }
      sum(df$n_units * defined_terms(df, parts))
    }
    expect_defined(model, df, theta, defined)
  })
}

survreg_of <- function(df, j, dist, formula = ~ z + g) {
  testthat::skip_if_not_installed("survival")
  failed <- df[[paste0("x", j)]] & df$omega != "right"
  df$outcome <- survival::Surv(df$t, failed)
  survival::survreg(
    update(formula, outcome ~ .), df, dist = dist,
    control = survival::survreg.control(rel.tolerance = 1e-13, maxiter = 100)
  )
}

for (family in c("weibull", "lognormal", "loglogistic", "exponential")) {
  test_that(paste("without masking, each", family, "component is survreg()'s"), {
    df <- varied_data(p = 0)
    estimate <- fit_masked(df, family, formula = ~ z + g)
    at <- data.frame(z = c(-1, 2), g = c("c", "a"))
    for (j in 1:2) {
      theirs <- survreg_of(df, j, family)
      own <- startsWith(names(coef(estimate)), paste0("x", j))
      as_theirs <- function(par) {
        switch(family,
          exponential = c(-log(par[1]), par[-1]),
          lognormal = c(par[-2], log(par[2])),
          c(log(par[2]), par[-(1:2)], -log(par[1]))
        )
      }
      expected <- unname(c(coef(theirs), if (family != "exponential") log(theirs$scale)))
      expect_close(unname(as_theirs(coef(estimate)[own])), expected, 1e-6)
      slopes <- numDeriv::jacobian(as_theirs, coef(estimate)[own])
      expect_close(
        slopes %*% vcov(estimate)[own, own] %*% t(slopes), unname(vcov(theirs)), 1e-6,
        sqrt(outer(diag(vcov(theirs)), diag(vcov(theirs))))
      )
      lives <- predict(estimate, at, p = c(0.1, 0.5), component = j, method = "delta")
      quantiles <- predict(theirs, at, type = "quantile", p = c(0.1, 0.5), se.fit = TRUE)
      expect_identical(lives$.row, c(1L, 1L, 2L, 2L))
      expect_close(lives$.pred_quantile, c(t(quantiles$fit)), 1e-6)
      expect_close(lives$.std_error, c(t(quantiles$se.fit)), 1e-6)
    }
  })
}

test_that("formulas mean what they do to survreg(), also for one new row", {
  df <- varied_data(p = 0)
  df$w <- sin(seq_len(nrow(df)))
  formulas <- list(
    ~ z * g, ~ poly(z, 2) + g, ~ splines::ns(z, df = 3), ~ log(z + 9) + I(w > 0), ~ ordered(g)
  )
  for (formula in formulas) {
    ours <- predict(fit_masked(df, formula = formula), df[7, ], p = 0.5, component = 1)
    theirs <- predict(survreg_of(df, 1, "weibull", formula), type = "quantile", p = 0.5)[7]
    expect_close(ours$.pred_quantile, unname(theirs), 1e-6)
  }
  shifted <- fit_masked(df, formula = ~ z + offset(w))
  theirs <- survreg_of(df, 1, "weibull", ~ z + offset(w))
  expect_close(coef(shifted)[["x1.z"]], coef(theirs)[["z"]], 1e-6)
  inside <- function(degree) fit_masked(df, formula = ~ poly(z, degree))
  expect_length(coef(inside(3)), 10)
  expect_identical(nrow(predict(inside(2), data.frame(z = 1), p = 0.1)), 1L)
})

test_that("no prediction depends on a covariate's unit or origin", {
  df <- varied_data()
  df$z <- round(df$z * 64) / 64
  answers <- function(change) {
    estimate <- fit_masked(transform(df, z = change(z)), formula = ~ z + g)
    at <- data.frame(z = change(c(-1, 0.5)), g = "b")
    lives <- predict(estimate, at, p = 0.1, conf.int = TRUE)
    forecast <- forecast_failures(estimate, 50)
    c(
      estimate$loglik, unlist(lives[-(1:2)]), unlist(forecast[-1]),
      unlist(acceleration_factor(estimate, at[1, ], at[2, ])[-1]),
      unlist(summary(estimate)$components[c("b10", "b10_lower", "failures", "share")])
    )
  }
  expected <- answers(identity)
  expect_close(answers(function(z) z * 1e9), expected, 1e-6)
  expect_close(answers(function(z) z + 1e9), expected, 1e-6)
})

test_that("equal rows of the design collapse, and change nothing", {
  df <- varied_data(1000)
  collapsed <- fit_masked(df, formula = ~g)
  df$nudge <- seq_len(nrow(df)) * 1e-14
  apart <- fit_masked(df, formula = ~ g + offset(nudge))
  expect_close(coef(apart), coef(collapsed), 1e-8)
  expect_equal(vcov(apart), vcov(collapsed), tolerance = 1e-8)
})

test_that("a fit with covariates is the maximum under a common shape, masking and constraints", {
  df <- with_counts_and_entry(varied_data(observe = every_row_type(), tau = Inf))
  masking <- matrix(c(1, 0.4, 0.2, 1), 2)
  estimate <- quietly(fit_masked(
    df, "weibull_homogeneous", c(x1.z = 0.3, x2.scale = 130), masking, upper = c(x2.gc = -0.1),
    formula = ~ z + g
  ))
  par <- coef(estimate)
  expect_identical(unname(par[c("x1.z", "x2.scale", "x2.gc")]), c(0.3, 130, -0.1))
  expect_equal(loglik(estimate$model)(df, par), estimate$loglik)
  slope <- score(estimate$model)(df, par)
  free <- estimate$status == "free"
  expect_lt(max(abs(slope * se(estimate))[free]), 1e-6)
  expect_gt(slope[names(par) == "x2.gc"], 0)
  hessian <- hess_loglik(estimate$model)(df, par)
  expect_equal(unname(vcov(estimate)[free, free]), solve(-hessian[free, free]), tolerance = 1e-7)
})

test_that("a collinear term is named and gets NA, and an unused level does no harm", {
  df <- transform(varied_data(), twice = 2 * z - 1, g = factor(g, c("none", letters[1:3])))
  expect_warning(
    estimate <- fit_masked(df, formula = ~ z + twice + g), "`x1.twice` and `x2.twice`",
    class = "maskedcauses_warning_collinear"
  )
  plain <- fit_masked(varied_data(), formula = ~ z + g)
  expect_equal(coef(estimate)[!is.na(coef(estimate))], coef(plain))
  expect_equal(AIC(estimate), AIC(plain))
  expect_equal(predict(estimate, df[1:2, ], p = 0.1), predict(plain, df[1:2, ], p = 0.1))
  expect_output(print(summary(estimate)), "collinear")
})

for (level in c("a", "c")) {
  test_that(paste("a component that never fails in level", level, "leaves the rest sound"), {
    df <- varied_data(p = 0)
    df$omega[df$x1 & df$g == level] <- "right"
    expect_warning(
      estimate <- fit_masked(df, formula = ~ z + g), class = "maskedcauses_warning_infinite_effect"
    )
    expect_true(estimate$converged)
    expect_identical(coef(estimate)[["x1.gc"]], if (level == "a") -Inf else Inf)
    without <- fit_masked(df[df$g != level, ], formula = ~ z + g)
    kept <- c("x1.shape", "x1.z")
    expect_close(coef(estimate)[kept], coef(without)[kept], 1e-6)
    expect_close(se(estimate)[kept], se(without)[kept], 1e-5)
    limits <- confint(estimate, "x1.gc")
    expect_identical(sum(is.finite(limits)), 1L)
    held <- quietly(update(estimate, fixed = c(x1.gc = limits[is.finite(limits)])))
    expect_close(2 * (estimate$loglik - held$loglik), qchisq(0.95, 1), 1e-5)
    at <- data.frame(z = 0, g = c("b", level))
    lives <- predict(estimate, at, p = 0.1, component = 1, conf.int = TRUE)
    expected <- predict(without, at[1, ], p = 0.1, component = 1)$.pred_quantile
    expect_close(lives$.pred_quantile, c(expected, Inf), 1e-6)
    expect_true(is.finite(lives$.pred_lower[2]) && lives$.pred_upper[2] == Inf)
    expect_output(print(summary(estimate)), "infinite")
  })
}

test_that("bad covariates are errors that name the column and the rows", {
  df <- varied_data(120)
  with_z <- function(z, formula = ~z) fit_masked(replace(df, "z", list(z)), formula = formula)
  error <- expect_refusal(with_z(replace(df$z, c(3, 8), c(NA, Inf))), "Rows 3 and 8", "data")
  expect_identical(error$column, "z")
  expect_refusal(with_z(replace(df$g, 5, " ")), "Row 5", "data")
  expect_refusal(suppressWarnings(with_z(replace(abs(df$z), 4, 0), ~ log(z))), "Row 4", "data")
  expect_refusal(with_z(replace(format(df$z), 2, "n/a?")), "Row 2.*n/a", "data")
  expect_refusal(with_z(paste0("SN", 1:120)), "120 levels", "size")
  expect_refusal(with_z(df$z, ~ arrhenius(1000 * z)), "absolute zero")
  expect_refusal(with_z("same"), "two levels", "formula")
  expect_refusal(fit_masked(df, formula = ~absent), "`absent`", "column")
  expect_refusal(fit_masked(df, formula = t ~ z), "one-sided")
  expect_refusal(fit_masked(df, formula = ~ z - 1), "intercept")
  expect_refusal(fit_masked(df, formula = ~t), "outcome")
  expect_refusal(fit_masked(df, formula = list(pump = ~z)), "names\\(formula\\)")
  expect_refusal(fit_masked(df, "pareto", formula = ~z), "Pareto", "model")
  expect_refusal(fit_masked(df, ~z), "formula = ")
  estimate <- fit_masked(df, formula = ~ z + g)
  expect_refusal(predict(estimate, data.frame(z = 0, g = c("a", "d"))), "Row 2.*\"d\"")
  expect_refusal(predict(estimate, data.frame(z = 0)), "`g`", "column")
  expect_refusal(predict(estimate, data.frame(z = "hot", g = "a")))
  expect_warning(
    predict(estimate, data.frame(z = 99, g = "a"), p = 0.1),
    class = "maskedcauses_warning_extrapolation"
  )
})

test_that("a file's columns are covariates, with decimal commas too", {
  df <- varied_data(p = 0)
  table <- data.frame(
    hours = df$t, status = df$omega, cause = ifelse(df$x1, "x1", "x2"), z = df$z, g = df$g
  )
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv2(table, file, row.names = FALSE)
  expected <- coef(fit_masked(df, formula = ~ z + g))
  read <- read_masked(file, "hours", "cause", "status", quiet = TRUE)
  expect_equal(coef(fit_masked(read, formula = ~ z + g)), expected)
  df$z <- format(df$z, digits = 15, decimal.mark = ",")
  expect_equal(coef(fit_masked(df, formula = ~ z + g)), expected)
})
