#' Forecast the failures of a fleet
#'
#' Each unit runs on from its own age for `horizon` more, and counts once, at its first failure. The
#' fleet is the survivors in the data, unless you give another.
#'
#' The prediction interval covers the number that will in fact fail. It allows for the chance
#' variation of that number, for the uncertainty of the estimates, and for how far the record shows
#' the fleet to stray from its model. To stock spares that suffice 95% of the time, use
#' `side = "upper"`. A forecast is repeatable, and leaves R's random numbers alone.
#'
#' @section Drift and groups:
#' Real fleets do not keep to a fitted curve, as duty, crews, batches and records change. So the
#' forecast compares the failures of each past period with the model's. It starts from how the fleet
#' fails now, and its limits allow it to drift on as far as it has done. In the same way it allows
#' for units of a log, or lots by their period of sale, that fail more than others. Where the record
#' keeps to the model, the limits are only a little wider than the model's own.
#'
#' That needs dates, or a log, which can go by the ages of its units. A table of ages alone gets the
#' forecast of the model, and a note that says so. [excess_failures()] shows the periods and the
#' groups, and [backtest()] how well such forecasts would have done. No forecast can see a new cause
#' of failure, or a change that is larger than any on record.
#'
#' A forecast with drift or groups is simulated as in [forecast_spares()]. Its `method` then says
#' how the parameters are drawn: from their profile likelihoods (`"profile"`), or from a normal
#' distribution (`"delta"`).
#'
#' @section The model alone:
#' With `method = "profile"`, a count is inside the interval if the joint likelihood of the data and
#' that count does not reject it. `"delta"` takes the log odds of the expected share as normal. The
#' default is chosen, and the small samples corrected, as in [predict()][predict.maskedcauses_fit].
#'
#' @section Warranties:
#' For data that were read with [warranty_terms()], the forecast is of the claims that will be on
#' record by each horizon, within the limits of the cover. So it includes failures that have
#' happened but are not yet reported. With `horizon = Inf` and a `cost`, it is the reserve.
#'
#' @section Repaired units:
#' For a log that was read with `unit`, every failure counts. Each part runs on from its own age,
#' units are repaired as they were in the log, and its planned work goes on. That forecast, and one
#' for units under a `schedule`, is simulated as in [forecast_spares()].
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @param fit The fit of a series model.
#' @param horizon Positive numbers: in the unit of the data's times, or in that of `usage`. For data
#'   with an `as_of`, also dates: `Date`s, or strings such as `"2027-12-31"` or `"2027-12"`. Dates
#'   take no `usage`. There can be 1,000 horizons. For repaired units they must be finite, unless
#'   `max_age` is.
#' @param conf.level The level of the intervals: one number between 0 and 1.
#' @param method `NULL`, `"profile"` or `"delta"`.
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit. The other limit is then 0,
#'   or the number of units at risk (`Inf` if units are repaired).
#' @param newdata `NULL`, or a data frame of the fleet. Its column `t` holds each unit's age, which
#'   is 0 for a new unit, and a column `n_units` the number of units in each row. Rows that `omega`
#'   or `delta` marks as failed are not at risk. The columns that the fit's data were read from
#'   serve too, and are read in the same way. If the fit has covariates, it needs their columns. For
#'   parts that are newer than their units, give a log. For data with an `as_of` or a `warranty`,
#'   it may hold units that are yet to be sold: as negative ages, or as a table like `shipped`.
#' @param max_age The age up to which future failures count, such as the end of a new cover: one
#'   positive number, or one for each lot as in [warranty_terms()]. If it is not given, the data's
#'   own terms hold. A whole `warranty_terms()` also sets `max_meter`, but cannot change the samples
#'   of usage and lag. An extended cover starts today, so failures between the end of the old cover
#'   and today do not count.
#' @param usage How fast units age, such as hours a month: the age that a unit gains in one unit of
#'   `horizon`. Give one number, one for each row of the fleet, or the name of a column of it. In a
#'   log, a unit's last row counts, and the numbers may be named by unit. It is not the meter's
#'   `usage` of [warranty_terms()].
#' @param cumulative `FALSE` to count from each horizon to the next. They must then rise.
#' @param cost `NULL`, or the cost of a failure: one number, or one for each component, named by it.
#' @param allow_for `NULL` for all that the record can show; any of `"drift"`, `"groups"` and
#'   `"planned"`; or `"none"` for the model alone.
#' @return A data frame with, for each horizon, a row for each component and a last one for the
#'   system: `.component`, `.horizon`, the units `.at_risk`, the expected number `.pred_failures`,
#'   its `.std_error`, and the limits `.pred_lower` and `.pred_upper`. With `cost` it also has
#'   `.pred_cost`, `.cost_lower` and `.cost_upper`.
#' @references Tian, Q., Nordman, D. J. and Meeker, W. Q. (2022) gave the joint likelihood interval.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' forecast_failures(fit, horizon = 1000)
#'
#' # 500 new units that run 200 hours a month, under a warranty of 2,000 hours
#' new_units <- data.frame(t = 0, n_units = 500)
#' forecast_failures(fit, 12, side = "upper", newdata = new_units, max_age = 2000, usage = 200)
#' @export
forecast_failures <- function(fit, horizon, conf.level = 0.95, method = NULL, side = "both",
                              newdata = NULL, max_age = Inf, usage = 1, cumulative = TRUE,
                              cost = NULL, allow_for = NULL) {
  fit <- up_to_date(fit)
  inference <- open_inference(fit, fit_layout(fit, "fit"))
  on.exit(close_inference(inference))
  plan <- new_periods(fit, horizon, cumulative, usage = usage)
  plan$confidence <- new_confidence(conf.level, side, method)
  plan$prices <- component_prices(cost, inference$layout)
  df <- fleet_table(fit, newdata)
  plan$is_repaired <- record_traits(fit$data)$is_repaired || record_traits(df)$is_repaired
  plan$has_events <- plan$is_repaired || record_traits(df)$has_events
  plan$allowance <- new_allowance(inference, allow_for)
  plan$is_simulated <- plan$has_events || is_straying(plan$allowance)
  plan$counts_parts <- FALSE
  plan$cover <- forecast_cover(fit, df, if (!missing(max_age)) max_age, plan$has_events)
  if (plan$has_events && !is_straying(plan$allowance) && identical(method, "delta")) {
    warn_of_unused("method", "in a simulated forecast")
  }
  forecast_table(inference, df, usage, plan)
}
