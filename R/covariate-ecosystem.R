#' Clustered errors and marginal means
#'
#' Series fits work with the packages sandwich and emmeans, if those are installed.
#'
#' `sandwich::sandwich(fit)` gives a robust covariance of the free parameters, and
#' `sandwich::vcovCL(fit, cluster = ~ site)` one that allows for clusters. `cluster` and `order.by`
#' are formulas in the columns of the data, or have a value for each row. A row with a count stands
#' for that many rows. In a log, a unit's whole history is one observation.
#'
#' A covariate such as a timestamp lies so far from 0 that a scale at 0 means nothing, and may not
#' even be a finite number. That scale is then taken at the mean of the covariates, and its name
#' ends in "at centre". So is a shape that has covariates. The effects are not concerned.
#'
#' `emmeans::emmeans(fit, ~ supplier | component)` gives means of the log scale: `meanlog`, the log
#' of `scale`, or minus the log of `rate`. Their differences are logs of ratios of lives, between
#' conditions that have the same shape. The factor `component` is there if the fit has several. Its
#' argument `vcov.` takes any of sandwich's covariances, or one like that of `vcov()`.
#'
#' @examplesIf requireNamespace("sandwich") && requireNamespace("emmeans")
#' file <- system.file("extdata", "oven.csv", package = "maskedcauses")
#' oven <- read_masked(file, "hours", "suspects", "status", count = "units")
#' fit <- fit_masked(oven, formula = ~ arrhenius(celsius) + supplier)
#' sqrt(diag(sandwich::sandwich(fit)))
#' emmeans::emmeans(fit, ~ supplier | component, at = list(celsius = 55), type = "response")
#' @name sandwich-emmeans
NULL

# A term whose mean is this many of its standard deviations from 0 has a distant origin. sandwich
# multiplies three matrices, and so loses the fourth power of that in precision.
distant_origin <- 300

# The log of a scale whose square is still a double.
largest_log_scale <- 300

#' The parameters in which a fit is shown to other packages
#' @return A list: their `names`; the `layout` for a design from which the `centre` has been taken;
#'   and their `slopes` in the core's coordinates.
#' @noRd
shown_parameters <- function(fit, layout, is_centred = has_distant_origin(fit, layout)) {
  basis <- layout$spec$effects
  names <- term_names(fit)
  slopes <- diag(length(names))
  centre <- is_centred * basis$centre
  if (!is.null(basis)) layout <- with_basis(layout, list(centre = basis$centre - centre))
  for (j in unique(layout$owner[layout$column > 0])) {
    effects <- which(layout$owner == j & layout$column > 0)
    powers <- effect_powers(layout, seq_along(names), effects)
    levels <- which(rowSums(powers != 0) > 0)
    columns <- layout$column[effects]
    transform <- basis$transform[columns, columns, drop = FALSE]
    slopes[effects, effects] <- transform + diag(diag(transform) == 0, length(columns))
    origin <- (centre - basis$centre)[columns] %*% transform
    slopes[levels, effects] <- powers[levels, ] * rep(origin, each = length(levels))
    if (is_centred) names[levels] <- paste(names[levels], "at centre")
  }
  par <- rebase(layout, core_par(fit), TRUE)
  list(names = names, layout = layout, centre = centre, slopes = slopes * par^layout$positive)
}

has_distant_origin <- function(fit, layout) {
  basis <- layout$spec$effects
  if (is.null(basis)) {
    return(FALSE)
  }
  is_level <- layout$time_power != 0 | layout$steep != 0
  levels <- fit$par[layout$positive & is_level & fit$status == "free"]
  any(abs(basis$centre %*% basis$transform) > distant_origin, abs(log(levels)) > largest_log_scale)
}

#' @rawNamespace S3method(sandwich::estfun, maskedcauses_fit, unit_scores)
unit_scores <- function(x, ...) {
  layout <- fit_layout(x, "x")
  warn_of_dots(...)
  if (has_prior(x)) {
    fail(
      "method", "A sandwich error comes from the data alone, so it cannot follow a prior.",
      remedy = "Use `update(fit, prior = NULL)`, or `bootstrap_fit()`."
    )
  }
  check_enough_units(x$data, "A sandwich error")
  shown <- shown_parameters(x, layout)
  found <- frame_with_design(x$model, x$data)
  if (has_covariates(x$model)) found$values$design <- sweep(found$values$design, 2, shown$centre)
  scores <- native(rust_scores(shown$layout$spec, core_par(x), found$values), found$source)
  scores <- matrix(scores, ncol = length(x$par), byrow = TRUE, dimnames = list(NULL, shown$names))
  counts <- case_counts(x$data)
  check_size(sum(counts) * ncol(scores), "The scores of these units")
  rows <- rep(seq_along(counts), counts)
  if (identical(topenv(parent.frame()), asNamespace("sandwich"))) {
    spread_over_units(parent.frame(), x$data, rows)
  }
  scores[rows, x$status == "free", drop = FALSE]
}

