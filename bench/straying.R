# The rows of bench/run.R on forecasts that allow for drift and groups, and on back-tests.

# Four years of daily sales, of which about one unit in thirty has failed.
dated_units <- function(n) {
  withr::local_seed(1)
  sold <- cars$as_of - sample(30:1400, n, replace = TRUE)
  lives <- cbind(stats::rweibull(n, 2, 8000), stats::rweibull(n, 1, 30000))
  failed <- sold + ceiling(pmin(lives[, 1], lives[, 2]))
  has_failed <- failed <= cars$as_of
  table <- data.frame(
    sold, failed = replace(failed, !has_failed, NA),
    suspects = ifelse(has_failed, c("fan", "pump")[max.col(-lives)], "")
  )
  masked_data(table, "failed", "suspects", since = "sold", as_of = cars$as_of, quiet = TRUE)
}

car_claims <- function() {
  withr::local_seed(1)
  fleet <- cars$run_cars(16667, 60, scale = 0.84)
  masked_data(
    cars$claims_of(fleet), "failed", "suspects", since = "sold", as_of = cars$as_of,
    shipped = fleet$sales, warranty = cars$car_terms(), meter = "km", quiet = TRUE
  )
}

straying_cases <- list(
  "20,000 units with dates" = list(data = function() dated_units(2e4), step = 30),
  "1 million units with dates" = list(data = function() dated_units(1e6), step = 30),
  "a log of 100 units" = list(data = function() as_log(orders_of(100)), step = 250),
  "a log of 10,000 units" = list(data = function() as_log(orders_of(1e4)), step = 250),
  "a warranty's 30,000 claims" = list(data = car_claims, step = 30, formula = ~ log(usage))
)

for (name in names(straying_cases)) {
  case <- straying_cases[[name]]
  delayedAssign("record", case$data())
  fit_case <- function() fit_masked(record, formula = case$formula)
  delayedAssign("case_fit", fit_case())
  forecast <- function(...) suppressWarnings(forecast_failures(case_fit, 1:12 * case$step, ...))
  title <- paste0("Drift and groups, ", name, ": cost over ")
  report(
    paste0(title, "the model alone"), "at most 2, or the next row's",
    relative(forecast, function() forecast(allow_for = "none"))
  )
  report(
    paste0(title, "`survreg()` of 20,000"), "at most 50, or the last row's",
    in_survreg_fits(function() {
      force(case_fit)
      cpu_seconds(forecast())
    })
  )
  report(
    paste0("A back-test of four cuts, ", name, ": cost over a fit and its forecast"), "at most 5",
    relative(
      function() backtest(case_fit, 6 * case$step),
      function() suppressWarnings(forecast_failures(fit_case(), 6 * case$step))
    )
  )
}
