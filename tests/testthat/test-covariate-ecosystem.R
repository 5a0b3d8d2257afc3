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

test_that("sandwich's estimators that do not apply are refused", {
  skip_if_not_installed("sandwich")
  estimate <- fit_masked(counted_data(), formula = ~z)
  expect_refusal(sandwich::meatHC(estimate), "hat values", "method")
  expect_refusal(sandwich::vcovCL(estimate, ~site, type = "HC3"), "hat values", "method")
  expect_refusal(sandwich::vcovBS(estimate, cluster = ~site), "bootstrap_fit", "method")
  if (utils::packageVersion("sandwich") >= "3.1") {
    expect_refusal(getExportedValue("sandwich", "vcovJK")(estimate), "bootstrap_fit", "method")
  }
})

test_that("a panel correction is refused, also where the scores have the shape of the design", {
  skip_if_not_installed("sandwich")
  data <- transform(varied_data(p = 0), site = rep(1:15, 20), year = rep(1:20, each = 15))
  one_mode <- transform(data, x1 = x1 | x2, x2 = NULL)
  for (fit in list(fit_masked(data), fit_masked(one_mode, "exponential", formula = ~z))) {
    expect_refusal(sandwich::vcovPC(fit, ~ site + year), "vcovPL", "method")
  }
})

test_that("a function of sandwich that is not known keeps its variables, or is refused", {
  skip_if_not_installed("sandwich")
  estimator <- function(x, cluster) list(sandwich::estfun(x), cluster)
  counted <- fit_masked(counted_data())
  expect_identical(estimator(counted, ~site)[[2]][[2]], quote(site))
  environment(estimator) <- asNamespace("sandwich")
  expect_refusal(estimator(counted, ~site), "does not know", "method")
  found <- estimator(fit_masked(one_row_a_unit(counted_data())), ~site)
  expect_equal(found[[1]], sandwich::estfun(counted), tolerance = 1e-6)
  expect_identical(found[[2]][[2]], quote(site))
})

test_that("every function of sandwich that asks for scores is known, with its arguments", {
  skip_if_not_installed("sandwich")
  exports <- mget(getNamespaceExports("sandwich"), asNamespace("sandwich"), inherits = TRUE)
  askers <- Filter(function(f) is.function(f) && "estfun" %in% all.names(body(f)), exports)
  expect_setequal(names(askers), c(names(known_estimators), "meatHC", "meatPC"))
  for (name in names(known_estimators)) {
    arguments <- intersect(c("cluster", "order.by"), names(formals(askers[[name]])))
    expect_identical(as.character(known_estimators[[name]]), arguments)
  }
})

# A fit whose components have offsets of their own, and survreg()'s fit of each.
offset_fits <- function() {
  testthat::skip_if_not_installed("survival")
  testthat::skip_if_not_installed("emmeans")
  testthat::skip_if_not_installed("sandwich")
  data <- transform(varied_data(p = 0), site = rep(1:15, 20), load = exp(cos(1:300)))
  formulas <- list(x1 = ~ g + z + offset(-log(load)), x2 = ~ g + offset(z))
  peers <- list(
    survival::survreg(survival::Surv(t, x1) ~ g + z + offset(-log(load)), data),
    survival::survreg(survival::Surv(t, x2) ~ g + offset(z), data)
  )
  list(data = data, ours = fit_masked(data, formula = formulas), peers = peers)
}

test_that("emmeans passes a cluster to `vcov.`, and takes `offset`, as it does for survreg()", {
  fits <- offset_fits()
  calls <- list(
    list(), list(offset = 0), list(offset = 2), list(at = list(load = 3, z = 1)),
    list(vcov. = sandwich::vcovCL, cluster = fits$data$site),
    list(vcov. = sandwich::vcovCL, cluster = fits$data$site, cadjust = FALSE, level = 0.9)
  )
  for (arguments in calls) {
    means <- function(fit, by) {
      summary(do.call(emmeans::emmeans, c(list(fit, by, data = fits$data), arguments)))
    }
    found <- expect_silent(means(fits$ours, ~ g | component))
    expected <- do.call(rbind, lapply(fits$peers, function(peer) means(peer, ~g)[2:3]))
    expect_close(c(found$emmean, found$SE), c(expected$emmean, expected$SE), 1e-6)
  }
  grid <- function(fit) predict(emmeans::ref_grid(fit, offset = 0, data = fits$data))
  expect_close(grid(fits$ours), unlist(lapply(fits$peers, grid)), 1e-6)
})

test_that("a trend is that of survreg()", {
  fits <- offset_fits()
  trends <- expect_silent(emmeans::emtrends(fits$ours, ~component, "z", vcov. = sandwich::sandwich))
  expected <- lapply(fits$peers, function(peer) {
    summary(emmeans::emtrends(peer, ~1, "z", data = fits$data))$z.trend
  })
  expect_close(summary(trends)$z.trend, unlist(expected), 1e-6, scale = 1)
})

test_that("an argument of emmeans that cannot take effect is not passed over", {
  fit <- offset_fits()$ours
  means <- function(...) emmeans::emmeans(fit, ~ g | component, ...)
  for (vcov. in list(NULL, vcov(fit), sandwich::sandwich, function(fit) vcov(fit))) {
    expect_warning(
      means(vcov. = vcov., cluster = ~site), "`cluster`", class = "maskedcauses_warning_argument"
    )
  }
  expect_silent(means(vcov. = sandwich::sandwich, adjust = "sidak"))
  expect_refusal(emmeans::emmeans(fit, ~component, nuisance = "g"), "nuisance", "argument")
})
