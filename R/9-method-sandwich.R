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
  if (sys.parent() > 0) {
    serve_estimator(sys.function(sys.parent()), parent.frame(), x$data, rows)
  }
  scores[rows, x$status == "free", drop = FALSE]
}

# sandwich's functions that ask for scores, and their arguments that have a value for each score.
known_estimators <- list(
  sandwich = NULL, meat = NULL, vcovOPG = NULL, meatCL = "cluster",
  meatPL = c("cluster", "order.by"), meatHAC = "order.by", bwAndrews = "order.by",
  bwNeweyWest = "order.by", weightsAndrews = "order.by"
)

#' Give a function of sandwich the clusters and the order of the units that it has the scores of
#'
#' sandwich knows no counts and no logs, and finds a formula's columns only for a model with a
#' response. It has no generic for either, so these two arguments are replaced in its `frame`. That
#' is done only in the `known_estimators`, and only where the value that was given cannot serve.
#' @param rows The case of each unit.
#' @noRd
serve_estimator <- function(caller, frame, data, rows) {
  if (!identical(environmentName(topenv(frame)), "sandwich")) {
    return(invisible())
  }
  exports <- getNamespaceExports("sandwich")
  estimator <- Find(function(name) identical(getExportedValue("sandwich", name), caller), exports)
  is_by_row <- identical(rows, seq_len(nrow(data)))
  check_estimator(estimator %||% "", caller, frame, is_by_row)
  for (name in known_estimators[[estimator %||% ""]]) {
    value <- frame[[name]]
    if (inherits(value, "formula")) {
      value <- with_formula_errors(stats::model.frame(value, data, na.action = NULL), value)
      if (name == "order.by") value <- value[[ncol(value)]]
    } else if (is_by_row) {
      next
    }
    if (is.list(value)) value <- as.data.frame(value)
    if (NROW(value) == nrow(data)) frame[[name]] <- take_rows(by_case(value, data, name), rows)
  }
}

check_estimator <- function(estimator, caller, frame, is_by_row) {
  if (estimator == "meatHC" || (estimator == "meatCL" && any(frame$type %in% c("HC2", "HC3")))) {
    refuse_hat_values()
  }
  # It divides the scores by the design, which gives a residual only for one linear predictor.
  if (estimator == "meatPC") {
    fail(
      "method", "A series fit has no working residuals, which `vcovPC()` needs.",
      remedy = "Use `vcovPL()` for a panel, or `vcovCL()` for clusters."
    )
  }
  is_known <- estimator %in% names(known_estimators) &&
    all(known_estimators[[estimator]] %in% names(formals(caller)))
  if (!is_known && !is_by_row) {
    fail(
      "method", "This function of sandwich cannot be told which units each row stands for.",
      paste0(
        "The data have counts or are a log, and sandwich ", utils::packageVersion("sandwich"),
        " asks for their scores in a way that this package does not know."
      ),
      "Use `sandwich()`, or `bootstrap_fit()`."
    )
  }
}

#' @rawNamespace S3method(sandwich::vcovHC, maskedcauses_fit, refuse_hat_values)
refuse_hat_values <- function(x, type, ...) {
  warn_of_dots(...)
  fail(
    "method", "A series fit has no hat values, which `vcovHC()` and the types HC2 and HC3 need.",
    remedy = "Use `sandwich()`, or `vcovCL()` with the type \"HC0\" or \"HC1\"."
  )
}

# vcovJK() comes here too.
#' @rawNamespace S3method(sandwich::vcovBS, maskedcauses_fit, refuse_resampling)
refuse_resampling <- function(x, cluster, R, type, center, ...) {
  warn_of_dots(...)
  fail(
    "method", "`vcovBS()` and `vcovJK()` cannot fit a series model again.",
    remedy = "Use `vcov(bootstrap_fit(fit))`, or `vcovCL()` for clusters."
  )
}

# A value for each case, from one for each row.
by_case <- function(value, data, name) {
  cases <- case_numbers(data)
  first <- which(!duplicated(cases))
  differing <- which(rowSums(as.matrix(value != take_rows(value, first[cases]))) > 0)
  if (length(differing) > 0) {
    fail_in_rows(
      paste0("In histories, ", code(name), " must be the same in all the rows of a unit."), name,
      differing, "another value than its first row has",
      "Give each unit one value, as its history is one case.", units = unit_names(data)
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
