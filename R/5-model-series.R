#' Series systems with masked causes of failure
#'
#' A system fails with the first of its independent components. `series_model()` gives each
#' component any family. The other three are presets, which take the number of components from the
#' data.
#'
#' | Family | Parameters, in order | |
#' |---|---|---|
#' | `"exponential"` | rate | |
#' | `"weibull"` | shape, scale | as [stats::dweibull()] |
#' | `"lognormal"` | meanlog, sdlog | as [stats::dlnorm()] |
#' | `"gamma"` | shape, scale | as [stats::dgamma()] |
#' | `"pareto"` | shape, minimum | the hazard is `shape / t` from `minimum` on |
#' | `"loglogistic"` | shape, scale | the cumulative hazard is `log(1 + (t / scale)^shape)` |
#' | `"gompertz"` | shape, rate | the hazard is `rate * exp(shape * t)`, with `shape > 0` |
#'
#' The parameters of a model go component by component. The homogeneous Weibull model has one shape
#' and then a scale for each component. There can be up to 1,000 components. Only the exponential
#' model takes an exact failure at time 0.
#'
#' Without `masking`, three conditions are assumed: the failed component is always a candidate (C1),
#' a set is as likely whichever of its members failed (C2), and the chance of a set does not depend
#' on the parameters (C3). `masking` takes the place of C2, and can take that of C1.
#'
#' @section Data:
#' A series model reads a data frame with these columns, which [masked_data()] can make:
#' * `t`: the time of failure, the age of a survivor, the time of the inspection that found a
#'   left-censored failure, or the start of an interval.
#' * `omega`: `"exact"`, `"right"`, `"left"` or `"interval"`. Without it, a column `delta` that is
#'   true for an exact failure and false for a survivor.
#' * `t_upper`: the end of an interval. `Inf` makes the row a survivor.
#' * `x1`, `x2`, ...: whether each component is a candidate. They are ignored for survivors.
#' * `n_units` (optional): the number of systems that the row stands for.
#' * `t_entry` (optional): the age from which the system was watched.
#' * `cause_confirmed` (optional): the name or number of the cause that a teardown found, or `NA`.
#'
#' @param families A character vector with a family for each component. Its names, if any, name the
#'   components.
#' @param masking `NULL`, or a matrix whose entry `[i, j]` is the known probability that component
#'   `i` is a candidate when `j` failed. A diagonal under 1 lets a set miss the cause, and a failure
#'   can then have no candidate at all. Or `"estimate"`: see [fit_masked()].
#' @param rates,shape,shapes,scales Positive numbers, or `NULL`. They are kept in the model and tell
#'   [ncomponents()] its size.
#' @param lifetime,lifetime_upper,omega,candset Strings: the names of the columns `t`, `t_upper` and
#'   `omega`, and the prefix of the candidate columns.
#' @param formula,shape_formula `NULL`, or covariates as in [fit_masked()]. [rdata()] and
#'   [simulation_study()] then take the conditions as `newdata`.
#' @param defective `NULL`, or the components that have a defective fraction, as in [fit_masked()].
#' @return A model: a list for [fit()], [loglik()], [rdata()] and [component_hazard()].
#' @examples
#' model <- series_model(c(pump = "weibull", seal = "lognormal"))
#' model
#' set.seed(1)
#' df <- rdata(model)(c(2, 100, 4.5, 0.7), n = 200, tau = 120, p = 0.3)
#' fit(model)(df)
#'
#' exp_series_md_c1_c2_c3()
#' wei_series_homogeneous_md_c1_c2_c3(shape = 1.5, scales = c(100, 150))
#' wei_series_md_c1_c2_c3(lifetime = "hours")
#' @export
series_model <- function(families, masking = NULL, lifetime = "t", lifetime_upper = "t_upper",
                         omega = "omega", candset = "x", formula = NULL, defective = NULL,
                         shape_formula = NULL) {
  check_families(families)
  masking <- as_masking(masking, length(families), names(families))
  fields <- list(families = families, masking = masking)
  check_string(candset)
  m <- length(families)
  known <- list(m = m, components = names(families) %||% paste0(candset, seq_len(m)))
  fields$formulas <- as_formulas(formula, known, families)
  fields$shape_formulas <- as_formulas(shape_formula, known, families, on_shape = TRUE)
  if (has_shape_terms(fields)) fields$formulas <- model_formulas(fields, m)
  fields$defective <- as_defective(defective, known)
  new_series_model(NULL, fields, lifetime, lifetime_upper, omega, candset)
}

