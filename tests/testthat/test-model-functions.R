test_that("a model is a list of its arguments, with the promised classes", {
  model <- wei_series_homogeneous_md_c1_c2_c3(2, c(10, 20), lifetime = "hours")
  expect_identical(
    model[c("shape", "scales", "lifetime")], list(shape = 2, scales = c(10, 20), lifetime = "hours")
  )
  expect_identical(class(model)[1], "wei_series_homogeneous_md_c1_c2_c3")
  expect_identical(tail(class(model), 2), c("series_md", "likelihood_model"))
  expect_identical(ncomponents(model), 2L)
  expect_null(ncomponents(exp_series_md_c1_c2_c3()))
  for (word in c("iid", "Weibull", "series", "C1", "C2", "C3", "COMMON shape")) {
    expect_match(assumptions(model), word, all = FALSE)
  }
  expect_output(print(series_model(c(pump = "gamma"))), "pump \\(gamma\\)")
})

test_that("bad models are refused", {
  expect_refusal(series_model("weibul"), "lognormal.*weibul")
  expect_refusal(series_model(c(a = "gamma", a = "gamma")), "different name")
  expect_refusal(series_model(rep("gamma", 2), diag(3)), "2 rows")
  expect_refusal(series_model(rep("gamma", 2), 1 - diag(2)), "diag")
  expect_refusal(loglik(series_model("gamma"))(weibull_data(), 1:2), "same number of components")
})

test_that("a masking matrix is matched to the components by its names", {
  masking <- matrix(c(1, 0.2, 0.7, 1), 2, dimnames = list(c("b", "a"), c("b", "a")))
  expect_identical(
    series_model(c(a = "gamma", b = "gamma"), masking)$masking, matrix(c(1, 0.7, 0.2, 1), 2)
  )
})

test_that("hazards and cause probabilities follow their formulas, at time 0 too", {
  model <- wei_series_md_c1_c2_c3()
  t <- c(0, 1, 50)
  hazards <- cbind(0.7 / 200 * (t / 200)^-0.3, 1 / 150, 2 / 100 * t / 100)
  for (j in 1:3) expect_equal(component_hazard(model, j)(t, weibull_theta), hazards[, j])
  expect_equal(
    conditional_cause_probability(model)(t, weibull_theta),
    rbind(c(1, 0, 0), proportions(hazards[-1, ], 1))
  )
  common <- wei_series_homogeneous_md_c1_c2_c3()
  expect_equal(
    conditional_cause_probability(common)(c(0, 9), c(2, 1, 2)), rbind(c(0.8, 0.2), c(0.8, 0.2))
  )
  expect_close(cause_probability(common)(c(2, 1e9, 2e9), n_mc = 5), c(0.8, 0.2), 1e-11)
  expect_refusal(component_hazard(model, 4)(1, weibull_theta), "from 1 to 3")
})

test_that("cause probabilities are the integrals of hazard times survival", {
  expected <- vapply(1:3, function(j) {
    integrate(
      wei_series_integrand, 0, Inf,
      shapes = c(0.7, 1, 2), scales = c(200, 150, 100), cind = 1:3 == j, rel.tol = 1e-11
    )$value
  }, numeric(1))
  expect_close(cause_probability(wei_series_md_c1_c2_c3())(weibull_theta), expected, 1e-9)
  expect_equal(wei_series_integrand(c(-1, 0, 2), c(1, 1), c(1, 2), 1), c(0, 0, exp(-3)))
  heavy <- cause_probability(series_model(c("pareto", "pareto")))(c(0.01, 1, 0.03, 1))
  expect_close(heavy, c(0.25, 0.75), 1e-10)
})

test_that("another package's series model gets cause probabilities from its hazards", {
  registerS3method("ncomponents", "two_weibulls", function(model, ...) 2)
  registerS3method("component_hazard", "two_weibulls", function(model, j, ...) {
    function(t, par, ...) par[j] * t^-0.5
  })
  model <- structure(list(), class = c("two_weibulls", "series_md", "likelihood_model"))
  expect_equal(conditional_cause_probability(model)(2, c(1, 3)), cbind(0.25, 0.75))
  expect_equal(cause_probability(model)(c(1, 3) / 1e4, n_mc = 9), c(0.25, 0.75), tolerance = 1e-7)
})

