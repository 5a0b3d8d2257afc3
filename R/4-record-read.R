#' Turn a table into masked data
#'
#' Reads the columns of a table as engineers keep it, says what it understood, and returns data for
#' [fit_masked()]. Column names are matched whatever their case and spacing. No row is dropped: a
#' cell that cannot be read is an error that names it. [vocabulary] lists the words that it knows.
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
#' A name with a slash, such as `A/D converter`, is kept whole if its pieces never occur apart.
#' Markup such as `<b>` or `**` is removed from names. With no `status`, a row with 0 in every
#' indicator column is a survivor, with a warning.
#'
#' Write `"no suspect"` for a failure at which every component was thought sound. Such a row can be
#' fitted only if `masking` allows the suspects to miss the true cause. In a data frame that you
#' give straight to [fit_masked()], make all its candidates `FALSE`. That does not work in the
#' indicator columns of `masked_data()`, where a failure with none marked has an unknown cause.
#'
#' A return with `"NFF"` or `"no fault found"` is read as a failure of unknown cause, with a
#' warning. List that name in `components` to forecast and price such returns separately.
#'
#' Data with one failure mode need no `cause`.
#'
#' @section Status:
#' A failure is `TRUE`, 1, or a word such as failed, F, yes or exact. A survivor is `FALSE`, 0, or a
#' word such as suspended, S, censored, running, no or right. `"left"` is a failure found at an
#' inspection at `time`, and `"interval"` one between `time` and `time_upper`. A failure with a
#' later `time_upper` is an interval too. With no `status`, a row without a cause is a survivor if
#' its upper end is blank. A `"retired"` unit counts as a survivor in a fit, and is left out of
#' forecasts.
#'
#' @section Times:
#' Times are numbers, or text with any usual decimal and thousands marks. Lengths of time, such as
#' 36:45:00, PT36H45M, a `difftime` or lubridate's periods, are converted to the unit in the
#' column's name. Every argument that is a length of time takes these too. `time` may name a
#' [survival::Surv()] column of any censoring type, which also gives the status.
#'
#' With `since`, times are dates, and ages are counted in days. A date may be a month, such as
#' 2026-03. A sale is then taken at the middle of its month, a survivor at the end of its month, and
#' a failure is an interval that is one month wide. `as_of` includes the whole of its day or month,
#' so `as_of = "2025-12-31"` runs to the end of that day. If times have zones, an age is the time
#' that really passed between them. A failure on the day of service has the age 0.5. Years of two
#' digits run from 1950 to 2049. A date before 1902 or after 2199 is refused, as databases write
#' such dates for none.
#'
#' @section Warranty data:
#' Give the returns as `data`, the units that were shipped as `shipped`, and the cut-off date as
#' `as_of`. The units of each date that were not returned become a row of survivors. If both tables
#' have another column, such as the plant, the survivors keep it.
#'
#' If cover ends, or claims take time to arrive, say so with `warranty`: see [warranty_terms()].
#' Without it, you get a warning of class `maskedcauses_warning_end_of_cover` if many survivors are
#' older than the oldest return, and chance is unlikely to explain that. With it, every survivor is
#' a unit without a claim on record. `vignette("warranties")` has an example.
#'
#' @section Repair logs:
#' With `unit`, the rows of a unit are its history, in any order, and `time` is the unit's own age,
#' meter reading or date. Each part is aged from its own last replacement. Besides the words above,
#' a status may be one of these, or a word like it:
#'
#' | Status | Means |
#' |---|---|
#' | repair, breakdown, corrective | A failure |
#' | planned, preventive, PM | The parts named as its cause were replaced, though they worked |
#' | overhaul | Every part was replaced |
#' | inspection | The unit worked. A `"left"` failure in its next row came after this one |
#' | start | Its record begins here, as with `entry` |
#' | end | Its record ends here |
#' | retired, scrapped, sold | It ends here, and the unit is in no forecast |
#'
#' The column given as `replaced` overrides these rules. A unit may have several failures at one
#' age: give each a row, or give their number in `count`. Work that is dated by its month alone is
#' put at the middle of that month.
#'
#' If you know only how many failures came between two readings, give each reading the status
#' `"left"` and its `count`, which may be 0. The number is modelled as a Poisson count if it is over
#' 1, or if no part was replaced. New parts start at the end of the interval.
#'
#' Each unit's record must include the time that it has run since its last failure, or lives look
#' too short. Give each unit a last row, or `as_of`, or an asset list in `shipped`. That list has a
#' row for each unit, also for those that have no work order. Name its columns as in the log: the
#' unit, the last reading or date, and any date of service or entry. To mark retired units, give it
#' a column of statuses, a yes-or-no column such as `retired` or `active`, or a column of dates such
#' as `retired_on`. The list's other columns are copied to the log's rows.
#'
#' If `time` is a meter reading and the log also has the dates of its events, a lower reading at a
#' later date is an error. Rows that seem to be duplicates get a warning. So do parts that fail
#' almost as soon as they are fitted, since those may be second tickets for one failure.
#'
#' Without `unit`, a table whose rows seem to be events gets a warning of class
#' `maskedcauses_warning_repeated_units`. `vignette("repair-logs")` has an example.
#'
#' @section Logs that start late:
#' A log often begins long after its machines did. Give the date or the age at which it begins as
#' `entry`, and `parts_at_entry = "unknown"`. Replacements before the entry set the ages of parts,
#' and failures before it do not count. In a unit that was not watched from new, a part with no
#' replacement on record is of unknown age. Until it is replaced, it fails at a constant rate that
#' the fit estimates, so the lives are estimated from the parts of known age. Without `entry`,
#' `"unknown"` means that every unit begins with parts of unknown age.
#'
#' A log with dates needs no `since`. Its parts are then of unknown age, and its units' ages count
#' from the day before its first date.
#'
#' If a log's first work comes long after its units' start of service or entry, its early records
#' may be missing. It then gets a warning of class `maskedcauses_warning_late_start`, here or from
#' [fit_masked()].
#'
#' @section Conditions that change:
#' In a log, a row's covariates apply to the time between the unit's previous row and this one. A
#' `schedule` gives the conditions from each age on, with or without `unit`, as in a step-stress
#' test. Wear then accumulates: an hour under conditions that halve the life counts as two (Nelson's
#' cumulative exposure). The covariates in `shape_formula` cannot change during the life of a part.
#'
#' @section Changing the result:
#' The result is a data frame, and its candidate columns `x1`, `x2` and so on are plain logical
#' vectors. It keeps its components, histories, terms and unit of age through `merge()`,
#' `transform()`, `cbind()`, `rbind()` and the verbs of dplyr and data.table, even where these
#' return a plain frame. The column `.legend`, which is not printed, carries them. It says which
#' components the candidates of each row were, as in `x2=fan+x3=pump[hours]`.
#'
#' * A fit checks the table again. It warns if work was added to the histories of a log or taken
#'   out of them, and if ages no longer have the unit of their dates, schedule or warranty.
#' * To change a row's suspects, change its candidate columns, and leave `.legend` as it is.
#' * A fit refuses a table whose legend shows that candidate columns were renamed, or that rows came
#'   from a table with other components or terms.
#' * Keep `.legend` when you select or group columns. A fit warns of rows that have lost it, if it
#'   can still tell that they were masked data. It cannot if you have built a new frame from the
#'   columns, or if base R has sorted, filtered or merged a plain frame. The table is then like one
#'   that you typed: its components are `x1`, `x2` and so on, and each row is a unit.
#' * After `write.csv()` and `read.csv()`, [fit_masked()] knows the unit of age, and the names of
#'   the components that were ever suspects. It refuses a log, a schedule or a warranty, so save
#'   those with [saveRDS()].
#'
#' @param data A data frame.
#' @param time A string: the column with the age at failure, or at which a survivor was last seen.
#' @param cause The name of the column of suspects, or the names of the indicator columns, or
#'   `NULL` for one failure mode.
#' @param status,time_upper,count,entry,since Strings or `NULL`: the columns with whether each unit
#'   failed, the end of an interval, the number of units in the row, the age (with `since`, the
#'   date) from which it was watched, and the date on which it went into service. `since` and
#'   `entry` may also be one date for all the rows, and `entry` one age.
#' @param components `NULL`, or the names of all components, in the order wanted. Causes given as
#'   numbers count in this order, and names that hold a separator are kept whole. The default is
#'   those that occur, sorted. There can be at most 1,000.
#'   Indicator columns are matched to these by name, or else in the order of `cause`.
#' @param decimal_mark `"."` or `","`, if the numbers could be read with either; otherwise `NULL`.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, if the order of day and month is ambiguous;
#'   otherwise `NULL`. `"ym"` reads dates that all fall on the first of a month, or all on its last,
#'   as months.
#' @param failed `NULL`, or the values of `status` that mean a failure. All others then mean a
#'   survivor. Names give each value a type of row, as in `c(exact = 3, left = 2, right = 0)`, or a
#'   kind of event: `repair`, `planned`, `overhaul`, `inspection`, `start`, `end` or `retired`. If
#'   any of the names is not a kind of failure, each value that you do not list must be a status
#'   word from [vocabulary], and not a digit, a single letter or a yes or no.
#' @param quiet `TRUE` to leave out the report of what was understood.
#' @param as_of `NULL`, or the date on which the units with no date of their own were still running:
#'   a `Date`, or a string such as `"2026-03-31"` or `"2026-03"`. It needs `since`, or a log.
#' @param shipped The sales table of a warranty, or with `unit` the asset list of a log: a data
#'   frame, the path of a file, or `NULL`. A sales table has the columns that `since` and `count`
#'   name. `data` then needs no count if each of its rows is one unit. If the two tables call the
#'   count differently, give both names: `count = c("returns", "units")`. A sales table cannot go
#'   with `entry`.
#' @param confirmed `NULL`, or the column with the true cause of the failures that were torn down.
#'   It is blank in the other rows. Keep the suspects as they were first reported, even if they miss
#'   that cause: [fit_masked()] can then estimate the masking.
#' @param unit The column that names each row's unit; `FALSE` to say that each row is its own unit;
#'   or `NULL`.
#' @param replaced With `unit`: `NULL` if every suspect of a failure was replaced, or `FALSE` if no
#'   part ever was. Or the column of the parts that each row replaced, with a blank or `FALSE` for
#'   none, and `"all"` or `TRUE` for an overhaul.
#' @param schedule `NULL`, or a data frame or the path of a file with a row for each step. Its
#'   column `from` has the age at which the step begins, and its other columns have the conditions.
#'   It begins at 0, and has at most 100,000 rows. For several schedules, give it and `data` a
#'   column of the same name that says which schedule a unit ran.
#' @param warranty `NULL`, or the [warranty_terms()] under which failures are reported. They cannot
#'   go with `unit` or `schedule`.
#' @param meter `NULL`, or the column with each return's reading, such as its mileage. It needs the
#'   `usage` of the terms.
#' @param parts_at_entry With `unit`: `"original"` if the parts that were in place when watching
#'   began are as old as their unit, or `"unknown"`. `NULL` means `"original"`, with a warning if
#'   the log seems to start late. In a log with dates and no `since`, `NULL` means `"unknown"`.
#' @return A data frame of class `"masked_data"`, with the columns that [series_model()] describes
#'   and then the other columns of `data` and `.legend`. `attr(, "components")` names the
#'   components. There is a column `is_retired` if any unit is, and a log has the replaced parts in
#'   `x_replaced`. Warranty data have each unit's age at the cut-off in `t_now`, the age at which
#'   its cover ends in `t_limit`, and with `meter` its `usage`. Data with dates have each unit's
#'   date of service in `.since`. Forecasts use it to allow for failure rates that drift with the
#'   calendar or differ between lots.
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
                        shipped = NULL, confirmed = NULL, unit = NULL, replaced = NULL,
                        schedule = NULL, warranty = NULL, meter = NULL, parts_at_entry = NULL) {
  check_data_frame(data)
  check_flag(quiet)
  check_has_rows(data)
  reading <- new_reading(failed, decimal_mark, date_order, as_of)
  for_all <- common_values(since, entry, data, reading$date_order)
  if (length(for_all) > 0) reading$for_all <- for_all
  wanted <- wanted_columns(
    time, cause, status, time_upper, count, entry, since, confirmed, unit, replaced, meter,
    names(for_all)
  )
  if (!is.null(parts_at_entry) && is.null(wanted$unit)) {
    fail("argument", "`parts_at_entry` needs the column that names each row's unit, in `unit`.")
  }
  if (is.null(status) && !is.null(failed)) fail("argument", "`failed` needs a `status` column.")
  draft <- read_record(list(
    data = data, wanted = wanted, reading = reading, parts_at_entry = parts_at_entry,
    components = components, count = count, shipped = shipped, unit = wanted$unit,
    has_distinct_units = isFALSE(unit), replaced = replaced, schedule = schedule,
    warranty = warranty, meter = meter
  ))
  result <- drafted_data(draft)
  if (!quiet) report_masked(result, draft)
  for (words in draft$cautions) do.call(caution, words)
  result
}

