# In a log, a count is that of the failures at one moment, or between two readings.

# The columns, in which a count of no failures between two readings is an inspection at the later.
without_empty_counts <- function(columns) {
  rows <- which(columns$n_units == 0)
  rows <- rows[columns$omega[rows] %in% c("left", "interval")]
  if (length(rows) == 0) {
    return(columns)
  }
  columns$t[rows] <- pmax(columns$t[rows], columns$t_upper[rows] %||% 0, na.rm = TRUE)
  columns$omega[rows] <- "right"
  if (!is.null(columns$t_upper)) columns$t_upper[rows] <- NA
  candidates <- numbered_columns(names(columns), "x")
  replace(columns, candidates, lapply(columns[candidates], replace, rows, FALSE))
}

# How often each row stands, or NULL without counts.
failure_repeats <- function(table, counts, is_failure) {
  if (is.null(counts)) {
    return(NULL)
  }
  rows <- which(ifelse(is_failure, !is_count(counts) | counts < 1, !counts %in% c(0, 1, NA)))
  if (length(rows) > 0) {
    fail_in_cells(
      table, "count", rows, "a failure needs a count of 1 or more, and other rows 0, 1 or a blank.",
      "With `unit`, a count is the number of failures at that moment. Give each unit its own rows."
    )
  }
  check_size(20 * sum(counts[is_failure]), "These counts")
  replace(counts, !is_failure, 1)
}

# The rows of failures that were only counted: their unit ran on to the reading that ends them.
counted_rows <- function(columns, repeats) {
  rows <- which(columns$omega %in% c("left", "interval"))
  rows[columns$x_replaced[rows] == "" | (repeats[rows] %||% 1) > 1]
}
