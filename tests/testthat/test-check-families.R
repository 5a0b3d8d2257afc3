test_that("compare_families() finds what trying every combination does", {
  df <- simulated(series_model(c("lognormal", "weibull")), c(4.5, 0.8, 3, 120), 1500, p = 0.3)
  families <- c("exponential", "weibull", "lognormal")
  aics <- outer(families, families, Vectorize(function(a, b) AIC(quietly(fit_masked(df, c(a, b))))))
  compared <- compare_families(df, families)
  expect_identical(attr(compared, "best"), c(x1 = "lognormal", x2 = "weibull"))
  expect_equal(AIC(fit_masked(df, attr(compared, "best"))), min(aics))
  expect_equal(compared$delta_aic, c(sort(aics[, 2]), sort(aics[3, ])) - min(aics))
  expect_output(print(compared), "x1: the lognormal fits best")
  heated <- compare_families(oven_data(), "weibull", formula = ~ arrhenius(celsius))
  expect_identical(heated$delta_aic, c(0, 0))
  expect_refusal(compare_families(fit_masked(df)), "not the fit")
  expect_refusal(compare_families(df, nonsense = 1), "`nonsense`")
})

test_that("compare_families() holds a parameter in each family that has it", {
  df <- simulated(series_model(c("lognormal", "weibull")), c(4.5, 0.8, 3, 120), 300, p = 0.3)
  families <- c("weibull", "lognormal")
  compared <- compare_families(df, families, fixed = c(x2.shape = 2), upper = c(sdlog = 0.7))
  aic_of <- function(first, second) {
    AIC(quietly(fit_masked(
      df, c(first, second), fixed = if (second == "weibull") c(x2.shape = 2),
      upper = if ("lognormal" %in% c(first, second)) c(sdlog = 0.7)
    )))
  }
  aics <- outer(families, families, Vectorize(aic_of))
  best <- which(aics == min(aics), arr.ind = TRUE)
  expect_equal(compared$delta_aic, c(sort(aics[, best[2]]), sort(aics[best[1], ])) - min(aics))
  expect_output(print(compared), "`fixed` holds `x2.shape` in the Weibull")
  expect_refusal(compare_families(df, families, fixed = c(slope = 1)), "slope")
})
