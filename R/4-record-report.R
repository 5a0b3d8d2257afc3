# What is said of masked data when they are read and when they are printed.

# `census` is from rust_census(), and `notes` say how the table was read.
describe_masked <- function(x, census, notes = NULL) {
  components <- attr(x, "components", exact = TRUE)
  unit <- unit_label(attr(x, "time_label", exact = TRUE))
  own <- describe_record(x, census)
  failures <- census$watched_failures
  c(
    paste0(
      own$title, " ", count_of(census$units, "unit"), if (!is.null(unit)) ", with ages in ", unit
    ),
    paste0(
      count_of(length(components), "component"), ": ", enumerate(shorten(components), most = 20)
    ),
    own$rows,
    if (failures > 0 && length(components) > 1) {
      paste0(
        format_count(census$masked), " of ", count_of(failures, "failure"), " masked (",
        round(100 * census$masked / failures), "%): more than one candidate",
        if (census$anyone > 0) paste0("; for ", format_count(census$anyone), ", every component")
      )
    },
    if (count_teardowns(x) > 0) {
      c(
        paste("Teardowns confirmed the cause of", count_of(count_teardowns(x), "failure")),
        describe_missed(x, series_columns(x, usual_columns)$values)
      )
    },
    own$terms, notes
  )
}

take_census <- function(x, source = NULL) {
  found <- series_columns(x, usual_columns)
  native(rust_census(found$values, found$m), source %||% found$source)
}

#' @export
print.masked_data <- function(x, n = 10, ...) {
  # Rows that were edited into something invalid must still be seen.
  census <- if (has_masked_columns(x)) {
    tryCatch(take_census(x), maskedcauses_error = function(error) NULL)
  }
  if (!is.null(census)) writeLines(c(describe_masked(x, census), ""))
  # The legend would only repeat the candidates.
  print_head(without_legend(`class<-`(x, "data.frame")), n, ...)
  invisible(x)
}

report_masked <- function(result, draft) {
  census <- draft$census
  note_failures_at_zero(census$at_zero, draft$table)
  if (nrow(result) != draft$table$rows || isTRUE(draft$is_edited)) census <- take_census(result)
  inform(paste(describe_masked(result, census, draft$notes), collapse = "\n"))
}

# Said here, where the user's own column and lines are known.
note_failures_at_zero <- function(rows, table) {
  if (length(rows) > 0) {
    inform(
      paste0(
        locate_rows(rows, table$origin$lines), ": a failure at age 0 in ", code(table$names$time),
        "."
      ),
      paste(
        "Only exponential components can fit that. Otherwise mark it \"left\", at the first age or",
        "date at which it could have been noticed."
      )
    )
  }
}
