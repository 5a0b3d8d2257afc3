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
#' @section Repaired units:
#' For a log that was read with `unit`, every failure counts. Each part runs on from its own age,
#' and units are repaired as they were in the log. That forecast, and one for units under a
#' `schedule`, is simulated as in [forecast_spares()].
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @param fit The fit of a series model.
#' @param horizon Positive numbers: in the unit of the data's times, or in that of `usage`.
#' @param conf.level The level of the intervals: one number between 0 and 1.
#' @param method `NULL`, `"profile"` or `"delta"`.
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit. The other limit is then 0,
#'   or the number of units at risk.
#' @param newdata `NULL`, or a data frame of the fleet. Its column `t` holds each unit's age, which
#'   is 0 for a new unit, and a column `n_units` the number of units in each row. Rows that `omega`
#'   or `delta` marks as failed are not at risk. The columns that the fit's data were read from
#'   serve too, and are read in the same way. If the fit has covariates, it needs their columns. For
#'   parts that are newer than their units, give a log.
#' @param max_age The age at which the warranty ends: one positive number. Later failures do not
#'   count.
#' @param usage The age that a unit gains in one unit of `horizon`, such as hours a month: one
#'   number, one for each row of the fleet, or the name of a column of it. In a log, a unit's last
#'   row counts, and the numbers may be named by unit.
#' @return A data frame with, for each horizon, a row for each component and a last one for the
#'   system: `.component`, `.horizon`, the units `.at_risk`, the expected number `.pred_failures`,
#'   its `.std_error`, and the limits `.pred_lower` and `.pred_upper`.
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
                              newdata = NULL, max_age = Inf, usage = 1) {
  fit <- up_to_date(fit)
  layout <- fit_layout(fit, "fit")
  inference <- open_inference(fit, layout)
  on.exit(close_inference(inference))
  check_positive(horizon, infinite = TRUE)
  check_whole(length(horizon), "length(horizon)", most = 1000)
  check_positive(max_age, one = TRUE, infinite = TRUE)
  confidence <- new_confidence(conf.level, side, method)
  df <- fleet_table(fit, newdata)
  if (has_units(fit$data) || is_history(df)) {
    return(simulated_failures(inference, df, usage, new_plan(horizon, confidence, TRUE, max_age)))
  }
  fleet <- new_fleet(fit, df, usage, max_age)
  everyone <- seq_len(layout$m)
  horizon <- as.double(horizon)
  points <- c(unname(fleet[1:3]), list(horizon, as.double(max_age), core_par(fit)))
  curves <- new_curves("share", everyone, everyone, points, fleet$design)
  about <- rep(c(everyone, 0), length(horizon))
  units <- sum(fleet$count)
  found <- with_progress(
    "Forecasting", forecast_counts(inference, curves, confidence, about, units)
  )
  found <- without_undetermined(found, inference, curves)
  warn_of_undetermined(fit, found$undetermined, "forecast")
  reach <- min(max(0, fleet$age + fleet$usage * max(horizon)), max_age)
  if (reach == Inf && is.null(fleet$design)) reach <- late_age(inference, everyone, max(fleet$age))
  warn_of_doubts(inference, "forecast", everyone, reach, newdata)
  warn_of_far_conditions(fit, newdata, "forecast")
  warn_of_missing_limits(fit, c(found$lower, found$upper)[!found$undetermined], found$method)
  columns <- c(forecast_keys(layout, horizon), list(
    .at_risk = rep(units, length(about)), .pred_failures = found$estimate * units,
    .std_error = found$std_error * units, .pred_lower = found$lower, .pred_upper = found$upper
  ))
  new_limits_table(columns, inference, confidence, found$method, everyone, "prediction")
}

forecast_keys <- function(layout, horizon) {
  list(
    .component = rep(c(layout$components, system_label(layout)), length(horizon)),
    .horizon = rep(as.double(horizon), each = layout$m + 1)
  )
}

simulated_failures <- function(inference, df, usage, plan) {
  if (identical(plan$confidence$method, "delta")) {
    warn_of_unused("method", "in a simulated forecast")
  }
  plan$is_repaired <- has_units(inference$fit$data) || has_units(df)
  found <- simulated_forecast(inference, df, usage, plan)
  columns <- c(forecast_keys(inference$layout, plan$horizon), list(
    .at_risk = rep(found$units, length(found$failures)), .pred_failures = found$failures,
    .std_error = found$std_error, .pred_lower = found$lower, .pred_upper = found$upper
  ))
  simulated_table(columns, found, plan)
}

