#' Fit a model by maximum likelihood
#'
#' @description
#' `fit(model)` returns a solver:
#'
#' ```r
#' function(df, par = NULL, method = NULL, ..., control = list(),
#'          fixed = NULL, lower = -Inf, upper = Inf, polish = TRUE)
#' ```
#'
#' * `df`: the data frame.
#' * `par`: numbers to start from; the estimate keeps their names. A series model needs none: it
#'   then starts from simpler models, and from many points where masking can leave more than one
#'   mode. It matches names that are its own, and gives the estimate in its own order.
#' * `method`: `NULL` for Newton's method, or the name of any method of [stats::optim()]. With
#'   covariates it must be `NULL`.
#' * `...`: for a series model, column names as in its constructor. For others, arguments of the
#'   log-likelihood.
#' * `control`: a list for `optim()`. Newton's method heeds `maxit` and `reltol`.
#' * `fixed`: named numbers that are held at those values, named as in `coef()`. In a series model a
#'   bare name such as `shape` holds that parameter in every component.
#' * `lower`, `upper`: bounds, for all parameters or for each.
#' * `polish`: `FALSE` to keep the answer of `optim()`. Otherwise Newton's method finishes the
#'   climb.
#'
#' @section Diagnoses:
#' A fit says what is wrong with it, in a warning and in `summary()`. A standard error that would
#' mean nothing is `NA`; that of a fixed parameter is 0. The warnings inherit from
#' `maskedcauses_warning`, and those of series models have the field `components`. Their classes are
#' `maskedcauses_warning_` followed by:
#'
#' * `boundary`: a component's hazard went to 0, or a parameter met its bound. The fit has
#'   converged, and a profile interval gives the one limit that there is.
#' * `not_identifiable`: other values fit as well, as when two components are always candidates
#'   together.
#' * `unbounded`: the likelihood keeps rising as a parameter runs away, and there is no regular
#'   maximum. The fit has not converged.
#' * `not_converged`: the search stopped for another reason.
#' * `collinear`, `infinite_effect`, `fraction`, `teardowns`, `prior_conflict`, `prior_origin`: see
#'   [fit_masked()].
#' * `no_survivors`: data that were read with `shipped` hold no survivors, perhaps because a filter
#'   dropped them.
#' * `end_of_cover`: the failures stop at an age that many survivors have passed, as they do where a
#'   warranty ends. [fit_masked()] warns.
#' * `late_start`: a log's first parts are unlikely to be as old as their units. See
#'   `parts_at_entry` in [masked_data()]. [fit_masked()] warns.
#' * `activation_energy`: the effect of an [arrhenius()] term is below 0. [fit_masked()] warns.
#' * `few_failures`: a shape rests on one or two failures, or on too few for how steep it is.
#'   Only [fit_masked()] warns of this; for `fit()` it is a note in `summary()`.
#'
#' Data without failures give an error of class `maskedcauses_error_no_failures`, but see
#' [fit_masked()]. A Pareto `minimum` that is not fixed is found among the observed times, or
#' between them if there are intervals. It has no standard error.
#'
#' @inheritSection series_model Data
#' @param object A likelihood model, such as a [series_model()].
#' @param ... Not used.
#' @return The solver. It returns a fit: see [fisher_mle()].
#' @examples
#' model <- wei_series_md_c1_c2_c3()
#' set.seed(1)
#' df <- rdata(model)(c(0.8, 150, 2, 100), n = 300, tau = 120, p = 0.3)
#' fit(model)(df)
#' coef(fit(model)(df, par = c(1, 100, 1, 100), method = "BFGS"))
#' coef(fit(model)(df, fixed = c(x2.shape = 2)))
#' @name fit
#' @aliases fit
#' @importFrom generics fit
#' @rawNamespace export(fit)
NULL

#' @rdname fit
#' @export
fit.series_model <- function(object, ...) {
  warn_of_dots(...)
  function(df, par = NULL, method = NULL, ..., control = list(), fixed = NULL, lower = -Inf,
           upper = Inf, polish = TRUE) {
    # `fixed` may stand third, since a method is never a number.
    if (is.numeric(method) && is.null(fixed)) {
      fixed <- method
      method <- NULL
    }
    model <- if (...length() > 0) with_columns(object, ...) else object
    # NULL is no bound too, and quicker to recognise than the defaults.
    solve_series(
      model, df, function(layout) par, method, control, fixed, if (!missing(lower)) lower,
      if (!missing(upper)) upper, polish
    )
  }
}

