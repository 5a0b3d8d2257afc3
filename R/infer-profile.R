# One profile interface for all models, and the limits that are found on it.

# The model and the data to work on: those given, or else the fit's own.
fit_context <- function(fit, data, model) {
  context <- list(data = data %||% fit[["data"]], model = model %||% fit[["model"]])
  if (is.null(context$data) || is.null(context$model)) {
    fail(
      "argument", "This fit does not hold its data and model.", remedy = "Give `data` and `model`."
    )
  }
  context
}

#' The profile log-likelihood of a fit
#' @return `function(chosen, values)`: the maximum with the `chosen` parameters held at `values`.
#'   Each call starts from the nearest good point so far.
#' @noRd
profiler <- function(fit, data, model) {
  context <- fit_context(fit, data, model)
  constraints <- fit[["constraints"]] %||% no_constraints
  fixed <- constraints$fixed %||% rep(NA_real_, length(fit$par))
  climb <- if (inherits(context$model, "series_model")) {
    series_climber(context)
  } else {
    general_climber(likelihood_surface(context$model, context$data, fit[["extra"]]), fit$par)
  }
  visited <- list()
  function(chosen, values) {
    key <- paste(chosen, collapse = " ")
    starts <- visited[[key]] %||% cbind(fit$par)
    known <- starts[chosen, , drop = FALSE]
    distance <- colSums(abs(known - values) / (abs(known) + abs(values) + 1e-300))
    constraints["fixed"] <- list(replace(fixed, chosen, values))
    top <- climb(starts[, which.min(distance)], constraints)
    if (top$value > fit$loglik - 50) visited[[key]] <<- cbind(starts, top$par)
    # At the end of the range of a double, the true profile is higher than what could be reached.
    cramped <- !is.null(fit[["series"]]) &&
      any(abs(log(abs(top$par[-chosen]))) > 685 & top$par[-chosen] != 0)
    structure(top$value, cramped = cramped)
  }
}

series_climber <- function(context) {
  prepared <- prepare_series(context$model, context$data, model_columns(context$model))
  function(start, constraints) {
    if (any(prepared$layout$positive & constraints$fixed <= 0, na.rm = TRUE)) {
      return(list(value = -Inf, par = start))
    }
    top <- native(rust_profile(prepared$pointer, as.double(start), constraints))
    list(value = top[1], par = top[-1])
  }
}

general_climber <- function(surface, estimate) {
  check_start(surface, estimate)
  function(start, constraints) {
    start <- feasible(stats::setNames(start, names(estimate)), constraints)$par
    if (surface$value(start) == -Inf) list(value = -Inf) else maximise(surface, start, constraints)
  }
}

# A matrix of the values at which each chosen parameter's profile is `drop` under the maximum.
profile_limits <- function(fit, data, model, chosen, drop) {
  warn_if_unreliable(fit)
  height <- profiler(fit, data, model)
  positive <- positive_parameters(fit, data, model)
  layout <- if (!is.null(fit[["series"]])) fit_layout(fit)
  limits <- vapply(chosen, function(i) {
    # Twins can swap their parameters, so each has the values of all.
    range(vapply(twin_terms(fit, layout, i), function(i) {
      limits_of(fit, i, height, drop, positive[i], layout)
    }, numeric(2)))
  }, numeric(2))
  t(limits)
}

twin_terms <- function(fit, layout, i) {
  group <- Find(function(group) layout$owner[i] %in% group, fit[["series"]]$confounded)
  if (length(group) < 2 || fit$status[i] == "fixed") {
    return(i)
  }
  found <- series_columns(fit$data, model_columns(fit$model))
  failed <- native(rust_rows(layout$spec, found$values))$upper < Inf
  flags <- lapply(found$values[[6]], function(column) as.logical(column[failed]))
  is_twin <- function(j) {
    layout$families[j] == layout$families[layout$owner[i]] &&
      identical(flags[[j]], flags[[layout$owner[i]]])
  }
  which(layout$owner %in% Filter(is_twin, group) & layout$parameter == layout$parameter[i] &
    fit$status != "fixed")
}

limits_of <- function(fit, i, height, drop, positive, layout) {
  estimate <- fit$par[[i]]
  link <- if (positive) function(x) log(pmax(x, 0)) else identity
  unlink <- if (positive) exp else identity
  bounds <- link(c(fit$constraints$lower[i] %||% -Inf, fit$constraints$upper[i] %||% Inf))
  if (fit$status[i] == "fixed") {
    return(c(estimate, estimate))
  }
  # A component can vanish whatever its shape.
  if (fit$status[i] == "vanished" && !layout$level[i]) {
    return(unlink(bounds))
  }
  step <- sqrt(2 * drop) * se(fit)[[i]] / if (positive) estimate else 1
  if (!isTRUE(step > 0)) step <- if (positive) 0.25 else max(0.25 * abs(estimate), 0.25)
  if (positive) step <- min(step, 1)
  far <- if (positive) c(-690, 690) else estimate + c(-1e9, 1e9) * step
  # Rounding rules beyond these shapes. The Gompertz shape has a unit, so it has no such range.
  is_shape <- !is.null(layout) && !layout$level[i] && !layout$threshold[i]
  if (is_shape && !identical(layout$families[layout$owner[i]], "gompertz")) far <- log(c(1e-7, 1e7))
  # Near the limits, the root of the fall is close to a straight line.
  excess <- function(x) sqrt(min(max(fit$loglik - height(i, unlink(x)), 0), 1e6)) - sqrt(drop)
  unlink(vapply(1:2, function(side) {
    limit <- find_limit(excess, link(estimate), c(-step, step)[side], bounds[side], far[side])
    if (is.finite(limit) && attr(height(i, unlink(limit)), "cramped")) bounds[side] else limit
  }, numeric(1)))
}

# Walks from `inside` in growing steps to where `excess` crosses 0. If it has not by `bound`, or by
# `far`, then `bound` is the limit.
find_limit <- function(excess, inside, step, bound, far) {
  nearer <- if (step > 0) min else max
  end <- nearer(bound, far)
  tolerance <- 1e-10 * abs(step)
  while ((end - inside) * step > 0) {
    outside <- nearer(inside + step, end)
    if (excess(outside) > 0) {
      return(stats::uniroot(excess, sort(c(inside, outside)), tol = tolerance)$root)
    }
    inside <- outside
    step <- 1.6 * step
  }
  bound
}
