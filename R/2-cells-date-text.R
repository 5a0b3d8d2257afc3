# The spellings of dates. See 2-cells-moments.R for what they are taken to mean.

# Splits each date into three `fields`, the `time` on its clock, and any `offset` of that from UTC.
# Both are in days.
date_parts <- function(text) {
  text <- sub("^([0-9]{1,2}[a-z]{3}[0-9]{2,4}):", "\\1 ", tolower(text), perl = TRUE)
  # The groups are hour, minute, second, am or pm, a zone, and the hours and minutes of an offset.
  clock <- paste0(
    "[t ,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.][0-9]+)?))? ?([ap]m)?",
    " ?(", any_of(vocabulary$date$zone), ")?(?:([+-][0-9]{1,2}):?([0-9]{2})?)?$"
  )
  timed <- grepl(clock, text, perl = TRUE)
  piece <- function(group) sub(paste0("^.*?", clock), paste0("\\", group), text[timed], perl = TRUE)
  number <- function(group) pmax(abs(as.numeric(piece(group))), 0, na.rm = TRUE)
  hours <- ifelse(piece(4) == "", number(1), number(1) %% 12 + 12 * (piece(4) == "pm"))
  time <- numeric(length(text))
  valid <- number(1) <= 24 & number(2) < 60 & number(3) < 61
  time[timed] <- ifelse(valid, (hours + number(2) / 60 + number(3) / 3600) / 24, NA)
  named <- unname(zone_hours[piece(5)])
  signed <- ifelse(startsWith(piece(6), "-"), -1, 1) * (number(6) + number(7) / 60)
  offset <- replace(NA * time, timed, ifelse(piece(6) == "", named, signed) / 24)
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
    day = day, fields = fields, time = time, offset = offset, month = month_days(text),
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
  year <- year + ifelse(year < 50, 2000, ifelse(year < 100, 1900, ifelse(year < 1800, NA, 0)))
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

# For each of the `orders` of day and month, or else each that is likely, the days of the `parts`.
days_by_order <- function(parts, orders = NULL) {
  if (length(orders) == 0) orders <- likely_orders(parts)
  lapply(stats::setNames(nm = orders), date_days, parts)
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
