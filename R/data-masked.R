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
#' A failure whose cause is blank or `"unknown"` has every component as a candidate. A survivor's
#' cause is ignored. With no `status`, a cause of `"censored"`, `"suspended"` or `"none"` marks a
#' survivor, and a blank cause is an error, as it could mean either.
#'
#' @section Status:
#' A failure is `TRUE`, 1, or a word such as failed, F, yes or exact. A survivor is `FALSE`, 0, or a
#' word such as suspended, S, censored, running, no or right. `"left"` is a failure found at an
#' inspection at `time`, and `"interval"` one between `time` and `time_upper`. A failure with a
#' later `time_upper` is an interval too.
#'
#' @section Times:
#' Times are numbers, or text with any usual decimal and thousands marks. With `since`, they are
#' dates, and ages are counted in days. `time` may name a [survival::Surv()] column of any censoring
#' type, which also gives the status.
#'
#' @param data A data frame.
#' @param time A string: the column with the age at failure, or at which a survivor was last seen.
#' @param cause The name of the column of suspects, or the names of the indicator columns.
#' @param status,time_upper,count,entry,since Strings or `NULL`: the columns with whether each unit
#'   failed, the end of an interval, the number of units in the row, the age (with `since`, the
#'   date) from which it was watched, and the date on which it went into service.
#' @param components `NULL`, or the names of all components, in the order wanted. Causes given as
#'   numbers count in this order, and names that hold a separator are kept whole. The default is
#'   those that occur, sorted. There can be at most 1,000.
#'   Indicator columns are matched to these by name, or else in the order of `cause`.
#' @param decimal_mark `"."` or `","`, if the numbers leave it open; otherwise `NULL`.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, if the dates leave it open; otherwise `NULL`.
#' @param failed `NULL`, or the values of `status` that mean a failure. All others then mean a
#'   survivor.
#' @param quiet `TRUE` to say nothing.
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
masked_data <- function(data, time, cause, status = NULL, time_upper = NULL, count = NULL,
                        entry = NULL, since = NULL, components = NULL, decimal_mark = NULL,
                        date_order = NULL, failed = NULL, quiet = FALSE) {
  check_data_frame(data)
  check_flag(quiet)
  check_has_rows(data)
  wanted <- wanted_columns(time, cause, status, time_upper, count, entry, since)
  if (is.null(status) && !is.null(failed)) fail("argument", "`failed` needs a `status` column.")
  table <- new_table(data, wanted)
  times <- read_times(table, decimal_mark, date_order)
  kinds <- times$kinds %||% if (!is.null(status)) read_status(table, failed)
  causes <- read_causes(table, kinds, components)
  columns <- settle_intervals(table, times, kinds %||% ifelse(causes$survivor, "right", "exact"))
  candidates <- stats::setNames(causes$flags, paste0("x", seq_along(causes$flags)))
  result <- new_frame(c(columns, candidates, other_columns(data, table)), nrow(data))
  check_masked_rows(result, table)
  if (!quiet) note_failures_at_zero(result, table)
  result <- structure(
    result,
    components = causes$components, time_label = times$label, format_version = format_version,
    class = c("masked_data", "data.frame")
  )
  if (!quiet) inform(paste(describe_masked(result), collapse = "\n"))
  result
}

# The names of the columns by role. It takes the arguments of masked_data(), in their order.
wanted_columns <- function(time, cause, status = NULL, time_upper = NULL, count = NULL,
                           entry = NULL, since = NULL, ...) {
  if (missing(time) || missing(cause)) {
    fail("argument", "`time` and `cause` must name the columns of the ages and of the suspects.")
  }
  if (!is.character(cause) || length(cause) == 0 || anyNA(cause) || anyDuplicated(cause)) {
    fail_argument("cause", "the names of one or more columns", cause)
  }
  check_string(time)
  optional <- list(
    status = status, time_upper = time_upper, count = count, entry = entry, since = since
  )
  for (role in names(optional)) check_string(optional[[role]], role, null = TRUE)
  c(list(time = time, cause = cause), Filter(Negate(is.null), optional))
}

#' The user's table, with its columns found
#' @return A list: `cells` and `names` by role, the `places` of the used columns, and the `lines` of
#'   the rows and the `delimiter`, if they came from a file.
#' @noRd
new_table <- function(data, wanted) {
  places <- lapply(wanted, function(names) {
    vapply(names, find_column, integer(1), data = data, USE.NAMES = FALSE)
  })
  cells <- lapply(places, function(place) {
    if (length(place) == 1) data[[place]] else .subset(data, place)
  })
  names <- lapply(places, function(place) names(data)[place])
  for (role in setdiff(names(cells), "cause")) {
    column <- cells[[role]]
    plain <- (is.atomic(column) && is.null(dim(column))) || inherits(column, "POSIXlt")
    if (!plain && !(role == "time" && inherits(column, "Surv"))) {
      fail_argument(role, "the name of a column with one value in each row", names[[role]])
    }
  }
  origin <- attr(data, "file_origin", exact = TRUE)
  list(
    cells = cells, names = names, places = unlist(places), lines = origin$lines,
    delimiter = origin$delimiter
  )
}

find_column <- function(name, data) {
  found <- which(names(data) == name)
  if (length(found) == 0) found <- which(header_key(names(data)) == header_key(name))
  if (length(found) == 0) fail_missing_column("variable", name, data)
  if (length(found) > 1) {
    fail(
      "column", paste0("More than one column is called ", code(name), "."),
      paste0("They are columns ", enumerate(found), "."), "Rename all but one.",
      column = name
    )
  }
  found
}

