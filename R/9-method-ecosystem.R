#' Clustered errors and marginal means
#'
#' Series fits work with the packages sandwich and emmeans, if those are installed.
#'
#' `sandwich::sandwich(fit)` gives a robust covariance of the free parameters, and
#' `sandwich::vcovCL(fit, cluster = ~ site)` one that allows for clusters. `cluster` and `order.by`
#' are formulas in the columns of the data, or have a value for each row. A row with a count stands
#' for that many rows. In a log, a unit's whole history is one observation. `vcovHC()`, `vcovPC()`,
#' `vcovBS()` and `vcovJK()` are refused; [bootstrap_fit()] resamples a fit.
#'
#' A covariate such as a timestamp lies so far from 0 that a scale at 0 means nothing, and may not
#' even be a finite number. That scale is then taken at the mean of the covariates, and its name
#' ends in "at centre". The same goes for a shape that has covariates. The effects do not change.
#'
#' `emmeans::emmeans(fit, ~ supplier | component)` gives means of the log scale: `meanlog`, the log
#' of `scale`, or minus the log of `rate`. Their differences are logs of ratios of lives, between
#' conditions that have the same shape. The factor `component` is there if the fit has several. Its
#' argument `vcov.` takes a matrix like that of `vcov()`, or one of sandwich's functions with its
#' arguments, as in `vcov. = vcovCL, cluster = ~ site`. Its argument `offset` takes the place of the
#' offsets in the formulas, and `emtrends()` leaves offsets out, as for any model. `nuisance` is
#' refused.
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
