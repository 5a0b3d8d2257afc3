# The one reader of the tables beside the main one: sales, asset lists and schedules.

#' Read a table that goes with the main one
#' @param given The argument `name`: a data frame, or the path of a file.
#' @param optional The roles that a file's header need not have.
#' @param settle `function(data)`: the names of the columns by role, once the table has been seen.
#' @return What `new_table()` returns.
#' @noRd
side_table <- function(given, name, wanted, reading, optional = NULL,
                       settle = function(data) wanted) {
  data <- if (is_string(given)) side_file(given, name, wanted, optional) else given
  if (!is.data.frame(data)) fail_argument(name, "a data frame or the path of a file", data)
  if (nrow(data) == 0) fail("empty", paste(code(name), "has no rows."))
  table <- new_table(data, settle(data), reading, name)
  without_error_cells(table, names(table$cells))
}

# The arguments that say how to read the main file do not apply to this one.
side_file <- function(file, name, wanted, optional) {
  explain <- function(error) {
    remedy <- "If it needs `sheet`, `encoding` or `delim`, read it first and give the data frame."
    rlang::abort(
      bullets(paste0("The file in ", code(name), " could not be read."), NULL, remedy),
      class = grep("^maskedcauses_", class(error), value = TRUE), parent = error, call = NULL
    )
  }
  withCallingHandlers(read_table_file(file, wanted, optional), maskedcauses_error = explain)
}

#' A further column of lengths of time, such as one that an argument names, read as ages are
#' @param of The argument that holds the table.
#' @return Numbers in the unit of the `label`, which are NA for a blank.
#' @noRd
column_lengths <- function(df, name, label, reading, of) {
  table <- without_error_cells(new_table(df, list(length = name), reading, of), "length")
  table <- with_lengths_read(table, "length", label)
  if (!identical(table$label, label)) fail_without_time_unit(table$names$length)
  read_numbers(table, "length")$length
}
