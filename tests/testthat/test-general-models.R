own_model <- function(f) likelihood_contr_model$new(function(df) "all", list(all = f))
lifetimes <- data.frame(t = c(2, 3, 5, 10, 4, 7))

test_that("contributions are looked up from the caller, at the time of use", {
  model <- likelihood_contr_model$new(function(df) ifelse(df$t > 6, "survivor", "failure"))
  value <- loglik(model)
  loglik.failure <- function(df, par) {
    sum(dexp(df$t, par, log = TRUE)) # nolint: object_usage_linter.
  }
  expect_refusal(value(lifetimes, 1), "\"survivor\"", "contribution")
  loglik.survivor <- function(df, par, weight = 1) {
    -weight * par * sum(df$t) # nolint: object_usage_linter.
  }
  expect_equal(value(lifetimes, 1), -31)
  expect_equal(value(lifetimes, 1, weight = 2), -48)
  expect_equal(score(model)(lifetimes, 0.5), 8 - 31)
  expect_equal(model$hess_loglik(lifetimes, 0.5), matrix(-16))
  expect_equal(coef(fit(model)(lifetimes, c(rate = 1), weight = 2)), c(rate = 4 / 48))
  score.survivor <- function(df, par) 1000 # nolint: object_usage_linter.
  expect_equal(model$score(lifetimes, 0.5), 8 - 14 + 1000)
})

test_that("the data are split once for many calls", {
  splits <- 0
  count_split <- function(df) {
    splits <<- splits + 1
    "all"
  }
  value <- loglik(likelihood_contr_model$new(count_split, list(all = function(df, par) -par)))
  for (par in 1:3) value(lifetimes, par)
  expect_identical(splits, 1)
})

test_that("an NA type or a result of the wrong shape is an error", {
  untyped <- likelihood_contr_model$new(function(df) ifelse(df$t > 6, NA, "all"))
  expect_refusal(loglik(untyped)(lifetimes, 1), "Rows 4 and 6.*NA")
  expect_refusal(fit(own_model(function(df, par) -df$t * par))(lifetimes, 1), "\"all\".*one number")
  short <- likelihood_contr_model$new(function(df) "all", scores = list(all = function(df, par) 1))
  expect_refusal(score(short)(lifetimes, 1:2), "score.*\"all\".*2 numbers")
  expect_error(fit(own_model(function(df, par) stop("my own")))(lifetimes, 1), "my own")
})

test_that("numerical derivatives never leave the parameter space", {
  least <- Inf
  model <- own_model(function(df, par) {
    least <<- min(least, par)
    sum(dexp(df$t, par, log = TRUE))
  })
  for (rate in 10^c(-12, -6, 0, 6)) {
    expect_close(score(model)(lifetimes, rate), 6 / rate - 31, 1e-7)
    expect_close(hess_loglik(model)(lifetimes, rate), -6 / rate^2, 1e-3)
  }
  expect_gt(least, 0)
  coin <- own_model(function(df, par) {
    stopifnot(par < 1)
    9999 * log(par) + log(1 - par)
  })
  expect_close(hess_loglik(coin)(lifetimes, 0.9999), -1 / 0.9999 * 1e4 - 1e8, 1e-5)
  expect_close(fit(coin)(lifetimes, 0.5)$par, 0.9999, 1e-8)
})

test_that("any model with a loglik() reaches its maximum, in any unit and by any method", {
  registerS3method("loglik", "my_normal", function(model, ...) {
    function(df, par, ...) sum(dnorm(df$t, par[1], par[2], log = TRUE))
  })
  model <- structure(list(), class = c("my_normal", "likelihood_model"))
  expect_output(print(model), "my_normal")
  for (unit in c(1e-5, 1, 1e6)) {
    for (shift in c(0, mean(lifetimes$t))) {
      df <- (lifetimes - shift) * unit
      spread <- sqrt(mean((df$t - mean(df$t))^2))
      for (method in list(NULL, "Nelder-Mead", "BFGS", "L-BFGS-B")) {
        estimate <- fit(model)(df, c(1, 1), method)
        expect_close(coef(estimate), c(mean(df$t), spread), 1e-6, spread)
        expect_close(se(estimate), spread / sqrt(c(6, 12)), 1e-4)
      }
    }
  }
})

test_that("general fits honour constraints and say what is wrong", {
  model <- likelihood_name("norm", "t")
  held <- fit(model)(lifetimes, c(mean = 1, sd = 1), fixed = c(mean = 0))
  expect_equal(coef(held), c(mean = 0, sd = sqrt(mean(lifetimes$t^2))))
  expect_identical(attr(logLik(held), "df"), 1L)
  expect_warning(
    capped <- fit(model)(lifetimes, c(1, 1), upper = c(4, Inf)),
    class = "maskedcauses_warning_boundary"
  )
  expect_identical(capped$par[1], 4)
  sum_only <- own_model(function(df, par) sum(dnorm(df$t, sum(par), log = TRUE)))
  expect_warning(fit(sum_only)(lifetimes, c(1, 1)), class = "maskedcauses_warning_not_identifiable")
  expect_warning(
    fit(own_model(function(df, par) log(par)))(lifetimes, 1),
    class = "maskedcauses_warning_unbounded"
  )
  expect_refusal(fit(model)(lifetimes, c(1, -1)), class = "start")
})

