held_weibull <- function(shape, scale) {
  df <- data.frame(t = c(300, 700, 900), delta = c(1, 1, 0), x1 = TRUE)
  fit_masked(df, fixed = c(shape = shape, scale = scale))
}

# The best age and its cost rate, for a survival function.
plain_policy <- function(survival, failure, planned, range) {
  rate <- function(age) {
    cost <- planned * survival(age) + failure * (1 - survival(age))
    cost / stats::integrate(survival, 0, age, rel.tol = 1e-12)$value
  }
  unlist(stats::optimize(rate, range, tol = 1e-7), use.names = FALSE)
}

test_that("a Weibull of shape 2.5 and scale 1000 is best changed at 493.047", {
  found <- replacement_age(held_weibull(2.5, 1000), 5, 1)
  expect_close(c(found$.pred_age, found$.cost_rate), c(493.047, 0.00346204), 1e-6)
  expect_close(found$.saving, 1 - 0.00346204 * 1000 * gamma(1.4) / 5, 1e-5)
  expect_named(
    found, c(".component", ".pred_age", ".pred_lower", ".pred_upper", ".cost_rate", ".saving")
  )
})

test_that("every family that can wear out has the age of a plain search", {
  for (family in c("weibull", "lognormal", "gamma", "loglogistic", "gompertz")) {
    fit <- example_fit(c(controller = "weibull", fan = "weibull", pump = family))
    found <- replacement_age(fit, c(pump = 900, fan = 1, controller = 1), 100)[3, ]
    survival <- function(t) predict(fit, times = t, component = "pump")$.pred_survival
    expect_close(
      c(found$.pred_age, found$.cost_rate), plain_policy(survival, 900, 100, c(500, 9000)), 1e-5
    )
  }
})

test_that("where no change pays, the age is infinite and the result says why", {
  reason <- function(fit, pattern, planned = 1) {
    found <- suppressWarnings(replacement_age(fit, 5, planned))
    expect_identical(c(found$.pred_age[1], found$.saving[1]), c(Inf, 0))
    expect_match(attr(found, "note")$text, pattern, all = FALSE)
    found
  }
  expect_equal(reason(held_weibull(1, 1000), "does not rise")$.cost_rate, 5 / 1000)
  expect_equal(reason(held_weibull(0.5, 1000), "does not rise")$.cost_rate, 5 / 2000)
  reason(held_weibull(1.01, 1000), "rises too little")
  expect_equal(reason(held_weibull(2, 1), "costs no less", 7)$.cost_rate, 5 / gamma(1.5))
  reason(fit_masked(solder_data(), defective = "solder"), "only a fraction")
  expect_refusal(replacement_age(example_fit(), 5), "both be given")
  expect_refusal(replacement_age(example_fit(), 5, 0), "positive")
  expect_refusal(replacement_age(example_fit(), c(pump = 5), 1), "one for each component")
})

test_that("the limits of an age are its extremes over the likelihood region", {
  for (seed in 1:4) {
    df <- simulated(series_model("weibull"), c(1.6, 100), 25, seed, tau = 110)
    fit <- fit_masked(df)
    drop <- function(logs) {
      fit$loglik - loglik(fit$model)(df, exp(logs)) - stats::qchisq(0.95, 1) / 2
    }
    root <- t(chol(vcov(fit) / tcrossprod(coef(fit))))
    age_on_edge <- function(angle) {
      along <- function(reach) log(coef(fit)) + reach * c(root %*% c(cos(angle), sin(angle)))
      par <- exp(
        along(stats::uniroot(function(reach) drop(along(reach)), c(0, 5), tol = 1e-9)$root)
      )
      if (par[1] < 1.05) {
        return(Inf)
      }
      plain_policy(function(t) exp(-(t / par[2])^par[1]), 5, 1, par[2] * c(0.1, 15^(1 / par[1])))[1]
    }
    edge <- range(vapply(seq(0, 2 * pi, length.out = 200), age_on_edge, numeric(1)))
    found <- suppressWarnings(replacement_age(fit, 5, 1))
    expect_close(c(limit_columns(found)), edge, 2e-3)
  }
})

test_that("with many failures, the delta method serves for an age and agrees with the profile", {
  df <- simulated(series_model("weibull"), c(2.5, 100), 8000, tau = 150)
  fit <- fit_masked(df)
  found <- replacement_age(fit, 5, 1)
  expect_identical(attr(found, "method"), "delta")
  inference <- open_decision(fit, NULL)
  withr::defer(close_inference(inference))
  confidence <- new_confidence(0.95, method = "profile")
  exact <- age_with_limits(inference, 1, renewal_costs(1, 5, 1), confidence)
  expect_close(
    c(limit_columns(found)), c(exact$lower, exact$upper), 0.02, exact$upper - exact$lower
  )
})

