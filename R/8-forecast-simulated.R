# Forecasts by simulation: of units that are repaired, or whose conditions follow a schedule.

# The most rows of such a forecast.
max_forecast_rows <- 20000

simulated_forecast <- function(inference, fleet, plan) {
  fit <- inference$fit
  layout <- inference$layout
  confidence <- plan$confidence
  horizons <- sort(unique(plan$horizon))
  check_simulated_horizons(horizons, layout$m, plan)
  outcomes <- if (plan$is_repaired) repair_outcomes(fit, layout)
  is_resampled <- !is.null(fit[["replicates"]]) && is.null(confidence$method)
  estimate <- list(
    par = core_par(fit), constraints = fit[["constraints"]] %||% no_constraints,
    replicates = if (is_resampled) c(replicate_parameters(fit)),
    is_quadratic = is_straying(plan$allowance) && has_normal_errors(inference, confidence),
    divergent_direction = fit$series$centred$outward,
    allowance = allowance_spec(fit, plan$allowance)
  )
  replace_at <- plan$replace_at %||% rep(NA_real_, layout$m)
  wanted <- list(
    horizons = horizons, cumulative = plan$cumulative, replace_at = replace_at,
    prices = plan$prices %||% numeric(layout$m), counts_parts = plan$counts_parts,
    tail = stats::pnorm(-confidence$z)
  )
  units <- core_fleet(fleet, layout$m, plan$allowance)
  found <- native(rust_forecast(inference$pointer, estimate, units, outcomes$spec, wanted))
  found$units <- fleet$units %||% found$units
  found <- with_forecast_sides(found, confidence$side, if (plan$is_repaired) Inf else found$units)
  found <- without_unknown_counts(in_table_rows(found, plan, horizons), inference, plan, fleet)
  if (!plan$is_repaired) found$upper <- pmin(found$upper, ceiling(found$units))
  if (is.null(plan$prices)) found$cost <- NULL
  found$method <- if (is_resampled) "bootstrap" else "simulation"
  # Planned work lets parts grow no older than it has so far.
  if (length(plan$allowance$planned) > 0) replace_at[plan$allowance$planned] <- oldest_age(fit)
  found$reach <- part_reach(inference, fleet, outcomes, replace_at, max(horizons))
  found$errors <- Filter(Negate(is.null), list(
    .pred_failures = found$failures_error, .pred_parts = if (plan$counts_parts) found$parts_error,
    .pred_lower = found$lower_error, .pred_upper = found$upper_error
  ))
  if (wanted$tail < least_simulated_tail) found <- with_unreached_tail(found, plan)
  found$notes <- simulation_notes(found, fleet, plan, fit)
  found
}

# A forecast simulates at least 1,000 futures, so it can resolve a tail of a thousandth.
least_simulated_tail <- 0.999e-3

with_unreached_tail <- function(found, plan) {
  caution(
    "imprecise", "The simulated futures are too few for this `conf.level`.",
    "The limits are near the most extreme simulated counts, so the true ones may lie further out.",
    c(
      "Give at most 0.998, or 0.999 for a one-sided limit.",
      if (!plan$is_repaired && is_straying(plan$allowance)) {
        "With `allow_for = \"none\"`, the limits of the model alone can have any level."
      }
    )
  )
  limits <- c(".pred_lower", ".pred_upper")
  found$errors[limits] <- lapply(found$errors[limits], `*`, NA)
  found
}

check_simulated_horizons <- function(horizons, m, plan) {
  if (length(horizons) * (m + 1) > max_forecast_rows) {
    fail(
      "size",
      paste("A simulated forecast can have at most", format_count(max_forecast_rows), "rows."),
      paste("Each of", count_of(length(horizons), "horizon"), "takes", m + 1, "of them."),
      "Give fewer values of `horizon`."
    )
  }
  if (plan$is_repaired && max(horizons) == Inf && (plan$cover$max_age %||% Inf) == Inf) {
    fail_argument("horizon", "finite for repaired units, unless `max_age` is finite", horizons)
  }
}

