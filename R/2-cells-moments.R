# The one reader of moments, in cells and in arguments, as days since 1970.
#
# A date is read as a *window*: the days `from` and `to`, in local time. They are equal unless only
# the month is known. `offset` is the local time's offset from UTC in days, or NA without a zone.
#
# A day and a month each stand for a span. Ages count from day to day, so that they are whole.

is_moment <- function(x) inherits(x, c("Date", "POSIXt"))

is_month <- function(window) (window$to > window$from) %in% TRUE

is_whole_day <- function(window) window$from %% 1 == 0 & !is_month(window)

span_end <- function(window) window$to + is_whole_day(window)

middle_of <- function(window, cutoff) (window$from + pmax(pmin(window$to, cutoff), window$from)) / 2

# Databases write dates before 1902 or after 2199 for "none".
earliest_day <- -24837

latest_day <- 84005

#' The dates in some columns, as windows
#' @param columns For each, a list of its table and its role there. Those that are text share one
#'   order of day and month.
#' @return For each column, `from`, `to` and `offset`. They are NA where it is blank.
#' @noRd
read_dates <- function(columns, date_order) {
  date_order <- date_order[!is.na(date_order)]
  cells <- lapply(columns, function(column) column[[1]]$cells[[column[[2]]]])
  are_text <- !vapply(cells, is_moment, logical(1))
  windows <- cells
  windows[!are_text] <- lapply(cells[!are_text], moment_window)
  if (any(are_text)) {
    windows[are_text] <- read_date_text(columns[are_text], cells[are_text], date_order)
  }
  if (any(are_text)) warn_of_readings(columns, windows)
  Map(edge_days_as_months, windows, columns, MoreArgs = list(date_order = date_order))
}

moment_window <- function(x) {
  days <- clock_days(x)
  offset <- if (inherits(x, "Date")) NA else round(86400 * days - as.double(x)) / 86400
  list(from = days, to = days, offset = rep_len(offset, length(days)))
}

# The readings of a meter can look like a spreadsheet's day numbers.
warn_of_readings <- function(columns, windows) {
  are_numbers <- vapply(windows, function(own) isTRUE(own$are_numbers), logical(1))
  has_dates <- vapply(windows, function(own) !all(is.na(own$from)), logical(1))
  measures <- c(vocabulary$measure$other, vocabulary$clock$hours, vocabulary$column$meter)
  for (i in which(are_numbers)) {
    table <- columns[[i]][[1]]
    role <- columns[[i]][[2]]
    is_measured <- any(name_words(table$names[[role]]) %in% measures)
    if (is_measured || (role == "time" && any(has_dates & !are_numbers))) {
      warn_in_cells(
        table, role, which(!is.na(windows[[i]]$from)),
        "plain numbers were read as a spreadsheet's dates.",
        c(
          "If they are ages or the readings of a meter, leave out `since` and `as_of`.",
          "If they are dates, format them as dates to silence this."
        )
      )
    }
  }
}

read_date_text <- function(columns, cells, date_order) {
  text <- lapply(cells, by_distinct, clean_text)
  distinct <- unique(unlist(text, use.names = FALSE))
  parts <- date_parts(distinct)
  readings <- days_by_order(parts, setdiff(date_order, "ym"))
  unread <- lapply(readings, function(days) distinct[is.na(days) & !is_blank(distinct)])
  refuse <- function(shown, ...) {
    i <- Position(function(cells) any(cells %in% shown), text)
    fail_in_cells(columns[[i]][[1]], columns[[i]][[2]], which(text[[i]] %in% shown), ...)
  }
  if (all(lengths(unread) > 0)) {
    refuse(
      unread[[which.min(lengths(unread))]],
      "every cell must be a date, with day and month in one order throughout.",
      c(
        "Write dates as 2026-03-31. With `since`, all times are dates.",
        if (any(grepl(":[0-9]{2} *[[:alpha:]]{3,}$", unread[[which.min(lengths(unread))]]))) {
          "`?vocabulary` lists the zones that are known. Write any other as +01:00."
        }
      )
    )
  }
  rivals <- readings[lengths(unread) == 0]
  if (identical(date_order, "ym")) {
    at_edges <- function(days) sum(is_first_day(days) | is_first_day(days + 1), na.rm = TRUE)
    edges <- vapply(rivals, at_edges, numeric(1))
    rivals <- rivals[edges == max(edges)]
  }
  differs <- Reduce(`|`, lapply(rivals, function(days) (days != rivals[[1]]) %in% TRUE))
  if (any(differs)) {
    settings <- paste0("`date_order = \"", names(rivals), "\"`")
    refuse(
      distinct[differs], "the dates are ambiguous: the order of day and month is not clear.",
      paste0("Give ", enumerate(settings, last = "or"), "."), "ambiguous"
    )
  }
  Map(text, columns, f = function(cells, column) {
    # A bare day number counts from the origin of its own workbook.
    from <- ifelse(
      is.na(parts$serial), rivals[[1]], parts$serial + (column[[1]]$origin$day_zero %||% -25569)
    )
    places <- match(cells, distinct)
    warn_of_swapped_dates(column, parts, from, places)
    is_dated <- tabulate(places, length(from)) > 0 & !is.na(from)
    list(
      from = from[places], to = ifelse(is.na(parts$month), from, next_month(from))[places],
      offset = parts$offset[places], are_numbers = any(is_dated) && !anyNA(parts$serial[is_dated])
    )
  })
}

