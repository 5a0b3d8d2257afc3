# The history kind of record: units whose conditions follow a schedule. A log extends it.
#
# Its meaning has a `history`, with any `schedule`.

history_of <- function(df) attr(df, "history", exact = TRUE)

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

#' @export
read_record.history_record <- function(request) with_schedule(read_units(request), request)

# A draft, with any schedule that is asked for.
with_schedule <- function(draft, request) {
  if (!is.null(request$schedule)) {
    draft$meaning$history$schedule <- read_schedule(
      request$schedule, draft$columns, draft$times$label, request$reading
    )
    rows <- new_frame(draft$columns, history = draft$meaning$history)
    row_schedules(rows, if (nrow(rows) == draft$table$rows) draft$table$origin$lines)
  }
  draft
}

#' @export
core_rows.history_record <- function(df, found, kind) {
  found <- as_event_columns(found)
  schedule <- history_of(df)$schedule
  if (!is.null(schedule)) {
    steps <- row_schedules(df)
    starts <- schedule$table$from[sequence(steps$sizes, steps$firsts)]
    found$values$log[c("ends", "starts")] <- list(cumsum(steps$sizes), starts)
  }
  found
}

#' @export
fail_unlike_tables.history_record <- function(kind) {
  fail(
    "history",
    "Masked data can be joined only if they have the same `unit`, `schedule` and `parts_at_entry`.",
    remedy = "Join the tables first and read them as one. A column can name each row's schedule."
  )
}

#' @export
describe_record.history_record <- function(df, census) {
  c(NextMethod(), list(terms = describe_schedule(history_of(df)$schedule)))
}

#' @export
record_traits.history_record <- function(df) {
  with_traits(
    NextMethod(),
    has_events = TRUE, can_wait = FALSE, scheduled = scheduled_names(history_of(df)$schedule),
    assumptions = "where conditions change, wear accumulates (cumulative exposure)",
    levelling_advice = wrong_records_advice, moving_advice = NULL, default_plot = "cumulative",
    paper_note = NULL
  )
}

#' @export
check_record.history_record <- function(df, values) {
  if (is.null(history_of(df)$schedule) || !has_rescaled_ages(df)) {
    return(NextMethod())
  }
  do.call(caution, rescaled_words(df, "The schedule is", "So its steps begin at the wrong ages."))
}
