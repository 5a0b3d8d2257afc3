# Turns the arguments of predict() into the quantities that they ask for.

#' What a prediction is of
#' @return A list: its `type`; its `curves`; the columns (`keys`) that label its values; the
#'   components of the `system`; the one that each value is `about`, if any; and the `estimate`, if
#'   that is known already.
#' @noRd
prediction_target <- function(inference, type, newdata = NULL, times = NULL, p = 0.1,
                              component = NULL, omit = NULL, age = NULL) {
  fit <- inference$fit
  layout <- inference$layout
  parts <- predicted_parts(layout, type, component, omit)
  target <- if (type == "cause") {
    cause_target(fit, layout, parts$shown, as_fit_table(fit, newdata %||% fit$data))
  } else {
    if (has_covariates(fit$model)) newdata <- newdata %||% fit$data
    check_steady(newdata)
    keys <- prediction_grid(fit, type, newdata, times, p, age)
    design <- design_matrix(fit$model, newdata)
    if (!is.null(design)) {
      # One number a row is far quicker to compare, and serves for a count.
      inference$conditions <- length(unique(drop(design %*% sqrt(1 + seq_len(ncol(design))))))
    }
    grid_target(layout, type, parts, keys, design[keys$.row, , drop = FALSE])
  }
  if (!is.null(target$about)) target$keys$.component <- layout$components[target$about]
  c(target, list(type = type, system = parts$system))
}

check_steady <- function(newdata) {
  meaning <- if (!is.null(newdata)) table_meaning(newdata)
  if (length(record_traits(with_meaning(newdata, meaning))$scheduled) > 0) {
    fail(
      "argument", "A prediction is for conditions that stay the same, and these follow a schedule.",
      remedy = "Give the conditions in `newdata`. `forecast_failures()` follows a schedule."
    )
  }
}

# The components that make up the `system`, and those whose rows are `shown`.
predicted_parts <- function(layout, type, component, omit) {
  if (type == "cause" && !is.null(omit)) {
    fail("argument", "`omit` does not apply to `type = \"cause\"`, which is about past failures.")
  }
  system <- setdiff(seq_len(layout$m), if (length(omit) > 0) match_components(omit, layout, "omit"))
  shown <- if (is.null(component)) system else match_components(component, layout, "component")
  if (length(shown) == 0 || !all(shown %in% system)) {
    fail("argument", "`omit` must leave some component, and any that `component` names.")
  }
  list(system = if (type %in% c("cuminc", "cause")) system else shown, shown = shown)
}

# The columns `.row`, `.age`, and `.eval_time` or `.quantile`, as far as they apply.
prediction_grid <- function(fit, type, newdata, times, p, age) {
  if (!is.null(newdata)) check_has_rows(newdata)
  if (!is.null(age)) age <- unit_values(fit, age, "age", newdata, "ages")
  takes_times <- !type %in% c("quantile", "mean")
  units <- c(
    if (!is.null(newdata)) list(.row = seq_len(nrow(newdata))), if (!is.null(age)) list(.age = age)
  )
  is_varied <- has_covariates(fit$model)
  has_ages <- !is_varied || !is.na(age_column(fit, newdata))
  if (takes_times && !is.null(newdata) && is.null(times) && has_ages) {
    if (!is_varied) units$.row <- NULL
    return(c(units, list(.eval_time = unit_ages(fit, newdata, TRUE))))
  }
  points <- if (takes_times) {
    times <- length_argument(times, fit[["time_label"]]) %||% (oldest_age(fit) * seq_len(20) / 20)
    check_numbers(times, "times", "ages that are not negative", function(times) times >= 0)
    list(.eval_time = as.double(times))
  } else if (type == "quantile") {
    check_probability(p)
    list(.quantile = as.double(p))
  }
  sizes <- c(max(lengths(units), 1), max(lengths(points), 1))
  check_size(20 * prod(sizes), "These predictions")
  c(lapply(units, rep, each = sizes[2]), lapply(points, rep, times = sizes[1]))
}

grid_target <- function(layout, type, parts, keys, design) {
  size <- max(lengths(keys), 1)
  points <- curve_points(keys$.eval_time %||% keys$.quantile %||% numeric(size), keys$.age %||% 0)
  if (type != "cuminc") {
    return(list(keys = keys, curves = new_curves(type, parts$system, NULL, points, design)))
  }
  check_size(20 * size * length(parts$shown), "These times")
  list(
    keys = lapply(keys, rep, length(parts$shown)), about = rep(parts$shown, each = size),
    curves = new_curves(type, parts$system, parts$shown, points, design)
  )
}

cause_target <- function(fit, layout, shown, df) {
  causes <- row_causes(fit, layout, df)
  kept <- causes$component %in% shown
  if (!is_reference(df, fit$data)) check_carried_meaning(df, fit$model$candset)
  df <- with_fit_components(fit, df)
  columns <- frame_with_design(fit$model, df)$values
  list(
    keys = list(.row = causes$row[kept]), about = causes$component[kept],
    estimate = causes$chance[kept], is_worn = has_changing_conditions(fit, df),
    curves = new_curves("cause", seq_len(layout$m), shown, columns)
  )
}

#' A number for each unit, none negative
#' @param given Numbers, or the name of a column of `df`.
#' @param df The units, or `NULL` if there is to be one for each number.
#' @param noun What the numbers are, in the plural.
#' @param wanted The rows of a column that must have a number. The others get 0.
#' @noRd
unit_values <- function(fit, given, name, df, noun, wanted = TRUE) {
  given <- length_argument(given, fit[["time_label"]], name)
  if (is_string(given)) {
    if (is.null(df)) fail_argument(name, "numbers, as there is no `newdata`", given)
    values <- column_lengths(df, given, fit[["time_label"]], reading_of(fit$data), NULL)
    return(unit_column(stats::setNames(list(replace(values, !wanted, 0)), given), given, noun))
  }
  expected <- paste(noun, "that are finite and not negative, or the name of a column")
  check_numbers(given, name, expected, function(x) x >= 0 & x < Inf)
  if (!is.null(df) && !length(given) %in% c(1, nrow(df))) {
    fail_argument(name, paste("one number, or one for each of", count_of(nrow(df), "row")), given)
  }
  rep_len(as.double(given), if (is.null(df)) length(given) else nrow(df))
}
