#' Forecast the failures of a fleet
#'
#' Each unit runs on from its own age for `horizon` more, and counts once, at its first failure. The
#' fleet is the survivors in the data, unless you give another.
#'
#' The prediction interval covers the number that will in fact fail. It allows for the chance
#' variation of that number and for the uncertainty of the estimates, and uses no random numbers. To
#' stock spares that suffice 95% of the time, use `side = "upper"`.
#'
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
#' and units are repaired as they were in the log. That forecast, and one for units under a
#' `schedule`, is simulated as in [forecast_spares()].
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @param fit The fit of a series model.
#' @param horizon Positive numbers: in the unit of the data's times, or in that of `usage`. For data
#'   with an `as_of`, also dates: `Date`s, or strings such as `"2027-12-31"` or `"2027-12"`.
#' @param conf.level The level of the intervals: one number between 0 and 1.
#' @param method `NULL`, `"profile"` or `"delta"`.
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit. The other limit is then 0,
#'   or the number of units at risk.
#' @param newdata `NULL`, or a data frame of the fleet. Its column `t` holds each unit's age, which
#'   is 0 for a new unit, and a column `n_units` the number of units in each row. Rows that `omega`
#'   or `delta` marks as failed are not at risk. The columns that the fit's data were read from
#'   serve too, and are read in the same way. If the fit has covariates, it needs their columns. For
#'   parts that are newer than their units, give a log. For data with an `as_of` or a `warranty`,
#'   it may hold units that are yet to be sold: as negative ages, or as a table like `shipped`.
#' @param max_age The age at which the warranty ends: one positive number, or limits by lot as in
#'   [warranty_terms()]. Later failures do not count. If it is not given, the data's own terms hold.
#'   A whole `warranty_terms()` also sets `max_meter`. A longer cover holds from today, so failures
#'   since an earlier one ended do not count.
#' @param usage The age that a unit gains in one unit of `horizon`, such as hours a month: one
#'   number, one for each row of the fleet, or the name of a column of it. In a log, a unit's last
#'   row counts, and the numbers may be named by unit. It is not the `usage` of [warranty_terms()].
#' @param cumulative `FALSE` to count from each horizon to the next. They must then rise.
#' @param cost `NULL`, or the cost of a failure: one number, or one for each component, named by it.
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
                              cost = NULL) {
  fit <- up_to_date(fit)
  inference <- open_inference(fit, fit_layout(fit, "fit"))
  on.exit(close_inference(inference))
  plan <- new_periods(fit, horizon, cumulative, usage = usage)
  plan$confidence <- new_confidence(conf.level, side, method)
  plan$prices <- component_prices(cost, inference$layout)
  df <- fleet_table(fit, newdata)
  plan$is_repaired <- record_traits(fit$data)$is_repaired || record_traits(df)$is_repaired
  is_simulated <- plan$is_repaired || record_traits(df)$has_events
  plan$cover <- forecast_cover(fit, df, if (!missing(max_age)) max_age, is_simulated)
  if (is_simulated) {
    return(simulated_failures(inference, df, usage, plan))
  }
  with_progress("Forecasting", {
    first_failures(inference, record_fleet(df, inference, usage, plan$cover), plan, newdata)
  })
}

first_failures <- function(inference, fleet, plan, newdata) {
  fit <- inference$fit
  everyone <- seq_len(inference$layout$m)
  found <- forecast_counts(inference, fleet, plan)
  newdata <- if (!is.null(newdata)) fleet$conditions
  warn_of_undetermined(fit, found$undetermined, "forecast")
  reach <- max(0, pmin(fleet$age + fleet$pace * max(plan$horizon), fleet$counted))
  if (reach == Inf && is.null(fleet$design)) {
    reach <- late_age(inference, everyone, max(fleet$age, 0))
  }
  warn_of_cautions(inference, "forecast", everyone, reach, newdata)
  warn_of_far_conditions(fit, newdata, "forecast")
  warn_of_missing_limits(fit, c(found$lower, found$upper)[!found$undetermined], found$method)
  shown <- found$is_count
  columns <- c(forecast_keys(inference$layout, plan), list(
    .at_risk = rep(fleet$units, sum(shown)), .pred_failures = found$estimate[shown] * fleet$units,
    .std_error = found$std_error[shown] * fleet$units, .pred_lower = found$lower[shown],
    .pred_upper = found$upper[shown]
  ))
  if (!is.null(plan$prices)) {
    columns[cost_columns] <- forecast_costs(found, fleet$units, plan$prices)
  }
  notes <- c(fleet$notes, unsold_note(fleet$unsold))
  new_limits_table(columns, inference, plan$confidence, found$method, everyone, "prediction", notes)
}

cost_columns <- c(".pred_cost", ".cost_lower", ".cost_upper")

forecast_keys <- function(layout, plan) {
  list(
    .component = rep(c(layout$components, system_label(layout)), length(plan$horizon)),
    .horizon = rep(plan$shown, each = layout$m + 1)
  )
}

