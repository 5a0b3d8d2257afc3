# Finds the columns that a formula names, and describes the conditions in them.

# The names in a formula that are columns of `df`, whatever their case and spacing there.
formula_variables <- function(formula, df, model) {
  names <- all.vars(formula)
  own <- outcome_columns(df, model)
  taken <- intersect(names, own)
  if (length(taken) > 0) {
    renamed <- intersect(paste0(taken[1], "_original"), names(df))
    fail(
      "formula", paste0("Column ", code(taken[1]), " holds the outcome, so it is no covariate."),
      remedy = if (length(renamed) > 0) paste0("Your own column is now ", code(renamed), "."),
      column = taken[1]
    )
  }
  others <- .subset(df, !names(df) %in% own)
  is_variable <- function(name) {
    value <- get0(name, environment(formula))
    is_bare <- list(as.name(name)) %in% as.list(attr(stats::terms(formula), "variables"))
    is_column <- is.atomic(value) && NROW(value) == nrow(df) && nrow(df) > 2 * most_codes
    is_part <- grepl(paste0("$", name), formula_text(formula), fixed = TRUE)
    # Anything else is a constant of the formula, such as knots or a degree.
    is_needed <- !is_part && (is.null(value) || is_bare || is_column)
    is_there <- has_column(name, others)
    if (is_needed && !is_there) {
      remedy <- "Every covariate must be a column of the data."
      if (name == "usage") remedy <- "Read the data with `meter`, and terms that have a `usage`."
      fail_missing_column("covariate", name, df, remedy)
    }
    is_there && (is_needed || is.function(value))
  }
  Filter(function(name) name %in% names(df) || is_variable(name), names)
}

outcome_columns <- function(df, model) {
  own <- c(model_columns(model)[1:3], "n_units", "cause_confirmed", "x_replaced")
  intersect(c(own, numbered_columns(names(df), model$candset)), names(df))
}

covariate_column <- function(name, df) {
  # A covariate `T` is not the age `t`.
  others <- .subset(df, names(df) == name | !grepl("^(t|omega|x[0-9]+)$", names(df)))
  if (!has_column(name, others)) {
    fail_missing_column("covariate", name, df, "Add it.")
  }
  others[[find_column(name, others)]]
}

# The columns of `df` that have those `kinds`, under the names that the formula has for them.
# Under a schedule, a row has the conditions in which it ends.
read_covariates <- function(df, kinds) {
  df <- condition_rows(df,  at_ends = TRUE)
  read <- function(kind, name) read_cells(covariate_column(name, df), kind, name)
  new_frame(Map(read, kinds, names(kinds)), nrow(df))
}

# In format 2, a block knew of its columns only the decimal marks of those that were text.
block_kinds <- function(block, df) {
  block$kinds %||% lapply(stats::setNames(nm = block$variables), function(name) {
    mark <- block$text_numbers[name]
    if (is.na(mark)) typed_kind(df[[name]]) else list(type = "number", mark = unname(mark))
  })
}

# The covariates of some data, as the model reads them.
covariate_frame <- function(model, df) {
  kinds <- do.call(c, lapply(model$blocks, block_kinds, df))
  read_covariates(df, kinds[!duplicated(names(kinds))])
}

# For each row, words such as "supplier = A, celsius = 40".
describe_conditions <- function(conditions) {
  words <- Map(function(name, column) {
    shown <- if (is.numeric(column)) signif(as.matrix(column)[, 1], 6) else format_cells(column)
    paste(name, "=", shown)
  }, names(conditions), conditions)
  do.call(paste, c(unname(words), sep = ", "))
}
