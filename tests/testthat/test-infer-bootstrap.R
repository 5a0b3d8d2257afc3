exponential <- exp_series_md_c1_c2_c3()

test_that("both bootstraps of a series fit agree with its asymptotic errors", {
  withr::local_seed(1)
  estimate <- fit(wei_series_md_c1_c2_c3())(weibull_data(2000), fixed = c(x2.shape = 1))
  expect_close(se(bootstrap_fit(estimate, 600)), se(estimate), 0.15)
  expect_close(
    se(bootstrap_fit(estimate, 600, "parametric", tau = 120, p = 0.3)), se(estimate), 0.15
  )
  expect_refusal(bootstrap_fit(estimate, 10, "parametric"), "observation scheme and the masking")
  expect_refusal(bootstrap_fit(estimate, 10, tau = 120), "tau")
})

test_that("counts and repeated rows give the very same replicates", {
  df <- weibull_data(60, observe = every_row_type())
  counts <- rep_len(0:3, 60)
  resample <- function(df) withr::with_seed(1, bootstrap_fit(fit(exponential)(df), 50))
  counted <- resample(cbind(df, n_units = counts))
  repeated <- resample(df[rep(1:60, counts), ])
  expect_equal(counted$replicates, repeated$replicates)
  expect_equal(confint(counted, type = "bca"), confint(repeated, type = "bca"), tolerance = 1e-5)
  expect_identical(nobs(counted), 90)
})

test_that("a fleet of a billion is resampled as weights", {
  withr::local_seed(1)
  estimate <- fit(exponential)(masked_frame(c(1, 2), list(1, NULL), n_units = c(400, 1e9)))
  expect_close(se(bootstrap_fit(estimate, 2000)), se(estimate), 0.06)
})

test_that("the four intervals agree with boot.ci(), on the replicates that boot() draws", {
  df <- withr::with_seed(1, data.frame(t = rexp(40)))
  ours <- withr::with_seed(2, sampler(exponential_lifetime("t"), df)(1999))
  peer <- withr::with_seed(2, boot::boot(df, function(df, rows) 1 / mean(df$t[rows]), 1999))
  expect_equal(unname(ours$t), peer$t)
  expect_equal(unname(bias(ours)), mean(peer$t) - peer$t0)
  for (type in c("perc", "bca", "norm", "basic")) {
    expected <- boot::boot.ci(peer, type = type, L = boot::empinf(peer, type = "jack"))[[4]]
    expect_close(as.vector(confint(ours, type = type)), tail(as.vector(expected), 2), 0.005)
  }
  expect_s3_class(ours, "fisher_boot")
})

test_that("the grouped jackknife of large data finds the skew", {
  withr::local_seed(1)
  df <- simulated(exponential, 1, 600)
  influence <- mean(df$t) - df$t
  expected <- sum(influence^3) / (6 * sum(influence^2)^1.5)
  expect_close(acceleration(fit(exponential)(df)), expected, 0.5)
})

test_that("replicates that fail are counted, reported and left out", {
  withr::local_seed(1)
  # About 0.9^10 of the resamples lack the one failure.
  df <- masked_frame(1:10, c(list(1), rep(list(NULL), 9)))
  for (model in list(exponential, exponential_lifetime("t", "omega"))) {
    expect_warning(resampled <- sampler(model, df)(400), class = "maskedcauses_warning_replicates")
    expect_close(resampled$failed / 400, 0.9^10, 0.25)
    expect_identical(nrow(resampled$replicates) + resampled$failed, 400L)
    expect_true(all(resampled$replicates > 0))
    expect_output(print(resampled), paste(resampled$failed, "failed"))
  }
})

test_that("a model in R has a parametric bootstrap through its rdata()", {
  withr::local_seed(1)
  estimate <- fit(exponential_lifetime("t"))(data.frame(t = rexp(100)))
  expect_close(se(bootstrap_fit(estimate, 300, "parametric")), se(estimate), 0.15)
})

test_that("sampler() on a fit draws from the normal, or from the replicates", {
  withr::local_seed(1)
  estimate <- fit(wei_series_md_c1_c2_c3())(weibull_data())
  draws <- empirical_dist(sampler(estimate)(2e4))
  expect_close(mean(draws), coef(estimate), 0.04, se(estimate))
  expect_close(vcov(draws), vcov(estimate), 0.04, tcrossprod(se(estimate)))
  resampled <- bootstrap_fit(estimate, 20)
  expect_true(all(sampler(resampled)(50)[, 1] %in% resampled$replicates[, 1]))
})

test_that("predictions from a bootstrap use its replicates", {
  withr::local_seed(1)
  resampled <- bootstrap_fit(fit(exponential)(weibull_data()), 199)
  found <- predict(resampled, type = "mean", conf.int = TRUE)
  expect_equal(c(found$.pred_lower, found$.pred_upper), sort(1 / rowSums(resampled$t))[c(5, 195)])
})

test_that("an empirical distribution averages over its rows", {
  draws <- empirical_dist(cbind(1:3, c(2, 2, 8)))
  expect_equal(expectation(draws, prod), 10)
  expect_equal(expectation(draws, function(x) x), c(2, 4))
  expect_output(print(draws), "3 draws in 2 dimensions")
})

test_that("a replicate of a model in R reaches its maximum without the model's derivatives", {
  df <- withr::with_seed(1, data.frame(t = rweibull(25, 2, 100)))
  calls <- 0
  model <- likelihood_contr_model$new(
    function(df) "all",
    list(all = function(df, par) sum(dweibull(df$t, par[1], par[2], log = TRUE))),
    list(all = function(df, par) {
      calls <<- calls + 1
      score(weibull_uncensored("t"))(df, par)
    })
  )
  draw <- sampler(model, df, c(1, 50))
  calls <- 0
  ours <- withr::with_seed(2, draw(100))
  expect_identical(calls, 0)
  in_rust <- function(df, rows) {
    coef(fit(series_model("weibull"))(masked_frame(df$t[rows], list(1))))
  }
  peer <- withr::with_seed(2, boot::boot(df, in_rust, 100))
  expect_close(unname(ours$t), peer$t, 1e-6)
})

test_that("a replicate of a model in R that has no maximum is counted as failed", {
  df <- data.frame(t = 1:12, seen = rep(c("exact", "right"), c(2, 10)))
  expect_warning(
    ours <- withr::with_seed(1, sampler(likelihood_name("exp", "t", "seen"), df, 0.1)(100)),
    class = "maskedcauses_warning_replicates"
  )
  rate <- function(df, rows) sum(rows <= 2) / sum(df$t[rows])
  rates <- withr::with_seed(1, boot::boot(df, rate, 100))$t
  expect_identical(ours$failed, sum(rates == 0))
  expect_close(as.vector(ours$t), rates[rates > 0], 1e-5)
})

test_that("a replicate's weights give the fit of those rows, of every type", {
  df <- weibull_data(40, observe = every_row_type())
  df <- cbind(df, t_entry = c(0, 0.5) * df$t)
  # With so many units in each row, a replicate is all but the data themselves.
  for (family in c("exponential", "weibull", "lognormal")) {
    estimate <- quietly(fit_masked(cbind(df, n_units = 1e12), family))
    expect_close(bootstrap_fit(estimate, 2)$t[1, ], coef(estimate), 1e-4)
  }
})
