# Brings a fit that an earlier release saved up to the present format.

# Anything else is returned as it is.
up_to_date <- function(fit) UseMethod("up_to_date", fit_kind(fit))

#' @export
up_to_date.general_kind <- function(fit) fit

#' @export
up_to_date.series_kind <- function(fit) {
  blocks <- fit$model[["blocks"]]
  if (is.null(blocks) || !is.null(blocks[[1]]$kinds)) {
    return(fit)
  }
  fit$model$blocks <- lapply(blocks, function(block) {
    with_formula_errors(upgraded_block(block, fit$data), block$terms)
  })
  check_same_design(fit)
  fit
}

# Its summaries were of rows, whatever their counts. They stay so when it is fitted again.
upgraded_block <- function(block, df) {
  block$kinds <- block_kinds(block, df)
  kept <- environment(block$terms) <- kept_environment(block$terms, block$variables)
  kept$.options$maskedcauses.summarise_rows <- TRUE
  is_ordered <- attr(block$terms, "dataClasses")[names(block$contrasts)] == "ordered"
  for (i in which(vapply(block$contrasts, is_string, logical(1)))) {
    kept$.options$contrasts[1 + is_ordered[[i]]] <- block$contrasts[[i]]
  }
  block[c("terms", "anchors")] <- learn_terms(block$terms, read_covariates(df, block$kinds), NULL)
  block
}

# Such a fit did not keep its constants, but it did keep the mean of each term.
check_same_design <- function(fit) {
  design <- design_matrix(fit$model, fit$data)[unit_counts(fit$data) > 0, , drop = FALSE]
  moved <- abs(colMeans(design) - fit$series$centred$basis$typical)
  if (any(moved > 1e-8 * colMeans(abs(design)))) {
    fail(
      "formula", "A constant in the formula of this fit has changed since the fit was made.",
      remedy = "Give the constant its old value, or fit the data again with `fit_masked()`."
    )
  }
}
