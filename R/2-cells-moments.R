# Reads dates in their usual spellings, as days since 1970.

is_month <- function(window) (window$to > window$from) %in% TRUE

middle_of <- function(window, cutoff) (window$from + pmin(window$to, cutoff)) / 2

# Databases write dates before 1902 or after 2199 for "none".
earliest_day <- -24837

latest_day <- 84005

#' Dates as windows: see data-ages.R
#' @param columns For each, a list of its table and its role there. Those that are text share one
#'   order of day and month.
#' @return For each column, `from` and `to`. They are NA where it is blank.
#' @noRd
read_dates <- function(columns, date_order) {
  date_order <- date_order[!is.na(date_order)]
  cells <- lapply(columns, function(column) column[[1]]$cells[[column[[2]]]])
  are_text <- !vapply(cells, inherits, logical(1), c("Date", "POSIXt"))
  windows <- cells
  windows[!are_text] <- lapply(
    cells[!are_text], function(x) list(from = clock_days(x), to = clock_days(x))
  )
  if (any(are_text)) {
    windows[are_text] <- read_date_text(columns[are_text], cells[are_text], date_order)
  }
  Map(first_days_as_months, windows, columns, MoreArgs = list(date_order = date_order))
}

read_date_text <- function(columns, cells, date_order) {
  text <- lapply(cells, by_distinct, clean_text)
  distinct <- unique(unlist(text, use.names = FALSE))
  parts <- date_parts(distinct)
  orders <- setdiff(date_order, "ym")
  readings <- lapply(
    stats::setNames(nm = if (length(orders) > 0) orders else likely_orders(parts)), date_days,
    parts = parts
  )
  unread <- lapply(readings, function(days) distinct[is.na(days) & !is_blank(distinct)])
  refuse <- function(shown, ...) {
    i <- Position(function(cells) any(cells %in% shown), text)
    fail_in_cells(columns[[i]][[1]], columns[[i]][[2]], which(text[[i]] %in% shown), ...)
  }
  if (all(lengths(unread) > 0)) {
    refuse(
      unread[[which.min(lengths(unread))]],
      "every cell must be a date, with day and month in one order throughout.",
      "Write dates as 2026-03-31. With `since` all times are dates; without it, all are ages."
    )
  }
  rivals <- readings[lengths(unread) == 0]
  if (identical(date_order, "ym")) {
    firsts <- vapply(
      rivals, function(days) sum(days == month_start(days), na.rm = TRUE), numeric(1)
    )
    rivals <- rivals[firsts == max(firsts)]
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
    list(from = from[places], to = ifelse(is.na(parts$month), from, next_month(from))[places])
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

# A spreadsheet turns a month that is typed into its first day.
first_days_as_months <- function(window, column, date_order) {
  days <- unique(window$from[!is.na(window$from)])
  if (length(days) == 0 || any(is_month(window)) || !isTRUE(all(days == month_start(days)))) {
    return(window)
  }
  if (identical(date_order, "ym")) {
    window$to <- next_month(window$from)
  } else if (length(date_order) == 0 && length(days) > 2) {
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

# Splits each date into three `fields`, and the `time` of day in days.
date_parts <- function(text) {
  text <- tolower(text)
  # The groups are hour, minute, second, am or pm, and the hours and minutes of an offset.
  clock <- paste0(
    "[t ,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.][0-9]+)?))? ?([ap]m)?",
    " ?(?:", any_of(vocabulary$date$utc), "|([+-][0-9]{2}):?([0-9]{2})?)?$"
  )
  timed <- grepl(clock, text, perl = TRUE)
  piece <- function(group) sub(paste0("^.*?", clock), paste0("\\", group), text[timed], perl = TRUE)
  number <- function(group) pmax(abs(as.numeric(piece(group))), 0, na.rm = TRUE)
  hours <- ifelse(piece(4) == "", number(1), number(1) %% 12 + 12 * (piece(4) == "pm"))
  offset <- ifelse(startsWith(piece(5), "-"), -1, 1) * (number(5) + number(6) / 60)
  time <- numeric(length(text))
  valid <- number(1) <= 24 & number(2) < 60 & number(3) < 61
  time[timed] <- ifelse(valid, (hours - offset + number(2) / 60 + number(3) / 3600) / 24, NA)
  day <- sub(clock, "", text, perl = TRUE)
  day <- sub(paste0("^", any_of(vocabulary$date$weekday), "[a-z]*[.,]* "), "", day, perl = TRUE)
  ordinal <- paste0("(?<=[0-9])", any_of(vocabulary$date$ordinal))
  fillers <- paste0("(", ordinal, "| ", any_of(vocabulary$date$link), ")\\b")
  day <- gsub(fillers, "", day, perl = TRUE)
  day <- sub("^([12][0-9]{3})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", day, perl = TRUE)
  day <- sub("^([0-9]{1,2})([a-z]{3})([0-9]+)$", "\\1-\\2-\\3", day, perl = TRUE)
  pieces <- strsplit(day, "[-/., ]+", perl = TRUE)
  fields <- matrix("", length(text), 3)
  fields[lengths(pieces) == 3, ] <- matrix(
    as.character(unlist(pieces[lengths(pieces) == 3])), ncol = 3, byrow = TRUE
  )
  # A spreadsheet's day number, which is what an unformatted date cell shows.
  serial <- grepl("^[2-6][0-9]{4}([.,][0-9]+)?$", text)
  list(
    day = day, fields = fields, time = time, month = month_days(text),
    serial = ifelse(serial, suppressWarnings(as.numeric(chartr(",", ".", text))), NA)
  )
}

# The first day of a month that is written as 2026-03, 2026M03, 202603, 03/2026 or Mar-26; else NA.
month_days <- function(text) {
  forms <- c(
    "^([12][0-9]{3})(?:[-/m]([0-9]{1,2}))$" = "\\1 \\2",
    "^((?:19|20)[0-9]{2})([01][0-9])$" = "\\1 \\2",
    "^([12][0-9]{3})[-/ ]([^-/ 0-9]+)$" = "\\1 \\2",
    "^([0-9]{1,2})[-/.]([12][0-9]{3})$" = "\\2 \\1",
    "^([^-/., 0-9]+)[-/., ']*([0-9]{4}|[0-9]{2})$" = "\\2 \\1"
  )
  days <- rep(NA_real_, length(text))
  for (form in names(forms)) {
    found <- grep(form, text, perl = TRUE)
    both <- sub(form, forms[[form]], text[found], perl = TRUE)
    month <- sub(".* ", "", both)
    month <- ifelse(grepl("^[0-9]+$", month), month, month_number(month))
    days[found] <- day_number(as.numeric(sub(" .*", "", both)), month, 1)
  }
  days
}

day_number <- function(year, month, day) {
  year <- year + ifelse(year < 69, 2000, ifelse(year < 100, 1900, ifelse(year < 1800, NA, 0)))
  as.double(as.Date(paste(year, month, day, sep = "-", recycle0 = TRUE), "%Y-%m-%d"))
}

likely_orders <- function(parts) {
  open <- parts$day[grepl("^[0-9]{1,2}[^0-9a-z]+[0-9]", parts$day) & is.na(parts$month)]
  # Nobody writes the month first with dots.
  if (length(open) > 0 && all(grepl(".", open, fixed = TRUE))) {
    return("dmy")
  }
  c("dmy", "mdy", if (any(grepl("^[0-9]{2}-[0-9]+-[0-9]{2}$", open))) "ymd")
}

# `order` serves where neither a long year nor the name of a month settles it.
date_days <- function(order, parts) {
  fields <- parts$fields
  named <- matrix(month_number(fields), ncol = 3)
  numbers <- matrix(
    ifelse(grepl("^[0-9]{1,4}$", fields), suppressWarnings(as.numeric(fields)), named), ncol = 3
  )
  orders <- rep(order, nrow(fields))
  orders[!is.na(named[, 2]) & order == "mdy"] <- "dmy"
  orders[!is.na(named[, 1])] <- "mdy"
  orders[grepl("^[0-9]{4}$", fields[, 1])] <- "ymd"
  pick <- function(letter) numbers[cbind(seq_along(orders), regexpr(letter, orders, fixed = TRUE))]
  days <- day_number(pick("y"), pick("m"), ifelse(pick("d") <= 31, pick("d"), NA)) + parts$time
  ifelse(is.na(parts$serial), ifelse(is.na(parts$month), days, parts$month), parts$serial)
}

# A name may be cut to three or four letters, where that leaves no doubt.
month_number <- function(words) {
  whole <- unlist(vocabulary$month, use.names = FALSE)
  spellings <- c(whole, substr(whole, 1, 4), substr(whole, 1, 3))
  found <- rep(rep(1:12, lengths(vocabulary$month)), 3)[match(words, spellings)]
  replace(found, words == "jui", NA)
}

# The day at which the watch ends, or Inf. A month is watched to its end.
read_cutoff <- function(as_of, date_order) {
  if (is.null(as_of)) {
    return(Inf)
  }
  is_one <- length(as_of) == 1 && (is.atomic(as_of) || inherits(as_of, "POSIXlt"))
  table <- list(cells = list(as_of = as_of), names = list(as_of = "as_of"))
  cutoff <- if (is_one) {
    tryCatch(
      read_dates(list(list(table, "as_of")), setdiff(date_order, "ym")[1])[[1]]$to,
      maskedcauses_error = function(error) NA
    )
  }
  if (!isTRUE(cutoff > earliest_day && cutoff < latest_day)) {
    fail_argument(
      "as_of", "one date, such as \"2026-03-31\", or a month, such as \"2026-03\"", as_of
    )
  }
  cutoff
}

# For each order of day and month that is likely, the days that some text then stands for.
date_readings <- function(text, orders = NULL) {
  parts <- date_parts(text)
  # Months name lots, and "1.2.3" is a version.
  is_day <- is.na(parts$serial) & is.na(parts$month) & grepl("[0-9]{4}|/|[a-z]{3}", parts$day)
  lapply(stats::setNames(nm = orders %||% likely_orders(parts)), function(order) {
    replace(date_days(order, parts), !is_day, NA)
  })
}
