# The model and the fit that the arguments of fit_masked() ask for.

# The fit alone, without the work of finding what is doubtful about it.
solve_masked <- function(data, family = "weibull", fixed = NULL, masking = NULL, start = NULL,
                         lower = NULL, upper = NULL, formula = NULL, defective = NULL,
                         shape_formula = NULL, prior = NULL) {
  check_data_frame(data)
  start_for <- function(layout) {
    check_named_bounds(lower, "lower", layout)
    check_named_bounds(upper, "upper", layout)
    if (!is.null(start)) stats::setNames(as_model_parameters(start, layout, "start"), layout$names)
  }
  result <- solve_series(
    masked_model(data, family, masking, formula, defective, shape_formula), data, start_for, NULL,
    list(), fixed, lower, upper, TRUE, needs_failures = FALSE, prior = prior
  )
  result$interval <- "log"
  result$time_label <- attr(result$data, "time_label", exact = TRUE)
  if (any(has_prior_range(result$constraints))) result$prior <- list(height = result$loglik)
  result
}

are_column_names <- function(names) setequal(names, sprintf("x%d", seq_along(names)))

# A bound without a name would hold shapes and scales alike.
check_named_bounds <- function(bounds, name, layout) {
  if (!is.null(bounds)) {
    bounds <- with_names_spelt_as(bounds, layout$names)
    if (!rlang::is_named(bounds) || anyDuplicated(names(bounds))) {
      fail_argument(name, "named, with each name once", bounds, "Use the names of `coef()`.")
    }
    check_parameter_names(names(bounds), name, list(layout$names, layout$parameter))
  }
}

masked_model <- function(data, family, masking, formula, defective, shape_formula) {
  if (inherits(family, "formula")) {
    fail_argument("family", "the name of a family", family, "Give a formula as `formula = ~ x`.")
  }
  if (is.character(family)) family[] <- tolower(family)
  check_families(family, "family", also = "weibull_homogeneous")
  check_has_rows(data)
  m <- length(find_series_columns(data, usual_columns)$candidates)
  columns <- paste0("x", seq_len(m))
  components <- table_meaning(data)[["components"]]
  if (length(components) != m && any(spelt_as(names(family), components) %in% components)) {
    fail_lost_components(columns)
  }
  if (length(components) != m) {
    is_by_column <- length(names(family)) == m && are_column_names(names(family))
    components <- if (is_by_column) columns else names(family)
  }
  if (length(components) != m) components <- NULL
  if (!is.null(names(family))) {
    known <- list(m = m, components = components %||% columns)
    family <- family[order(match_components(names(family), known, "names(family)"))]
  }
  if (length(family) != m && (length(family) != 1 || !is.null(names(family)))) {
    fail_argument(
      "family", paste("one family, or one for each of the", count_of(m, "component")), family
    )
  }
  common <- family == "weibull_homogeneous"
  if (any(common) && !all(common)) {
    fail_argument("family", "\"weibull_homogeneous\" for all components or for none", family)
  }
  families <- stats::setNames(rep_len(replace(family, common, "weibull"), m), components)
  model <- series_model(
    families, masking, formula = formula, defective = defective, shape_formula = shape_formula
  )
  model$common_shape <- FALSE
  if (all(common)) with_common_shape(model) else model
}
