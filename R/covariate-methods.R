# R's usual methods for a model with a formula.

#' The formulas of a fit, and fits with other formulas
#'
#' `update()` fits the data of a fit again, with the arguments of [fit_masked()] changed. `drop1()`
#' leaves out each term of each component in turn, and gives its likelihood ratio test.
#'
#' @param x,object,formula The fit of a series model.
#' @param component The name or number of one component. It is needed only if the components have
#'   different formulas; `formula()` and `terms()` otherwise give a list.
#' @param data A data frame to use in place of that of the fit, or `NULL`.
#' @param formula. A change such as `~ . + humidity` for every component, or a list of changes named
#'   by component.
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
  blocks <- lapply(component_formulas(fit, name), function(own) list(terms = terms(no_terms())))
  for (block in fit$model[["blocks"]]) blocks[block$components] <- list(block)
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

#' @rdname formula.maskedcauses_fit
#' @export
update.maskedcauses_fit <- function(object, formula. = NULL, ...) {
  check_dots(..., .allowed = names(formals(fit_masked)))
  layout <- fit_layout(object)
  if (!identical(model_columns(object$model), usual_columns)) {
    fail("model", "`update()` needs data with the usual columns.", remedy = "Call `fit()` again.")
  }
  changes <- list(...)
  formula. <- formula. %||% changes$formula
  formulas <- changed_formulas(component_formulas(object, "object"), formula., layout)
  families <- if (layout$spec[[2]]) rep("weibull_homogeneous", layout$m) else layout$families
  arguments <- list(
    data = object$data, family = stats::setNames(families, if (layout$named) layout$components),
    masking = object$model[["masking"]]
  )
  arguments[names(changes)] <- changes
  arguments$formula <- unname(formulas)
  check_data_frame(arguments$data, "data")
  model <- masked_model(arguments$data, arguments$family, arguments$masking, arguments$formula)
  kept <- series_layout(settle_formulas(model, arguments$data)$model, length(model$families))$names
  # What was held or bounded stays so, as long as it is still a parameter.
  for (name in setdiff(c("fixed", "lower", "upper"), names(changes))) {
    values <- object$constraints[[name]]
    chosen <- is.finite(values %||% NA) & layout$names %in% kept
    if (any(chosen)) arguments[[name]] <- stats::setNames(values, layout$names)[chosen]
  }
  do.call(function(...) fit_masked(...), arguments, quote = TRUE)
}

changed_formulas <- function(formulas, changes, layout) {
  if (is.null(changes)) {
    return(formulas)
  }
  if (inherits(changes, "formula")) changes <- rep(list(changes), layout$m)
  if (!is.list(changes) || !all(vapply(changes, rlang::is_formula, logical(1)))) {
    fail_argument("formula.", "a formula, or a list of formulas named by component", changes)
  }
  places <- match_components(names(changes) %||% seq_along(changes), layout, "names(formula.)")
  if (length(places) < length(changes) || (is.null(names(changes)) && length(places) < layout$m)) {
    fail_argument("names(formula.)", "different components", names(changes))
  }
  formulas[places] <- Map(function(old, change) {
    if (length(change) == 3 && identical(change[[2]], quote(.))) change <- change[-2]
    new <- stats::update.formula(old, change)
    if (!"." %in% all.vars(change) || !check_terms(old)) environment(new) <- environment(change)
    new
  }, formulas[places], changes)
  formulas
}

#' @rdname formula.maskedcauses_fit
#' @export
drop1.maskedcauses_fit <- function(object, scope = NULL, test = "Chisq", k = 2, ...) {
  warn_of_dots(...)
  covariate_layout(object, "object")
  test <- choose_one(test, c("Chisq", "LRT", "none"))
  check_positive(k, one = TRUE)
  formulas <- component_formulas(object, "object")
  if (inherits(scope, "formula")) scope <- attr(terms(scope), "term.labels")
  if (!is.null(scope) && !is.character(scope)) fail_argument("scope", "a formula or labels", scope)
  labels <- lapply(formulas, function(own) {
    if (is.null(scope)) stats::drop.scope(terms(own)) else intersect(scope, labels(terms(own)))
  })
  if (!all(scope %in% unlist(labels))) fail_argument("scope", "among the terms of the fit", scope)
  owners <- rep(names(labels), lengths(labels))
  smaller <- Map(function(owner, label) {
    change <- stats::setNames(list(stats::as.formula(paste("~ . -", label))), owner)
    suppressWarnings(update(object, change), classes = "maskedcauses_warning")
  }, owners, unlist(labels))
  fits <- c(list(object), unname(smaller))
  check_converged(fits)
  found <- do.call(rbind, lapply(fits, glance))
  table <- data.frame(Df = found$df[1] - found$df, AIC = found$deviance + k * found$df)
  table$Df[1] <- NA
  if (test != "none") {
    table$LRT <- c(NA, pmax(found$deviance - found$deviance[1], 0)[-1])
    table[["Pr(>Chi)"]] <- ifelse(
      table$Df > 0, stats::pchisq(table$LRT, table$Df, lower.tail = FALSE), NA
    )
  }
  rownames(table) <- c("<none>", sprintf("%s: %s", owners, unlist(labels)))
  structure(table, heading = "Single term deletions\n", class = c("anova", "data.frame"))
}
