# R's usual methods for a model with a formula.

#' The formulas of a fit, and fits with other formulas
#'
#' `update()` fits the data of a fit again, with the arguments of [fit_masked()] changed. `drop1()`
#' leaves out each term of each component in turn, and gives its likelihood ratio test. Both use the
#' constants and the contrasts that the fit was made with.
#'
#' @param x,object,formula The fit of a series model.
#' @param component The name or number of one component. It is needed only if the components have
#'   different formulas; `formula()` and `terms()` otherwise give a list.
#' @param data A data frame to use in place of that of the fit, or `NULL`.
#' @param formula. A change such as `~ . + humidity` for every component, or a list of changes named
#'   by component. `NULL`, if given, removes all covariates.
#' @param scope `NULL`, or the terms that may be left out: a formula, or their labels.
#' @param test `"Chisq"` or `"LRT"`, which are the same; or `"none"`.
#' @param k The penalty of a parameter in the AIC: one number.
#' @param ... For `update()`, named arguments of [fit_masked()]. Otherwise not used.
#' @return
#' * `formula()`, `terms()`: the one-sided formula, and its terms.
#' * `model.frame()`: the variables of all the formulas, or of one component's.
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
formula.maskedcauses_fit <- function(x, component = NULL, ...) {
  warn_of_dots(..., .harmless = "env")
  one_or_all(component_formulas(x, "x"), x, component)
}

#' @rdname formula.maskedcauses_fit
#' @export
terms.maskedcauses_fit <- function(x, component = NULL, ...) {
  warn_of_dots(...)
  one_or_all(lapply(component_blocks(x, "x"), `[[`, "terms"), x, component)
}

#' @rdname formula.maskedcauses_fit
#' @export
model.frame.maskedcauses_fit <- function(formula, data = NULL, component = NULL, ...) {
  warn_of_dots(...)
  if (!is.null(data)) check_data_frame(data)
  blocks <- one_or_all(lapply(component_blocks(formula, "formula"), list), formula, component)
  frames <- lapply(blocks, function(own) {
    block_frame(if (length(blocks) > 1) own[[1]] else own, data %||% formula$data)
  })
  if (length(frames) == 1) {
    return(frames[[1]])
  }
  columns <- do.call(c, lapply(unname(frames), as.list))
  new_frame(columns[!duplicated(names(columns))], nrow(frames[[1]]))
}

#' @rdname formula.maskedcauses_fit
#' @export
model.matrix.maskedcauses_fit <- function(object, data = NULL, component = NULL, ...) {
  warn_of_dots(...)
  if (!is.null(data)) check_data_frame(data)
  blocks <- one_or_all(lapply(component_blocks(object, "object"), list), object, component)
  if (length(blocks) > 1) {
    fail("argument", "The components have different formulas.", remedy = "Give `component`.")
  }
  block <- blocks[[1]]
  model.matrix(block$terms, block_frame(block, data %||% object$data), block$contrasts)
}

component_formulas <- function(fit, name) {
  layout <- fit_layout(fit, name)
  stats::setNames(fit$model[["formulas"]] %||% rep(list(no_terms()), layout$m), layout$components)
}

component_blocks <- function(fit, name) {
  none <- list(terms = terms(no_terms()), kinds = list())
  blocks <- lapply(component_formulas(fit, name), function(own) none)
  for (block in up_to_date(fit)$model[["blocks"]]) blocks[block$components] <- list(block)
  blocks
}

# One component's entry, or the one that all share, or else the list of all.
one_or_all <- function(entries, fit, component) {
  if (!is.null(component)) {
    if (length(component) != 1) fail_argument("component", "one component", component)
    return(entries[[match_components(component, fit_layout(fit), "component")]])
  }
  if (all(vapply(entries, identical, logical(1), entries[[1]]))) entries[[1]] else entries
}
