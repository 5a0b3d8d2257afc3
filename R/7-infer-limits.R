# Estimates and limits of the quantities that follow from a series fit.

limit_sides <- c("both", "lower", "upper")

#' Check what kind of limits are wanted
#' @return A list of the arguments, with the number `z` of standard errors to a limit, and the
#'   `spec` for Rust.
#' @noRd
new_confidence <- function(conf.level, side = "both", method = NULL) {
  check_level(conf.level)
  side <- choose_one(side, limit_sides)
  if (!is.null(method)) method <- choose_one(method, c("profile", "delta"))
  if (side != "both" && conf.level <= 0.5) {
    fail_argument("conf.level", "over 0.5 for a one-sided limit", conf.level)
  }
  z <- stats::qnorm((1 - conf.level) / (1 + (side == "both")), lower.tail = FALSE)
  # Without failures there is only one limit, and it takes all of the risk.
  cutoffs <- pmax(c(z^2 / 2, -log1p(-conf.level)), 1e-30)
  list(
    level = conf.level, side = side, method = method, z = z,
    spec = limits_spec(cutoffs[1], cutoffs[2], side)
  )
}

# For Rust. A cutoff is how far the log-likelihood falls at a limit.
limits_spec <- function(cutoff, cutoff_without_failures = cutoff, side = "both") {
  list(
    cutoff = cutoff, cutoff_without_failures = cutoff_without_failures, lower = side != "upper",
    upper = side != "lower"
  )
}

#' A series fit with its prepared data, which are made only when they are first needed
#'
#' Give it to `close_inference()` afterwards, as R's collector does not see native memory.
#' @return An environment: the `fit`, its `layout`, the native `pointer`, the `tally` of
#'   `rust_tally()`, the failures `attributed` to each component, the `weak` shapes, and the
#'   `findings` that all its limits share. A prediction sets the number of its distinct
#'   `conditions`.
#' @noRd
open_inference <- function(fit, layout = fit_layout(fit)) {
  this <- new.env(parent = emptyenv())
  this$fit <- fit
  this$layout <- layout
  this$conditions <- 1
  delayedAssign("pointer", assign.env = this, {
    same_basis <- function(...) fit$series$centred$basis
    this$held <- prepare_series(fit$model, fit$data, model_columns(fit$model), same_basis)$pointer
  })
  delayedAssign("tally", native(rust_tally(this$pointer)), assign.env = this)
  delayedAssign("attributed", attributed_failures(this), assign.env = this)
  delayedAssign("weak", weak_shapes(this), assign.env = this)
  delayedAssign("findings", this$held_findings <- native(rust_findings()), assign.env = this)
  this
}

attributed_failures <- function(inference) {
  fit <- inference$fit
  causes <- row_causes(fit, inference$layout, fit$data)
  everyone <- seq_len(inference$layout$m)
  # The lives do not rest on parts of unknown age.
  causes$chance[causes$unaged] <- 0
  failures <- c(causes$chance * unit_counts(fit$data)[causes$row], 0 * everyone)
  as.vector(rowsum(failures, c(causes$component, everyone)))
}

has_masked_failures <- function(inference) {
  any(inference$tally$candidate_failures > inference$tally$unmasked_failures)
}

close_inference <- function(inference) {
  rust_release(inference$held)
  rust_release(inference$held_findings)
}

#' Estimates with their standard errors and limits
#' @param curves From `new_curves()`.
#' @param system,about The components that the quantities depend on, and for each quantity the one
#'   that it is about, if any.
#' @return A list: `estimate`, `std_error`, `lower`, `upper`, `link_error` and the `method`. The
#'   estimate is NA where other parameters that fit as well give another, and the errors are NA
#'   wherever they would mean nothing.
#' @noRd
estimate_curves <- function(inference, curves, confidence, system, about = NULL) {
  found <- delta_method(inference, curves, confidence$z, system, about)
  found$method <- confidence$method %||% default_method(inference, system, confidence$z, found)
  with_limits(found, inference, curves, confidence)
}

with_limits <- function(found, inference, curves, confidence) {
  limits <- switch(found$method,
    profile = likelihood_limits(inference, curves, confidence$spec),
    bootstrap = replicate_spread(inference, curves, confidence$z, found)
  )
  found[names(limits)] <- limits
  found
}