# A fleet as Rust takes it. All that matters of a past event is what it replaced.
core_fleet <- function(fleet, m, allowance) {
  if (is.null(fleet$log) && length(fleet$age) > 0) fleet <- merged_lots(fleet)
  size <- length(fleet$age)
  list(
    columns = list(
      time = pmax(fleet$age, 0), kinds = logical(size), candidates = rep(list(logical(size)), m),
      entry = fleet[["entry"]], design = fleet$design, log = fleet$log %||% empty_log
    ),
    duties = list(
      pace = fleet$pace, wait = pmax(-fleet$age, 0), max_age = fleet$counted,
      recorded = fleet$recorded %||% rep(Inf, size), clock = fleet_clock(fleet, allowance$clock),
      group = fleet$group,
      units = fleet$count
    )
  )
}

# A large fleet with dates has few distinct ages.
merged_lots <- function(fleet) {
  traits <- c("age", "pace", "counted", "recorded", "group", "design")
  traits <- traits[lengths(fleet[traits]) > 0]
  lots <- equal_rows(fleet[traits])
  fleet[traits] <- fleet_rows(fleet[traits], which(!duplicated(lots)))
  replace(fleet, "count", list(as.vector(rowsum(fleet$count, lots))))
}

# Whether the parameters of the futures may be drawn from a normal distribution.
has_normal_errors <- function(inference, confidence) {
  everyone <- seq_len(inference$layout$m)
  method <- confidence$method %||%
    default_method(inference, everyone, confidence$z, list(link_error = 0))
  method == "delta"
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
  design <- fleet$design
  is_open <- NROW(design) > 0 && any(fit$status == "aliased")
  if (is_open) {
    points <- curve_points(rep(oldest_age(fit), nrow(design)))
    is_open <- any(is_undetermined(inference, new_curves("cumhaz", everyone, NULL, points, design)))
  }
  found$undetermined <- is_open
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
part_reach <- function(inference, fleet, outcomes, replace_at, horizon) {
  m <- inference$layout$m
  fastest <- max(0, fleet$pace)
  if (fastest == 0 || has_covariates(inference$fit$model)) {
    return(0)
  }
  ages <- fleet$part_ages %||% matrix(fleet$age, m, length(fleet$age), byrow = TRUE)
  is_running <- fleet$pace > 0 & fleet$age < fleet$counted
  oldest <- apply(cbind(0, ages[, is_running, drop = FALSE]), 1, max)
  most <- pmin(replace_at, max(0, fleet$counted), na.rm = TRUE)
  renewed <- unique(unlist(outcomes$lists[utils::head(outcomes$replaced, -m)]))
  lives <- vapply(renewed, function(j) late_age(inference, j, oldest[j]), numeric(1))
  max(pmin(oldest + fastest * horizon, most, replace(most, renewed, lives)))
}

simulation_notes <- function(found, fleet, plan, fit) {
  largest <- function(errors) {
    values <- unlist(errors)
    plain_number(signif(max(0, values[is.finite(values)]), 2))
  }
  is_unplanned <- is.null(c(plan$replace_at, plan$allowance$planned))
  is_limit <- names(found$errors) %in% c(".pred_lower", ".pred_upper")
  c(
    paste0(
      "The fleet is ", count_of(found$units, "unit"),
      if (plan$is_repaired) ", repaired at every failure", ".",
      if (isTRUE(fleet$lost > 0)) {
        paste0(" It omits ", format_count(fleet$lost), " whose records end at a failure.")
      }
    ),
    paste0(
      "The simulation's standard error is at most ", largest(found$errors[!is_limit]),
      " in an expected number",
      if (!all(is.na(unlist(found$errors[is_limit])))) {
        paste0(", and ", largest(found$errors[is_limit]), " in a limit")
      },
      "."
    ),
    if (is_unplanned && length(planned_parts(fit$data)) > 0) "It leaves out the log's planned work."
  )
}
