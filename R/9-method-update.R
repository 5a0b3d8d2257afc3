# R's methods that fit a changed model.

#' @rdname formula.maskedcauses_fit
#' @export
update.maskedcauses_fit <- function(object, formula. = NULL, ...) {
  # `formula = NULL` is matched to `formula.`.
  if (!missing(formula.) && is.null(formula.)) formula. <- no_terms()
  check_dots(..., .allowed = names(formals(fit_masked)))
  do.call(
    function(...) fit_masked(...), changed_arguments(object, formula., list(...)), quote = TRUE
  )
}

#' @rdname formula.maskedcauses_fit
#' @export
drop1.maskedcauses_fit <- function(object, scope = NULL, test = "Chisq", k = 2, ...) {
  warn_of_dots(...)
  layout <- covariate_layout(object, "object")
  note <- data_alone_note(object)
  object <- without_prior(object)
  test <- choose_one(test, c("Chisq", "LRT", "none"))
  check_positive(k, one = TRUE)
  shapes <- component_formulas(object, "object", on_shape = TRUE)
  is_shared <- layout$spec$shares_shape
  shapes <- if (is_shared) list(shape = shapes[[1]]) else rlang::set_names(shapes, paste, "shape")
  formulas <- c(component_formulas(object, "object"), shapes)
  if (inherits(scope, "formula")) scope <- attr(terms(scope), "term.labels")
  if (!is.null(scope) && !is.character(scope)) fail_argument("scope", "a formula or labels", scope)
  labels <- lapply(formulas, function(own) {
    if (is.null(scope)) stats::drop.scope(terms(own)) else intersect(scope, labels(terms(own)))
  })
  if (!all(scope %in% unlist(labels))) fail_argument("scope", "among the terms of the fit", scope)
  places <- rep(seq_along(labels), lengths(labels))
  smaller <- lapply_with_progress("Dropping terms", seq_along(places), function(i) {
    change <- stats::as.formula(paste("~ . -", unlist(labels)[[i]]))
    of_one <- stats::setNames(list(change), rep(layout$components, 2)[places[i]])
    if (places[i] <= layout$m) {
      refit(object, of_one)
    } else {
      refit(object, shape_formula = if (is_shared) change else of_one)
    }
  })
  fits <- c(list(object), smaller)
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
  rownames(table) <- c("<none>", sprintf("%s: %s", names(labels)[places], unlist(labels)))
  structure(table, heading = c("Single term deletions\n", note), class = c("anova", "data.frame"))
}
