# Fits a model that is written in R again to other data, as bootstraps and jackknives do.

#' @return `function(df)`: the estimate from `df`, or NA if there is none. A model's own `fit()`
#'   method is used if it has one.
#' @noRd
refitter <- function(fit) {
  nearby <- nearby_climber(fit)
  constraints <- fit$constraints
  held <- !is.na(constraints$fixed)
  given <- Filter(Negate(is.null), list(
    fixed = if (any(held)) stats::setNames(constraints$fixed, term_names(fit))[held],
    lower = constraints$lower, upper = constraints$upper
  ))
  attempt <- function(code) tryCatch(suppressWarnings(code), error = function(error) NULL)
  whole_fit <- function(df) {
    again <- attempt(do.call(generics::fit(fit$model), c(list(df, fit$par), given, fit[["extra"]])))
    if (isTRUE(again$converged)) {
      replace(again$par, again[["status"]] %in% c("unidentified", "infinite"), NA)
    } else {
      NA * fit$par
    }
  }
  function(df) (if (!is.null(nearby)) attempt(nearby(df))) %||% whole_fit(df)
}

# Past this many free parameters, the user's own derivatives beat differences of the values.
most_for_differences <- 12

#' A quick climb from the fit of a model written in R, for data that are much like its own
#'
#' It never calls the model's score or Hessian, which may be slow.
#' @return `function(df)`, which gives NULL unless it ends on a regular maximum; or NULL if the fit
#'   is no ground for one.
#' @noRd
nearby_climber <- function(fit) {
  free <- fit$status == "free"
  is_regular <- fit$converged && all(free | fit$status == "fixed")
  if (!is_regular || !sum(free) %in% seq_len(most_for_differences) || !has_general_fit(fit$model)) {
    return(NULL)
  }
  root <- tryCatch(t(chol(fit$vcov[free, free, drop = FALSE])), error = function(error) NULL)
  if (is.null(root)) {
    return(NULL)
  }
  # A step of 1 along each of these axes is one standard error.
  axes <- matrix(0, length(free), sum(free))
  axes[free, ] <- root
  lower <- fit$constraints$lower %||% -Inf
  upper <- fit$constraints$upper %||% Inf
  function(df) {
    value <- if (inherits(fit$model, "maskedcauses_contributions") && length(fit$extra) == 0) {
      bound_contributions(fit$model, df)
    } else {
      likelihood_surface(fit$model, df, fit[["extra"]])$raw
    }
    top <- climb_by_values(value, fit$par, axes)
    if (all(top >= lower & top <= upper)) top
  }
}

# Whether fit() would maximise the model by our general method.
has_general_fit <- function(model) {
  for (class in class(model)) {
    method <- get0(paste0("fit.", class), globalenv(), mode = "function") %||%
      registered_method(generics::fit, "fit", class)
    if (!is.null(method)) {
      return(identical(method, fit_any_model) || class == "maskedcauses_named")
    }
  }
  FALSE
}

# In standard errors: the step of differences, and the Newton step under which the climb has ended.
difference_step <- 1e-3
last_step <- 1e-3

# The BFGS method from a unit curvature along the `axes`, and one last step by the true curvature.
climb_by_values <- function(value, par, axes) {
  size <- ncol(axes)
  nudges <- difference_step * axes
  heights <- function(sign) vapply(seq_len(size), function(i) value(par + sign * nudges[, i]), 0)
  inverse <- diag(size)
  height <- value(par)
  step <- NULL
  for (round in 1:30) {
    up <- heights(1)
    down <- heights(-1)
    slope <- (up - down) / (2 * difference_step)
    if (!is.null(step) && sum(step * (last_slope - slope)) > 0) {
      change <- (last_slope - slope) / sum(step * (last_slope - slope))
      turn <- diag(size) - tcrossprod(step, change)
      inverse <- turn %*% tcrossprod(inverse, turn) +
        tcrossprod(step) / sum(step * (last_slope - slope))
    }
    step <- drop(inverse %*% slope)
    if (max(abs(step)) < last_step) {
      return(finish_by_values(value, par, axes, height, up, down))
    }
    for (halving in 1:8) {
      reached <- value(par + drop(axes %*% step))
      if (isTRUE(reached > height)) break
      step <- step / 2
    }
    par <- par + drop(axes %*% step)
    height <- reached
    last_slope <- slope
  }
}

# NULL unless the curvature is like the fit's in every direction, as on a plateau it is not.
finish_by_values <- function(value, par, axes, height, up, down) {
  size <- ncol(axes)
  bend <- diag(2 * height - up - down, size)
  for (i in seq_len(size - 1)) {
    for (k in (i + 1):size) {
      both <- value(par + difference_step * (axes[, i] + axes[, k]))
      bend[i, k] <- bend[k, i] <- up[i] + up[k] - height - both
    }
  }
  inverse <- chol2inv(chol(bend / difference_step^2))
  step <- drop(inverse %*% (up - down)) / (2 * difference_step)
  if (max(diag(inverse)) < 50 && max(abs(step)) < 3 * last_step) par + drop(axes %*% step)
}
