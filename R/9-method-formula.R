# R's usual methods for a model with a formula.

#' The formulas of a fit, and fits with other formulas
#'
#' `update()` fits the data of a fit again, with the arguments of [fit_masked()] changed. `drop1()`
#' leaves out each term of each component's life and shape in turn, and gives its likelihood ratio
#' test. Both use the constants and the contrasts that the fit was made with.
#'
#' @param x,object,formula The fit of a series model.
#' @param component The name or number of one component. It is needed only if the components have
#'   different formulas; `formula()` and `terms()` otherwise give a list.
#' @param data A data frame to use in place of that of the fit, or `NULL`.
#' @param formula. A change such as `~ . + humidity` for every component, or a list of changes named
#'   by component. `NULL`, if given, removes all covariates of life. `shape_formula` takes the same
#'   changes, for the shapes.
#' @param scope `NULL`, or the terms that may be left out: a formula, or their labels.
#' @param test `"Chisq"` or `"LRT"`, which are the same; or `"none"`.
#' @param k The penalty of a parameter in the AIC: one number.
#' @param ... For `update()`, named arguments of [fit_masked()]. Otherwise not used.
#' @param part `"life"` for the fit's `formula`, or `"shape"` for its `shape_formula`.
#' @return
#' * `formula()`, `terms()`: the one-sided formula, and its terms.
#' * `model.frame()`: the variables of all the formulas, or of one component's, for life and shape.
#' * `model.matrix()`: the design matrix, with the intercept.
#' * `update()`: a fit.
#' * `drop1()`: a table with a row for each component and term.
#' @examples
#' file <- system.file("extdata", "oven.csv", package = "maskedcauses")
#' oven <- read_masked(file, "hours", "suspects", "status", count = "units")
#' fit <- fit_masked(oven, formula = ~ arrhenius(celsius) + supplier)
#' drop1(fit)
#' smaller <- update(fit, list(solder = ~ . - supplier))
#' formula(smaller)
#' head(model.matrix(smaller, component = "capacitor"))
#' @importFrom stats formula terms model.frame model.matrix update drop1 residuals
#' @export
formula.maskedcauses_fit <- function(x, component = NULL, ..., part = "life") {
  warn_of_dots(..., .harmless = "env")
  one_or_all(component_formulas(x, "x", is_shape_part(part)), x, component)
}

#' @rdname formula.maskedcauses_fit
#' @export
terms.maskedcauses_fit <- function(x, component = NULL, ..., part = "life") {
  warn_of_dots(...)
  one_or_all(lapply(component_blocks(x, "x", is_shape_part(part)), `[[`, "terms"), x, component)
}

#' @rdname formula.maskedcauses_fit
#' @export
model.frame.maskedcauses_fit <- function(formula, data = NULL, component = NULL, ...) {
  warn_of_dots(...)
  if (!is.null(data)) check_data_frame(data)
  blocks <- distinct_blocks(formula, "formula", component, FALSE)
  if (has_shape_terms(formula$model)) {
    blocks <- c(blocks, distinct_blocks(formula, "formula", component, TRUE))
  }
  frames <- lapply(blocks, block_frame, data %||% formula$data)
  if (length(frames) == 1) {
    return(frames[[1]])
  }
  columns <- do.call(c, lapply(unname(frames), as.list))
  new_frame(columns[!duplicated(names(columns))], nrow(frames[[1]]))
}

#' @rdname formula.maskedcauses_fit
#' @export
model.matrix.maskedcauses_fit <- function(object, data = NULL, component = NULL, ...,
                                          part = "life") {
  warn_of_dots(...)
  if (!is.null(data)) check_data_frame(data)
  blocks <- distinct_blocks(object, "object", component, is_shape_part(part))
  if (length(blocks) > 1) {
    fail("argument", "The components have different formulas.", remedy = "Give `component`.")
  }
  block <- blocks[[1]]
  model.matrix(block$terms, block_frame(block, data %||% object$data), block$contrasts)
}

is_shape_part <- function(part) choose_one(part, c("life", "shape")) == "shape"

# A list with the block of one component, or with each that any has.
distinct_blocks <- function(fit, name, component, on_shape) {
  blocks <- unname(component_blocks(fit, name, on_shape))
  if (!is.null(component)) blocks <- list(one_or_all(blocks, fit, component))
  blocks[unique(first_identical(blocks))]
}

# One component's entry, or the one that all share, or else the list of all.
one_or_all <- function(entries, fit, component) {
  if (!is.null(component)) {
    if (length(component) != 1) fail_argument("component", "one component", component)
    return(entries[[match_components(component, fit_layout(fit), "component")]])
  }
  if (all(vapply(entries, identical, logical(1), entries[[1]]))) entries[[1]] else entries
}
