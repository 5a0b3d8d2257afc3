# The dates of service and the entries that are given as one value for all the rows.

# Text that is meant as a date, whether or not it is a good one.
date_pattern <- "^[0-9]{1,4}[-/. ]+([0-9]{1,4}|([0-9]{1,2}|[[:alpha:]]+)[-/. ]+[0-9]+([T ].*)?)$"

is_date_value <- function(value) {
  is_moment(value) || (is_string(value) && grepl(date_pattern, value, useBytes = TRUE))
}

is_common_value <- function(value) {
  if (is_string(value)) is_date_value(value) || is_length_text(value) else !is.null(value)
}

# Those of `since` and `entry` that are no columns of `data`, by role. A day is a `Date`; a month,
# an instant and an age are as they were given.
common_values <- function(since, entry, data, date_order) {
  read <- function(value, role) {
    if (!is_common_value(value) || (is_string(value) && has_column(value, data))) {
      return(NULL)
    }
    if (role == "entry" && !is_date_value(value)) {
      hours <- length_argument(value, "hours", role)
      check_numbers(hours, role, "one age of 0 or more", function(x) x >= 0 & x < Inf, one = TRUE)
      return(as_duration(value, role))
    }
    is_one <- length(value) == 1 && (is_string(value) || is_moment(value))
    day <- if (is_one) read_date_argument(value, date_order)
    if (!isTRUE(day$from > earliest_day && day$from < latest_day)) {
      fail_argument(role, "the name of a column, or one date such as \"2026-03-31\"", value)
    }
    if (is_month(day) || !is.na(day$offset)) value else .Date(day$from)
  }
  values <- list(since = read(since, "since"), entry = read(entry, "entry"))
  Filter(Negate(is.null), values)
}

# A table with cells for the values in its reading that hold `for_all` rows.
with_common_cells <- function(table) {
  values <- table$reading$for_all
  table$cells[names(values)] <- lapply(values, rep, times = table$rows)
  table$names[names(values)] <- names(values)
  table
}

# `has_dates` says whether the table's times are dates.
check_common_entry <- function(entry, has_dates) {
  if (!is.null(entry) && has_dates != is_date_value(entry)) {
    expected <- if (has_dates) "a date, as the times are" else "an age, as the times are"
    fail_argument("entry", paste("the name of a column, or", expected), format(entry))
  }
}
