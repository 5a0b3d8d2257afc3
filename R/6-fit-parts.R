# What a series fit holds: its parameters, its components, its formulas and its rows.

# The estimate as the core takes it, and the covariance of its coordinates.
core_par <- function(fit) fit$series$centred$par %||% as.double(fit$par)

core_covariance <- function(fit) fit$series$centred$covariance %||% fit$series$covariance

# The estimate with a stand-in for each value that is infinite or aliased, to start or draw from.
finite_par <- function(fit) {
  if (is.null(fit$series$centred)) {
    return(fit$par)
  }
  stats::setNames(rebase(fit_layout(fit), core_par(fit), TRUE), names(fit$par))
}

# The data of a series fit as the likelihood reads them: see rust_rows().
fit_rows <- function(fit, layout) {
  found <- series_columns(fit$data, model_columns(fit$model))
  rows <- new_frame(native(rust_rows(plain_spec(layout), found$values), found$source))
  if (all(rows$count > 0)) rows else rows[rows$count > 0, ]
}

vanished_components <- function(fit, layout) {
  unique(layout$owner[fit$status == "vanished" & !is_stand_in(layout)])
}

# Whether each quantity is only about components whose hazard is 0.
has_zero_hazard <- function(fit, layout, system, about) {
  vanished <- vanished_components(fit, layout)
  all(system %in% vanished) | (about %||% 0) %in% vanished
}

# The groups of components that cannot be told apart.
confounded_groups <- function(fit) Filter(function(group) length(group) > 1, fit$series$confounded)

# Whether a value depends on which is which in such a group.
splits_confounded_group <- function(fit, chosen, about) {
  groups <- confounded_groups(fit)
  is_split <- function(group) length(unique(group %in% chosen)) > 1
  any(vapply(groups, is_split, logical(1))) | (about %||% 0) %in% unlist(groups)
}

component_formulas <- function(fit, name, on_shape = FALSE) {
  layout <- fit_layout(fit, name)
  stats::setNames(model_formulas(fit$model, layout$m, on_shape), layout$components)
}

component_blocks <- function(fit, name, on_shape = FALSE) {
  none <- list(terms = terms(no_terms()), kinds = list())
  blocks <- lapply(component_formulas(fit, name), function(own) none)
  for (block in up_to_date(fit)$model[["blocks"]]) {
    if (is_on_shape(block) == on_shape) blocks[block$components] <- list(block)
  }
  blocks
}

covariate_layout <- function(fit, name) {
  layout <- fit_layout(fit, name)
  if (!has_covariates(fit$model)) {
    fail("model", "This needs a fit with covariates.", remedy = "Give `fit_masked()` a `formula`.")
  }
  layout
}

# The conditions that any unit of a fit's data has met, with their counts.
seen_rows <- function(fit) {
  rows <- condition_rows(fit$data)
  counts <- unit_counts(rows)
  if (all(counts > 0)) rows else frame_rows(rows, which(counts > 0))
}

# One row that stands for a fit's data: the median of each number, and the commonest of each level.
typical_conditions <- function(fit) {
  seen <- seen_rows(fit)
  counts <- unit_counts(seen)
  typical <- function(column) {
    keys <- xtfrm(if (is.matrix(column)) column[, 1] else column)
    row <- if (is_quantity(column)) {
      sorted <- order(keys)
      sorted[which.max(cumsum(counts[sorted]) >= sum(counts) / 2)]
    } else {
      totals <- rowsum(counts, keys)
      match(sort(unique(keys))[which.max(totals)], keys)
    }
    take_rows(column, row)
  }
  new_frame(lapply(covariate_frame(fit$model, seen), typical), 1)
}

#' The one set of conditions that a summary or a plot is about
#' @return `NULL` without covariates; otherwise a data frame of one row.
#' @noRd
one_condition <- function(fit, newdata, name = "newdata") {
  if (!has_covariates(fit$model)) {
    if (!is.null(newdata)) warn_of_unused(name, "for a fit without covariates")
    return(NULL)
  }
  if (is.null(newdata)) {
    return(typical_conditions(fit))
  }
  if (!is.data.frame(newdata) || nrow(newdata) != 1) {
    fail_argument(name, "a data frame with one row", newdata)
  }
  design_matrix(fit$model, newdata)
  covariate_frame(fit$model, newdata)
}

# Whether any unit of `df` meets more than one set of a model's conditions.
has_changing_conditions <- function(fit, df = fit$data) {
  if (!has_covariates(fit$model) || !record_traits(df)$has_events) {
    return(FALSE)
  }
  found <- frame_with_design(fit$model, df)
  native(rust_events(fit_layout(fit)$spec, found$values), found$source)$is_varied
}

# In histories, it is that of a part.
oldest_age <- function(fit) {
  df <- fit$data
  ages <- part_ages(df, model_columns(fit$model))
  if (!is.null(ages)) {
    return(max(0, ages[, unit_counts(df) > 0], na.rm = TRUE))
  }
  counted <- function(ages) if (is.null(df[["n_units"]])) ages else ages[df[["n_units"]] > 0]
  upper <- number_column(df, fit$model$lifetime_upper, fit$model$lifetime)
  upper <- if (!is.null(upper)) counted(replace(upper, !df[[fit$model$omega]] %in% "interval", NA))
  max(counted(number_column(df, fit$model$lifetime)), upper[upper < Inf], na.rm = TRUE)
}