#' Read masked data from a text file or a workbook
#'
#' Reads a table as people save it, and passes it to [masked_data()]. The file may be xlsx, xls or
#' ods, or text whose cells are split by a delimiter or lined up with spaces or tabs. The kind of
#' file, the delimiter and the encoding are found from its content. `vignette("getting-data-in")`
#' has an example of each layout.
#'
#' The header is the first of the top 100 lines that holds the named columns, so a title above it
#' does no harm. Empty rows are skipped. A row of units under the header and a last row of totals
#' are set aside, with a message that names their lines. Each cell of a merged block has the block's
#' value. Errors give line numbers of the file.
#'
#' Hidden rows are read, with a message. A formula whose value the workbook does not hold is an
#' error: open the workbook and save it. A quoted cell may span lines, and gets a warning if they
#' look like rows.
#'
#' The encoding of text that is neither UTF-8 nor UTF-16 is guessed, with a message. Numbers or
#' dates that could be read in two ways, such as `1,234` or `03/04/2026` all the way down, are an
#' error that names the argument that settles them.
#'
#' @section Limits:
#' A file can have 2 GB, and so can a workbook once it is unpacked. A text file can have 500 million
#' cells, and a sheet 50 million (in an ods file, all sheets together). A line can have 64 MB. Past
#' these, the error has the class `maskedcauses_error_size`.
#'
#' @param file The path of a file: one string.
#' @param ... The arguments of [masked_data()], from `time` on.
#' @param sheet The name or number of a sheet of a workbook. The default is the one that has the
#'   columns; if hidden sheets have them too, the visible one is read.
#' @param encoding A string that [iconv()] knows, or `NULL`.
#' @param delim The character between cells, or `NULL` to try comma, semicolon, tab, bar and spaces.
#' @inherit masked_data return
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' writeLines(readLines(file, n = 5))
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' @export
read_masked <- function(file, ..., sheet = NULL, encoding = NULL, delim = NULL) {
  check_string(file)
  check_string(encoding, null = TRUE)
  if (!is.null(delim) && !(is_string(delim) && grepl("^[ \t!#-/:-@^_|~]$", delim, perl = TRUE))) {
    fail_argument("delim", "one punctuation character, a space or a tab", delim)
  }
  unknown <- setdiff(...names(), c("", names(formals(masked_data))[-1]))
  if (length(unknown) > 0) fail_argument("...", "arguments of `masked_data()`", unknown)
  given <- masked_arguments(...)
  optional <- if (!is.null(given$shipped)) shipped_roles(asked_kind(given$wanted))
  with_progress("Reading", {
    masked_data(read_table_file(file, given$wanted, optional, sheet, encoding, delim), ...)
  })
}

# It takes the arguments of masked_data(), in their order.
masked_arguments <- function(time, cause = NULL, status = NULL, time_upper = NULL, count = NULL,
                             entry = NULL, since = NULL, ..., shipped = NULL, confirmed = NULL,
                             unit = NULL, replaced = NULL, meter = NULL) {
  wanted <- wanted_columns(
    time, cause, status, time_upper, count, entry, since, confirmed, unit, replaced, meter,
    names(which(vapply(list(since = since, entry = entry), is_common_value, logical(1))))
  )
  list(wanted = wanted, shipped = shipped)
}
