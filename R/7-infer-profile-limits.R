# The values of parameters at which their profiles have fallen a given way under the maximum.

# A row of two limits for each chosen parameter, at exactly that `drop`.
profile_limits <- function(fit, data, model, chosen, drop) {
  context <- fit_context(fit, data, model)
  if (inherits(context$model, "series_model")) {
    fit[c("data", "model")] <- context
    inference <- open_inference(fit, context_layout(fit, context$model))
    on.exit(close_inference(inference))
    return(parameter_limits(inference, chosen, limits_spec(drop), weak = FALSE))
  }
  height <- profiler(fit, data, model)
  positive <- positive_parameters(fit, data, model)
  limits <- lapply_with_progress("Finding limits", chosen, function(i) {
    limits_in_r(fit, i, height, drop, positive[i])
  })
  t(vapply(limits, identity, numeric(2)))
}

# Which parameters must be positive. A model written in R is asked by trying each just below 0.
positive_parameters <- function(fit, data = NULL, model = NULL, probe = TRUE) {
  model <- model %||% fit[["model"]]
  data <- data %||% fit[["data"]]
  par <- fit$par
  if (probe && inherits(model, "series_model")) {
    return(context_layout(fit, model)$positive)
  }
  if (!probe || is.null(model) || is.null(data)) {
    return(unname(par > 0))
  }
  value <- likelihood_surface(model, data, fit[["extra"]])$value
  vapply(seq_along(par), function(i) {
    par[[i]] > 0 && value(replace(par, i, -1e-6 * par[i])) == -Inf
  }, logical(1))
}

context_layout <- function(fit, model) {
  if (has_covariates(model)) fit_layout(fit) else layout_for(model, unname(fit$par))
}

parameter_limits <- function(inference, chosen, spec, weak = inference$weak) {
  fit <- inference$fit
  limits <- cbind(fit$par[chosen], fit$par[chosen])
  open <- !fit$status[chosen] %in% c("fixed", "aliased")
  if (any(open)) {
    found <- likelihood_limits(inference, new_curves("parameter", NULL, chosen[open]), spec, weak)
    # A bound is rounded on its way through a log.
    limits[open, 1] <- pmax(found$lower, fit$constraints$lower[chosen[open]] %||% -Inf)
    limits[open, 2] <- pmin(found$upper, fit$constraints$upper[chosen[open]] %||% Inf)
  }
  # The estimate of an infinite effect is one of its own limits.
  endless <- fit$status[chosen] == "infinite"
  ends <- cbind(which(endless), 1 + (fit$par[chosen][endless] > 0))
  unname(replace(limits, ends, fit$par[chosen][endless]))
}

# The core cannot call a log-likelihood that is written in R, so its limits are found here.
limits_in_r <- function(fit, i, height, drop, positive) {
  estimate <- fit$par[[i]]
  if (fit$status[i] == "fixed") {
    return(c(estimate, estimate))
  }
  link <- if (positive) function(x) log(pmax(x, 0)) else identity
  unlink <- if (positive) exp else identity
  bounds <- link(c(fit$constraints$lower[i] %||% -Inf, fit$constraints$upper[i] %||% Inf))
  step <- sqrt(2 * drop) * se(fit)[[i]] / if (positive) estimate else 1
  if (!isTRUE(step > 0)) step <- if (positive) 0.25 else max(0.25 * abs(estimate), 0.25)
  if (positive) step <- min(step, 1)
  far <- if (positive) log(c(1e-299, 1e299)) else estimate + c(-1e9, 1e9) * step
  at <- function(x, start) {
    top <- height(i, unlink(x), start)
    # Near the limits, the root of the fall is close to a straight line.
    c(top, x = x, excess = sqrt(min(max(fit$loglik - top$value, 0), 1e6)) - sqrt(drop))
  }
  inside <- list(x = link(estimate), par = fit$par, excess = -sqrt(drop))
  unlink(c(
    find_crossing(at, inside, -step, max(bounds[1], far[1])) %||% bounds[1],
    find_crossing(at, inside, step, min(bounds[2], far[2])) %||% bounds[2]
  ))
}

# Walks from the point `inside` to where the profile leaves the interval. NULL if `end` comes first.
find_crossing <- function(at, inside, step, end) {
  tolerance <- 1e-10 * abs(step)
  # Each climb starts from the last point that was inside.
  visit <- function(x) {
    point <- at(x, inside$par)
    if (point$excess <= 0) inside <<- point
    point
  }
  while ((end - inside$x) * step > 0) {
    outside <- visit(if (step > 0) min(inside$x + step, end) else max(inside$x + step, end))
    if (outside$excess > 0) {
      ends <- list(inside, outside)[order(c(inside$x, outside$x))]
      return(stats::uniroot(
        function(x) visit(x)$excess, c(ends[[1]]$x, ends[[2]]$x),
        f.lower = ends[[1]]$excess, f.upper = ends[[2]]$excess, tol = tolerance
      )$root)
    }
    step <- 1.6 * step
  }
}
