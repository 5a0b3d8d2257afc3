volts_data <- function(...) {
  hours <- c(900, 1300, 1700, 2100, 420, 610, 800, 1050, 190, 280, 360, 470)
  masked_frame(hours, as.list(rep(1, 12)), volts = rep(c(20, 30, 40), each = 4), ...)
}

b10 <- function(fit, ...) predict(fit, data.frame(...), p = 0.1)$.pred_quantile

test_that("a summary of a column is that of the fit's data, in any new row", {
  centred <- function(x) x - 30
  formulas <- c(
    ~ I(volts - mean(volts)), ~ I(volts / max(volts)), ~ I((volts - median(volts)) / sd(volts)),
    ~ I(scale(volts) + 1), ~ I(volts - quantile(volts)[2]), ~ centred(volts)
  )
  for (formula in formulas) {
    estimate <- fit_masked(volts_data(), formula = formula)
    expect_close(b10(estimate, volts = 12), 1642.9, 1e-4)
    found <- acceleration_factor(estimate, data.frame(volts = 40), data.frame(volts = 12))
    expect_close(found$.pred_factor, 8.3604, 1e-4)
    expect_true(found$.pred_lower < 8 && found$.pred_upper > 9)
  }
})

test_that("levels that are made of a column are those of the fit's data", {
  levels <- fit_masked(volts_data(), formula = ~ factor(volts))
  formulas <- c(
    ~ cut(volts, 3), ~ relevel(factor(volts), "30"), ~ factor(volts, labels = c("l", "m", "h")),
    ~ factor(as.numeric(factor(volts))), ~ cut(volts, quantile(volts, 0:3 / 3) + c(-1, 0, 0, 1))
  )
  for (formula in formulas) {
    estimate <- fit_masked(volts_data(), formula = formula)
    for (volts in c(20, 40)) expect_close(b10(estimate, volts), b10(levels, volts), 1e-6)
  }
  binned <- fit_masked(volts_data(), formula = ~ cut(volts, 3))
  expect_close(b10(binned, volts = c(38, 22)), b10(levels, volts = c(40, 20)), 1e-6)
  expect_refusal(b10(binned, volts = 12), "cannot be carried", "formula")
  data <- volts_data(g = gl(3, 4, labels = c("l", "m", "h")))
  coded <- fit_masked(data, formula = ~ as.integer(g))
  expect_close(b10(coded, g = "h"), b10(fit_masked(data, formula = ~volts), volts = 40), 1e-6)
  expect_refusal(b10(coded, g = "z"), "no effect for some levels")
})

test_that("a term that cannot be carried to a new row is an error there", {
  centre <- function(x) x - mean(x)
  plain <- fit_masked(volts_data(), formula = ~volts)
  for (formula in c(~ rank(volts), ~ centre(volts))) {
    estimate <- fit_masked(volts_data(), formula = formula)
    expect_close(b10(estimate, volts = 40), b10(plain, volts = 40), 1e-6)
    expect_refusal(b10(estimate, volts = 50), "cannot be carried", "formula")
  }
  running <- fit_masked(volts_data(), formula = ~ cumsum(volts))
  expect_length(residuals(running), 12)
  expect_refusal(b10(running, volts = 20), "cannot be carried", "formula")
  other <- volts_data()
  expect_refusal(fit_masked(other, formula = ~ I(1:12)), "uses no column", "formula")
})

test_that("a fit keeps its constants and functions", {
  ref <- 30
  shifted <- function(x) x - ref
  fits <- lapply(c(~ I(volts - ref), ~ shifted(volts)), function(formula) {
    fit_masked(volts_data(lot = gl(2, 1, 12)), formula = formula)
  })
  ref <- 40
  shifted <- sqrt
  for (estimate in fits) {
    expect_close(b10(estimate, volts = 12), 1642.9, 1e-4)
    expect_equal(coef(update(estimate)), coef(estimate))
    expect_equal(coef(update(update(estimate, ~ . + lot), ~ . - lot)), coef(estimate))
  }
})

