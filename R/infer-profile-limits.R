# The values at which a profile has fallen a given way under the maximum.

# A row of two limits for each chosen parameter.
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
  far <- if (positive) {
    log(layout$range[i, ] %||% c(1e-299, 1e299))
  } else {
    estimate + c(-1e9, 1e9) * step
  }
  at <- function(x, start, effort = 0) {
    top <- height(i, unlink(x), start, effort)
    # Near the limits, the root of the fall is close to a straight line.
    c(top, x = x, excess = sqrt(min(max(fit$loglik - top$value, 0), 1e6)) - sqrt(drop))
  }
  teeth <- if (isTRUE(layout$threshold[i])) link(exact_times(fit, layout))
  unlink(vapply(1:2, function(side) {
    inside <- list(x = link(estimate), par = fit$par, excess = -sqrt(drop))
    find_limit(at, inside, c(-step, step)[side], bounds[side], far[side], teeth)
  }, numeric(1)))
}

exact_times <- function(fit, layout) {
  rows <- fit_rows(fit, layout)
  unique(rows$lower[rows$lower == rows$upper])
}

#' Walk outwards from the point `inside` to where the profile leaves the interval for good
#'
#' A climb follows one mode, so each crossing is checked by a search just beyond it, and at the next
#' `teeth` of a profile that jumps. If the profile has not crossed by `bound` or by `far`, or
#' crosses only because it is cramped, then `bound` is the limit.
#' @noRd
find_limit <- function(at, inside, step, bound, far, teeth) {
  nearer <- if (step > 0) min else max
  end <- nearer(bound, far)
  first_step <- step
  # Each climb starts from the last point that was inside.
  visit <- function(x, effort = 0) {
    point <- at(x, inside$par, effort)
    if (point$excess <= 0) inside <<- point
    point
  }
  while ((end - inside$x) * step > 0) {
    outside <- visit(nearer(inside$x + step, end))
    step <- 1.6 * step
    if (outside$excess <= 0) next
    ends <- list(inside, outside)[order(c(inside$x, outside$x))]
    root <- stats::uniroot(
      function(x) visit(x)$excess, c(ends[[1]]$x, ends[[2]]$x),
      f.lower = ends[[1]]$excess, f.upper = ends[[2]]$excess, tol = 1e-10 * abs(first_step)
    )$root
    beyond <- visit(nearer(root + 1e-4 * first_step, end), effort = 0.3)
    ahead <- teeth[(teeth - root) * step > 0 & (end - teeth) * step > 0]
    for (x in utils::head(ahead[order(abs(ahead - root))], 50)) visit(x)
    if ((inside$x - root) / first_step < 5e-5) {
      return(if (isTRUE(beyond$cramped)) bound else root)
    }
    step <- first_step / 2
  }
  bound
}
