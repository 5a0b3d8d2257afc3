exponential <- exp_series_md_c1_c2_c3()

test_that("schemes record what they should, up to and at tau", {
  seen <- function(t, omega, t_upper = NA_real_) list(t = t, omega = omega, t_upper = t_upper)
  expect_identical(observe_right_censor(5)(5), seen(5, "exact"))
  expect_identical(observe_right_censor(5)(5.1), seen(5, "right"))
  expect_identical(observe_left_censor(5)(5), seen(5, "left"))
  expect_identical(observe_periodic(1)(3.2), seen(3, "interval", 4))
  expect_identical(observe_periodic(1, 1.2)(1.1), seen(1, "interval", 1.2))
  expect_identical(observe_periodic(1, 2)(2), seen(1, "interval", 2))
  expect_refusal(observe_mixture(), "at least one")
  expect_refusal(observe_mixture(observe_periodic(1), weights = 1:2), "same length")
})

test_that("a last interval that ends at tau leaves no bias", {
  df <- simulated(exponential, 0.5, 2e5, observe = observe_periodic(1, 1.2))
  expect_close(unname(coef(fit(exponential)(df))), 0.5, 0.01)
})

test_that("mixtures draw as sample.int() does, nested or with users' schemes, ties and all", {
  plain <- function(scheme) function(t) scheme(t)
  build <- function(wrap) {
    inner <- observe_mixture(observe_left_censor(0.2), wrap(observe_periodic(0.1)))
    observe_mixture(
      inner, observe_right_censor(1), observe_left_censor(2), wrap(observe_right_censor(0.1)),
      weights = c(2, 1, 2, 1)
    )
  }
  expect_identical(
    simulated(exponential, 1:2, 200, p = 0.3, observe = build(identity)),
    simulated(exponential, 1:2, 200, p = 0.3, observe = build(plain))
  )
})

test_that("lifetimes are R's own draws", {
  drawn <- function(family, theta) simulated(series_model(family), theta, 20)$t
  expect_identical(drawn("exponential", 0.3), withr::with_seed(1, rexp(20, 0.3)))
  expect_equal(
    drawn("weibull", c(2, 3)), withr::with_seed(1, rweibull(20, 2, 3)), tolerance = 1e-15
  )
  expect_equal(
    drawn("lognormal", c(-1, 2)), withr::with_seed(1, rlnorm(20, -1, 2)), tolerance = 1e-14
  )
  expect_equal(
    drawn("gamma", c(2, 3)), withr::with_seed(1, rgamma(20, 2, scale = 3)), tolerance = 1e-15
  )
})

test_that("masking[i, j] is the chance that i is a candidate when j failed", {
  model <- series_model(rep("exponential", 2), matrix(c(1, 0.2, 0.7, 1), 2))
  expect_close(mean(simulated(model, c(1, 1e-12), 2e4)$x2), 0.2, 0.05)
  expect_close(mean(simulated(model, c(1e-12, 1), 2e4)$x1), 0.7, 0.02)
})

test_that("rdata() refuses bad arguments in the promised words", {
  expect_refusal(rdata(exponential)(1, 5, p = 2), "p must be in")
  expect_refusal(rdata(exponential)(c(1, 0), 5), "positive")
  expect_refusal(rdata(wei_series_md_c1_c2_c3())(1:3, 5), "even length")
  expect_refusal(
    rdata(wei_series_homogeneous_md_c1_c2_c3())(1, 5), "theta must have at least 2 elements"
  )
  expect_refusal(
    rdata(exponential)(1, 5, observe = function(t) t), "Rows 1, 2, 3, 4 and 5", "observe"
  )
  expect_error(rdata(exponential)(1, 5, observe = function(t) stop("my 100% own")), "my 100% own")
})

test_that("simulate() draws at the estimate, and a seed leaves the generator alone", {
  estimate <- fit(exponential)(weibull_data())
  withr::local_seed(5)
  before <- .Random.seed
  frames <- simulate(estimate, nsim = 2, seed = 1, tau = 50)
  expect_identical(.Random.seed, before)
  expect_length(frames, 2)
  expect_identical(frames[[1]], simulated(exponential, coef(estimate), 300, tau = 50))
})

test_that("the pipeline adds its columns and keeps track of the latent ones", {
  df <- md_encode_matrix(cbind(c(1, 5, 3), c(2, 4, 9)), "t") |>
    md_series_lifetime_right_censoring(tau = c(9, 9, 3)) |>
    md_bernoulli_cand_c1_c2_c3(p = c(0, 1)) |>
    md_cand_sampler()
  expect_identical(df$t, c(1, 4, 3))
  expect_identical(df$delta, c(TRUE, TRUE, FALSE))
  expect_identical(cbind(df$q1, df$q2), cbind(c(1, 1, 0), c(0, 1, 0)))
  sets <- md_boolean_matrix_to_charsets(df, drop_set = TRUE)
  expect_identical(sets$x, c("{1}", "{1, 2}", "{}"))
  expect_identical(attr(sets, "latent"), c("q1", "q2", "t1", "t2"))
  expect_snapshot(print(sets, n = 2, drop_latent = TRUE))
  expect_identical(md_cand_sampler(df[0, ]), df[0, ])
  expect_identical(md_bernoulli_cand_c1_c2_c3(df[0, ], 0.5), df[0, ])
  expect_identical(
    md_bernoulli_cand_c1_c2_c3(df, 0, right_censoring_indicator = NULL)$q1, c(1, 0, 1)
  )
})

test_that("the pipeline refuses bad input in the promised words", {
  expect_refusal(md_series_lifetime_right_censoring(data.frame(a = 1)), "comp not in colnames")
  expect_refusal(md_bernoulli_cand_c1_c2_c3(data.frame(a = 1), 0.1), "No component lifetime")
  expect_refusal(
    md_bernoulli_cand_c1_c2_c3(data.frame(t1 = 1), 0.1), "right_censoring_indicator not in colnames"
  )
  expect_refusal(md_cand_sampler(1), "must be a data frame")
  expect_refusal(md_cand_sampler(data.frame(a = 1)), "No component probabilities found")
  expect_refusal(md_cand_sampler(data.frame(q1 = c(0, 2))), "`q1`.*Row 2")
})

test_that("a seed gives the data that it always gave, and leaves the generator where it did", {
  for (case in reference("streams", simplifyDataFrame = FALSE)) {
    withr::local_seed(case$seed)
    df <- eval(str2lang(case$call))
    expect_equal(runif(1), case$next_runif, tolerance = 1e-14)
    expect_equal(lapply(df, identity), case$result, tolerance = 1e-14)
  }
})