test_that("a fit of release 1.1 gets its summaries, and refuses a constant that has changed", {
  as_saved <- function(fit) {
    block <- fit$model$blocks[[1]]
    environment(block$terms) <- environment(formula(fit))
    attr(block$terms, "predvars") <- attr(block$terms, "variables")
    block[c("kinds", "anchors", "text_numbers")] <- list(NULL, NULL, character())
    fit$model$blocks <- list(block)
    fit
  }
  ref <- 30
  saved <- lapply(c(~ I(volts - mean(volts)), ~ I(volts - ref)), function(formula) {
    as_saved(fit_masked(volts_data(), formula = formula))
  })
  for (estimate in saved) expect_close(b10(estimate, volts = 12), 1642.9, 1e-4)
  ref <- 40
  expect_refusal(b10(saved[[2]], volts = 12), "has changed", "formula")
})

test_that("lengths of time, dates and 64-bit integers are converted to those of the fit", {
  day <- as.Date("2025-01-01")
  noon <- as.POSIXct("2025-01-01", tz = "Asia/Tokyo")
  data <- transform(volts_data(), wait = .difftime(volts, "days"), made = day + volts)
  data$when <- noon + 86400 * data$volts
  given <- list(
    wait = list(.difftime(288, "hours"), 12),
    made = list(as.POSIXct("2025-01-13", tz = "America/Lima"), "2025-01-13", "13/01/2025"),
    when = list(day + 12, "2025-01-13 00:00")
  )
  for (name in names(given)) {
    estimate <- fit_masked(data, formula = reformulate(name))
    for (value in given[[name]]) {
      expect_close(b10(estimate, stats::setNames(data.frame(value), name)), 1642.9, 1e-4)
    }
  }
  expect_refusal(b10(estimate, when = "01/02/2025"), "order of day and month", "ambiguous")
  skip_if_not_installed("bit64")
  estimate <- fit_masked(transform(data, volts = bit64::as.integer64(volts)), formula = ~volts)
  expect_close(b10(estimate, volts = bit64::as.integer64(12)), 1642.9, 1e-4)
  expect_close(b10(estimate, volts = 12), 1642.9, 1e-4)
})

test_that("a prediction that needs a collinear term or an empty cell is NA, with the reason", {
  expect_undetermined <- function(code) {
    expect_warning(found <- code, "do not determine", class = "maskedcauses_warning_undetermined")
    found
  }
  data <- volts_data(lot = rep(c("a", "b", "a"), c(2, 4, 6)))
  data$amps <- data$volts / 7 + 1
  estimate <- quietly(fit_masked(data, formula = ~ volts + amps))
  asked <- data.frame(volts = 12, amps = c(12 / 7 + 1, 3), t = 0)
  found <- expect_undetermined(predict(estimate, asked, p = 0.1, conf.int = TRUE))
  expect_close(found$.pred_quantile[1], 1642.9, 1e-4)
  expect_true(all(is.na(found[2, -(1:2)])) && !anyNA(found[1, ]))
  factor <- expect_undetermined(acceleration_factor(estimate, asked[1, ], asked[2, ]))
  forecast <- expect_undetermined(forecast_failures(estimate, 100, newdata = asked))
  expect_true(all(is.na(c(factor$.pred_factor, forecast$.pred_failures, forecast$.pred_upper))))
  expect_true(all(is.na(summary(estimate, newdata = asked[2, ])$components[c("b10", "share")])))
  cells <- quietly(fit_masked(data, formula = ~ factor(volts) * lot))
  found <- expect_undetermined(b10(cells, volts = c(30, 40, 40), lot = c("b", "a", "b")))
  expect_identical(is.na(found), c(FALSE, FALSE, TRUE))
  skip_if_not_installed("emmeans")
  means <- summary(emmeans::emmeans(cells, ~ volts * lot))
  expect_identical(is.na(means$emmean), means$volts == 40 & means$lot == "b")
})