# An error about cells of the column in `role`; it shows the first of them.
fail_in_cells <- function(table, role, rows, rule, remedy, class = "data",
                          column = table$names[[role]], cells = table$cells[[role]]) {
  shown <- unique(vapply(utils::head(rows, 50), function(row) toString(cells[[row]]), character(1)))
  shown <- ifelse(is_blank(clean_text(shown)), "a blank", quoted(shown))
  rule <- paste0("In column ", code(column), ", ", rule)
  fail_in_rows(rule, column, rows, enumerate(unique(shown), most = 3), remedy, table$lines, class)
}

# The columns `t`, `omega` and the optional ones, once upper ends have had their say.
settle_intervals <- function(table, times, kinds) {
  time <- times$time
  upper <- times$time_upper
  if (!is.null(upper)) {
    from_start <- kinds != "right" & !is.na(upper) & (is.na(time) | (kinds == "left" & time == 0))
    time[from_start] <- upper[from_start]
    kinds[from_start] <- "left"
    differs <- !is.na(upper) & !is.na(time) & upper != time
    stray <- which(differs & upper < Inf & kinds %in% c("right", "left"))
    if (length(stray) > 0) {
      fail_in_cells(
        table, "time_upper", stray, "only a failure within an interval can have an upper end.",
        "Leave it blank for survivors and left-censored rows, or correct the status."
      )
    }
    kinds[differs & kinds == "exact"] <- "interval"
    kinds[kinds == "interval" & upper %in% Inf] <- "right"
    upper[kinds != "interval"] <- NA
  }
  columns <- list(
    t = time, omega = kinds, t_upper = upper, t_entry = times$entry, n_units = times$count
  )
  Filter(Negate(is.null), columns)
}

# The unused columns, renamed where a model would take them for its own.
other_columns <- function(data, table) {
  others <- .subset(data, setdiff(seq_along(data), table$places))
  names <- rlang::names2(others)
  taken <- grepl("^(t|omega|t_upper|t_entry|n_units|x[.]?[0-9]+|)$", names)
  stats::setNames(others, make.unique(paste0(names, ifelse(taken, "_original", ""))))
}

check_masked_rows <- function(result, table) {
  found <- series_columns(result, c("t", "t_upper", "omega", "x"))
  named <- function(role) table$names[[role]] %||% if (role == "entry") table$names$time else role
  source <- frame_source(
    named("time"), named("status"), named("time_upper"), named("cause"), named("entry"),
    named("count"), table$lines
  )
  # The exponential model's rules are the ones that hold for every model.
  spec <- list(rep("exponential", found$m), FALSE, NULL)
  rust_release(native(rust_prepare(spec, found$values), source))
}

# Said here, where the user's own column and lines are known.
note_failures_at_zero <- function(result, table) {
  rows <- which(result$t == 0 & result$omega == "exact")
  if (length(rows) > 0) {
    inform(
      paste0(
        locate_rows(rows, table$lines), ": a failure at age 0 in ", code(table$names$time), "."
      ),
      paste(
        "Only exponential components can fit that. Otherwise mark it \"left\", at the first age or",
        "date at which it could have been noticed."
      )
    )
  }
}

describe_masked <- function(x) {
  components <- attr(x, "components", exact = TRUE)
  counts <- x[["n_units"]] %||% rep(1, nrow(x))
  by_type <- vapply(row_types, function(type) sum(counts[x$omega == type]), numeric(1))
  words <- c(
    "failed at a known time", "still running", "failed before an inspection",
    "failed in an interval"
  )
  failures <- sum(by_type[-2])
  candidates <- Reduce(`+`, x[paste0("x", seq_along(components))]) * (x$omega != "right")
  masked <- sum(counts[which(candidates > 1)])
  anyone <- sum(counts[which(candidates == max(length(components), 2))])
  c(
    paste0(
      "Masked data on ", count_of(sum(counts), "unit"), ", with ages in ", attr(x, "time_label")
    ),
    paste0(
      count_of(length(components), "component"), ": ", enumerate(shorten(components), most = 20)
    ),
    paste0(format_count(by_type), " ", words, " (", row_types, ")")[by_type > 0],
    if (failures > 0) {
      paste0(
        format_count(masked), " of ", count_of(failures, "failure"), " masked (",
        round(100 * masked / failures), "%): more than one candidate",
        if (anyone > 0) paste0("; for ", format_count(anyone), ", every component")
      )
    }
  )
}

# Whether the columns that make it masked data are all there.
is_whole <- function(x, components = attr(x, "components", exact = TRUE)) {
  length(components) > 0 && all(c("t", "omega", paste0("x", seq_along(components))) %in% names(x))
}

#' @export
print.masked_data <- function(x, n = 10, ...) {
  if (is_whole(x)) writeLines(c(describe_masked(x), ""))
  print_head(as.data.frame(x), n, ...)
  invisible(x)
}

#' @export
`[.masked_data` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  whole <- is_whole(part, attr(x, "components", exact = TRUE))
  for (name in c("components", "time_label", "format_version")) {
    attr(part, name) <- if (whole) attr(x, name)
  }
  if (whole) part else as.data.frame(part)
}

# Column `x1` means another component in a table with other components.
#' @export
rbind.masked_data <- function(...) {
  named <- Filter(Negate(is.null), lapply(list(...), attr, "components", exact = TRUE))
  if (length(unique(named)) > 1) {
    fail(
      "model", "Masked data can be joined only if they have the same components, in one order.",
      remedy = "Read each table with the same `components`."
    )
  }
  rbind.data.frame(...)
}
