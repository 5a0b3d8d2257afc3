forecast_columns_of <- function(table) {
  unname(as.matrix(as.data.frame(table)[c(".pred_failures", ".pred_lower", ".pred_upper")]))
}

origin <- as.Date("2024-12-31")

test_that("a cut gives the forecast of the record as it would have been read then", {
  table <- dated_table(late = 2, p = 0)
  fit <- fit_masked(read_dated(table), c("lognormal", "exponential"))
  found <- backtest(fit, 200, origin, 0.9)
  then <- fit_masked(read_dated(table_until(table, origin), origin), c("lognormal", "exponential"))
  expect_close(
    forecast_columns_of(found), forecast_columns_of(forecast_failures(then, 200, 0.9)), 1e-5
  )
  later <- table$why[table$sold < origin & table$due > origin & table$due <= origin + 200]
  expect_identical(found$.observed, c(sum(later == "fan"), sum(later == "pump"), length(later)) + 0)
  expect_identical(
    found$.held, found$.pred_lower <= found$.observed & found$.observed <= found$.pred_upper
  )
})

test_that("nothing that came after a cut reaches its forecast", {
  same_forecast <- function(first, second, ...) {
    found <- lapply(list(first, second), function(data) backtest(fit_masked(data), ...))
    expect_close(forecast_columns_of(found[[1]]), forecast_columns_of(found[[2]]), 1e-6, 1)
    expect_false(identical(found[[1]]$.observed, found[[2]]$.observed))
  }
  # The two fleets part only after the cut.
  tables <- lapply(c(1, 3), function(late) dated_table(late = late, p = 0))
  same_forecast(read_dated(tables[[1]]), read_dated(tables[[2]]), 200, origin)
  claims <- lapply(tables, function(table) {
    terms <- warranty_terms(900, report_lag = c(5, 20))
    quietly(read_dated(table_until(table, cutoff - 20), warranty = terms))
  })
  same_forecast(claims[[1]], claims[[2]], 200, origin)
  log <- swapped_log()
  thinned <- log[log$t <= 150 | log$status == "end" | seq_len(nrow(log)) %% 2 == 0, ]
  thinned$why[thinned$t > 150 & thinned$status == "failed"] <- "b"
  same_forecast(read_log(log), read_log(thinned), 80, I(150))
  same_forecast(dated_log(log), dated_log(thinned), 80, as.Date("2025-01-01") + 150)
})

test_that("a unit is forecast only for as long as it was watched", {
  log <- swapped_log()
  log <- log[log$t <= 190 | log$status == "end", ]
  log$t[log$status == "end"] <- 190
  forecast <- function(horizon) {
    backtest(fit_masked(read_log(log)), horizon, I(150), allow_for = "none")$.pred_failures
  }
  expect_close(forecast(100), forecast(40), 1e-6)
})

test_that("the cuts are evenly spaced, and the verdict counts the limits that held", {
  fit <- fit_masked(read_dated(dated_table(units = 400, late = 6)))
  found <- backtest(fit)
  cuts <- unique(found$.origin)
  expect_length(cuts, 4)
  expect_lte(diff(range(diff(as.double(cuts)))), 1)
  expect_match(note_of(found), paste("held in", sum(system_row(found)$.held), "of 4 cuts"))
  alone <- backtest(fit, 200, origin + c(-100, 0, 100), allow_for = "none")
  expect_match(note_of(alone), "held in 0 of 3 cuts .* too few")
})

test_that("a record that cannot be cut says what it lacks", {
  expect_refusal(backtest(example_fit(), 100), "ages but no dates.*`since`", "clock")
  fit <- fit_masked(read_dated(dated_table(units = 20)))
  expect_refusal(backtest(fit, 5000), "too short", "clock")
  expect_refusal(backtest(fit, 100, "2025-12-01"), "no later than 2025-09-22", "argument")
  expect_refusal(backtest(fit, 100, c(300, 400)), "dates", "argument")
  expect_refusal(backtest(fit, 100, usage = 2), "usage")
  early <- backtest(fit, 100, c("2022-01-20", "2025-01-01"))
  expect_identical(is.na(early$.held), rep(c(TRUE, FALSE), each = 3))
  expect_match(note_of(early), "no forecast from 2022-01-20")
})