test_that("a fit keeps its contrasts and its names, whatever the options are later", {
  data <- varied_data()
  data$dose <- c(0.5, 1e5)[1 + (data$z > 0)]
  estimate <- fit_masked(data, formula = ~ g + factor(dose), fixed = c(x1.gb = 0.7))
  uses <- function() {
    list(
      coef(update(estimate)), drop1(estimate)$LRT, check_fit(estimate)$statistic,
      coef(update(estimate, ~ g + z)), b10(estimate, g = "b", dose = 0.5)
    )
  }
  before <- uses()
  withr::local_options(contrasts = c("contr.sum", "contr.poly"), OutDec = ",", scipen = 10)
  expect_identical(uses(), before)
  expect_identical(before[[1]][["x1.gb"]], 0.7)
  expect_warning(update(estimate, data = data[data$g != "a", ]), "do not keep `fixed`")
})

test_that("other packages' special terms are errors that name the way to do it", {
  data <- volts_data(rig = rep(1:3, 4))
  ways <- c(
    "strata(rig)" = "factor", "survival::cluster(rig)" = "vcovCL", "frailty(rig)" = "vcovCL",
    "pspline(volts)" = "ns", "ridge(volts)" = "lower", "(1 | rig)" = "vcovCL"
  )
  for (term in names(ways)) {
    expect_refusal(fit_masked(data, formula = reformulate(term)), ways[[term]], "formula")
  }
})

test_that("covariate cells are read by the rules for causes and times", {
  fit_of <- function(cells, formula = ~x) fit_masked(volts_data(x = cells), formula = formula)
  places <- rep(c("Nord", "S\u00fcd"), 6)
  clean <- fit_of(places)
  varied <- replace(places, 1:4, c("NORD", "Su\u0308d", "<b>Nord</b>", " S\u00fcd"))
  expect_message(merged <- fit_of(varied), "\"NORD\" as \"Nord\"")
  expect_equal(coef(merged), coef(clean))
  expect_identical(b10(clean, x = "nord "), b10(clean, x = "Nord"))
  slips <- lapply(c("Nord.", "Nord\nsee note", "NORD"), replace, x = places, list = 1)
  for (cells in c(slips[1:2], list(factor(slips[[3]])))) {
    expect_warning(fit_of(cells), "is like \"Nord\"", class = "maskedcauses_warning_spelling")
  }
  expect_doubt(fit_of(replace(places, c(1, 5), "n/a")), "Rows 1 and 5")
  expect_refusal(fit_of(replace(places, 3, "#REF!")), "`x`.*spreadsheet's error")
  volts <- volts_data()$volts
  days <- as.Date("2025-01-01") + volts
  for (dates in list(format(days), format(days, "%d/%m/%Y"), format(days, "%d %b %Y"))) {
    expect_close(b10(fit_of(dates), x = "2025-01-13"), 1642.9, 1e-4)
  }
  expect_refusal(fit_of(replace(format(days), 2, "soon")), "most values are dates")
  expect_length(coef(fit_of(rep(c("1.2.10", "1.3.11", "1.4.12"), 4))), 4)
  expect_message(humid <- fit_of(paste0(volts, "%"), ~ log(x)), "85% was read as 85")
  expect_equal(coef(humid), coef(fit_of(volts, ~ log(x))))
  expect_identical(b10(humid, x = "25 %"), b10(humid, x = 25))
  expect_refusal(fit_of(paste(volts, "V"), ~ log(x)), "Column `x` holds text", "formula")
  loaded <- fit_masked(volts_data(LOAD = volts), formula = ~ I(load + Load))
  expect_close(b10(loaded, Load = 12), 1642.9, 1e-4)
})

test_that("the effect of one level without failures against another is undetermined", {
  data <- masked_frame(
    c(rep(c(1000, 300, 600), 5), 100, 300, 450, 700, 900), rep(list(NULL, 1), c(15, 5)),
    plant = c(rep(c("a", "b", "d"), 5), rep("c", 5))
  )
  expect_warning(
    expect_warning(estimate <- fit_masked(data, formula = ~plant), "`x1.plantb` and `x1.plantd`"),
    class = "maskedcauses_warning_infinite_effect"
  )
  expect_identical(unname(coef(estimate)[3:5]), c(NA, -Inf, NA))
  expect_identical(unname(confint(estimate)[3, ]), c(-Inf, Inf))
  alone <- fit_masked(data[data$plant == "c", ])
  expect_close(b10(estimate, plant = "c"), predict(alone, p = 0.1)$.pred_quantile, 1e-6)
})
