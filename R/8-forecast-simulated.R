# Forecasts by simulation: of units that are repaired, or whose conditions follow a schedule.

# The most rows of such a forecast.
max_forecast_rows <- 20000

#' The units of `df` as Rust runs them on
#' @return A list: their `values`, and each row's `duty`; the greatest present age of each part, as
#'   `oldest`; the `fastest` pace and the `last` age that counts; and the numbers of units that are
#'   `lost` at a failure, and `unsold`.
#' @noRd
running_fleet <- function(inference, df, usage, cover) {
  m <- inference$layout$m
  fleet <- record_fleet(df, inference, usage, cover)
  size <- length(fleet$age)
  is_running <- fleet$pace > 0 & fleet$age < fleet$counted
  ages <- fleet$part_ages %||% matrix(fleet$age, m, size, byrow = TRUE)
  list(
    # All that matters of a past event is what it replaced.
    values = list(
      time = pmax(fleet$age, 0), kinds = logical(size), counts = whole_counts(fleet$count),
      candidates = rep(list(logical(size)), m), design = fleet$design,
      log = fleet$log %||% empty_log
    ),
    duty = list(pace = fleet$pace, wait = pmax(-fleet$age, 0), max_age = fleet$counted),
    fastest = max(0, fleet$pace), last = max(0, fleet$counted), lost = fleet$lost %||% 0,
    unsold = fleet$unsold, conditions = fleet$conditions, notes = fleet$notes,
    oldest = apply(cbind(0, ages[, is_running, drop = FALSE]), 1, max)
  )
}

#' @param plan From `new_periods()`, with the `confidence`, the `cover`, whether units
#'   `is_repaired`, whether it `counts_parts`, and any `replace_at` and `prices`.
#' @return What `rust_forecast()` does, in the rows of a table. The `cost` is a list of the expected
#'   one and its limits.
#' @noRd
simulated_forecast <- function(inference, df, usage, plan) {
  fit <- inference$fit
  layout <- inference$layout
  horizons <- sort(unique(plan$horizon))
  if (length(horizons) * (layout$m + 1) > max_forecast_rows) {
    fail(
      "size", paste("A simulated forecast can have", format_count(max_forecast_rows), "rows."),
      paste("Each of", count_of(length(horizons), "horizon"), "takes", layout$m + 1, "of them."),
      "Give fewer values of `horizon`."
    )
  }
  if (plan$is_repaired && max(horizons) == Inf && (plan$cover$max_age %||% Inf) == Inf) {
    fail_argument("horizon", "finite for units that are repaired, unless `max_age` is", horizons)
  }
  fleet <- running_fleet(inference, df, usage, plan$cover)
  outcomes <- if (plan$is_repaired) repair_outcomes(fit, layout)
  confidence <- plan$confidence
  is_resampled <- !is.null(fit[["replicates"]]) && is.null(confidence$method)
  estimate <- list(
    par = core_par(fit), constraints = fit[["constraints"]] %||% no_constraints,
    replicates = if (is_resampled) c(replicate_parameters(fit))
  )
  replace_at <- plan$replace_at %||% rep(Inf, layout$m)
  wanted <- list(
    horizons = horizons, cumulative = plan$cumulative, replace_at = replace_at,
    prices = plan$prices %||% numeric(layout$m), counts_parts = plan$counts_parts,
    tail = stats::pnorm(-confidence$z)
  )
  found <- with_progress("Forecasting", native(rust_forecast(
    inference$pointer, estimate, c(list(columns = fleet$values), fleet$duty), outcomes$spec, wanted
  )))
  found <- with_forecast_sides(found, confidence$side, if (plan$is_repaired) Inf else found$units)
  found <- without_unknown_counts(in_table_rows(found, plan, horizons), inference, plan, fleet)
  reach <- part_reach(inference, fleet, outcomes, pmin(replace_at, fleet$last), max(horizons))
  newdata <- if (!identical(df, fit$data)) fleet$conditions
  warn_of_cautions(inference, "forecast", seq_len(layout$m), reach, newdata)
  warn_of_far_conditions(fit, newdata, "forecast")
  found$notes <- c(fleet$notes, unsold_note(fleet$unsold), prior_note(fit))
  found$has_planned_work <- isTRUE(outcomes$has_planned_work)
  c(found, lost = fleet$lost, method = if (is_resampled) "bootstrap" else "simulation")
}

