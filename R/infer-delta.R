# Standard errors and intervals for functions of a series fit's parameters.

# The scales on which intervals are symmetric. `slope` is the derivative of `from` at `to(x)`.
log_scale <- list(to = log, from = exp, slope = identity)
logit_scale <- list(
  to = function(p) stats::qlogis(pmin(p, 1)), from = stats::plogis, slope = function(p) p * (1 - p)
)

#' The delta method for `f(par)`, a vector that depends on the `chosen` components only
#' @param about For each element of `f`, the one component that it is about, if any.
#' @return A list of `estimate`, `std_error`, `lower` and `upper`. The last three are NA for
#'   whatever the data do not determine.
#' @noRd
delta_method <- function(fit, layout, chosen, scale, f, level = 0.95, about = NULL) {
  par <- unname(fit$par)
  estimate <- as.vector(f(par))
  series <- fit$series
  spread <- sqrt(diag(series$covariance))
  used <- which(layout$owner %in% c(0, chosen) & (spread > 0 | rowSums(series$flat != 0) > 0))
  check_size(length(estimate) * length(used), "These standard errors")
  gradient <- vapply(used, function(i) {
    step <- 1e-4 * min(max(spread[i], 1e-8), 1)
    if (any(series$flat[i, ] != 0)) step <- 1e-6
    at <- function(by) {
      moved <- if (layout$positive[i]) par[i] * exp(by) else par[i] + by
      scale$to(as.vector(f(replace(par, i, moved))))
    }
    (at(step) - at(-step)) / (2 * step)
  }, numeric(length(estimate)))
  gradient <- matrix(gradient, length(estimate))
  centre <- scale$to(estimate)
  # At the very end of its range, as survival is at time 0, a value is certain.
  gradient[is.infinite(centre), ] <- 0
  covariance <- series$covariance[used, used, drop = FALSE]
  error <- sqrt(pmax(rowSums((gradient %*% covariance) * gradient), 0))
  flat <- series$flat[used, , drop = FALSE]
  drifts <- rowSums(abs(gradient %*% flat) > 1e-3 * (abs(gradient) %*% abs(flat)) + 1e-6) > 0
  unknown <- drifts | undetermined(fit, layout, chosen, about)
  error[unknown | is.infinite(estimate) | !is.finite(error)] <- NA
  reach <- stats::qnorm((1 + level) / 2) * error
  list(
    estimate = estimate, std_error = error * scale$slope(estimate),
    lower = scale$from(centre - reach), upper = scale$from(centre + reach)
  )
}

undetermined <- function(fit, layout, chosen, about) {
  groups <- Filter(function(group) length(group) > 1, fit$series$confounded)
  splits_group <- any(vapply(
    groups, function(group) length(unique(group %in% chosen)) > 1, logical(1)
  ))
  vanished <- layout$owner[fit$status == "vanished"]
  !fit$converged | splits_group | all(chosen %in% vanished) |
    (about %||% 0) %in% c(vanished, unlist(groups))
}

warn_if_unreliable <- function(fit) {
  if (!fit$converged) {
    caution(
      "not_converged", "The fit has not converged, so what follows from it cannot be trusted.",
      remedy = "`summary()` says why."
    )
  }
}
