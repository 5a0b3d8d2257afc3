# The rows of bench/run.R on repair logs.

fleets <- new.env()
sys.source(file.path("bench", "fleets.R"), fleets)

# About four failures a unit, in any order.
orders_of <- function(units, is_planned = FALSE) {
  withr::with_seed(1, {
    ends <- stats::runif(units, 2000, 16000)
    orders <- fleets$work_orders(fleets$run_fleet(ends, is_planned = is_planned), ends)
    orders[sample(nrow(orders)), ]
  })
}
as_log <- function(orders, ...) {
  masked_data(orders, "hours", "suspects", "status", unit = "unit", quiet = TRUE, ...)
}

# The first units of a fleet, which have at least so many rows.
orders_with_rows <- function(rows, ...) {
  orders <- orders_of(rows / 4, ...)
  orders[orders$unit <= which(cumsum(tabulate(orders$unit)) >= rows)[1], ]
}

report(
  "A log of 100,000 rows: times TMB", "100",
  against(fit_log_tmb, weibull, as_log(orders_with_rows(1e5)), rep(c(1, 5000), 3))
)

report(
  "A log of 100,000 rows, with parts of unknown age: times TMB", "100",
  against(
    fit_log_tmb, weibull, as_log(orders_with_rows(1e5), parts_at_entry = "unknown"),
    c(rep(c(1, 5000), 3), rep(2e-4, 3))
  )
)

for (is_planned in c(FALSE, TRUE)) {
  features <- if (is_planned) ", with planned work and parts of unknown age"
  parts <- if (is_planned) "unknown"
  delayedAssign("log_file", {
    orders <- orders_with_rows(1e6, is_planned)
    returns_file(table = transform(orders, unit = paste0("P-", unit), hours = signif(hours, 7)))
  })
  read_orders <- function(...) {
    function() suppressMessages(read_masked(log_file, "hours", "suspects", "status", ...))
  }
  report(
    paste0("Reading a log of 1 million rows", features, ": cost over reading them as units"),
    "at most 3",
    relative(
      read_orders(unit = "unit", parts_at_entry = parts),
      read_orders(unit = FALSE, failed = if (is_planned) "failed")
    )
  )

  delayedAssign("fleet_fit", fit_masked(as_log(orders_of(1e4, is_planned), parts_at_entry = parts)))
  report(
    paste0(
      "Spares for 10,000 units and 12 horizons", features, ": cost over `survreg()` of 20,000"
    ),
    "at most 100",
    in_survreg_fits(function() {
      force(fleet_fit)
      cpu_seconds(forecast_spares(fleet_fit, 1:12 * 250))
    })
  )
}
