# Reads the columns that a formula names. No row is dropped, and no number becomes a level unasked.

# Text that is all whole numbers is taken for codes, if it has at most this many.
most_codes <- 10

# The names in a formula that are columns of `df`.
formula_variables <- function(formula, df, model) {
  names <- all.vars(formula)
  own <- c(
    model_columns(model)[1:3], "n_units", "cause_confirmed",
    numbered_columns(names(df), model$candset)
  )
  taken <- intersect(names, intersect(own, names(df)))
  if (length(taken) > 0) {
    renamed <- intersect(paste0(taken[1], "_original"), names(df))
    fail(
      "formula", paste0("Column ", code(taken[1]), " holds the outcome, so it is no covariate."),
      remedy = if (length(renamed) > 0) paste0("Your own column is now ", code(renamed), "."),
      column = taken[1]
    )
  }
  # Anything else must be a constant of the formula, such as knots or a degree.
  for (name in setdiff(names, names(df))) {
    value <- get0(name, environment(formula))
    is_bare <- list(as.name(name)) %in% as.list(attr(stats::terms(formula), "variables"))
    is_column <- is.atomic(value) && NROW(value) == nrow(df) && nrow(df) > 2 * most_codes
    is_part <- grepl(paste0("$", name), formula_text(formula), fixed = TRUE)
    if (!is_part && (is.null(value) || is_bare || is_column)) {
      fail_missing_column("covariate", name, df, "Every covariate must be a column of the data.")
    }
  }
  intersect(names, names(df))
}

#' The `variables` of `df`, checked
#' @param text_numbers `NULL` at the first reading. Later, the result's attribute of that name: the
#'   decimal marks of the columns of text that were read as numbers.
#' @noRd
read_covariates <- function(df, variables, formula, text_numbers = NULL) {
  columns <- .subset(df, variables)
  marks <- text_numbers %||% character()
  for (name in variables) {
    column <- columns[[name]]
    if (is.character(column)) {
      column <- by_distinct(column, function(text) replace(clean_text(text), is.na(text), ""))
      if (is.null(text_numbers) && !is_converted(name, formula[[2]])) {
        marks[name] <- covariate_mark(column, name)
      }
      column <- if (is.na(marks[name])) {
        replace(column, column == "", NA)
      } else {
        by_distinct(column, parse_numbers, marks[[name]])
      }
    }
    check_complete(column, name)
    columns[[name]] <- column
  }
  new_frame(columns, nrow(df), text_numbers = marks)
}

# Whether an expression says what type a variable is to have.
is_converted <- function(name, expr) {
  is.call(expr) && (
    (rlang::is_call(expr, c("factor", "as.factor", "ordered", "as.numeric", "as.integer", "==")) &&
      name %in% all.vars(expr)) ||
      any(vapply(as.list(expr)[-1], is_converted, logical(1), name = name))
  )
}

# The decimal mark with which a column of text is numbers, or NA if it holds levels.
covariate_mark <- function(text, name) {
  distinct <- unique(text)
  readings <- lapply(c(. = ".", "," = ","), function(mark) parse_numbers(distinct, mark))
  numbers <- vapply(readings, function(values) sum(!is.na(values)), numeric(1))
  best <- readings[[which.max(numbers)]]
  refuse <- function(chosen, rule, remedy, class = "data") {
    fail_in_rows(
      paste0("In the covariate ", code(name), ", ", rule), name, which(text %in% distinct[chosen]),
      enumerate(quoted(distinct[chosen]), most = 3), remedy, class = class
    )
  }
  as_levels <- paste0(
    "If they are names of levels, write ", code(paste0("factor(", name, ")")), "."
  )
  if (max(numbers) <= sum(is.nan(best))) {
    return(NA_character_)
  }
  if (any(is.nan(best))) {
    refuse(
      is.nan(best), "most values are numbers, but some are not.", c("Correct these.", as_levels)
    )
  }
  differing <- which(readings[[1]] != readings[[2]])
  if (numbers[1] == numbers[2] && any(grepl(",", distinct[differing], fixed = TRUE))) {
    remedy <- "Convert the column to numbers before the fit."
    refuse(differing, "a comma could mark decimals or thousands.", remedy, "ambiguous")
  }
  are_codes <- all(grepl("^[0-9]*$", distinct)) && length(distinct) <= most_codes
  if (are_codes) NA_character_ else names(which.max(numbers))
}

check_complete <- function(column, name) {
  if (!is.atomic(column)) {
    fail_argument(name, "a column with one value in each row", column)
  }
  is_numbers <- is.double(column)
  if (if (is_numbers) !rust_are_finite(column) else anyNA(column)) {
    bad <- if (is_numbers) !is.finite(column) else is.na(column)
    rows <- which(rowSums(as.matrix(bad)) > 0)
    if (length(rows) > 0) {
      fail_in_rows(
        paste0("Every row needs a finite value of the covariate ", code(name), "."), name, rows,
        "missing or infinite", "Fill these in, give them a level of their own, or remove the rows."
      )
    }
  }
}

# The covariates of some data, as the model reads them.
covariate_frame <- function(model, df) {
  frames <- lapply(model$blocks, function(block) {
    read_covariates(df, block$variables, block$terms, block$text_numbers)
  })
  columns <- do.call(c, lapply(frames, as.list))
  new_frame(columns[!duplicated(names(columns))], nrow(df))
}

# One row that stands for a fit's data: the median of each number, and the commonest of each level.
typical_conditions <- function(fit) {
  counts <- unit_counts(fit$data)
  typical <- function(column) {
    keys <- xtfrm(if (is.matrix(column)) column[, 1] else column)
    row <- if (is.numeric(unclass(column)) && !is.factor(column)) {
      sorted <- order(keys)
      sorted[which.max(cumsum(counts[sorted]) >= sum(counts) / 2)]
    } else {
      totals <- rowsum(counts, keys)
      match(sort(unique(keys))[which.max(totals)], keys)
    }
    if (is.matrix(column)) column[row, , drop = FALSE] else column[row]
  }
  new_frame(lapply(covariate_frame(fit$model, fit$data), typical), 1)
}

# For each row, words such as "supplier = A, celsius = 40".
describe_conditions <- function(conditions) {
  words <- Map(function(name, column) {
    shown <- if (is.numeric(column)) signif(as.matrix(column)[, 1], 6) else as.character(column)
    paste(name, "=", shown)
  }, names(conditions), conditions)
  do.call(paste, c(unname(words), sep = ", "))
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
