#' Forecast the spare parts that a fleet will use
#'
#' Each unit runs on from the present age of each of its parts, and is repaired whenever it fails.
#' The parts that are used are the culprits, the suspects that are swapped with them, and the parts
#' that are changed in planned work.
#'
#' A simulated failure is repaired like that component's failures in the data: with the same
#' suspects, and the same parts replaced. For a fit of first failures, every suspect is replaced.
#'
#' The log's own planned work and overhauls go on, at the ages at which the log shows them, unless
#' `allow_for` leaves them out. `replace_at` takes their place for the parts that it names.
#'
#' The fleet is the units of the data that still run, unless you give another. A unit that is
#' retired, or whose record ends at a failure, is not part of it. A unit's last conditions hold from
#' then on, apart from the later steps of a schedule. Under a warranty, only the parts that are used
#' within its terms count.
#'
#' @section Limits and simulation:
#' The limits cover the number of parts that will in fact be used. They allow for chance, for the
#' uncertainty of the estimates and of the shares of the suspects, and for drift and groups as in
#' [forecast_failures()]. To stock spares that suffice 95% of the time, use `side = "upper"`.
#'
#' The forecast is simulated with seeds of its own, so it is repeatable and leaves R's random
#' numbers alone. It prints its largest standard errors of simulation, and has them all in its
#' attribute `simulation_error`. A unit can have at most 10,000 events within the horizon.
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @inheritParams forecast_failures
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit.
#' @param replace_at `NULL`, or the age at which a part is changed though it works: one positive
#'   number, numbers named by component, or a result of [replacement_age()]. `Inf` is never. A part
#'   that is already older is changed at once, and one of unknown age counts from its unit's entry.
#' @param cost `NULL`, or the price of a part: one number, or one for each component, named by it.
#' @return A data frame with, for each horizon, a row for each component and a last one for their
#'   sum: `.component`, `.horizon`, the expected numbers `.pred_failures` and `.pred_parts`, and the
#'   limits of the parts, `.pred_lower` and `.pred_upper`. With `cost` it also has `.pred_cost`,
#'   `.cost_lower` and `.cost_upper`.
#' @examples
#' file <- function(name) system.file("extdata", name, package = "maskedcauses")
#' log <- read_masked(
#'   file("work-orders.csv"), "hours", "suspects", "work",
#'   unit = "machine", replaced = "parts", shipped = file("machines.csv")
#' )
#' fit <- fit_masked(log)
#' forecast_spares(fit, horizon = 12, usage = "hours_a_month")
#' forecast_spares(fit, 3000, side = "upper", replace_at = c(seal = 2500))
#' @export
forecast_spares <- function(fit, horizon, conf.level = 0.95, side = "both", newdata = NULL,
                            usage = 1, replace_at = NULL, cumulative = TRUE, cost = NULL,
                            allow_for = NULL) {
  fit <- up_to_date(fit)
  inference <- open_inference(fit, fit_layout(fit, "fit"))
  on.exit(close_inference(inference))
  layout <- inference$layout
  plan <- new_periods(fit, horizon, cumulative, infinite = FALSE, usage = usage)
  plan$confidence <- new_confidence(conf.level, side)
  plan$counts_parts <- plan$is_repaired <- plan$has_events <- plan$is_simulated <- TRUE
  plan$prices <- component_prices(cost, layout)
  plan$allowance <- new_allowance(inference, allow_for)
  if (!is.null(replace_at)) {
    plan$replace_at <- change_ages(length_argument(replace_at, fit[["time_label"]]), layout)
    plan$allowance$planned <- intersect(plan$allowance$planned, which(is.na(plan$replace_at)))
  }
  forecast_table(inference, fleet_table(fit, newdata), usage, plan)
}

# The age at which each component is changed, or NA for one that `replace_at` does not name.
change_ages <- function(replace_at, layout) {
  if (is.data.frame(replace_at) && all(c(".component", ".pred_age") %in% names(replace_at))) {
    replace_at <- stats::setNames(replace_at$.pred_age, replace_at$.component)
    if (anyNA(replace_at)) {
      undetermined <- enumerate(quoted(names(replace_at)[is.na(replace_at)]))
      fail(
        "argument", paste0("`replace_at` has no age for ", undetermined, "."),
        remedy = "Leave out the rows whose age is NA.", argument = "replace_at"
      )
    }
  }
  check_positive(replace_at, infinite = TRUE)
  by_component(replace_at, layout, "replace_at", NA)
}
