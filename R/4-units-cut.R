# Cuts a table of units at an earlier date.

#' @export
record_until.units_record <- function(df, clock, origin) {
  cut <- first_failures_until(df, clock, origin)
  replace(cut, "data", list(as_cut_record(cut$data, table_meaning(df), clock, origin)))
}

# As record_until(), but its `data` are plain columns, and it has their `rows` in `df`.
first_failures_until <- function(df, clock, origin) {
  is_there <- has_entered(df, clock, origin)
  rows <- which(is_there)
  # A failed unit counts as watched until now, or its time of failure would leak into the forecast.
  watched <- ifelse(df$omega == "right", clock$starts + df$t, clock$now)
  list(
    data = rows_until(df, clock, rows, origin - clock$starts[rows]), watched = watched[rows],
    later = is_there & clock$starts + known_ages(df, clock) > origin, rows = rows
  )
}

#' @export
record_complete_until.units_record <- function(df, clock) clock$now
