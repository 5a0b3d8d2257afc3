# The one result table of forecasts, whether they are computed or simulated.

#' Forecast a fleet
#'
#' Both ways to forecast give a list with a number for each component and then for the system, at
#' each horizon: `failures`, any `parts`, `std_error`, `lower` and `upper`, and the three of any
#' `cost`. It also has the `units`, the `method`, the greatest age that it will `reach`, which
#' values are `undetermined`, its own `notes`, the `sought_limits` that should not be NA, and the
#' `errors` of a simulation.
#' @param df From `fleet_table()`.
#' @param plan From `new_periods()`, with the `confidence`, the `allowance`, any `prices`,
#'   `cover` and `replace_at`, and whether it `is_simulated`, `is_repaired`, `has_events` and
#'   `counts_parts`.
#' @noRd
forecast_table <- function(inference, df, usage, plan) {
  fit <- inference$fit
  everyone <- seq_len(inference$layout$m)
  with_progress("Forecasting", {
    fleet <- record_fleet(df, inference, usage, plan$cover, fleet_groups(fit, df, plan$allowance))
    forecast <- if (plan$is_simulated) simulated_forecast else analytic_forecast
    found <- forecast(inference, fleet, plan)
    if (is_straying(plan$allowance) && !plan$has_events) {
      found <- with_model_bounds(found, inference, fleet, plan)
    }
  })
  asked <- if (!identical(df, fit$data)) fleet$conditions
  warn_of_undetermined(fit, found$undetermined, "forecast")
  warn_of_cautions(inference, "forecast", everyone, found$reach, asked)
  warn_of_far_conditions(fit, asked, "forecast")
  warn_of_missing_limits(fit, found$sought_limits, found$method)
  columns <- forecast_columns(found, inference$layout, plan)
  allowed <- allowance_note(plan$allowance, found[["past"]], fit[["time_label"]])
  notes <- c(
    horizon_note(fit, plan, usage), allowed, found$notes, fleet$notes, unsold_note(fleet$unsold)
  )
  table <- new_limits_table(
    columns, inference, plan$confidence, found$method, everyone, "prediction", notes
  )
  if (!is.null(found$errors)) {
    attr(table, "simulation_error") <- new_frame(c(columns[1:2], found$errors))
  }
  table
}

forecast_columns <- function(found, layout, plan) {
  is_of_parts <- plan$counts_parts
  Filter(Negate(is.null), list(
    .component = rep(c(layout$components, system_label(layout)), length(plan$horizon)),
    .horizon = rep(plan$shown, each = layout$m + 1),
    .at_risk = if (!is_of_parts) rep(found$units, length(found$failures)),
    .pred_failures = found$failures, .pred_parts = if (is_of_parts) found$parts,
    .std_error = if (!is_of_parts) found$std_error, .pred_lower = found$lower,
    .pred_upper = found$upper, .pred_cost = found$cost[[1]], .cost_lower = found$cost[[2]],
    .cost_upper = found$cost[[3]]
  ))
}

unsold_note <- function(unsold) {
  if (isTRUE(unsold > 0)) paste0("The fleet holds ", count_of(unsold, "unit"), " yet to be sold.")
}

horizon_note <- function(fit, plan, usage) {
  unit <- unit_label(fit[["time_label"]])
  if (is_moment(plan$shown)) {
    paste0("The last horizon is ", describe_length(max(plan$horizon), unit, 6), " away.")
  } else if (!identical(usage, 1) && !identical(usage, 1L)) {
    "A horizon of 1 is the time in which a unit gains its `usage`."
  } else if (!is.null(unit)) {
    paste0("The horizon is in ", unit, ".")
  } else {
    "The horizon is in the unit of the data's ages."
  }
}