with_forecast_sides <- function(found, side, most) {
  if (side == "upper") found$lower[] <- found$lower_error[] <- 0
  if (side == "lower") found$upper_error[] <- 0
  if (side == "lower") found$upper[] <- if (found$units > 0) most else 0
  found
}

# Rust has a cell for each component, their sum and their cost, at each of the rising `horizons`.
in_table_rows <- function(found, plan, horizons) {
  pick <- function(cells, rows) {
    matrix(cells, ncol = length(horizons))[rows, match(plan$horizon, horizons), drop = FALSE]
  }
  m <- length(found$failures) / length(horizons) - 2
  cost_of <- function(cells) {
    prices <- plan$prices %||% numeric(m)
    c(rbind(replace(pick(cells, seq_len(m)), prices == 0, 0) * prices, pick(cells, m + 2)))
  }
  cost <- lapply(
    found[c(if (plan$counts_parts) "parts" else "failures", "lower", "upper")], cost_of
  )
  by_cell <- names(found)[lengths(found) == length(found$failures)]
  found[by_cell] <- lapply(found[by_cell], function(cells) c(pick(cells, seq_len(m + 1))))
  c(found, list(cost = cost))
}

# NA for what the data leave open, and 0 for the failures of a component whose hazard is 0.
without_unknown_counts <- function(found, inference, plan, fleet) {
  fit <- inference$fit
  everyone <- seq_len(inference$layout$m)
  about <- rep_len(c(everyone, 0), length(found$failures))
  counts <- c("failures", "parts")
  found[counts] <- lapply(found[counts], function(own) replace(own, own < 1e-6, 0))
  design <- fleet$values$design
  is_open <- NROW(design) > 0 && any(fit$status == "aliased")
  if (is_open) {
    points <- curve_points(rep(oldest_age(fit), nrow(design)))
    is_open <- any(is_undetermined(inference, new_curves("cumhaz", everyone, NULL, points, design)))
  }
  warn_of_undetermined(fit, is_open, "forecast")
  is_twin <- about %in% unlist(confounded_groups(fit))
  of_failures <- c("failures", if (!plan$counts_parts) c("std_error", "lower", "upper"))
  found[of_failures] <- lapply(found[of_failures], replace, is_twin, NA)
  if (!plan$counts_parts) found$cost <- lapply(found$cost, replace, is_twin, NA)
  if (is_open) {
    all <- c(of_failures, "parts", "lower", "upper")
    found[all] <- lapply(found[all], `*`, NA)
    found$cost <- lapply(found$cost, `*`, NA)
  }
  found
}

# The greatest age that parts commonly reach in a forecast. A part that is replaced starts anew.
part_reach <- function(inference, fleet, outcomes, most, horizon) {
  if (fleet$fastest == 0 || has_covariates(inference$fit$model)) {
    return(0)
  }
  own <- utils::head(outcomes$replaced, -inference$layout$m)
  renewed <- unique(unlist(outcomes$lists[own]))
  lives <- vapply(renewed, function(j) late_age(inference, j, fleet$oldest[j]), numeric(1))
  max(pmin(fleet$oldest + fleet$fastest * horizon, most, replace(most, renewed, lives)))
}

# The table of a simulated forecast, with what it rests on.
simulated_table <- function(columns, found, plan, notes = NULL) {
  if (!is.null(plan$prices)) columns[cost_columns] <- found$cost
  errors <- list(
    .pred_failures = found$failures_error, .pred_parts = found$parts_error,
    .pred_lower = found$lower_error, .pred_upper = found$upper_error
  )
  errors <- errors[names(errors) %in% names(columns)]
  means <- setdiff(names(errors), c(".pred_lower", ".pred_upper"))
  largest <- function(values) plain_number(signif(max(0, values[is.finite(values)]), 2))
  notes <- c(
    describe_limits(plan$confidence, found$method, "prediction"),
    paste0(
      "The fleet is ", count_of(found$units, "unit"),
      if (plan$is_repaired) ", repaired at every failure", ".",
      if (found$lost > 0) {
        paste0(" It omits ", format_count(found$lost), " whose records end at a failure.")
      }
    ),
    paste0(
      "The simulation's standard error is at most ", largest(unlist(errors[means])),
      " in an expected number, and ", largest(c(errors$.pred_lower, errors$.pred_upper)),
      " in a limit."
    ),
    found$notes, notes
  )
  structure(
    new_noted_table(new_frame(columns), notes),
    method = found$method, simulation_error = new_frame(c(columns[1:2], errors))
  )
}
