# Schedules: the conditions under which units ran from each age on.
#
# A `schedule` has its `table`, sorted by its `keys` and then by `from`. The keys are the columns
# that it shares with the data. Its other columns are covariates, and stay out of the data.

max_schedule_rows <- 1e5

# The most steps that the rows of a table may have in all.
max_row_steps <- 2e7

#' Check the argument `schedule`
#' @param columns Those of the masked data.
#' @param label The unit of their ages.
#' @noRd
read_schedule <- function(schedule, columns, label, reading) {
  table <- side_table(schedule, "schedule", list(time = "from"), reading)
  if (table$rows > max_schedule_rows) {
    fail(
      "size", paste("A schedule can have at most", format_count(max_schedule_rows), "rows."),
      paste0("It has ", format_count(table$rows), "."), "Merge steps whose conditions are alike."
    )
  }
  rest <- other_columns(table)
  shared <- lapply(names(rest), function(name) names(columns)[matching_columns(name, columns)])
  is_key <- lengths(shared) > 0
  names(rest)[is_key] <- vapply(shared[is_key], `[`, "", 1)
  if (all(is_key)) {
    fail(
      "column", "`schedule` needs a column of conditions, which the data do not have.",
      if (any(is_key)) paste0("The data have ", enumerate(code(names(rest))), " too."),
      "A column in both tables only picks a unit's schedule. Keep conditions in `schedule` alone."
    )
  }
  for (name in names(rest)) check_complete(rest[[name]], name)
  from <- step_starts(table, label)
  groups <- schedule_keys(rest[is_key], table$rows)
  groups <- match(groups, groups)
  check_steps(table, from, groups, names(rest)[is_key])
  steps <- frame_rows(c(list(from = from), rest), order(groups, from))
  list(table = steps, keys = names(rest)[is_key])
}

step_starts <- function(table, label) {
  read <- with_lengths_read(table, "time", label)
  # Ages without a unit of time leave nothing to convert a length of time to.
  cells <- if (identical(read$label, label)) read$cells$time
  is_read <- is.numeric(cells) || is_text(cells)
  from <- if (is_read) read_numbers(read, "time")$time else rep(NA, table$rows)
  rows <- which(!(from >= 0 & from < Inf) %in% TRUE)
  if (length(rows) > 0) {
    fail_in_cells(
      table, "time", rows, "every step needs the age at which it begins, which is 0 or more.",
      "Give numbers, in the unit of the data's ages."
    )
  }
  from + 0
}

check_steps <- function(table, from, groups, keys) {
  by_key <- if (length(keys) > 0) {
    paste0("The data have ", enumerate(code(keys)), " too, so each value has its own schedule.")
  }
  late <- which(from > 0 & from == -greatest_by(-from, groups, table$rows)[groups])
  if (length(late) > 0) {
    fail_in_cells(
      table, "time", late, "a schedule must begin at 0.", c("Add the first conditions.", by_key)
    )
  }
  steps <- paste(groups, from)
  twice <- which(steps %in% steps[duplicated(steps)])
  if (length(twice) > 0) {
    fail_in_cells(
      table, "time", twice, "two steps of a schedule cannot begin at one age.",
      c(by_key, "For several schedules, give both tables a column that names them.")
    )
  }
}

schedule_keys <- function(columns, rows) {
  keys <- lapply(unname(columns), by_distinct, function(values) name_key(unit_text(values)))
  if (length(keys) == 0) character(rows) else do.call(paste, c(keys, sep = "\r"))
}

scheduled_names <- function(schedule) setdiff(names(schedule$table), c("from", schedule$keys))

# The `sizes` of the rows' schedules, and the places where they begin: their `firsts`.
row_schedules <- function(df, lines = NULL) {
  schedule <- history_of(df)$schedule
  own <- schedule_keys(.subset(schedule$table, schedule$keys), nrow(schedule$table))
  keys <- lapply(schedule$keys, history_column, df = df)
  first <- match(schedule_keys(keys, nrow(df)), own)
  if (anyNA(first)) {
    rows <- which(is.na(first))
    fail_in_rows(
      paste0("Every row needs a schedule for its ", enumerate(code(schedule$keys)), "."),
      schedule$keys, rows, enumerate(quoted(unique(keys[[1]][rows])), most = 3),
      "Add these to `schedule`, or correct them.", lines, units = unit_names(df)
    )
  }
  sizes <- tabulate(match(own, own), length(own))[first]
  if (sum(as.double(sizes)) > max_row_steps) {
    fail(
      "size",
      paste("The schedules of all rows can have at most", format_count(max_row_steps), "steps."),
      paste0("These have ", format_count(sum(as.double(sizes))), "."),
      "Merge steps whose conditions are alike, or put identical units in one row with a count."
    )
  }
  list(sizes = sizes, firsts = first)
}