# A side without a limit reaches the end of the range, which is from 0 to `most`.
with_open_side <- function(found, side, most) {
  if (found$method == "profile") {
    # An estimate on the boundary is only near the value that is reported for it.
    known <- !is.na(found$estimate) & !is.na(found$lower)
    found$lower[known] <- pmin(found$lower, found$estimate)[known]
    found$upper[known] <- pmax(found$upper, found$estimate)[known]
  }
  if (side == "upper") found$lower[] <- 0
  if (side == "lower") found$upper[] <- most
  found
}

likelihood_limits <- function(inference, curves, spec, weak = inference$weak) {
  fit <- inference$fit
  fitted <- list(
    par = core_par(fit), constraints = fit[["constraints"]] %||% no_constraints, weak = which(weak),
    findings = inference$findings
  )
  with_progress("Finding limits", native(rust_limits(inference$pointer, fitted, curves, spec)))
}

# A column for each replicate of a bootstrap, as the core takes it.
replicate_parameters <- function(fit) {
  parameters <- t(fit$series$centred$replicates %||% fit$replicates)
  ifelse(is.na(parameters), core_par(fit), parameters)
}

replicate_spread <- function(inference, curves, z, found) {
  fit <- inference$fit
  size <- length(found$estimate)
  check_size(size * nrow(fit$replicates), "These intervals")
  values <- native(rust_values(inference$layout$spec, replicate_parameters(fit), curves))
  values <- matrix(values, size)
  at <- function(z) {
    apply(values, 1, stats::quantile, stats::pnorm(z), names = FALSE, type = 6, na.rm = TRUE)
  }
  spread <- list(std_error = apply(values, 1, stats::sd), lower = at(-z), upper = at(z))
  lapply(spread, replace, is.na(found$std_error), NA)
}

# With r failures, a delta-method limit is off by about z / (6 sqrt(r)) of the interval's width,
# or by more where that is wide. This bound on z / sqrt(r) keeps that under 2%, with a margin.
most_skew <- 0.06

# Past this work of a step times the number of parameters, their profiles take about a minute.
most_profile_work <- 1e9

# Limits under other conditions start afresh, and cost as much as those of this many parameters.
profiles_a_condition <- 10

# `weight` is how much of the skew of the effects reaches the limits.
default_method <- function(inference, system, z, found, weight = 1) {
  UseMethod("default_method", fit_kind(inference$fit))
}

#' @export
default_method.boot_kind <- function(inference, system, z, found, weight = 1) "bootstrap"

#' @export
default_method.series_kind <- function(inference, system, z, found, weight = 1) {
  fit <- inference$fit
  layout <- inference$layout
  concerned <- layout$owner %in% c(0, system) & !fit$status %in% c("fixed", "aliased")
  if (!any(concerned)) {
    return("delta")
  }
  bounds <- c(fit$constraints$lower[concerned], fit$constraints$upper[concerned])
  if (all(fit$status[concerned] == "free") && !any(is.finite(bounds) & bounds != 0)) {
    # The variance of the log of a shape, a fraction or a chance is about one over its failures.
    variances <- diag(core_covariance(fit)) / ifelse(layout$positive, 1, fit$par^2)
    variances <- variances[concerned & (layout$steep != 0 | layout$most == 1)]
    stretch <- max(1, 2 * z * found$link_error)
    is_enough <- function(failures) isTRUE(z * stretch / sqrt(min(failures)) <= most_skew)
    unmasked <- function() inference$tally$unmasked_failures[system]
    if (is_enough(c(fit$nobs, 1 / variances)) && is_enough(unmasked()) &&
      z * weight * loosest_effect(inference, concerned) <= most_skew) {
      return("delta")
    }
  }
  if (is_too_large_to_profile(inference)) "delta" else "profile"
}

# The largest standard error of a log hazard ratio, or of a log ratio of shapes, across the range of
# a term. It is about one over the root of the failures that the effect rests on.
loosest_effect <- function(inference, concerned) {
  fit <- inference$fit
  layout <- inference$layout
  effects <- which(concerned & layout$column > 0)
  if (length(effects) == 0) {
    return(0)
  }
  ranges <- apply(design_matrix(fit$model, seen_rows(fit)), 2, function(x) max(x) - min(x))
  errors <- sqrt(diag(fit$series$covariance))[effects] * ranges[layout$column[effects]]
  slope <- max(1, (core_par(fit)^layout$steep)[concerned & layout$time_power == 0], na.rm = TRUE)
  max(errors * ifelse(layout$on_shape[effects], 1, slope))
}

is_too_large_to_profile <- function(inference) {
  profiles <- max(length(inference$fit$par), profiles_a_condition * (inference$conditions - 1))
  inference$tally$work * profiles > most_profile_work
}
