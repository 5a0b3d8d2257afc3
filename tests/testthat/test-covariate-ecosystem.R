counted_data <- function() {
  data <- transform(varied_data(150, p = 0), site = rep(1:15, 10), year = rep(1:6, each = 25))
  transform(data, n_units = rep_len(c(1, 4, 0, 2), 150))
}

one_row_a_unit <- function(df) df[rep(seq_len(nrow(df)), df$n_units), names(df) != "n_units"]

test_that("sandwich takes a count as that many rows, in all its estimators", {
  skip_if_not_installed("sandwich")
  estimators <- list(
    function(fit, df) sandwich::vcovCL(fit, df[c("site", "year")], multi0 = TRUE),
    function(fit, df) sandwich::vcovCL(fit, df$site, type = "HC1"),
    function(fit, df) sandwich::vcovCL(fit, list(df$site, df$year)),
    function(fit, df) sandwich::vcovCL(fit, ~site),
    function(fit, df) sandwich::vcovPL(fit, df$site, df$year),
    function(fit, df) sandwich::vcovPL(fit, ~ site + year),
    function(fit, df) sandwich::NeweyWest(fit, lag = 2, order.by = df$year, prewhite = FALSE)
  )
  tables <- list(counted_data(), one_row_a_unit(counted_data()))
  fits <- lapply(tables, fit_masked, formula = ~z)
  for (estimator in estimators) {
    expect_equal(estimator(fits[[1]], tables[[1]]), estimator(fits[[2]], tables[[2]]))
  }
  expect_refusal(sandwich::vcovHC(fits[[1]]), "hat values")
})

test_that("the robust error of a timestamp's effect does not depend on its origin", {
  skip_if_not_installed("sandwich")
  for (spread in c(1e7, 3600)) {
    errors <- lapply(c(1.7e9, 0), function(origin) {
      data <- transform(varied_data(), stamp = origin + spread * z)
      sqrt(diag(sandwich::sandwich(fit_masked(data, formula = ~stamp))))
    })
    kept <- c("x1.shape", "x1.stamp", "x2.shape", "x2.stamp")
    expect_close(errors[[1]][kept], errors[[2]][kept], 1e-6)
    expect_true(all(is.finite(errors[[1]])))
  }
})

test_that("emmeans takes `vcov.`, counts, poly() and dates as it does for survreg()", {
  skip_if_not_installed("survival")
  skip_if_not_installed("emmeans")
  skip_if_not_installed("sandwich")
  data <- transform(counted_data(), made = as.Date("2025-01-01") + round(100 * z))
  rows <- one_row_a_unit(data)
  for (terms in c("z + g", "poly(z, 2) + g", "made + g", "factor(year) + g")) {
    ours <- fit_masked(data, formula = reformulate(terms))
    formula <- reformulate(terms, quote(survival::Surv(t, x1 & omega == "exact")))
    rows$made <- as.double(rows$made)
    theirs <- survival::survreg(formula, rows, robust = TRUE)
    expected <- summary(emmeans::emmeans(theirs, ~g, data = rows, weights = "proportional"))
    found <- summary(emmeans::emmeans(
      ours, ~ g | component, vcov. = sandwich::sandwich, weights = "proportional"
    ))[1:3, ]
    expect_close(c(found$emmean, found$SE), c(expected$emmean, expected$SE), 1e-6)
  }
  errors <- function(...) summary(emmeans::emmeans(ours, ~ g | component, ...))$SE
  expect_close(errors(vcov. = 4 * vcov(ours)[18:1, 18:1]), 2 * errors(), 1e-8)
  expect_refusal(errors(vcov. = diag(2)), "`vcov.` must be")
  grid <- emmeans::ref_grid(oven_fit())
  expect_identical(grid@levels$celsius, 105)
})

test_that("tidy() takes broom's `exponentiate`", {
  estimate <- oven_fit()
  plain <- tidy(estimate, conf.int = TRUE)
  expect_identical(tidy(estimate, conf.int = TRUE, exponentiate = FALSE), plain)
  found <- tidy(estimate, conf.int = TRUE, exponentiate = TRUE)
  effects <- !is.na(plain$time.ratio)
  limits <- c("estimate", "conf.low", "conf.high")
  expect_equal(found[effects, limits], exp(plain[effects, limits]))
  expect_identical(found[!effects, ], plain[!effects, ])
  expect_identical(found$std.error, plain$std.error)
})