# sandwich has no counts, and gives a model no say in its clusters. So where its `caller` has a
# value for each row of the data, it is given one for each unit.
spread_over_units <- function(caller, data, rows) {
  if (exists("omega", caller, inherits = FALSE)) {
    fail(
      "method", "A series fit has no hat values, so `vcovHC()` does not apply to it.",
      remedy = "Use `sandwich()` or `vcovCL()`."
    )
  }
  for (name in intersect(c("cluster", "order.by"), ls(caller))) {
    value <- caller[[name]]
    if (inherits(value, "formula")) {
      value <- with_formula_errors(stats::model.frame(value, data, na.action = NULL), value)
      if (name == "order.by") value <- value[[ncol(value)]]
    }
    if (is.list(value)) value <- as.data.frame(value)
    if (NROW(value) == nrow(data)) caller[[name]] <- take_rows(by_case(value, data, name), rows)
  }
}

# A value for each case, from one for each row.
by_case <- function(value, data, name) {
  cases <- case_numbers(data)
  first <- which(!duplicated(cases))
  differing <- which(rowSums(as.matrix(value != take_rows(value, first[cases]))) > 0)
  if (length(differing) > 0) {
    fail_in_rows(
      paste0("In histories, ", code(name), " must be the same in all the rows of a unit."), name,
      differing, "another value than its first row has", "A unit's whole history is one case.",
      units = unit_names(data)
    )
  }
  take_rows(value, first)
}

#' @rawNamespace S3method(sandwich::bread, maskedcauses_fit, unit_covariance)
unit_covariance <- function(x, ...) {
  shown <- shown_parameters(x, fit_layout(x, "x"))
  warn_of_dots(...)
  free <- x$status == "free"
  slopes <- shown$slopes[free, , drop = FALSE]
  name_matrix(x$nobs * slopes %*% tcrossprod(core_covariance(x), slopes), shown$names[free])
}

#' @rawNamespace S3method(emmeans::recover_data, maskedcauses_fit, marginal_data)
marginal_data <- function(object, ..., data = NULL) {
  covariate_layout(object, "object")
  model <- up_to_date(object)$model
  data <- condition_rows(data %||% object$data)
  data <- frame_rows(covariate_frame(model, data), unit_rows(unit_counts(data)))
  # emmeans needs to know only the variables, and which numbers are levels.
  labels <- vapply(names(data), function(name) {
    label <- deparse1(as.name(name), backtick = TRUE)
    if (is_quantity(data[[name]]) && is_level(name, model)) paste0("factor(", label, ")") else label
  }, character(1))
  terms <- terms(stats::reformulate(labels, env = baseenv()))
  emmeans::recover_data(call("fit_masked"), terms, NULL, data = data, params = character())
}

# In the core's own parameters, with a last coefficient of 1 for the offsets.
#' @rawNamespace S3method(emmeans::emm_basis, maskedcauses_fit, marginal_basis)
marginal_basis <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  object <- up_to_date(object)
  layout <- fit_layout(object)
  covariance <- core_covariance(object)
  if (!is.null(vcov.)) covariance <- as_core_covariance(vcov., object, layout)
  layout <- with_relations(object, layout)
  size <- length(layout$names)
  design <- design_matrix(object$model, grid)
  scales <- native(rust_log_scales(layout$spec, core_par(object), design, nrow(grid)))
  idle <- diag(size)[, object$status %in% c("vanished", "aliased"), drop = FALSE]
  open <- cbind(object$series$flat, idle)
  list(
    X = matrix(scales$weights, ncol = size + 1), bhat = c(scales$coordinates, 1),
    nbasis = if (ncol(open) > 0) rbind(qr.Q(qr(open)), 0) else matrix(NA),
    V = rbind(cbind(covariance, 0), 0), dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = c(
      list(tran = "log", inv.lbl = "scale"),
      if (has_shape_terms(object$model)) {
        list(initMesg = "Where the shape differs, a ratio of scales is not that of other lives")
      },
      if (layout$m > 1) list(ylevs = list(component = layout$components))
    )
  )
}

# A covariance of all the parameters, or of the free ones, as one of the core's coordinates.
as_core_covariance <- function(vcov., fit, layout) {
  if (is.function(vcov.)) vcov. <- vcov.(fit)
  free <- fit$status == "free"
  shown <- shown_parameters(fit, layout, any(endsWith(paste(rownames(vcov.)), " at centre")))
  is_square <- is.numeric(vcov.) && is.matrix(vcov.) && nrow(vcov.) == ncol(vcov.)
  names <- if (is_square) {
    rownames(vcov.) %||% if (nrow(vcov.) == sum(free)) shown$names[free] else shown$names
  }
  places <- match(shown$names[free], names)
  if (anyNA(places) || length(names) != NROW(vcov.) || !all(is.finite(vcov.[places, places]))) {
    fail_argument("vcov.", "a finite covariance matrix of the fit's free parameters", vcov.)
  }
  # Along a direction that the data leave open, the core's coordinates have no variance.
  sizes <- apply(abs(shown$slopes[free, , drop = FALSE]), 1, max)
  slopes <- shown$slopes[free, , drop = FALSE] / sizes
  spread <- tcrossprod(core_covariance(fit), slopes)
  back <- t(solve(slopes %*% spread, t(spread), tol = 0))
  back %*% tcrossprod(vcov.[places, places] / tcrossprod(sizes), back)
}