test_that("an edge or a plateau of a model in R gets no standard error", {
  for (successes in c(0, 20)) {
    coin <- own_model(function(df, par) dbinom(successes, 20, par, log = TRUE))
    expect_warning(estimate <- fit(coin)(lifetimes, 0.5), class = "maskedcauses_warning_boundary")
    expect_equal(c(coef(estimate), se(estimate)), c(successes / 20, NA))
  }
  light_tails <- data.frame(t = qnorm(ppoints(60)) * 0.8)
  expect_warning(
    fit(likelihood_name("t", "t"))(light_tails, 5), class = "maskedcauses_warning_unbounded"
  )
  separated <- own_model(function(df, par) {
    sum(plogis(sign(df$t - 4.5) * (par[1] + par[2] * df$t), log.p = TRUE))
  })
  expect_warning(fit(separated)(lifetimes, c(0, 1)), class = "maskedcauses_warning_unbounded")
  expect_refusal(
    fit(likelihood_name("exp", "t", "c"))(cbind(lifetimes, c = "right"), 1), "no failures"
  )
})

test_that("likelihood_name() agrees with survreg on censored data", {
  skip_if_not_installed("survival")
  df <- simulated(series_model("weibull"), c(1.8, 110), 200, observe = every_row_type())
  lower <- ifelse(df$omega == "left" | df$t == 0, NA, df$t)
  upper <- ifelse(df$omega == "right", NA, ifelse(df$omega == "interval", df$t_upper, df$t))
  df$omega[df$omega == "exact"] <- NA
  peer <- function(dist) {
    survival::survreg(survival::Surv(lower, upper, type = "interval2") ~ 1, dist = dist)
  }
  ours <- function(dist, start) fit(likelihood_name(dist, "t", "omega", "t_upper"))(df, start)
  weibull <- ours("weibull", c(scale = 50, shape = 1))
  expected <- peer("weibull")
  expect_close(unname(coef(weibull)), unname(c(exp(coef(expected)), 1 / expected$scale)), 1e-6)
  expect_close(unname(se(weibull) / coef(weibull)), unname(sqrt(diag(vcov(expected)))), 1e-5)
  lognormal <- ours("lnorm", c(1, 1))
  expected <- peer("lognormal")
  expect_close(coef(lognormal), unname(c(coef(expected), expected$scale)), 1e-6)
  expect_close(lognormal$loglik, expected$loglik[1], 1e-9)
})

test_that("models for one lifetime check their rows", {
  expect_refusal(likelihood_name("nonesuch", "t"), "nonesuch")
  expect_refusal(loglik(likelihood_name("exp", "t"))(data.frame(t = c(1, NA)), 1), "Row 2")
  expect_refusal(
    loglik(likelihood_name("exp", "t", "c"))(data.frame(t = 1, c = "gone"), 1), "`c`.*Row 1"
  )
  expect_refusal(loglik(weibull_uncensored("t"))(data.frame(t = c(1, 0)), 1:2), "Row 2")
  far <- data.frame(t = 800, c = "interval", u = 801)
  expect_equal(loglik(likelihood_name("exp", "t", "c", "u"))(far, 1), -800 + log(1 - exp(-1)))
})

test_that("the exponential lifetime has its closed forms", {
  model <- exponential_lifetime("t", "seen")
  df <- withr::with_seed(1, rdata(model)(2, 50, censor_time = 0.5))
  failures <- sum(df$seen == "exact")
  estimate <- fit(model)(df)
  expect_identical(coef(estimate), c(lambda = failures / sum(df$t)))
  expect_equal(se(estimate), coef(estimate) / sqrt(failures))
  expect_equal(estimate$loglik, loglik(likelihood_name("exp", "t", "seen"))(df, coef(estimate)))
  expect_equal(fim(model)(2, 100), matrix(25))
})

test_that("the uncensored Weibull has exact derivatives", {
  model <- weibull_uncensored("t")
  df <- withr::with_seed(1, rdata(model)(c(2, 3), 30))
  value <- function(par) sum(dweibull(df$t, par[1], par[2], log = TRUE))
  expect_equal(loglik(model)(df, c(1.5, 2)), value(c(1.5, 2)))
  expect_equal(score(model)(df, c(1.5, 2)), numDeriv::grad(value, c(1.5, 2)))
  expect_equal(
    hess_loglik(model)(df, c(1.5, 2)), numDeriv::hessian(value, c(1.5, 2)), tolerance = 1e-7
  )
})

test_that("polish = FALSE keeps the answer of optim() for a model in R", {
  rough <- fit(weibull_uncensored("t"))(lifetimes, c(1, 1), "Nelder-Mead", polish = FALSE)
  expect_identical(rough$par, rough$optim$par)
  expect_lt(rough$loglik, fit(weibull_uncensored("t"))(lifetimes, c(1, 1))$loglik)
})

test_that("a plateau is found whatever the limit on iterations, and without polishing", {
  model <- likelihood_contr_model$new(
    function(df) "all", list(all = function(df, par) -exp(-par[1]) - (par[2] - 1)^2)
  )
  solve <- function(...) fit(model)(data.frame(t = 1), c(a = 1, b = 0), ...)
  limited <- list(control = list(maxit = 90))
  for (options in list(limited, list(method = "Nelder-Mead", polish = FALSE))) {
    expect_warning(do.call(solve, options), "`a`", class = "maskedcauses_warning_unbounded")
  }
})
