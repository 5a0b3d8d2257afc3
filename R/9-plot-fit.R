# The arguments that each type of plot uses.
plot_arguments <- local({
  banded <- c("conf.level", "method", "newdata")
  by_age <- c(banded, "ages", "component")
  list(
    survival = c(banded, "ages"), components = by_age, hazard = by_age, cause = by_age,
    probability = by_age, profile = c("param", "conf.level"), prior = c("param", "conf.level"),
    residuals = c("component", "conf.level"), stress = c(banded, "component", "stress", "p"),
    cumulative = c("component", "ages"), timeline = "ages",
    claims = c(banded, "component", "horizon")
  )
})

covariate_plots <- c("stress", "residuals")

#' Plot a fit or a simulation study
#'
#' `autoplot()` returns a ggplot, which you can add to; `plot()` also draws it.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"survival"` | The system's survival, over the Kaplan-Meier or Turnbull estimate |
#' | `"components"` | Each component's survival |
#' | `"hazard"` | Each component's hazard |
#' | `"cause"` | The probability that each component is the cause of a failure at each age |
#' | `"probability"` | Each component's failures and fit, on the probability paper of its family |
#' | `"profile"` | The profile likelihood of each parameter. This type serves any model |
#' | `"prior"` | Each prior, beside its parameter's profiles with and without it |
#' | `"stress"` | Each component's life against a covariate, with limits and the data |
#' | `"residuals"` | Each component's mean [residual][residuals.maskedcauses_fit] by covariate |
#' | `"cumulative"` | Each component's mean cumulative failures, observed and fitted |
#' | `"timeline"` | The events of up to 40 units. Masked data have this plot too |
#' | `"claims"` | The claims of a warranty by month or week: observed, fitted and forecast |
#'
#' Each component has a panel, and those with the most failures come first. Each fitted line has a
#' confidence band. Components that cannot be told apart are named in the caption. The points of a
#' probability plot assume no family. With known causes and exact ages they are the Kaplan-Meier
#' estimate for that cause. A masked failure is split among its candidates as the failures of about
#' the same age are, and one found at an inspection is spread over its interval.
#'
#' With covariates, `"survival"` shows the system at each level in the data, and `"probability"`
#' each component; both also show them at `newdata`. Data with more than nine levels are put in four
#' groups. In a stress plot, each unit stands at the age that it would have had if its other
#' covariates were those of the lines.
#'
#' For a log or a schedule the default is `"cumulative"`. That plot and `"timeline"` show the age of
#' the unit, while the plots of components show the age of the part. The points of a probability
#' plot are then at the ages that would give the same wear at `newdata`, and masked failures are
#' split as the fit splits them.
#'
#' Under a warranty, we may not know a survivor's usage, or up to what age its failure would be on
#' record. The plots then spread the survivors over the possible values, in the proportions that the
#' fit and the terms imply.
#'
#' @param object,x A fit, masked data, or the result of [simulation_study()].
#' @param type A string. For a study: `"coverage"`, `"bias"`, `"rmse"`, `"mean_width"` or
#'   `"converged"`.
#' @param component Names or numbers of the components to show. The default is all, or of more than
#'   24, those with the most failures.
#' @param param Names or numbers of the parameters to profile. The default is the first 24 free
#'   ones.
#' @param conf.level The level of bands and of the line in profiles: one number between 0 and 1.
#' @param method The kind of limits in bands: `NULL`, `"profile"` or `"delta"`, as in
#'   [predict()][predict.maskedcauses_fit].
#' @param newdata With covariates, the use condition: a data frame of one row. The default is the
#'   median of each number and the commonest of each level. For `"claims"`, the fleet of
#'   [forecast_failures()].
#' @param stress The name of the covariate on the horizontal axis. The default is the first numeric
#'   covariate.
#' @param p The shares that have failed at the lives to show against it: at most 6.
#' @param ages `NULL`, or the least and the greatest age to show. The default is those of the data.
#' @param horizon For `"claims"`, the date or the number of days at which the forecast ends.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' plot(fit, "hazard")
#' @name autoplot
#' @aliases autoplot
#' @rawNamespace export(autoplot)
NULL

#' @rdname autoplot
#' @method autoplot maskedcauses_fit
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_fit)
autoplot.maskedcauses_fit <- function(object, type = "survival", component = NULL, param = NULL,
                                      conf.level = 0.95, ..., method = NULL, newdata = NULL,
                                      stress = NULL, p = 0.1, ages = NULL, horizon = NULL) {
  ages <- length_argument(ages, object[["time_label"]])
  check_dots(...)
  if (missing(type)) type <- fit_traits(object)$default_plot
  type <- choose_one(type, names(plot_arguments))
  confidence <- new_confidence(conf.level, method = method)
  given <- c(
    component = !is.null(component), param = !is.null(param), conf.level = !missing(conf.level),
    method = !is.null(method), newdata = !is.null(newdata), stress = !is.null(stress),
    p = !missing(p), ages = !is.null(ages), horizon = !is.null(horizon)
  )
  by_level <- type %in% c("survival", "probability") && has_levels(object)
  used <- plot_arguments[[type]]
  if (by_level && !given[["newdata"]]) used <- setdiff(used, c("conf.level", "method"))
  unused <- setdiff(names(given)[given], used)
  warn_of_unused(unused, paste0("with `type = \"", type, "\"`"))
  warn_if_unreliable(object)
  if (type %in% c("profile", "prior")) {
    if (type == "prior") param <- believed_terms(object, param)
    return(plot_profiles(object, param, conf.level))
  }
  if (type == "claims") {
    return(plot_claims(up_to_date(object), component, confidence, newdata, horizon))
  }
  if (type %in% covariate_plots) covariate_layout(object, "object")
  context <- plot_context(up_to_date(object), type, component, confidence, newdata, ages)
  on.exit(close_inference(context$inference))
  switch(type,
    survival = if (by_level) plot_levels(context, given[["newdata"]]) else plot_survival(context),
    components = plot_components(context),
    hazard = plot_hazards(context),
    cause = plot_causes(context),
    probability = plot_probability(context, !by_level || given[["newdata"]]),
    stress = plot_stress(context, stress, p, given[["newdata"]]),
    residuals = plot_residuals(context),
    cumulative = plot_cumulative(context),
    timeline = plot_timeline(
      object$data, context$layout$components, model_columns(object$model), ages
    )
  )
}

#' @rdname autoplot
#' @export
plot.maskedcauses_fit <- function(x, type = NULL, ...) {
  print(autoplot.maskedcauses_fit(x, type %||% fit_traits(x)$default_plot, ...))
}

plot_claims <- function(fit, component, confidence, newdata, horizon) {
  UseMethod("plot_claims", kind_of(fit$data))
}

#' @export
plot_claims.units_record <- function(fit, component, confidence, newdata, horizon) {
  fit_layout(fit)
  fail(
    "argument", "A plot of claims needs data that were read with `since`, `as_of` and `warranty`.",
    remedy = "If every failure is on record, give `warranty = warranty_terms()`."
  )
}
