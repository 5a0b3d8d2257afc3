# Maximises a log-likelihood that is written in R.

# Thresholds on the gain that a Newton step predicts. Under `negligible` the climb ends, and under
# `stalled` it ends after two rounds, as rounding may allow no better. Under `converged` it counts
# as converged. Under `near`, values are too alike to compare, so plain Newton steps are taken.
gains <- list(negligible = 1e-13, stalled = 1e-8, converged = 1e-6, near = 1e-4)

# An eigenvalue of the standardised information under `saddle` shows a saddle point, and one under
# `flat` a flat direction. A parameter that loads over `loading` on those is not identified.
eigen_limits <- list(saddle = -1e-5, flat = 1e-8, loading = 1e-3)

# The most iterations of one round of nlminb().
round_iterations <- 50

#' Climb by `nlminb()`, in rounds that each begin with a fresh scale
#' @return A list: `par`, `value`, `converged`, `iterations`, and which parameters are `moving`.
#' @noRd
maximise <- function(surface, start, constraints, limits = newton_limits(list())) {
  space <- feasible(start, constraints)
  top <- list(par = space$par, iterations = 0)
  # For a few parameters, values alone come near the top at far less cost than derivatives.
  # That round must leave iterations for those that follow.
  if (sum(space$free) %in% 1:10 && limits$iterations >= 2 * round_iterations) {
    top <- nlminb_round(surface, top, space, limits, derivatives = FALSE)
  }
  for (round in 1:12) {
    top <- c(top[c("par", "iterations")], assess(surface, top$par, space))
    enough <- max(gains$negligible, limits$relative_gain * abs(top$value))
    is_stalled <- round > 2 && top$gain < gains$stalled
    if (top$gain < enough || top$iterations >= limits$iterations || is_stalled) break
    if (round > 2 || !is.finite(top$gain)) {
      # The derivatives have led nowhere, so look about without them.
      top$par <- run_optim(surface$value, NULL, top$par, "Nelder-Mead", list(), constraints)$par
    }
    top <- if (top$gain < gains$near) {
      finish(surface, top, space)
    } else {
      nlminb_round(surface, top, space, limits)
    }
  }
  top <- c(top[c("par", "iterations")], assess(surface, top$par, space))
  c(top, converged = top$gain < max(gains$converged, limits$relative_gain * abs(top$value)))
}

# The value at `par`, the Newton step from there, and what that step would gain.
assess <- function(surface, par, space) {
  found <- list(value = surface$value(par), moving = space$free, step = NULL, gain = Inf)
  gradient <- if (is.finite(found$value)) surface$gradient(par)[space$free] else NA
  if (!all(is.finite(gradient))) {
    return(found)
  }
  at <- par[space$free]
  blocked <- (at <= space$lower & gradient <= 0) | (at >= space$upper & gradient >= 0)
  found$moving[space$free] <- !blocked
  information <- -surface$hessian(par)[found$moving, found$moving, drop = FALSE]
  inverse <- invert_information(information)
  if (!is.null(inverse)) {
    found$step <- drop(inverse$matrix %*% gradient[!blocked])
    unexplained <- crossprod(inverse$flat, gradient[!blocked])
    # A slope with no curvature at all leads on for ever, however gentle it is.
    endless <- any(gradient[!blocked] != 0 & diag(information) == 0)
    found$gain <- if (endless) Inf else sum(found$step * gradient[!blocked], unexplained^2)
  }
  found
}

# So near the top, values are too alike to compare, but a plain Newton step still helps.
finish <- function(surface, top, space) {
  par <- top$par
  par[top$moving] <- par[top$moving] + top$step
  par[space$free] <- pmin(pmax(par[space$free], space$lower), space$upper)
  if (surface$value(par) >= top$value - 1e-9 * (1 + abs(top$value))) top$par <- par
  top$iterations <- top$iterations + 1
  top
}

nlminb_round <- function(surface, top, space, limits, derivatives = TRUE) {
  free <- space$free
  whole <- function(values) replace(top$par, free, values)
  start <- top$par[free]
  scale <- if (derivatives) sqrt(abs(diag(surface$hessian(top$par))[free])) else NA * start
  scale <- ifelse(is.finite(scale) & scale > 0, scale, 1 / pmax(abs(start), 1e-8))
  # A gain within rounding is none.
  best <- surface$value(top$par) + 1e-10
  reached <- top$par
  cost <- function(values) {
    value <- surface$value(whole(values))
    if (value > best) {
      best <<- value
      reached <<- whole(values)
    }
    -value
  }
  # nlminb() stops with an error at a derivative that is not finite; the best point so far stands.
  result <- tryCatch(
    stats::nlminb(
      start, cost, if (derivatives) function(values) -surface$gradient(whole(values))[free],
      if (derivatives) function(values) -surface$hessian(whole(values))[free, free, drop = FALSE],
      scale = scale, lower = space$lower, upper = space$upper,
      control = list(
        iter.max = min(round_iterations, limits$iterations - top$iterations), step.max = 10,
        rel.tol = 1e-8
      )
    ),
    error = function(error) if (inherits(error, "maskedcauses_error")) stop(error)
  )
  list(par = reached, iterations = top$iterations + max(result$iterations, 1))
}

#' A generalised inverse of an information matrix, or NULL if that is no maximum's
#' @return A list: the `matrix`, and the `flat` directions as columns.
#' @noRd
invert_information <- function(information) {
  if (!all(is.finite(information))) {
    return(NULL)
  }
  if (length(information) == 0) {
    return(list(matrix = information, flat = information, unknown = logical()))
  }
  scale <- 1 / sqrt(abs(diag(information)))
  scale[!is.finite(scale)] <- 1
  parts <- eigen(information * tcrossprod(scale), symmetric = TRUE)
  if (min(parts$values) < eigen_limits$saddle) {
    return(NULL)
  }
  flat <- parts$values < eigen_limits$flat
  kept <- parts$vectors[, !flat, drop = FALSE] * scale
  list(
    matrix = kept %*% (t(kept) / parts$values[!flat]),
    flat = parts$vectors[, flat, drop = FALSE] * scale,
    unknown = rowSums(abs(parts$vectors[, flat, drop = FALSE])) > eigen_limits$loading
  )
}
