# Reads dates in their usual spellings, as days since 1970.

# The columns in `roles`, NA where blank. Those that are text share one order of day and month.
read_dates <- function(table, roles, date_order) {
  columns <- table$cells[roles]
  is_text <- !vapply(columns, inherits, logical(1), c("Date", "POSIXt"))
  columns[!is_text] <- lapply(columns[!is_text], clock_days)
  if (!any(is_text)) {
    return(columns)
  }
  text <- lapply(columns[is_text], clean_text)
  distinct <- unique(unlist(text, use.names = FALSE))
  parts <- date_parts(distinct)
  readings <- lapply(
    stats::setNames(nm = date_order %||% likely_orders(parts)), date_days, parts = parts
  )
  unread <- lapply(readings, function(days) distinct[is.na(days) & !is_blank(distinct)])
  refuse <- function(cells, ...) {
    role <- Find(function(role) any(text[[role]] %in% cells), names(text))
    fail_in_cells(table, role, which(text[[role]] %in% cells), ...)
  }
  best <- which.min(lengths(unread))
  if (length(unread[[best]]) > 0) {
    refuse(
      unread[[best]], "every cell must be a date, with day and month in one order throughout.",
      "Write dates as 2026-03-31. With `since` all times are dates; without it, all are ages."
    )
  }
  rivals <- readings[lengths(unread) == 0]
  differs <- Reduce(`|`, lapply(rivals, function(days) (days != readings[[best]]) %in% TRUE))
  if (any(differs)) {
    settings <- paste0("`date_order = \"", names(rivals), "\"`")
    refuse(
      distinct[differs], "the dates are ambiguous: the order of day and month is not clear.",
      paste0("Give ", enumerate(settings, last = "or"), "."), "ambiguous"
    )
  }
  columns[is_text] <- lapply(text, function(cells) readings[[best]][match(cells, distinct)])
  columns
}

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
    " ?(?:z|utc|gmt|([+-][0-9]{2}):?([0-9]{2})?)?$"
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
  day <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ", "", day, perl = TRUE)
  day <- gsub("(?<=[0-9])(st|nd|rd|th)\\b| of\\b| de\\b", "", day, perl = TRUE)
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
    day = day, fields = fields, time = time,
    serial = ifelse(serial, suppressWarnings(as.numeric(chartr(",", ".", text))) - 25569, NA)
  )
}

likely_orders <- function(parts) {
  open <- parts$day[grepl("^[0-9]{1,2}[^0-9a-z]+[0-9]", parts$day)]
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
  year <- pick("y")
  year <- year + ifelse(year < 69, 2000, ifelse(year < 100, 1900, ifelse(year < 1800, NA, 0)))
  day <- ifelse(pick("d") <= 31, pick("d"), NA)
  days <- as.double(as.Date(paste(year, pick("m"), day, sep = "-"), "%Y-%m-%d"))
  ifelse(is.na(parts$serial), days + parts$time, parts$serial)
}

month_number <- function(words) {
  languages <- lapply(c("en", "de", "fr", "es", "it", "pt", "nl"), readr::date_names_lang)
  months <- tolower(unlist(lapply(languages, `[`, c("mon", "mon_ab"))))
  months <- c(sub(".", "", months, fixed = TRUE), tolower(month.abb[1:8]), "sept")
  (match(words, months) - 1) %% 12 + 1
}
