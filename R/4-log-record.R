# Tables whose rows are the events of units, or whose conditions follow a schedule.
#
# Their meaning has a `history`: the name of the column of the `unit`, any `schedule`, or both. With
# a unit, the column `x_replaced` names the parts that each row replaced, and any column
# `is_retired` marks the units that will not run again.

history_of <- function(df) attr(df, "history", exact = TRUE)

is_history <- function(df) !is.null(history_of(df))

has_units <- function(df) !is.null(history_of(df)$unit)

# For Rust, when each row is its own count of units whose parts are all as old as they are.
empty_log <- list(units = NULL, replaced = NULL, lists = NULL, ends = NULL, starts = NULL)

# What makes the rows of `df` events, for Rust; or NULL if they are not.
event_log <- function(df, has_replaced) {
  history <- history_of(df)
  if (has_replaced && is.null(history$unit)) {
    fail(
      "history", "These rows were the events of units, but the table no longer says so.",
      "It has a column `x_replaced`, and was saved as text or joined to a table of another kind.",
      "Read the log again with `unit`. Save masked data with `saveRDS()`.", column = "x_replaced"
    )
  }
  if (is.null(history)) {
    return(NULL)
  }
  log <- empty_log
  if (!is.null(history$unit)) {
    replaced <- replaced_lists(df)
    log[c("units", "replaced", "lists")] <- list(case_numbers(df), replaced$places, replaced$lists)
  }
  if (!is.null(history$schedule)) {
    steps <- row_steps(df)
    log[c("ends", "starts")] <- list(cumsum(steps$sizes), history$schedule$table$from[steps$places])
  }
  log
}

history_column <- function(df, name) {
  column <- .subset2(df, name)
  if (is.null(column) || !is.atomic(column) || !is.null(dim(column))) {
    fail(
      "history", paste0("These histories need their column ", code(name), "."),
      "It was renamed or removed.", "Give it that name again, or read the table again.",
      column = name
    )
  }
  column
}

# The unit of each row as the user names it, or NULL.
unit_names <- function(df) if (has_units(df)) history_column(df, history_of(df)$unit)

# For each row the number of its *case*: the row itself, or with units its unit's whole history.
case_numbers <- function(df) {
  units <- unit_names(df)
  if (is.null(units)) {
    return(seq_len(NROW(df)))
  }
  if (anyNA(units)) {
    name <- history_of(df)$unit
    rule <- paste0("In column ", code(name), ", every row must name its unit.")
    fail_in_rows(rule, name, which(is.na(units)), "missing", "Fill these in.")
  }
  number_in_turn(if (is.factor(units)) as.integer(units) else units)
}

# The number of units in each case.
case_counts <- function(df, cases = case_numbers(df)) unit_counts(df)[!duplicated(cases)]

# The distinct `lists` of the numbers of replaced parts, and the `places` of the rows among them.
replaced_lists <- function(df, components = attr(df, "components", exact = TRUE)) {
  coded <- as_coded(history_column(df, "x_replaced"))
  text <- as.character(coded$values)
  text[is.na(text) | tabulate(coded$places, length(text)) == 0] <- ""
  lists <- lapply(strsplit(text, "; ", fixed = TRUE), match, components)
  unread <- which(vapply(lists, anyNA, logical(1)))
  if (length(unread) > 0) lists[unread] <- listed_parts(text[unread], components)
  is_unknown <- vapply(lists, anyNA, logical(1))
  if (any(is_unknown)) {
    rows <- which(is_unknown[coded$places])
    fail_in_rows(
      "Every part in column `x_replaced` must be a component.", "x_replaced", rows,
      enumerate(quoted(unique(text[coded$places[rows]])), most = 3),
      paste0("The components are ", enumerate(quoted(components), most = 12), "."),
      units = unit_names(df)
    )
  }
  list(lists = lapply(lists, unique), places = coded$places)
}

# The column `x_replaced` for such lists and places.
as_replaced <- function(replaced, components) {
  labels <- vapply(replaced$lists, function(own) paste(components[sort(own)], collapse = "; "), "")
  levels <- unique(c("", labels[tabulate(replaced$places, length(labels)) > 0]))
  structure(match(labels, levels)[replaced$places], levels = levels, class = "factor")
}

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

history_assumptions <- function(df) {
  c(
    if (has_units(df)) "a replaced part is as good as new, and any other is as old as before",
    if (has_units(df)) "a repair takes no time, and a record does not end because of a failure",
    if (is_history(df)) "where conditions change, wear accumulates (cumulative exposure)"
  )
}

# With fewer units than this, the differences between them say little.
few_units <- 10

# For a `method` that learns the errors from the differences between units.
check_enough_units <- function(df, method) {
  units <- if (has_units(df)) sum(case_counts(df)) else Inf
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
