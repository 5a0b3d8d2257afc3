# Numerical derivatives that stay inside a parameter space that is known only through the function.

# `f`, made to give -Inf wherever it cannot be evaluated. Our own errors still get through.
guarded <- function(f) {
  force(f)
  function(par) {
    show_progress()
    value <- tryCatch(suppressWarnings(f(par)), error = function(error) {
      if (inherits(error, "maskedcauses_error")) stop(error) else NaN
    })
    if (is_number(value) && value < Inf) value else -Inf
  }
}

# A second difference under this share of the value has lost half of its digits to rounding.
least_bend <- 1e-7

# For each parameter, a step that is small beside it, changes `f`, and is well inside the space.
safe_steps <- function(f, par, value) {
  vapply(seq_along(par), function(i) {
    rises <- function(step) {
      vapply(c(-step, step), function(by) f(replace(par, i, par[i] + by)), numeric(1)) - value
    }
    change <- function(step) abs(sum(rises(step)))
    step <- if (par[i] == 0) 1e-3 else 0.02 * abs(par[i])
    bend <- change(step)
    # A location near 0 needs steps larger than itself, which are tried only if nothing else shows.
    if (bend < least_bend * abs(value) && max(abs(rises(30 * step))) < 1e-4 * abs(value)) {
      for (attempt in 1:12) {
        wider <- change(10 * step)
        if (!is.finite(wider) || bend > least_bend * abs(value)) break
        step <- 10 * step
        bend <- wider
      }
    }
    # Shrink until the step is inside the space, and within the scale on which `f` bends.
    for (attempt in 1:40) {
      if (bend < 0.01 * (1 + abs(value))) break
      step <- step / 4
      bend <- change(step)
    }
    step / 4
  }, numeric(1))
}

#' The gradient (`order` 1) or the Hessian (2) of `f`, or NA where `f` is not finite
#' @noRd
numerical_derivative <- function(f, par, order) {
  size <- length(par)
  # Unguarded once, so that a fault in the user's function is seen.
  value <- suppressWarnings(f(par))
  if (!is_number(value) || !is.finite(value)) {
    return(if (order == 1) rep(NA_real_, size) else matrix(NA_real_, size, size))
  }
  f <- guarded(f)
  steps <- safe_steps(f, par, value)
  in_steps <- function(offset) max(f(par + offset * steps), -.Machine$double.xmax)
  settings <- list(eps = 1, r = 3)
  if (order == 1) {
    numDeriv::grad(in_steps, numeric(size), method.args = settings) / steps
  } else {
    numDeriv::hessian(in_steps, numeric(size), method.args = settings) / outer(steps, steps)
  }
}