#' @export
condition_rows.history_record <- function(df, at_ends = FALSE) {
  if (is.null(history_of(df)$schedule)) df else step_rows(df, seq_len(nrow(df)), at_ends)
}

# A row for each step of the `chosen` rows' schedules. `n_units` is 0 for one that was not reached.
step_rows <- function(df, chosen, at_ends = FALSE) {
  schedule <- history_of(df)$schedule
  names <- scheduled_names(schedule)
  twice <- Filter(function(name) has_column(name, df), names)
  if (length(twice) > 0) {
    fail(
      "history", paste0("The data and their schedule both have ", enumerate(code(twice)), "."),
      remedy = "Remove or rename it in the data.", column = twice
    )
  }
  steps <- lapply(row_schedules(df), `[`, chosen)
  rows <- rep(chosen, steps$sizes)
  places <- sequence(steps$sizes, steps$firsts)
  ends <- pmax(number_column(df, "t"), number_column(df, "t_upper", "t") %||% 0, 0, na.rm = TRUE)
  from <- schedule$table$from[places]
  is_reached <- from < ends[rows] | from == 0
  counts <- unit_counts(df)[rows] * is_reached
  if (at_ends) {
    last <- which(is_reached & c(from[-1] == 0 | !is_reached[-1], TRUE))
    rows <- rows[last]
    places <- places[last]
    counts <- counts[last]
  }
  own <- .subset(df, !grepl(own_column_pattern, names(df)) | names(df) == "t")
  new_frame(c(
    frame_rows(own, rows), frame_rows(.subset(schedule$table, names), places),
    list(n_units = counts)
  ))
}

#' @export
on_condition_rows.history_record <- function(df, f, reads = NULL) {
  has_schedule <- !is.null(history_of(df)$schedule)
  withCallingHandlers(
    if (has_schedule && !is.null(reads)) on_distinct_steps(df, f, reads) else f(condition_rows(df)),
    maskedcauses_error_data = function(error) {
      if (!is.null(unit_names(df))) explain_last_spans(df, error$column)
      if (has_schedule) quietly(f(condition_rows(df, at_ends = TRUE)))
    }
  )
}

# Rows with one schedule, and the same cells in what `f` reads, share their rows of its matrix.
on_distinct_steps <- function(df, f, reads) {
  steps <- row_schedules(df)
  is_read <- header_key(names(df)) %in% header_key(reads)
  groups <- equal_rows(c(steps["firsts"], .subset(df, is_read)))
  chosen <- which(!duplicated(groups))
  begins <- cumsum(c(1L, steps$sizes[chosen]))
  f(step_rows(df, chosen))[sequence(steps$sizes, begins[groups]), , drop = FALSE]
}

# The rows that end the records may have been added, and have no conditions.
explain_last_spans <- function(df, name) {
  cells <- if (is_string(name)) .subset2(df, name)
  rows <- if (is.atomic(cells) && is.null(dim(cells))) which(is.na(cells))
  if (length(rows) > 0 && all(rows %in% event_rows(df)$last)) {
    fail_in_rows(
      paste0("Each unit needs its ", code(name), " from its last event to the end of its record."),
      name, rows, "missing in the unit's last row",
      "Give that column to the asset list, or give each unit a last row in the log.",
      units = unit_names(df)
    )
  }
}

describe_schedule <- function(schedule) {
  if (!is.null(schedule)) {
    count <- sum(schedule$table$from == 0)
    paste0(
      enumerate(shorten(scheduled_names(schedule))), " from ",
      if (count == 1) "a schedule" else paste(format_count(count), "schedules"), " of ",
      count_of(nrow(schedule$table), "step"),
      if (count > 1) paste0(" in all, by ", enumerate(shorten(schedule$keys)))
    )
  }
}