# The parameters are known only once the formulas are settled, so `start_for(layout)` gives `par`.
# Without failures there are limits but no estimates, and only fit_masked() leads on to those.
solve_series <- function(model, df, start_for, method, control, fixed, lower, upper, polish,
                         needs_failures = TRUE, prior = NULL) {
  if (!is.null(method) && has_covariates(model)) {
    fail_argument("method", "NULL for a model with covariates", method)
  }
  settled <- settle_series(model, df, model_columns(model))
  check_carried_meaning(df, model$candset)
  layout <- settled$layout
  df <- settled$data
  check_record(df, settled$values)
  if (!is.null(settled$values$confirmed)) warn_of_missed_causes(settled)
  par <- start_for(layout)
  places <- if (!is.null(par)) parameter_places(par, layout)
  if (!is.null(par)) par <- as_model_parameters(par, layout)
  labels <- if (is.null(par)) layout$names else names(par)
  constraints <- series_constraints(layout, labels, fixed, lower, upper, places)
  if (!is.null(prior)) constraints <- with_prior_ranges(constraints, prior, layout)
  design <- settled$values$design
  if (!is.null(design)) {
    held <- is_constrained(layout, constraints)
    counts <- number_column(condition_rows(df), "n_units")
    layout <- with_basis(layout, new_basis(layout, design, counts, held))
  }
  start <- if (!is.null(par)) rebase(layout, par, FALSE)
  sample <- list(model = layout$spec, columns = settled$values)
  climb <- function(start, limits, verdict = NULL) {
    result <- with_progress("Fitting", total = NA, {
      native(
        rust_fit(sample, start, constraints, limits, verdict),
        c(settled$source, list(if_impossible = impossible_remedy(layout, constraints)))
      )
    })
    if (needs_failures && result$failures == 0) fail_no_failures()
    if (has_stand_ins(settled$model)) check_known_ages(result, layout)
    result
  }
  if (is.null(method)) {
    if (!isTRUE(polish)) warn_of_unused("polish", "without `method`")
    result <- climb(start, newton_limits(control))
    return(new_series_fit(result, NULL, settled$model, df, layout, labels, constraints))
  }
  check_flag(polish)
  # optim() asks again and again, so the rows are grouped once.
  sample <- native(rust_prepare(layout$spec, settled$values), settled$source)
  on.exit(rust_release(sample))
  start <- start %||% climb(NULL, newton_limits(list(maxit = 0)))$par
  optimum <- series_optim(sample, layout$positive, start, method, control, constraints)
  result <- climb(optimum$par, newton_limits(list()), if (!polish) optimum$convergence == 0)
  new_series_fit(result, optimum, settled$model, df, layout, labels, constraints)
}

# What can make the data impossible in a fit with these constraints.
impossible_remedy <- function(layout, constraints) {
  is_given <- function(name) any(is.finite(constraints[[name]]))
  arguments <- c(fixed = "fixed", lower = "lower", upper = "upper", prior = "prior_lower")
  given <- names(Filter(is_given, arguments))
  is_set <- is_constrained(layout, constraints) | has_prior_range(constraints)
  growths <- layout$names[is_set & layout$parameter == "shape" & layout$time_power != 0]
  c(
    if (length(given) > 0) paste0("Check ", enumerate(code(given)), "."),
    if (length(growths) > 0) {
      paste0(
        "The Gompertz ", code(growths[1]), " is a growth rate per unit of age, not a Weibull ",
        "shape. The bare name `shape` covers it too, so give each shape by its full name."
      )
    },
    if (any(layout$threshold)) {
      "A Pareto minimum cannot come after a failure that only its component explains."
    }
  )
}

# `places` are those of the start's numbers, whose order is also that of bounds without names.
series_constraints <- function(layout, labels, fixed, lower, upper, places = NULL) {
  if (is.null(fixed) && is.null(lower) && is.null(upper)) {
    return(no_constraints)
  }
  in_order <- function(bounds) {
    if (is.null(names(bounds)) && length(bounds) == length(places)) bounds[places] else bounds
  }
  constraints <- as_constraints(
    length(layout$names), fixed, in_order(lower), in_order(upper),
    list(labels, layout$names, layout$parameter)
  )
  if (length(fixed) > 0) {
    check_inside(replace(constraints$fixed, is.na(constraints$fixed), 1), layout, "fixed")
  }
  if (any(layout$positive & constraints$upper <= 0)) {
    fail_argument("upper", "above 0 for rates, shapes and scales", upper)
  }
  constraints
}

series_optim <- function(pointer, positive, start, method, control, constraints) {
  evaluate <- function(order) {
    function(par) native(rust_evaluate(pointer, as.double(par), order))
  }
  if (identical(method, "L-BFGS-B")) {
    least <- pmin(collapsed_share * start, constraints$upper %||% Inf)
    constraints$lower <- pmax(constraints$lower %||% -Inf, ifelse(positive, least, -Inf))
  }
  run_optim(evaluate(0L), evaluate(1L), start, method, control, constraints)
}

new_series_fit <- function(result, optimum, model, df, layout, labels, constraints) {
  if (!is.null(result$centred)) result <- as_reported(result, layout, constraints)
  regular <- result$converged && all(result$status == "free")
  if (!regular) result$vcov <- blank_unknown(result$vcov, result$status, result$converged)
  more <- list(
    model = model, data = keep_data(df), constraints = constraints,
    series = list(
      components = if (layout$named) layout$components, m = layout$m, path = result$path,
      covariance = result$covariance, flat = result$flat, confounded = result$confounded
    )
  )
  fit <- new_fit(result, optimum %||% as_optim_result(result), labels, more)
  if (!is.null(result$centred)) {
    fit$series$centred <- c(result$centred, basis = list(layout$spec$effects[basis_fields]))
  }
  if (!regular) warn_of_diagnoses(fit)
  fit
}

# Undoes the rounding that constraints suffer in another basis, and marks the effects without value.
as_reported <- function(result, layout, constraints) {
  par <- pmin(pmax(result$par, constraints$lower %||% -Inf), constraints$upper %||% Inf)
  result$par <- ifelse(is.na(constraints$fixed %||% (NA * par)), par, constraints$fixed)
  result$par[is_aliased(layout)] <- NA
  result$status[is_aliased(layout)] <- "aliased"
  result$par[is_arbitrary_effect(result$status, layout, result$confounded)] <- NA
  result
}