simulated_failures <- function(inference, df, usage, plan) {
  if (identical(plan$confidence$method, "delta")) {
    warn_of_unused("method", "in a simulated forecast")
  }
  plan$counts_parts <- FALSE
  found <- simulated_forecast(inference, df, usage, plan)
  columns <- c(forecast_keys(inference$layout, plan), list(
    .at_risk = rep(found$units, length(found$failures)), .pred_failures = found$failures,
    .std_error = found$std_error, .pred_lower = found$lower, .pred_upper = found$upper
  ))
  simulated_table(columns, found, plan)
}

# In each period, the share of a fleet that fails of each component and of any. With prices, then
# the share of the greatest cost, whose count has so many `trials`.
fleet_curves <- function(inference, fleet, plan, trials = fleet$units) {
  everyone <- seq_len(inference$layout$m)
  points <- list(
    cohorts = fleet[c("age", "pace", "count", "recorded", "counted")],
    idle = max(fleet$units - sum(fleet$count), 0), starts = plan$start, ends = plan$horizon,
    weights = relative_prices(plan$prices), trials = rep_len(trials, length(plan$horizon)),
    par = core_par(inference$fit)
  )
  new_curves("share", everyone, everyone, points, fleet$design)
}

relative_prices <- function(prices) if (!is.null(prices)) prices / max(prices, .Machine$double.xmin)

#' The expected shares and their errors, with the limits of the counts
#' @return A list as from `estimate_curves()`, with the `trials` of each count, and whether it
#'   `is_count` of failures and not of money.
#' @noRd
forecast_counts <- function(inference, fleet, plan) {
  everyone <- seq_len(inference$layout$m)
  confidence <- plan$confidence
  cells <- c(everyone, 0, if (!is.null(plan$prices)) 0)
  about <- rep(cells, length(plan$horizon))
  curves <- fleet_curves(inference, fleet, plan)
  found <- delta_method(inference, curves, confidence$z, everyone, about)
  found$method <- confidence$method %||%
    default_method(inference, everyone, confidence$z, found, skew_weight(found, fleet$units))
  found$is_count <- rep_len(seq_along(cells) <= length(everyone) + 1, length(about))
  found$trials <- rep(fleet$units, length(about))
  if (!is.null(plan$prices)) {
    trials <- cost_trials(matrix(found$estimate, length(cells)), plan$prices, fleet$units)
    found$trials[!found$is_count] <- trials
    curves <- fleet_curves(inference, fleet, plan, trials)
  }
  found <- with_limits(found, inference, curves, confidence)
  if (found$method == "bootstrap") {
    spread <- found$std_error / (found$estimate * (1 - found$estimate))
    found$link_error <- replace(spread, which(found$std_error == 0), 0)
  }
  if (found$method != "profile") {
    found[c("lower", "upper")] <- native(
      rust_delta_counts(found$estimate, found$link_error, found$trials, confidence$spec)
    )
  }
  found$estimate[has_zero_hazard(inference$fit, inference$layout, everyone, about)] <- 0
  # An exact bound is stricter than the system's limit, which must not fall short of a part's.
  found$upper[found$is_count] <- with_greatest_last(found$upper[found$is_count], length(everyone))
  without_undetermined(found, inference, curves)
}

# A count also varies by chance, which leaves it only this much of the skew of its mean.
skew_weight <- function(found, units) {
  chance <- found$estimate * (1 - found$estimate) / units
  shares <- found$std_error^2 / (found$std_error^2 + chance)
  max(shares[!is.na(shares)], 0)^1.5
}

# Of limits for each of `m` components and then for the system, in each period.
with_greatest_last <- function(limits, m) {
  limits <- matrix(limits, m + 1)
  limits[m + 1, ] <- pmax(limits[m + 1, ], apply(limits, 2, max, -Inf, na.rm = TRUE))
  c(limits)
}

# A binomial count of so many trials has the mean and the variance of a fleet's cost.
cost_trials <- function(shares, prices, units) {
  mean <- shares[nrow(shares), ]
  square <- colSums(shares[seq_along(prices), , drop = FALSE] * relative_prices(prices)^2)
  trials <- units * mean * (1 - mean) / (square - mean^2)
  round(pmin(pmax(trials, units, na.rm = TRUE), max_count))
}

# The expected cost and its two limits, for each component and then for the system.
forecast_costs <- function(found, units, prices) {
  m <- length(prices)
  steps <- c(prices, NA, max(prices)) * units / pmax(found$trials, 1)
  is_shown <- rep_len(seq_len(m + 2) != m + 1, length(steps))
  counts <- list(found$estimate * found$trials, found$lower, found$upper)
  costs <- lapply(counts, function(own) replace(own * steps, steps == 0, 0)[is_shown])
  replace(costs, 3, list(with_greatest_last(costs[[3]], m)))
}
