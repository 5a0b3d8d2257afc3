# Forecasts of first failures, whose counts have a likelihood.

analytic_forecast <- function(inference, fleet, plan) {
  found <- forecast_counts(inference, fleet, plan)
  reach <- max(0, pmin(fleet$age + fleet$pace * max(plan$horizon), fleet$counted))
  if (reach == Inf && is.null(fleet$design)) {
    reach <- late_age(inference, seq_len(inference$layout$m), max(fleet$age, 0))
  }
  shown <- found$is_count
  list(
    failures = found$estimate[shown] * fleet$units,
    std_error = found$std_error[shown] * fleet$units, lower = found$lower[shown],
    upper = found$upper[shown],
    cost = if (!is.null(plan$prices)) forecast_costs(found, fleet$units, plan$prices),
    units = fleet$units, method = found$method, reach = reach, undetermined = found$undetermined,
    sought_limits = c(found$lower, found$upper)[!found$undetermined]
  )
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

# The share of the estimate's skew that remains in a predicted count, once binomial noise is added.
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

# A simulation holds the shape of a component without failures, and so understates what the data
# leave open. Its upper limits, and the system's, are no less than those of the model alone.
with_model_bounds <- function(found, inference, fleet, plan) {
  vanished <- vanished_components(inference$fit, inference$layout)
  if (length(vanished) == 0) {
    return(found)
  }
  plan$confidence$method <- plan$confidence$method %||% "profile"
  bounds <- analytic_forecast(inference, fleet, plan)
  rows <- rep_len(c(seq_len(inference$layout$m) %in% vanished, TRUE), length(found$upper))
  raised <- function(own, bound) replace(own, rows, pmax(own, bound, na.rm = TRUE)[rows])
  found$upper <- raised(found$upper, bounds$upper)
  if (!is.null(found$cost)) found$cost[[3]] <- raised(found$cost[[3]], bounds$cost[[3]])
  found
}
