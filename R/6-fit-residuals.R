# What a fit says of each row of some data.

#' Residuals of a series fit
#'
#' * `"coxsnell"`: the cumulative hazard from the entry to the row's time, or its mean for a failure
#'   within an interval. Under the right model these are a censored sample of a standard
#'   exponential.
#' * `"martingale"`: the chance that the row failed of the chosen components, less that cumulative
#'   hazard. Their mean is 0 at any value of a covariate, so a trend shows a missing term.
#'
#' @param object The fit of a series model.
#' @param type A string: see above.
#' @param component Names or numbers of components. The default is the whole system.
#' @param ... Must be empty.
#' @return A number for each row of the data. It is the residual of one unit, even if the row stands
#'   for several.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' summary(residuals(fit, "martingale", component = "pump"))
#' @export
residuals.maskedcauses_fit <- function(object, type = c("coxsnell", "martingale"),
                                       component = NULL, ...) {
  check_dots(...)
  layout <- fit_layout(object)
  type <- choose_one(type, c("coxsnell", "martingale"))
  chosen <- match_components(component %||% seq_len(layout$m), layout, "component")
  found <- if (type == "coxsnell") row_exposures else martingale_residuals
  colSums(found(object, layout, object$data)[chosen, , drop = FALSE])
}

# These two have a row for each component and a column for each row of `df`.
row_exposures <- function(fit, layout, df) {
  found <- frame_with_design(fit$model, with_fit_components(fit, df))
  matrix(native(rust_residuals(layout$spec, core_par(fit), found$values), found$source), layout$m)
}

row_chances <- function(fit, layout, df) {
  causes <- row_causes(fit, layout, df)
  replace(matrix(0, layout$m, nrow(df)), cbind(causes$component, causes$row), causes$chance)
}

martingale_residuals <- function(fit, layout, df) {
  row_chances(fit, layout, df) - row_exposures(fit, layout, df)
}

# For each candidate of each failure: its `row`, its `component`, and the `chance` that it did it.
# The places of the candidates whose age is unknown are the `unaged`.
row_causes <- function(fit, layout, df) {
  found <- frame_with_design(fit$model, with_fit_components(fit, df))
  native(rust_causes(layout$spec, core_par(fit), found$values), found$source)
}
