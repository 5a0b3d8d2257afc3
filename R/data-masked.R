#' Turn a table of units into masked data
#'
#' Reads the columns of a table as engineers keep it, says what it understood, and returns data for
#' [fit_masked()]. Column names are matched whatever their case and spacing. No row is dropped: a
#' cell that cannot be read is an error that names it.
#'
#' @section Causes:
#' A cell lists the suspected components, by name or number, split on comma, semicolon, bar, slash
#' or line break; braces are allowed, as in `{1, 4}`. Case and stray spaces do not matter. `cause`
#' may also name a list column, or several indicator columns, one for each component.
#'
#' A failure whose cause is blank, `"unknown"` or a mark such as `*` has every component as a
#' candidate. A survivor's cause is ignored. With no `status`, a cause of `"censored"`,
#' `"suspended"` or `"none"` marks a survivor; so do 0 and a lone S or C, with a warning. A blank
#' cause is then an error, as it could mean either, unless the row's times settle it. Names that
#' look like misspellings of each other get a warning, and are not merged.
#'
#' Pieces that only occur together across a slash, as in `A/D converter`, are one name. Markup such
#' as `<b>` or `**` is no part of a name. With no `status`, a row with 0 in every indicator column
#' is a survivor, with a warning.
#'
#' Data with one failure mode need no `cause`.
#'
#' @section Status:
#' A failure is `TRUE`, 1, or a word such as failed, F, yes or exact. A survivor is `FALSE`, 0, or a
#' word such as suspended, S, censored, running, no or right. `"left"` is a failure found at an
#' inspection at `time`, and `"interval"` one between `time` and `time_upper`. A failure with a
#' later `time_upper` is an interval too. With no `status`, a row without a cause is a survivor if
#' its upper end is blank.
#'
#' @section Times:
#' Times are numbers, or text with any usual decimal and thousands marks. Lengths of time, such as
#' 36:45:00 or a `difftime`, are converted to the unit in the column's name. `time` may name a
#' [survival::Surv()] column of any censoring type, which also gives the status.
#'
#' With `since`, times are dates, and ages are counted in days. A date may be a month, such as
#' 2026-03. A sale is then taken at the middle of its month, a survivor at the end of its month, and
#' a failure is an interval that is one month wide.
#'
#' @section Warranty data:
#' Give the returns as `data`, the units that were shipped as `shipped`, and the cut-off date as
#' `as_of`. The units of each date that were not returned become a row of survivors. If both tables
#' have another column, such as the plant, the survivors keep it.
#'
#' @section Changing the result:
#' The result keeps its components and its unit of age through `merge()`, `transform()`, `cbind()`,
#' `rbind()` and dplyr's verbs, even where these return a plain frame: each candidate column carries
#' a copy of them. If candidate columns are renamed so that this is in doubt, a fit refuses the
#' table. A text file keeps none of it, so save masked data with [saveRDS()].
#'
#' @param data A data frame.
#' @param time A string: the column with the age at failure, or at which a survivor was last seen.
#' @param cause The name of the column of suspects, or the names of the indicator columns, or
#'   `NULL` for one failure mode.
#' @param status,time_upper,count,entry,since Strings or `NULL`: the columns with whether each unit
#'   failed, the end of an interval, the number of units in the row, the age (with `since`, the
#'   date) from which it was watched, and the date on which it went into service.
#' @param components `NULL`, or the names of all components, in the order wanted. Causes given as
#'   numbers count in this order, and names that hold a separator are kept whole. The default is
#'   those that occur, sorted. There can be at most 1,000.
#'   Indicator columns are matched to these by name, or else in the order of `cause`.
#' @param decimal_mark `"."` or `","`, if the numbers leave it open; otherwise `NULL`.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, if the dates leave it open; otherwise `NULL`.
#'   `"ym"` takes a column whose dates all fall on the first as one of months.
#' @param failed `NULL`, or the values of `status` that mean a failure. All others then mean a
#'   survivor. Names give each value a type of row, as in `c(exact = 3, left = 2, right = 0)`.
#' @param quiet `TRUE` to leave out the report of what was understood.
#' @param as_of `NULL`, or the date on which the units with no date of their own were still running:
#'   a `Date`, or a string such as `"2026-03-31"` or `"2026-03"`. It needs `since`.
#' @param shipped `NULL`, or a data frame or the path of a file, with the columns that `since` and
#'   `count` name. `data` then needs no such count if each of its rows is one unit.
#' @param confirmed `NULL`, or the column with the true cause of the failures that were torn down.
#'   It is blank in the other rows, and must be among the row's suspects. Keep the suspects as they
#'   were first reported: [fit_masked()] can then estimate the masking.
#' @return A data frame of class `"masked_data"`, with the columns that [series_model()] describes
#'   and then the other columns of `data`. `attr(, "components")` names the components.
#' @examples
#' units <- data.frame(
#'   hours = c(120, 340, 410, 500, 500),
#'   state = c("failed", "failed", "failed", "running", "running"),
#'   suspects = c("pump", "Pump; fan", "unknown", "", "")
#' )
#' returns <- masked_data(units, time = "hours", cause = "suspects", status = "state")
#' as.data.frame(returns)
#' @export
masked_data <- function(data, time, cause = NULL, status = NULL, time_upper = NULL, count = NULL,
                        entry = NULL, since = NULL, components = NULL, decimal_mark = NULL,
                        date_order = NULL, failed = NULL, quiet = FALSE, as_of = NULL,
                        shipped = NULL, confirmed = NULL) {
  check_data_frame(data)
  check_flag(quiet)
  check_has_rows(data)
  wanted <- wanted_columns(time, cause, status, time_upper, count, entry, since, confirmed)
  if (is.null(status) && !is.null(failed)) fail("argument", "`failed` needs a `status` column.")
  shipments <- if (!is.null(shipped)) read_shipments(shipped, wanted, as_of)
  if (!is.null(shipped) && length(matching_columns(count %||% "", data)) == 0) wanted$count <- NULL
  table <- without_error_cells(new_table(data, wanted), "status")
  # Faults in the times are told first, unless an error cell makes the status matter sooner.
  delayedAssign("stated", if (!is.null(status)) read_status(table, failed))
  table <- without_error_cells(table, setdiff(names(wanted), "status"), stated$survivor)
  times <- read_times(table, decimal_mark, date_order, as_of, shipments)
  others <- other_columns(data, table)
  rows <- read_rows(table, times, stated, components, others, !is.null(shipped))
  if (!is.null(confirmed)) rows$columns$cause_confirmed <- read_confirmed(table, rows$components)
  as_frame <- function(columns) new_frame(columns, components = rows$components)
  census <- take_census(as_frame(rows$columns), table_source(table))
  columns <- c(rows$columns, others)
  if (!is.null(shipped)) {
    columns <- with_survivors(columns, table, shipments, times$dates, decimal_mark)
    census <- take_census(as_frame(columns))
  }
  reading <- list(
    columns = table$names, failed = failed, decimal_mark = decimal_mark, date_order = date_order,
    as_of = as_of
  )
  result <- as_masked(new_frame(columns), list(
    components = rows$components, time_label = times$label, reading = reading,
    format_version = format_version
  ))
  if (!quiet) {
    note_failures_at_zero(census$at_zero, table)
    inform(paste(describe_masked(result, census, describe_months(times)), collapse = "\n"))
  }
  result
}

# How faults in the rows are to speak of the user's own columns and lines.
table_source <- function(table) {
  named <- function(role) table$names[[role]] %||% if (role == "entry") table$names$time else role
  frame_source(
    named("time"), named("status"), named("time_upper"), named("cause"), named("entry"),
    named("count"), table$origin$lines, named("confirmed")
  )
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