test_that("an improvement is the ratio of two lives of the system, ranked", {
  fit <- example_fit()
  life <- function(par, p) {
    spent <- function(t) sum((t / par[c(2, 4, 6)])^par[c(1, 3, 5)]) + log1p(-p)
    stats::uniroot(spent, c(1, 1e6), tol = 1e-10)$root
  }
  gain <- function(par, j, factor, p) {
    life(replace(par, 2 * j, par[2 * j] * factor), p) / life(par, p)
  }
  for (case in list(c(2, 0.1), c(Inf, 0.5), c(1.1, 0.01))) {
    found <- improvement(fit, case[1], case[2])
    expected <- vapply(1:3, gain, numeric(1), par = coef(fit), factor = case[1], p = case[2])
    expect_close(found$.pred_factor, sort(expected, TRUE), 1e-8)
    expect_identical(found$.component, c("controller", "fan", "pump")[order(-expected)])
  }
  # At a limit, the best parameters with that gain have fallen by the usual drop.
  found <- improvement(fit)
  for (limit in limit_columns(found)[found$.component == "pump", ]) {
    fall <- function(logs) {
      with_scale <- function(log) exp(c(logs, log))
      scale <- stats::uniroot(
        function(log) gain(with_scale(log), 3, 2, 0.1) - limit, c(6, 12), tol = 1e-12
      )
      fit$loglik - loglik(fit$model)(fit$data, with_scale(scale$root))
    }
    expect_close(
      stats::nlminb(log(coef(fit))[-6], fall)$objective, stats::qchisq(0.95, 1) / 2, 1e-4
    )
  }
})

test_that("improvements hold for one component, one without failures, and twins", {
  alone <- held_weibull(2, 1000)
  expect_identical(unlist(improvement(alone, 3)[-1], use.names = FALSE), c(3, 3, 3))
  expect_identical(improvement(alone, Inf)$.pred_factor, Inf)
  df <- transform(weibull_data(), x3 = x2, x4 = FALSE, x1 = x1 | x3)
  fit <- suppressWarnings(fit_masked(df, fixed = c(x4.shape = 2)))
  found <- suppressWarnings(improvement(fit))
  expect_identical(found$.component, c("x1", "x4", "x2", "x3"))
  expect_identical(c(found$.pred_factor[2:4], found$.pred_lower[2]), c(1, NA, NA, 1))
  expect_gt(found$.pred_upper[2], 1)
  expect_true(all(is.na(suppressWarnings(replacement_age(fit, 5, 1))$.pred_age[2:3])))
  expect_refusal(improvement(fit, 1), "over 1")
  confined <- fit_masked(
    transform(solder_data(), x1 = x1 | x2 | x3)[c("t", "omega", "x1")], defective = 1,
    fixed = c(fraction = 0.07)
  )
  expect_refusal(improvement(confined), "smaller `p`")
})

test_that("decisions are at the use condition, and say so", {
  fit <- oven_fit()
  cool <- data.frame(celsius = 55, supplier = "A")
  warm <- transform(cool, celsius = 85)
  ages <- lapply(list(cool, warm), replacement_age, fit = fit, cost_failure = 9, cost_planned = 1)
  expect_close(
    ages[[1]]$.pred_age / ages[[2]]$.pred_age, acceleration_factor(fit, warm, cool)$.pred_factor,
    1e-8
  )
  cured <- improvement(fit, Inf, newdata = cool)
  life <- function(...) predict(fit, cool, p = 0.1, ...)$.pred_quantile
  expect_equal(cured$.pred_factor[1], life(omit = cured$.component[1]) / life())
  for (result in list(ages[[1]], cured)) {
    expect_output(print(result), "At celsius = 55, supplier = A")
    expect_match(autoplot(result)$labels$caption, "celsius = 55")
  }
})

test_that("the best age of a log's part lowers the cost that its spares forecast", {
  fit <- fit_masked(example_log())
  ages <- replacement_age(fit, 10, 1)
  failures <- function(...) forecast_spares(fit, 20000, ...)$.pred_failures[3]
  expect_lt(failures(replace_at = stats::setNames(ages$.pred_age, ages$.component)), failures() / 2)
})

test_that("the plot of a decision follows a choice of its rows, and refuses those of two", {
  skip_if_not_installed("dplyr")
  fit <- fit_masked(weibull_data(300))
  ages <- replacement_age(fit, 9, 1)
  panels <- ggplot2::ggplot_build(autoplot(dplyr::filter(ages, .component == "x3")))$layout$layout
  expect_identical(as.character(panels$component), ages$.component[3])
  expect_refusal(autoplot(rbind(improvement(fit), improvement(fit, p = 0.5))), "one result")
  expect_refusal(replacement_age(fit, 9, c(x1 = 1, x3 = 1)), "It lacks \"x2\"")
})
