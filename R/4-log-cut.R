# Cuts a log at an earlier date, or at one age of all its units.

#' @export
record_until.log_record <- function(df, clock, origin) {
  cases <- case_numbers(df)
  ages <- origin - clock$starts
  known <- known_ages(df, clock)
  is_there <- cases %in% cases[has_entered(df, clock, origin)]
  is_later <- is_there & known > ages
  # The first row past the cut becomes the end of its unit's record.
  by_time <- order(cases, known)
  is_end <- is_later[by_time] & !duplicated(2 * cases[by_time] + is_later[by_time])
  kept <- (is_there & !is_later)[by_time] | is_end
  rows <- by_time[kept]
  ends <- which(is_end[kept])
  columns <- rows_until(df, clock, rows, ages[rows])
  columns$x_replaced <- as.character(columns$x_replaced)
  columns$x_replaced[ends] <- ""
  # The conditions of that row were not yet known, so the unit's last ones go on.
  going_on <- ends[c(0, cases[rows])[ends] == cases[rows][ends]]
  sources <- replace(seq_along(rows), going_on, going_on - 1)
  is_condition <- !grepl(own_column_pattern, names(columns))
  columns[is_condition] <- lapply(columns[is_condition], take_rows, sources)
  if (!is.null(columns[["is_retired"]])) {
    columns$is_retired <- columns$is_retired & !cases[rows] %in% cases[is_later]
  }
  watched <- clock$starts + greatest_by(end_ages(df), cases, max(cases))[cases]
  list(
    data = as_cut_record(columns, table_meaning(df), clock, origin), watched = watched[rows],
    later = is_later
  )
}

# By age, few units reach the end of the longest record. A quarter of them should be left.
#' @export
record_complete_until.log_record <- function(df, clock) {
  if (clock$is_dated) {
    return(clock$now)
  }
  cases <- case_numbers(df)
  stats::quantile(greatest_by(end_ages(df), cases, max(cases)), 0.75, names = FALSE)
}