test_that("the expected information of the exponential model is as derived", {
  withr::local_seed(1)
  information <- fim(exp_series_md_c1_c2_c3())(c(1, 2), n_obs = 50, n_samples = 1e5, tau = 0.5)
  expect_equal(information, diag(50 * pexp(0.5, 3) / 3 / c(1, 2)), tolerance = 0.02)
})

test_that("the exponential helpers are the exponential at the summed rate", {
  rates <- c(0.5, 1.5)
  expect_equal(dexp_series(1:2, rates, log = TRUE), dexp(1:2, 2, log = TRUE))
  expect_equal(pexp_series(1, rates), pexp(1, 2))
  expect_equal(qexp_series(-1, rates, FALSE, TRUE), 0.5)
  expect_equal(surv.exp_series(3, rates, log.p = TRUE), -6)
  expect_identical(c(hazard_exp_series(1:3, rates), hazard_exp_series(-1, rates)), c(2, 0))
  expect_identical(withr::with_seed(1, rexp_series(3, rates)), withr::with_seed(1, rexp(3, 2)))
  latent <- withr::with_seed(1, cbind(rexp(3, 0.5), rexp(3, 1.5)))
  expect_identical(
    withr::with_seed(1, rexp_series(3, rates, TRUE)), cbind(apply(latent, 1, min), latent)
  )
  expect_equal(mean(structure(rates, class = "exp_series")), 0.5)
  expect_equal(mean(structure(list(total_rate = 4), class = "exp_series")), 0.25)
})

test_that("the helpers for one component work in any unit", {
  expect_equal(wei_series_system_scale(2, c(3, 4)), 2.4)
  expect_equal(wei_series_system_scale(60, c(1e9, 1e9)), 1e9 * 2^(-1 / 60))
  spent <- integrate_hazard(function(t, k) k * t^(k - 1))
  expect_close(spent(c(0, 1e-6, 1e9), k = 0.2), c(0, 1e-6, 1e9)^0.2, 1e-8)
  surv <- function(t, theta) exp(-theta * t)
  expect_close(qcomp(c(0.9, 0.1), surv, 1e-9), -log(c(0.9, 0.1)) * 1e9, 1e-10)
  expect_equal(withr::with_seed(1, rcomp(3, surv, 2)), withr::with_seed(1, -log(runif(3)) / 2))
  expect_refusal(qcomp(0.1, surv, 1, t_upper = 1), "t_upper")
})

test_that("the hazard at time 0 is its limit, in every family", {
  at_zero <- function(family, par) component_hazard(series_model(family), 1)(0, par)
  for (family in c("weibull", "gamma", "loglogistic")) {
    expect_equal(vapply(c(0.5, 1, 2), function(k) at_zero(family, c(k, 4)), 0), c(Inf, 0.25, 0))
  }
  expect_equal(at_zero("gompertz", c(1, 3)), 3)
  expect_identical(c(at_zero("lognormal", 0:1), at_zero("pareto", 1:2)), c(0, 0))
})

test_that("proportional hazards give the causes' shares to the last digit", {
  rates <- c(1.1, 2.3, 0.7) * 1e-7
  exponential <- exp_series_md_c1_c2_c3()
  expect_close(cause_probability(exponential)(rates), rates / sum(rates), 5e-16)
  expect_close(conditional_cause_probability(exponential)(9, rates)[1, ], rates / sum(rates), 5e-16)
  common <- wei_series_homogeneous_md_c1_c2_c3()
  expect_close(cause_probability(common)(c(2, 1e6, 2e6, 4e6)), c(16, 4, 1) / 21, 5e-16)
  estimate <- fit_masked(weibull_data(), "weibull_homogeneous")
  par <- coef(estimate)
  failed <- pweibull(80, par[1], wei_series_system_scale(par[1], par[-1]))
  incidence <- predict(estimate, type = "cuminc", times = 80)$.pred_cuminc
  expect_close(incidence, failed * cause_probability(common)(par), 1e-14)
})
