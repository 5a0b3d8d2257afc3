#' Simulate data from a model
#'
#' For a series model, `rdata()` returns
#' `function(theta, n, tau = Inf, p = 0, observe = NULL, ..., newdata = NULL)`:
#'
#' * `theta`: the parameters, in the model's order or with its names.
#' * `n`: the number of systems.
#' * `tau`: the time at which survivors are right-censored.
#' * `p`: the probability that a component that did not fail is a candidate. The model's `masking`,
#'   if it has one, takes its place. With a diagonal under 1, some failures have no candidate.
#' * `observe`: an [observation scheme][observe], which takes the place of `tau`.
#' * `newdata`: for a model with a formula, a data frame of the conditions. The systems are shared
#'   among its rows, equally or in proportion to a column `n_units`.
#'
#' It draws from R's generator in a fixed order, so a seed always gives the same data: `n` lifetimes
#' for each component in turn; then the scheme, row by row; then, for each failed row, one uniform
#' number for each other component (none if `p` is 0).
#'
#' `simulate()` does the same at the estimate of a fit, for as many systems as the fit had and
#' under their conditions. A fit does not model how its data were censored or masked, so give `tau`
#' or `observe`, and `p`.
#'
#' For the fit of a log it gives whole histories, and takes only `n`. Each unit is watched for as
#' long as it was in the log, and has the same planned work. Failures are masked and repaired as the
#' log's were, and their ages are exact. With `newdata` it gives first failures under those
#' conditions.
#'
#' @param model A likelihood model.
#' @param object A fit.
#' @param nsim The number of data sets.
#' @param seed One number to seed the generator with for this call, or `NULL`.
#' @param ... For `simulate()`, the arguments above, from `n` on.
#' @return The generator returns a data frame with `t`, `omega`, `t_upper` (if there is an interval)
#'   and `x1`, `x2`, ..., and any covariates.
#'   `simulate()` returns a list of `nsim` such frames.
#' @examples
#' model <- wei_series_md_c1_c2_c3()
#' set.seed(1)
#' df <- rdata(model)(c(1, 150, 2, 100), n = 100, tau = 120, p = 0.3)
#' head(df)
#' simulate(fit(model)(df), n = 3, tau = 120, p = 0.3)
#' @export
rdata <- function(model, ...) UseMethod("rdata")

#' @export
rdata.series_model <- function(model, ...) {
  warn_of_dots(...)
  function(theta, n, tau = Inf, p = 0, observe = NULL, ..., newdata = NULL) {
    if (...length() > 0) model <- with_columns(model, ...)
    model <- planned_model(model, newdata)
    layout <- layout_for(model, theta, "theta")
    observe <- as_observer(tau, observe)
    design <- new_design(layout, layout$par, n, p, observe, unit_conditions(model, newdata, n))
    simulate_frame(design, model_columns(model))
  }
}

# The model with its formulas settled on the conditions of a planned study.
planned_model <- function(model, newdata) {
  if (!inherits(model, "series_model")) fail_argument("model", "a series model", model)
  if (!has_covariates(model)) {
    if (!is.null(newdata)) warn_of_unused("newdata", "for a model without covariates")
    return(model)
  }
  if (is.null(newdata)) fail_without_conditions()
  check_data_frame(newdata)
  check_has_rows(newdata)
  settle_formulas(model, newdata)$model
}

# For `n` systems that are shared among the rows of `df`, their design `matrix` and covariates.
unit_conditions <- function(model, df, n) {
  if (!has_covariates(model)) {
    return(NULL)
  }
  check_whole(n)
  matrix <- design_matrix(model, df)
  check_size(as.double(n) * ncol(matrix), "This `n`")
  rows <- taken_evenly(fleet_counts(df), n)
  list(
    matrix = matrix[rows, , drop = FALSE],
    covariates = covariate_frame(model, df)[rows, , drop = FALSE]
  )
}

# The places of `n` units among rows with these counts.
taken_evenly <- function(counts, n) {
  if (sum(counts) == 0) fail("empty", "Every count in `n_units` is 0.")
  findInterval((seq_len(n) - 0.5) * sum(counts) / n, cumsum(counts)) + 1
}

# Everything that is needed to simulate one study.
new_design <- function(layout, theta, n, p, observe, conditions = NULL) {
  check_whole(n)
  check_size(as.double(n) * (layout$m + 4), "This `n`")
  check_probability(p, one = TRUE)
  if (!is.null(layout$spec$masking) && p > 0) warn_of_unused("p", "beside the model's `masking`")
  list(
    spec = layout$spec, theta = as.double(theta), n = as.double(n), p = as.double(p),
    observe = observe, conditions = conditions
  )
}

# The `truth` is the `time` and the `cause` of each system's failure, unless it is to be drawn.
simulate_frame <- function(design, columns = usual_columns, truth = NULL) {
  truth <- truth %||%
    native(rust_lifetimes(design$spec, design$theta, design$n, design$conditions$matrix))
  seen <- observe_all(design$observe, truth$time)
  causes <- truth$cause * (seen$omega != "right")
  if (any(seen[[1]] == Inf) && !is.null(design$spec$defective)) {
    fail("argument", "Some of these systems never fail.", remedy = "Give a finite `tau`.")
  }
  flags <- native(rust_candidates(design$spec, design$theta, causes, design$p))
  candidates <- stats::setNames(flags[-length(flags)], paste0(columns[4], seq_along(flags[-1])))
  if (is.list(design$spec$masking)) {
    candidates$cause_confirmed <- replace(causes, !flags[[length(flags)]], NA)
  }
  names(seen) <- columns[c(1, 3, 2)]
  new_frame(
    c(seen[c(TRUE, TRUE, "interval" %in% seen[[2]])], candidates, design$conditions$covariates)
  )
}
