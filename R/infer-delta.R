# Standard errors and intervals for functions of a series fit's parameters.

# The scales on which intervals are symmetric. `slope` is the derivative of `from` at `to(x)`.
log_scale <- list(to = log, from = exp, slope = identity)
logit_scale <- list(
  to = function(p) stats::qlogis(pmin(p, 1)), from = stats::plogis, slope = function(p) p * (1 - p)
)

#' The delta method for `f(par)`, a vector that depends on the `chosen` components only
#'
#' A bootstrap gives percentile intervals from its replicates instead.
#' @param about For each element of `f`, the one component that it is about, if any.
#' @return A list of `estimate`, `std_error`, `lower` and `upper`. All are NA where other parameters
#'   that fit as well give another value, and the last three wherever they would mean nothing.
#' @noRd
delta_method <- function(fit, layout, chosen, scale, f, level = 0.95, about = NULL) {
  estimate <- as.vector(f(unname(fit$par)))
  centre <- scale$to(estimate)
  series <- fit$series
  varies <- diag(series$covariance) > 0 | rowSums(series$flat != 0) > 0
  used <- which(layout$owner %in% c(0, chosen) & varies)
  check_size(length(estimate) * length(used), "These standard errors")
  gradient <- coordinate_gradient(fit, layout, used, function(par) scale$to(f(par)), length(centre))
  # At the very end of its range, as survival is at time 0, a value is certain.
  gradient[is.infinite(centre), ] <- 0
  covariance <- series$covariance[used, used, drop = FALSE]
  error <- sqrt(pmax(rowSums((gradient %*% covariance) * gradient), 0))
  reach <- stats::qnorm((1 + level) / 2) * error
  spread <- if (inherits(fit, "maskedcauses_boot")) {
    replicate_spread(fit, f, level, length(estimate))
  } else {
    list(error * scale$slope(estimate), scale$from(centre - reach), scale$from(centre + reach))
  }
  flat <- series$flat[used, , drop = FALSE]
  drifts <- rowSums(abs(gradient %*% flat) > 1e-3 * (abs(gradient) %*% abs(flat)) + 1e-6) > 0
  arbitrary <- fit$converged & (drifts %in% TRUE | needs_labels(fit, chosen, about))
  vanished <- vanished_components(fit, layout)
  unknown <- arbitrary | !fit$converged | is.infinite(estimate) | !is.finite(error) |
    all(chosen %in% vanished) | (about %||% 0) %in% vanished
  spread <- lapply(spread, replace, unknown, NA)
  stats::setNames(
    c(list(replace(estimate, arbitrary, NA)), spread), c("estimate", "std_error", "lower", "upper")
  )
}

# A column for each `used` parameter, by central differences in its log if it is positive.
coordinate_gradient <- function(fit, layout, used, f, size) {
  par <- unname(fit$par)
  columns <- vapply(used, function(i) {
    step <- 1e-4 * min(max(sqrt(fit$series$covariance[i, i]), 1e-8), 1)
    if (any(fit$series$flat[i, ] != 0)) step <- 1e-6
    at <- function(by) f(replace(par, i, if (layout$positive[i]) par[i] * exp(by) else par[i] + by))
    as.vector(at(step) - at(-step)) / (2 * step)
  }, numeric(size))
  matrix(columns, size)
}

replicate_spread <- function(fit, f, level, size) {
  check_size(size * nrow(fit$replicates), "These intervals")
  values <- apply(fit$replicates, 1, function(par) f(unname(ifelse(is.na(par), fit$par, par))))
  values <- matrix(values, size)
  at <- function(p) apply(values, 1, stats::quantile, p, names = FALSE, type = 6, na.rm = TRUE)
  list(apply(values, 1, stats::sd), at((1 - level) / 2), at((1 + level) / 2))
}

vanished_components <- function(fit, layout) unique(layout$owner[fit$status == "vanished"])

# The groups of components that cannot be told apart.
confounded_groups <- function(fit) Filter(function(group) length(group) > 1, fit$series$confounded)

# Whether a value depends on which is which in such a group.
needs_labels <- function(fit, chosen, about) {
  groups <- confounded_groups(fit)
  is_split <- function(group) length(unique(group %in% chosen)) > 1
  any(vapply(groups, is_split, logical(1))) | (about %||% 0) %in% unlist(groups)
}

warn_if_unreliable <- function(fit) {
  if (!fit$converged) {
    caution(
      "not_converged", "The fit has not converged, so what follows from it cannot be trusted.",
      remedy = "`summary()` says why."
    )
  }
}