#' @rdname series_model
#' @export
exp_series_md_c1_c2_c3 <- function(rates = NULL, lifetime = "t", lifetime_upper = "t_upper",
                                   omega = "omega", candset = "x") {
  if (!is.null(rates)) check_positive(rates)
  fields <- list(rates = rates, family = "exponential")
  new_series_model("exp_series_md_c1_c2_c3", fields, lifetime, lifetime_upper, omega, candset)
}

#' @rdname series_model
#' @export
wei_series_homogeneous_md_c1_c2_c3 <- function(shape = NULL, scales = NULL, lifetime = "t",
                                               lifetime_upper = "t_upper", omega = "omega",
                                               candset = "x") {
  if (!is.null(shape)) check_positive(shape, one = TRUE)
  if (!is.null(scales)) check_positive(scales)
  fields <- list(shape = shape, scales = scales, family = "weibull", common_shape = TRUE)
  class <- "wei_series_homogeneous_md_c1_c2_c3"
  new_series_model(class, fields, lifetime, lifetime_upper, omega, candset)
}

#' @rdname series_model
#' @export
wei_series_md_c1_c2_c3 <- function(shapes = NULL, scales = NULL, lifetime = "t",
                                   lifetime_upper = "t_upper", omega = "omega", candset = "x") {
  if (!is.null(shapes)) check_positive(shapes)
  if (!is.null(scales)) check_positive(scales)
  if (!is.null(shapes) && !is.null(scales) && length(shapes) != length(scales)) {
    fail_argument("scales", "of the same length as `shapes`", scales)
  }
  fields <- list(shapes = shapes, scales = scales, family = "weibull")
  new_series_model("wei_series_md_c1_c2_c3", fields, lifetime, lifetime_upper, omega, candset)
}

# A preset has one `family` for any number of components; any other model has `families`.
new_series_model <- function(preset, fields, lifetime, lifetime_upper, omega, candset) {
  check_string(lifetime)
  check_string(lifetime_upper)
  check_string(omega)
  check_string(candset)
  model <- c(fields, list(
    lifetime = lifetime, lifetime_upper = lifetime_upper, omega = omega, candset = candset,
    format_version = format_version
  ))
  class(model) <- c(preset, "series_model", "maskedcauses_model", "series_md", "likelihood_model")
  model
}

# The model with other column names. Programs for the original pass more, so the rest only warns.
with_columns <- function(.model, ...) {
  given <- list(...)
  names <- rlang::names2(given)
  for (name in intersect(names, column_arguments)) {
    check_string(given[[name]], name)
    .model[[name]] <- given[[name]]
  }
  warn_of_unused(setdiff(names, c(column_arguments, "hessian")))
  .model
}

#' @export
assumptions.series_model <- function(model, ...) {
  warn_of_dots(...)
  families <- family_label(unique(model[["families"]] %||% model[["family"]]))
  c(
    if (has_covariates(model)) "independent systems" else "iid systems",
    "series system: it fails with the first of its independent components",
    paste(enumerate(families, most = 20), "component lifetimes"),
    if (isTRUE(model[["common_shape"]])) "a COMMON shape for all components",
    if (has_shape_terms(model)) {
      "covariates multiply a component's scale or its shape, as their formulas say"
    } else if (has_covariates(model)) {
      "covariates multiply a component's life, and leave its shape alone"
    },
    if (!is.null(model[["defective"]])) {
      "only a fraction of the units can fail of a defective component"
    },
    "censoring that says nothing about the lifetimes",
    if (allows_wrong_lists(model)) {
      "in place of C1: a candidate set may miss the failed component"
    } else {
      "C1: the failed component is always a candidate"
    },
    if (is.null(model[["masking"]])) {
      "C2: a candidate set is as likely whichever of its members failed"
    } else if (estimates_masking(model)) {
      "in place of C2: each set has its own chance for each cause, the same at every age"
    } else {
      "in place of C2: candidates are drawn independently, with known chances for each cause"
    },
    "C3: the chance of a candidate set does not depend on the parameters"
  )
}
