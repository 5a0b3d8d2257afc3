# The quantities that follow from a series fit, and their delta-method errors.

#' Describe some quantities to the core
#' @param type `"parameter"`, `"share"`, `"factor"`, `"cause_by_age"`, `"replacement_age"`,
#'   `"cost_rate"`, `"improvement"` or one of `prediction_types`.
#' @param system The components that make up the system.
#' @param subjects Parameters, or the causes that are asked about.
#' @param points `list(age, at)`; for `"cause"` the columns of data, and for `"share"` a fleet.
#' @param design With covariates, a row of the design matrix for each point or unit.
#' @param setting For a cost rate or a replacement age,
#'   `c(renewing share, planned cost, failure cost)`. For an improvement, its factor.
#' @noRd
new_curves <- function(type, system, subjects = NULL, points = NULL, design = NULL,
                       setting = NULL) {
  if (type != "parameter" && !is.null(subjects)) subjects <- match(subjects, system)
  if (!is.null(subjects)) subjects <- as.integer(subjects)
  list(list(
    name = type, system = as.integer(system), subjects = subjects, points = points, design = design,
    setting = setting
  ))
}

curve_points <- function(at, age = 0) {
  list(ages = rep_len(as.double(age), length(at)), at = as.double(at))
}

curve_values <- function(inference, curves) {
  native(rust_values(inference$layout$spec, core_par(inference$fit), curves))
}

# The age by which most of the systems that work at `age` have failed.
late_age <- function(inference, system, age) {
  curve_values(inference, new_curves("quantile", system, points = curve_points(0.75, age)))
}

delta_method <- function(inference, curves, z, system, about = NULL) {
  fit <- inference$fit
  estimate <- list(
    par = core_par(fit), covariance = core_covariance(fit), null_directions = fit$series$flat,
    divergent_direction = fit$series$centred$outward
  )
  found <- native(rust_delta(inference$layout$spec, estimate, curves, z))
  arbitrary <- fit$converged & (found$is_unidentified | splits_confounded_group(fit, system, about))
  unknown <- arbitrary | !fit$converged | !is.finite(found$link_error) |
    has_zero_hazard(fit, inference$layout, system, about)
  spread <- lapply(found[c("std_error", "lower", "upper", "link_error")], replace, unknown, NA)
  c(list(estimate = replace(found$estimate, arbitrary, NA)), spread)
}
