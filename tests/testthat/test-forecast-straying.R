came <- function(table, days = 365) sum(table$due > cutoff & table$due <= cutoff + days)

holds <- function(forecast, count) {
  limits <- limit_columns(system_row(forecast))
  limits[1] <= count && count <= limits[2]
}

test_that("a forecast follows a fleet that has changed, and the model alone does not", {
  table <- dated_table(units = 400, late = 0.3)
  fit <- fit_masked(read_dated(table))
  found <- forecast_failures(fit, 365)
  expect_true(holds(found, came(table)))
  expect_false(holds(forecast_failures(fit, 365, allow_for = "none"), came(table)))
  recent <- sum(table$failed > cutoff - 365, na.rm = TRUE)
  expect_match(
    note_of(found),
    paste("allows for drift and for differences between lots: the record has", recent, "failures")
  )
})

test_that("where the model is right, the forecast is near that of the model alone", {
  fit <- fit_masked(read_dated())
  found <- forecast_failures(fit, 365)
  alone <- forecast_failures(fit, 365, allow_for = "none")
  expect_close(found$.pred_failures, alone$.pred_failures, 0.05)
  widths <- function(table) table$.pred_upper - table$.pred_lower
  expect_close(widths(found) / widths(alone), rep(1.2, 3), 0.25)
  # Without its dates, the record has the model alone.
  fit$data$.since <- NULL
  expect_identical(forecast_failures(fit, 365)[-1], alone[-1], ignore_attr = TRUE)
  expect_match(note_of(forecast_failures(fit, 365)), "no longer have theirs in `.since`")
})

test_that("expected numbers and costs add up over components and over periods", {
  fit <- fit_masked(read_dated(dated_table(late = 2, by_lot = rep(c(0.5, 1.5), 24))))
  whole <- forecast_failures(fit, c(100, 365), cost = c(pump = 7, fan = 2))
  apart <- forecast_failures(fit, c(100, 365), cumulative = FALSE)
  counts <- matrix(whole$.pred_failures, 3)
  expect_close(counts[3, ], colSums(counts[1:2, ]), 1e-10)
  expect_close(rowSums(matrix(apart$.pred_failures, 3)), counts[, 2], 0.01)
  expect_close(whole$.pred_cost[c(3, 6)], c(c(2, 7) %*% counts[1:2, ]), 1e-10)
  upper <- forecast_failures(fit, c(100, 365), 0.975, side = "upper")
  expect_identical(upper$.pred_upper, whole$.pred_upper)
  expect_identical(upper$.pred_lower, numeric(6))
})

test_that("it is repeatable, whatever the threads and the order of rows, and leaves R's seed", {
  table <- dated_table(late = 2)
  withr::local_seed(1)
  before <- .Random.seed
  forecast <- function(table, threads) {
    withr::local_options(maskedcauses.threads = threads)
    as.data.frame(forecast_failures(fit_masked(read_dated(table)), 365))
  }
  found <- forecast(table, 1)
  expect_identical(.Random.seed, before)
  expect_identical(forecast(table, 2), found)
  expect_equal(forecast(table[sample(nrow(table)), ], 2), found, tolerance = 1e-5)
})

test_that("the worst units of a log are forecast by their own records", {
  paces <- rep(c(1, 3), c(36, 4))
  log <- read_log(swapped_log(pace = paces, end = 600))
  fit <- fit_masked(log)
  worst <- log[log$unit %in% paste0("u", 37:40), ]
  later <- swapped_log(2, 400, 900, pace = rep(3, 400))
  truth <- sum(later$t > 600 & later$status == "failed") / 100
  forecast <- function(...) system_row(forecast_spares(fit, 300, newdata = worst, ...))
  expect_close(forecast()$.pred_failures, truth, 0.25)
  expect_lt(forecast(allow_for = "none")$.pred_failures, 0.5 * truth)
  expect_lt(forecast(allow_for = "drift")$.pred_failures, 0.5 * truth)
  # Units that the record lacks are like any other.
  worst$unit <- paste0("new ", worst$unit)
  expect_lt(forecast()$.pred_failures, 0.5 * truth)
})

test_that("claims, covariates and units yet to be sold take the factors too", {
  fit <- fit_masked(read_cars(), formula = ~ log(usage))
  planned <- data.frame(sold = cutoff + 40, units = 5000)
  for (newdata in list(NULL, planned)) {
    found <- forecast_failures(fit, Inf, newdata = newdata)
    alone <- forecast_failures(fit, Inf, newdata = newdata, allow_for = "none")
    expect_match(note_of(found), "allows for drift")
    expect_close(found$.at_risk, alone$.at_risk, 1e-10)
    expect_close(found$.pred_failures, alone$.pred_failures, 0.1)
    expect_true(all(found$.pred_upper >= alone$.pred_upper - 1))
  }
})

test_that("a part that never fails at one level keeps the limits of the other levels", {
  table <- swapped_log(p = 0)
  table$site <- ifelse(table$unit %in% paste0("u", 1:10), "dry", "wet")
  log <- read_log(table[table$site == "wet" | table$why != "b", ])
  fit <- quietly(fit_masked(log, formula = ~site))
  found <- quietly(forecast_spares(fit, 200, allow_for = "none"))
  wet <- forecast_spares(fit_masked(log[log$site == "wet", ]), 200, allow_for = "none")
  expect_close(limit_columns(found)[2, ], limit_columns(wet)[2, ], 0.25)
})

test_that("the dates of service go with their rows, and a table without them still joins", {
  table <- dated_table(units = 20)
  data <- read_dated(table)
  expect_identical(data$.since, table$sold)
  moved <- merge(data, data.frame(lot = 48:1, plant = "A"))
  forecast <- function(df) forecast_failures(fit_masked(df), 365)$.pred_failures
  expect_close(forecast(moved[order(moved$t), ]), forecast(data), 1e-5)
  older <- data
  older$.since <- NULL
  expect_match(note_of(forecast_failures(fit_masked(rbind(older, data)), 365)), "follows the model")
})

test_that("what a record cannot show is refused if it is asked for, and else said", {
  fit <- example_fit()
  expect_match(note_of(forecast_failures(fit, 100)), "ages but no dates, so this forecast assumes")
  expect_refusal(forecast_failures(fit, 100, allow_for = "drift"), "ages but no dates", "argument")
  one_lot <- fit_masked(read_dated(subset(dated_table(units = 200), lot == 1)))
  expect_refusal(forecast_failures(one_lot, 100, allow_for = "groups"), "only one lot", "argument")
  for (bad in list("lots", c("none", "drift"), character(), NA)) {
    expect_refusal(forecast_failures(one_lot, 100, allow_for = bad), "`allow_for`", "argument")
  }
})