# A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest
# as text. `places` are those of the column's cells among the `parts` and their `days`.
warn_of_swapped_dates <- function(column, parts, days, places) {
  dates <- as.POSIXlt(.Date(days))
  occurs <- tabulate(places, length(days)) > 0 & !is.na(days)
  is_converted <- occurs & (!is.na(parts$serial) | grepl("^[0-9]{4}$", parts$fields[, 1]))
  is_left <- occurs & grepl("^[0-9]{1,2}[-/. ]+[0-9]{1,2}[-/. ]", parts$day) & dates$mday > 12
  differs <- is_converted & dates$mday != dates$mon + 1
  if (any(is_left) && any(differs) && all(dates$mday[is_converted] <= 12)) {
    warn_in_cells(
      column[[1]], column[[2]], which(differs[places]),
      "a spreadsheet may have swapped the day and the month of some dates.",
      c(
        paste0(
          "None has a day past 12, and dates such as ", quoted(parts$day[is_left][1]),
          " were left as text. They were read as they stand."
        ),
        "Check them against their source. If they are swapped, import that column as text."
      )
    )
  }
}

is_first_day <- function(days) days == month_start(days)

# A whole month is often stored as its first day (by spreadsheets) or its last (in accounts).
edge_days_as_months <- function(window, column, date_order) {
  days <- unique(window$from[!is.na(window$from)])
  is_argument <- column[[2]] %in% names(column[[1]]$reading$for_all)
  if (is_argument || length(days) == 0 || any(is_month(window))) {
    return(window)
  }
  are_firsts <- isTRUE(all(is_first_day(days)))
  if (identical(date_order, "ym") && (are_firsts || isTRUE(all(is_first_day(days + 1))))) {
    window$from <- month_start(window$from)
    window$to <- next_month(window$from)
  } else if (are_firsts && length(date_order) == 0 && length(days) > 2) {
    warn_in_cells(
      column[[1]], column[[2]], which(!is.na(window$from)),
      "every date is the first of a month, and was read as that very day.",
      "For whole months give `date_order = \"ym\"`; for days give their order, such as \"ymd\"."
    )
  }
  window
}

month_start <- function(days) {
  by_distinct(floor(days), function(days) days + 1 - as.POSIXlt(.Date(days))$mday)
}

next_month <- function(first_days) month_start(first_days + 31)

# By the clock on the wall, as a date without a time zone would be read.
clock_days <- function(x) {
  if (inherits(x, "Date")) {
    return(as.double(x))
  }
  clock <- as.POSIXlt(x)
  as.double(as.Date(clock)) + (3600 * clock$hour + 60 * clock$min + clock$sec) / 86400
}

# The windows of the dates in an argument. They are NA if any is no date. An argument that names the
# first of a month means that day, whatever the table's do.
read_date_argument <- function(dates, date_order) {
  table <- list(cells = list(dates = dates), names = list(dates = "dates"))
  tryCatch(
    read_dates(list(list(table, "dates")), setdiff(date_order, "ym")[1])[[1]],
    maskedcauses_error = function(error) list(from = NA, to = NA, offset = NA)
  )
}

# The window of the date at which the watch ends, whose `to` is the *cut-off*. It is Inf for NULL.
read_cutoff <- function(as_of, date_order) {
  if (is.null(as_of)) {
    return(list(from = Inf, to = Inf, offset = NA))
  }
  is_one <- length(as_of) == 1 && (is.atomic(as_of) || is_moment(as_of))
  window <- if (is_one) read_date_argument(as_of, date_order)
  if (!isTRUE(window$to > earliest_day && window$to < latest_day)) {
    fail_argument(
      "as_of", "one date, such as \"2026-03-31\", or a month, such as \"2026-03\"", as_of
    )
  }
  window
}

# For a column that may or may not hold dates: for each of the `orders` of day and month, or each
# that is likely, the days that its cells then stand for.
day_readings <- function(cells, orders = NULL) {
  if (is_moment(cells)) {
    return(list(clock_days(cells)))
  }
  parts <- date_parts(cells)
  # Months name lots, and "1.2.3" is a version.
  is_day <- is.na(parts$serial) & is.na(parts$month) & grepl("[0-9]{4}|/|[a-z]{3}", parts$day)
  lapply(days_by_order(parts, orders), replace, !is_day, NA)
}
