# The cases of a record, and its rows as events.
#
# A *case* is what a bootstrap draws: a row, or a unit's whole history if the rows name units.

# For each row, the number of its case.
case_numbers <- function(df) {
  units <- unit_names(df)
  if (is.null(units)) {
    return(seq_len(NROW(df)))
  }
  number_in_turn(if (is.factor(units)) as.integer(units) else units)
}

# The number of units in each case.
case_counts <- function(df, cases = case_numbers(df)) unit_counts(df)[!duplicated(cases)]

# For Rust, when each row is its own count of units whose parts are all as old as they are.
empty_log <- list(units = NULL, replaced = NULL, lists = NULL, ends = NULL, starts = NULL)

# The columns of `df` for Rust as histories, whether or not they were read as such.
as_event_columns <- function(found) {
  found$values$log <- found$values$log %||% empty_log
  found
}

#' The rows of a table as the spans of histories
#' @return A list with the columns of `rust_rows()`, and: the age of the unit at the `end` of each
#'   row; a matrix of the `ages` of its parts then, with a column for each row; each row's `case`;
#'   and the `last` row of each case.
#' @noRd
event_rows <- function(df, columns = usual_columns) {
  found <- as_event_columns(series_columns(df, columns))
  rows <- native(rust_rows(reading_spec(found$m), found$values), found$source)
  events <- native(rust_events(reading_spec(found$m), found$values), found$source)
  rows$end <- ifelse(rows$upper < Inf, rows$upper, rows$lower)
  rows$ages <- matrix(events$ages, found$m)
  rows$case <- case_numbers(df)
  rows$last <- replace(integer(), rows$case[events$order], events$order)
  rows
}

# With fewer units than this, the differences between them say little.
few_units <- 10

# For a `method` that learns the errors from the differences between units.
check_enough_units <- function(df, method) {
  units <- if (is.null(unit_names(df))) Inf else sum(case_counts(df))
  remedy <- "Go by the likelihood limits, or by `bootstrap_fit(type = \"parametric\")`."
  if (units < 2) {
    fail("history", paste(method, "compares units, and this log has only one."), remedy = remedy)
  }
  if (units < few_units) {
    caution(
      "imprecise", paste(method, "compares units, so with few its limits are too narrow."),
      paste0("This log has ", count_of(units, "unit"), "."), remedy
    )
  }
}

# Whether each row is of a unit that will not run again.
retired_rows <- function(df) {
  flags <- .subset2(df, "is_retired")
  if (is.null(flags)) logical(nrow(df)) else flags %in% TRUE
}
