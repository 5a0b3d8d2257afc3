#' Fit the components of a system to masked data
#'
#' Builds the [series_model()] that matches the data, and fits it. [fit()] describes the warnings
#' that a fit can give. The limits of its parameters come from the likelihood: see
#' [confint()][confint.maskedcauses_fit].
#'
#' @section Priors:
#' With few failures, what you know of a shape narrows every limit.
#' `prior = list(shape = c(1.5, 3))` says that you are 95% sure of that range. It becomes a normal
#' density in the log of a positive parameter, the log odds of a fraction, or any other parameter
#' itself. That is added to the log-likelihood, as an earlier measurement would be. Each component
#' gets a prior of its own. A Pareto minimum, a chance of masking and a fixed parameter can have
#' none.
#'
#' * Estimates, limits, profiles, forecasts and plots follow the prior, and say so. A bootstrap
#'   treats the prior as an earlier measurement too, and draws a new value of it for each replicate.
#' * `logLik()`, the AIC, `anova()`, `drop1()` and [check_fit()] are those of the best fit without
#'   it. If the data alone have no best fit, they are `NA` or an error.
#' * A prior that the data contradict gets a warning of class `maskedcauses_warning_prior_conflict`.
#'   A few failures cannot show that a prior is wrong, so take it from evidence, and keep it wide.
#'   `plot(fit, "prior")` shows how much it weighs.
#' * With covariates, a prior on a scale is for the origin, where every term is 0. So centre each
#'   term at the conditions that you know, as in `~ I(arrhenius(celsius) - arrhenius(55))`. An
#'   origin far from the data gets a warning of class `maskedcauses_warning_prior_origin`.
#'
#' @section No failures:
#' A test without failures cannot estimate a life, but it bounds it. Hold every shape with `fixed`,
#' and `confint()`, `predict()` and `forecast_failures()` give the exact one-sided bounds of a
#' demonstration test: at the 95% level, the life at which the test would have only a 5% chance of
#' ending without a failure. A component that is never a candidate gets such bounds too.
#'
#' @section Covariates:
#' With a `formula`, a component lives `exp(x'b)` times as long as it does where every term `x` is
#' 0. This is an accelerated failure time model, as in `survival::survreg()`. The family's own
#' parameters describe that origin. The effects `b` follow them, as `<component>.<term>`. No
#' prediction depends on a covariate's unit or origin.
#'
#' Formulas may hold factors, interactions, offsets and functions such as [arrhenius()], `log()`,
#' `poly()` and `splines::ns()`. A formula can give a component 100 effects, and a model can have
#' 1,000. A model with a Pareto component can have none.
#'
#' * Columns are matched whatever their case and spacing.
#' * A missing or infinite value is an error. No row is dropped.
#' * Text that holds numbers, as with decimal commas, is read as numbers, and `85%` as 85. But text
#'   that holds only whole numbers, with at most ten distinct values, is read as the levels of a
#'   factor. Text that holds dates is read as dates, whose effect is per day. `factor()` and
#'   `as.numeric()` in the formula settle any doubt.
#' * Levels in text that differ only in case are one level. Likely misspellings get a warning.
#' * A term that is collinear with those before it gets `NA`, with a warning of class
#'   `maskedcauses_warning_collinear`. So does any prediction that would need it.
#' * A level in which a component never fails has an infinite effect and one finite limit, with a
#'   warning of class `maskedcauses_warning_infinite_effect`. The rest of the fit stands. The effect
#'   of one such level against another is `NA`.
#' * `strata()`, `cluster()`, `frailty()` and penalised terms are errors.
#'
#' A fit keeps the constants and the functions that its formulas name, their contrasts, and the
#' units of their columns. It also keeps summaries such as `mean(volts)`, in which a row counts once
#' for each of its units; past a million units, the counts are thinned in proportion. So a row's
#' prediction depends on that row alone. A term such as `rank(volts)` depends on the other rows, so
#' predicting at a new value of it is an error.
#'
#' `vignette("accelerated-tests")` has an example. See also [acceleration_factor()],
#' [drop1()][formula.maskedcauses_fit] and [sandwich-emmeans].
#'
#' @section Covariates of the shape:
#' `shape_formula` is as `formula`, for the log of each shape: `exp(x'g)` multiplies the `shape`, or
#' the lognormal's `sdlog`. The effects `g` follow those on life, as `<component>.shape(<term>)` or
#' `<component>.sdlog(<term>)`. `drop1()` or `anova()` tests whether a term changes the shape.
#'
#' * The coefficient `shape` is the shape where every term is 0, and that is where `fixed`, `lower`
#'   and `upper` hold it. `summary()` gives the shape at any conditions.
#' * If a covariate changes the shape, each quantile changes by a factor of its own. Its effect in
#'   `formula` is then that on the scale alone, and there is no [acceleration_factor()].
#' * The exponential has no shape, so a formula for all components skips it.
#' * With `"weibull_homogeneous"`, the components share the effects too, as `shape(<term>)`.
#' * The Gompertz shape is a rate, so a factor on life also divides it. The two effects combine.
#'
#' @section Defective fractions:
#' If only some units have a flaw, its failures level off, and a plain family forecasts far too
#' many. A component in `defective` has the survival function `1 - f F(t)`, where `F` is the
#' distribution function of its family and `f` is the share of units with the flaw. The parameter
#' `<component>.fraction` is `f`, and follows the component's others. Covariates act on the life,
#' not on the fraction. The component's quantiles for shares above `f` are `Inf`, and so is its mean
#' life.
#'
#' Until the failures level off, a small fraction with a short life looks like a large one with a
#' long life. The fit then warns, with the class `maskedcauses_warning_fraction`.
#'
#' @section Masking:
#' By default a candidate set is taken to be equally likely whichever of its members failed. If a
#' failed pump casts suspicion on the valve more often than the reverse, that blames the valve
#' unfairly, and no plot will show it. Only teardowns can: see `confirmed` in [masked_data()].
#'
#' With `masking = "estimate"`, the chance of each set that occurs, given each of its members as the
#' cause, is a parameter such as `pump.masking{pump, valve}`. These come after all the others. A
#' component's chances sum to 1, so one is not estimated: usually its chance of being the only
#' candidate. They must not depend on age, and the choice of failures to tear down must not depend
#' on their hidden causes.
#'
#' A teardown may find a cause that was no suspect. With `masking = "estimate"`, every set that has
#' teardowns then gets a chance for causes outside it as well. So also tear down some failures that
#' have only one suspect. A fit under the usual masking uses the cause that was found, and warns
#' with the class `maskedcauses_warning_wrong_suspects`. In a log, a failed part that was not among
#' the suspects is assumed not to have been replaced, unless `replaced` names it.
#'
#' Each set needs teardowns. Those without any are named in a warning of class
#' `maskedcauses_warning_teardowns`, or in an error if nothing can be estimated. A model can
#' estimate at most 1,000 chances. See also [check_fit()] and [masking_sensitivity()].
#'
#' @param data The result of [masked_data()] or [read_masked()], or any data frame with the columns
#'   that [series_model()] describes.
#' @param family One family for all components, or a character vector with one for each: in their
#'   order, or named by them. If the table does not name its components, these names do, in the
#'   order of its candidate columns. `"weibull_homogeneous"` gives Weibull components one shape.
#' @param fixed Named numbers to hold, such as `c(pump.shape = 2)`, or `NULL`. A bare name such as
#'   `shape` holds that parameter in every component.
#' @param masking `NULL`, `"estimate"`, or a matrix as in [series_model()]. Row and column names, if
#'   it has any, are matched to the components.
#' @param start `NULL`, or numbers to start from, in the order of the coefficients or with their
#'   names.
#' @param lower,upper `NULL`, or bounds that are named as `fixed` is, such as `c(shape = 8)`. The
#'   estimates and their likelihood limits stay within them.
#' @param formula `NULL`; a one-sided formula for all components, such as `~ supplier`; or a list of
#'   them named by component. A component that the list leaves out has no covariates.
#' @param defective `NULL`, or the names or numbers of the components that only a fraction of the
#'   units can ever fail of.
#' @param shape_formula As `formula`, for the log of each shape. Either can be given alone.
#' @param prior `NULL`, or a list of ranges, such as `list(shape = c(1.5, 3))`, with names as in
#'   `fixed`. You should be 95% sure that each range holds its parameter.
#' @return A fit (see [fisher_mle()]) whose coefficients are named `<component>.<parameter>`. Use
#'   [summary()][summary.maskedcauses_fit], [plot()][autoplot],
#'   [predict()][predict.maskedcauses_fit] and [forecast_failures()] on it.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' fit_masked(returns)
#' fit_masked(returns, family = c(pump = "weibull", fan = "lognormal", controller = "exponential"))
#' fit_masked(returns, prior = list(pump.shape = c(2, 4)))
#' fit_masked(returns, lower = c(pump.shape = 1), upper = c(shape = 8))
#'
#' passed <- data.frame(t = c(800, 950, 1200, 1500), omega = "right", x1 = FALSE)
#' confint(suppressWarnings(fit_masked(passed, fixed = c(shape = 2))))
#' @export
fit_masked <- function(data, family = "weibull", fixed = NULL, masking = NULL, start = NULL,
                       lower = NULL, upper = NULL, formula = NULL, defective = NULL,
                       shape_formula = NULL, prior = NULL) {
  check_data_frame(data)
  with_progress("Fitting", total = NA, {
    result <- solve_masked(
      data, family, fixed, masking, start, lower, upper, formula, defective, shape_formula, prior
    )
    note_named_by_family(data, names(family))
    if (has_prior(result)) result <- with_data_loglik(result)
    if (is.null(attr(result$data, "time_label"))) warn_of_repeats_in_frame(result$data)
    inference <- open_inference(result)
    on.exit(close_inference(inference))
    for (words in fit_cautions(inference)) do.call(caution, words)
  })
  result
}

# A table that has lost all its meaning looks like one that never had any, and its components may
# have been in another order.
note_named_by_family <- function(data, names) {
  if (length(names) > 1 && !are_column_names(names) && is.null(table_meaning(data)$components)) {
    inform(paste0(
      "The table does not name its components, so `family` does: ", describe_candidates(names), "."
    ))
  }
}
