# The log-likelihood of a series model and its derivatives, as functions of the data.

# What series_columns() has `found`, with what the record's kind adds under a settled model.
model_rows <- function(df, found, model) UseMethod("model_rows", kind_of(df))

#' @export
model_rows.units_record <- function(df, found, model) found

#' What a model and its data settle between them, before the rows are read
#' @return What `series_columns()` finds, with the design matrix among the `values`; the `model`,
#'   with its formulas and its masking settled; the `layout`; and the `data`, with their components
#'   in the model's order.
#' @noRd
settle_series <- function(model, df, columns) {
  check_data_frame(df)
  check_column_names(columns)
  df <- in_order_of(df, names(model[["families"]]), columns[4])
  found <- series_columns(df, columns)
  components <- attr(df, "components", exact = TRUE)
  if (estimates_masking(model)) model <- settle_masking(model, found)
  if (has_stand_ins(model) != meets_unknown_parts(found)) {
    model$unknown_parts <- if (!has_stand_ins(model)) TRUE
  }
  if (has_covariates(model)) {
    settled <- on_condition_rows(df, function(rows) settle_formulas(model, rows))
    model <- settled$model
    found$values["design"] <- list(settled$matrix)
  }
  found <- model_rows(df, found, model)
  c(found, list(model = model, data = df, layout = series_layout(model, found$m, components)))
}

# The columns of `df` for Rust, with the design matrix and any mixtures of a settled model.
frame_with_design <- function(model, df) {
  found <- series_columns(df, model_columns(model))
  if (!has_stand_ins(model) && meets_unknown_parts(found)) fail_without_stand_ins()
  if (has_covariates(model)) {
    design <- function(rows) design_matrix(model, rows)
    found$values["design"] <- list(on_condition_rows(df, design, model_variables(model)))
  }
  model_rows(df, found, model)
}

#' Check and group the data, once
#' @param choose_basis `NULL` for the user's own parameters, or `function(layout, design matrix)`.
#' @return A list: the native `pointer`, which is only ever a cache; the `layout`; and the `model`.
#' @noRd
prepare_series <- function(model, df, columns, choose_basis = NULL) {
  settled <- settle_series(model, df, columns)
  layout <- settled$layout
  if (!is.null(settled$values$design) && !is.null(choose_basis)) {
    layout <- with_basis(layout, choose_basis(layout, settled$values$design))
  }
  pointer <- native(rust_prepare(layout$spec, settled$values), settled$source)
  list(pointer = pointer, layout = layout, model = settled$model)
}

# `order` is 0 for the value, 1 for the score and 2 for the Hessian.
series_function <- function(model, order) {
  # The pointer of a closure that has been saved or sent to a worker is null.
  prepared_for <- remember_last(function(df, columns) prepare_series(model, df, columns))
  defaults <- model_columns(model)
  function(df, par, lifetime = defaults[1], lifetime_upper = defaults[2], omega = defaults[3],
           candset = defaults[4], ...) {
    columns <- if (nargs() == 2) {
      defaults
    } else {
      warn_of_dots(...)
      c(lifetime, lifetime_upper, omega, candset)
    }
    prepared <- prepared_for(df, columns)
    size <- length(prepared$layout$names)
    places <- parameter_places(par, prepared$layout)
    par <- as_parameters(par, size, names = prepared$layout$names)[places]
    result <- rust_evaluate(prepared$pointer, par, order)
    if (is.object(result)) {
      if (result$kind != "Malformed") native(result)
      result <- native(rust_evaluate(prepared_for(df, columns, refresh = TRUE)$pointer, par, order))
    }
    as_given(result, order, places)
  }
}

#' @export
loglik.series_model <- function(model, ...) {
  warn_of_dots(...)
  series_function(model, 0L)
}

#' @export
score.series_model <- function(model, ...) {
  warn_of_dots(...)
  series_function(model, 1L)
}

#' @export
hess_loglik.series_model <- function(model, ...) {
  warn_of_dots(...)
  series_function(model, 2L)
}
