# The methods by which sandwich finds robust errors.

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
