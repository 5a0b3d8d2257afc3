#' Hazards and cause probabilities of a series model
#'
#' These are functions of given parameters; [predict()][predict.maskedcauses_fit] gives the same for
#' a fit, with intervals. Only that serves a model with covariates. A class of another package that
#' inherits from `"series_md"` gets both kinds of cause probability from its `ncomponents()` and
#' `component_hazard()` methods.
#'
#' @param model A [series_model()].
#' @param j The number of a component.
#' @param ... Passed to methods.
#' @return
#' * `ncomponents()`: the number of components, or `NULL` for a preset that was given no values.
#' * `component_hazard()`: `function(t, par, ...)`, the hazard of component `j` at each time.
#' * `conditional_cause_probability()`: `function(t, par, ...)`, a matrix with a row for each time:
#'   the probability that each component is the cause of a failure at that time.
#' * `cause_probability()`: `function(par, ...)`, the probability that each component is the cause
#'   of a system's failure.
#' @examples
#' model <- wei_series_md_c1_c2_c3(shapes = c(0.7, 2), scales = c(200, 100))
#' par <- c(0.7, 200, 2, 100)
#' ncomponents(model)
#' component_hazard(model, 2)(c(10, 100), par)
#' conditional_cause_probability(model)(c(10, 100), par)
#' cause_probability(model)(par)
#' @export
component_hazard <- function(model, j, ...) UseMethod("component_hazard")

#' @rdname component_hazard
#' @export
ncomponents <- function(model, ...) UseMethod("ncomponents")

#' @rdname component_hazard
#' @export
conditional_cause_probability <- function(model, ...) UseMethod("conditional_cause_probability")

#' @rdname component_hazard
#' @export
cause_probability <- function(model, ...) UseMethod("cause_probability")

#' @export
ncomponents.default <- function(model, ...) delegate("ncomponents", model, ...)

#' @export
component_hazard.default <- function(model, j, ...) delegate("component_hazard", model, j, ...)

#' @export
conditional_cause_probability.default <- function(model, ...) {
  delegate("conditional_cause_probability", model, ...)
}

#' @export
cause_probability.default <- function(model, ...) delegate("cause_probability", model, ...)

#' @export
ncomponents.series_model <- function(model, ...) {
  warn_of_dots(...)
  values <- model[["families"]] %||% model[["rates"]] %||% model[["shapes"]] %||% model[["scales"]]
  if (!is.null(values)) length(values)
}

# A function of the system that the `chosen` components make up: see rust_system().
system_value <- function(layout, par, what, at = NULL, chosen = seq_len(layout$m)) {
  native(rust_system(layout$spec, as.double(par), as.integer(chosen), what, as.double(at)))
}

plain_layout_for <- function(model, par) {
  if (has_covariates(model)) {
    fail(
      "model", "The hazards of a model with covariates depend on them.",
      remedy = "Use `predict()` on a fit, with `newdata`."
    )
  }
  layout_for(model, par)
}

#' @export
component_hazard.series_model <- function(model, j, ...) {
  warn_of_dots(...)
  check_whole(j, most = max_components)
  function(t, par, ...) {
    warn_of_dots(...)
    check_numeric(t)
    layout <- plain_layout_for(model, par)
    check_whole(j, most = layout$m)
    system_value(layout, layout$par, "hazard", t, j)
  }
}

#' @export
conditional_cause_probability.series_model <- function(model, ...) {
  warn_of_dots(...)
  function(t, par, ...) {
    warn_of_dots(...)
    check_numeric(t)
    layout <- plain_layout_for(model, par)
    check_size(length(t) * layout$m, "These times")
    matrix(system_value(layout, layout$par, "cause", t), ncol = layout$m, byrow = TRUE)
  }
}

#' @export
cause_probability.series_model <- function(model, ...) {
  warn_of_dots(...)
  function(par, ...) {
    warn_of_dots(..., .harmless = "n_mc")
    layout <- plain_layout_for(model, par)
    system_value(layout, layout$par, "shares")
  }
}

# function(t, par, ...): a column of hazards for each component, through the public generics alone.
hazard_matrix <- function(model) {
  m <- ncomponents(model)
  if (is.null(m)) fail("model", "`ncomponents()` of this model must be known, but it is NULL.")
  hazards <- lapply(seq_len(m), function(j) component_hazard(model, j))
  function(t, par, ...) {
    matrix(vapply(hazards, function(hazard) hazard(t, par, ...), numeric(length(t))), ncol = m)
  }
}

#' @export
conditional_cause_probability.series_md <- function(model, ...) {
  warn_of_dots(...)
  hazards <- hazard_matrix(model)
  function(t, par, ...) proportions(hazards(t, par, ...), 1)
}

#' @export
cause_probability.series_md <- function(model, ...) {
  warn_of_dots(...)
  hazards <- hazard_matrix(model)
  function(par, ..., n_mc = NULL) {
    at <- function(t) hazards(t, par, ...)
    cumulative <- function(t) integrate_from_zero(function(u) rowSums(at(u)), t)
    # Split at the time by which most have failed, so that no unit of time hides the mass.
    typical <- exp(
      stats::uniroot(function(x) cumulative(exp(x)) - 1, c(-1, 1), extendInt = "upX")$root
    )
    end <- typical
    while (cumulative(end) < 40 && end < 1e300) end <- end * max(1.5, sqrt(end / typical))
    vapply(seq_len(ncol(at(typical))), function(j) {
      density <- function(t) at(t)[, j] * exp(-vapply(t, cumulative, numeric(1)))
      late <- function(x) density(exp(x)) * exp(x)
      integrate_from_zero(density, typical) + integrate_closely(late, log(typical), log(end))
    }, numeric(1))
  }
}

integrate_closely <- function(f, lower, upper) {
  stats::integrate(f, lower, upper, rel.tol = 1e-10, abs.tol = 0, subdivisions = 1000)$value
}

# In log time, where a hazard such as t^-0.8 is smooth.
integrate_from_zero <- function(f, t) {
  if (t <= 0) {
    return(0)
  }
  integrand <- function(x) {
    u <- exp(x)
    seen <- u > 1e-300
    u[seen] <- u[seen] * if (any(seen)) f(u[seen])
    u
  }
  integrate_closely(integrand, -Inf, log(t))
}