# The expected shares and their errors, with the limits of the counts.
forecast_counts <- function(inference, curves, confidence, about, units) {
  everyone <- seq_len(inference$layout$m)
  found <- delta_method(inference, curves, confidence$z, everyone, about)
  found$method <- confidence$method %||% default_method(inference, everyone, confidence$z, found)
  found <- with_limits(found, inference, curves, confidence)
  if (found$method == "bootstrap") {
    spread <- found$std_error / (found$estimate * (1 - found$estimate))
    found$link_error <- replace(spread, which(found$std_error == 0), 0)
  }
  if (found$method != "profile") {
    found[c("lower", "upper")] <- native(rust_delta_counts(
      found$estimate, found$link_error, rep(units, length(about)), confidence$spec
    ))
  }
  found$estimate[has_zero_hazard(inference$fit, inference$layout, everyone, about)] <- 0
  # An exact bound is stricter than the system's limit, which must not fall short of a part's.
  upper <- matrix(found$upper, length(everyone) + 1)
  found$upper[about == 0] <- pmax(found$upper[about == 0], apply(upper, 2, max, -Inf, na.rm = TRUE))
  found
}

# The table of the fleet, with the columns that models use and with its meaning.
fleet_table <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fit$data)
  }
  check_data_frame(newdata)
  check_has_rows(newdata)
  df <- as_fit_table(fit, newdata)
  df <- with_meaning(df, table_meaning(df, fit$model$candset))
  warn_of_uncounted(df)
  if (!has_units(df) && "x_replaced" %in% names(df)) event_log(df, TRUE)
  if (has_units(fit$data)) warn_of_lost_parts(fit, df)
  with_fit_schedule(fit, df)
}

# A rate of usage for each row. That of a row which is not `wanted` may be blank.
fleet_usage <- function(usage, df, wanted) {
  if (!is.character(usage) && length(usage) == 1) check_positive(usage, one = TRUE)
  if (is_string(usage) && is.numeric(df[[usage]])) df[[usage]][!wanted] <- 0
  if (has_units(df) && is.numeric(usage) && !is.null(names(usage))) {
    places <- match(name_key(unit_text(unit_names(df))), name_key(names(usage)))
    unnamed <- unique(unit_names(df)[wanted & is.na(places)])
    if (length(unnamed) > 0) {
      remedy <- paste0("It lacks ", enumerate(quoted(unit_text(unnamed))), ".")
      fail_argument("usage", "named by every unit that runs, if it has names", usage, remedy)
    }
    usage <- replace(usage[places], !wanted, 0)
  } else if (has_units(df) && is.numeric(usage) && !length(usage) %in% c(1, nrow(df))) {
    fail_argument("usage", "one number, numbers named by unit, or the name of a column", usage)
  }
  unit_values(usage, "usage", df, "rates of usage", "newdata")
}

# The `age`, `usage`, `count` and any `design` of each row that is at risk.
new_fleet <- function(fit, df, usage, max_age) {
  working <- working_rows(fit, df)
  fleet <- list(
    age = unit_ages(fit, df), usage = fleet_usage(usage, df, working), count = fleet_counts(df)
  )
  rows <- which(working & fleet$age < max_age & fleet$usage > 0 & fleet$count > 0)
  c(lapply(fleet, `[`, rows), list(design = design_matrix(fit$model, df)[rows, , drop = FALSE]))
}

working_rows <- function(fit, df) {
  model <- fit$model
  if (is.null(df[[model$omega]]) && is.null(df[["delta"]])) {
    return(rep(TRUE, nrow(df)))
  }
  # The types are checked as a fit would check them, but a fleet needs no candidates.
  kept <- c(model$lifetime_upper, model$omega, "delta")
  table <- c(.subset(df, intersect(kept, names(df))), list(unit_ages(fit, df), rep(TRUE, nrow(df))))
  names(table)[length(table) - 1:0] <- c(model$lifetime, paste0(model$candset, 1))
  found <- series_columns(new_frame(table), model_columns(model))
  native(rust_rows(reading_spec(1), found$values), found$source)$upper == Inf
}

fleet_counts <- function(df) {
  counts <- unit_counts(df)
  rows <- which(!is_count(counts))
  if (length(rows) > 0) fail_rows("BadCount", rows, frame_source(NULL, NULL, NULL, NULL))
  counts
}

warn_of_uncounted <- function(newdata) {
  likely <- tolower(names(newdata)) %in% c("n", "count", "counts", "units", "quantity", "qty")
  if (any(likely) && is.null(newdata[["n_units"]])) {
    caution(
      "argument", "Each row of `newdata` counts as one unit.",
      paste0("Column ", code(names(newdata)[likely][1]), " is not used."),
      "If it holds the numbers of units, name it `n_units`."
    )
  }
}
