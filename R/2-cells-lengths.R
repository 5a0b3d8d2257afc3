# The one reader of lengths of time, in cells and in arguments, and the units that labels state.

unit_seconds <- c(seconds = 1, minutes = 60, hours = 3600, days = 86400, weeks = 604800)

age_units <- function() c(unlist(vocabulary$clock, use.names = FALSE), vocabulary$measure$other)

# A column's name, if it says what its ages are in; otherwise NULL.
unit_label <- function(name) if (any(name_words(name) %in% age_units())) name

# " (hours)", or nothing.
in_unit <- function(name) if (!is.null(unit_label(name))) paste0(" (", name, ")")

unit_age_label <- function(label) paste0("Age of the unit", in_unit(label))

# The unit of a clock that a column's name states, or NULL.
named_clock_unit <- function(name) {
  words <- name_words(name)
  found <- setdiff(meaning_of(words, vocabulary$clock), NA)
  # "1000 hours" is another unit, and "h:min" a format.
  is_multiple <- grepl("^[0-9]+$", words) | words %in% vocabulary$measure$multiple
  if (length(found) == 1 && !any(is_multiple)) found
}

# What turns ages under one label into those under another, if both state a unit of the clock.
unit_ratio <- function(from, to) {
  units <- c(named_clock_unit(from), named_clock_unit(to))
  if (length(units) == 2) unit_seconds[[units[1]]] / unit_seconds[[units[2]]] else 1
}

# Other packages' lengths of time as a `difftime`, of whole days or else of hours.
as_duration <- function(x, name) {
  if (!inherits(x, c("Period", "Duration", "Interval", "ITime"))) {
    return(x)
  }
  if (isS4(x) && !requireNamespace("lubridate", quietly = TRUE)) {
    fail_argument(name, "plain numbers or a `difftime`", x, "Install lubridate to read this class.")
  }
  hours <- (if (isS4(x)) as.numeric(x, "seconds") else as.double(unclass(x))) / 3600
  is_daily <- all(hours %% 24 == 0, na.rm = TRUE)
  if (is_daily) .difftime(hours / 24, "days") else .difftime(hours, "hours")
}

# The unit of time that some values carry with them, or NULL.
own_time_unit <- function(x) {
  if (is.object(x)) x <- as_duration(x, "x")
  if (inherits(x, "difftime")) named_clock_unit(attr(x, "units"))
}

# Values that carry a unit of time, as plain numbers in the unit that a `label` states, or as a
# `difftime` if it states none. Any others stay as they are. `name` is for an error.
as_lengths <- function(x, label, name) {
  x <- as_duration(x, name)
  if (is.numeric(x) && !is_plain_numbers(x)) {
    remedy <- "Its unit is not known here. Convert it to numbers in the unit that you want."
    fail_argument(name, "plain numbers, or lengths of time such as a `difftime`", x, remedy)
  }
  from <- own_time_unit(x)
  to <- if (!is.null(from)) named_clock_unit(label)
  if (is.null(to)) {
    return(x)
  }
  numbers <- stats::setNames(as.double(x), names(x))
  if (from == to) numbers else numbers * unit_seconds[[from]] / unit_seconds[[to]]
}

# An argument that holds lengths of time, in any class or spelling that a cell may have, as numbers
# in the unit of a `label`. Anything else stays as it is, for the argument's own check.
length_argument <- function(x, label, name = deparse(substitute(x))) {
  force(name)
  if (is_length_text(x)) {
    table <- list(cells = list(x = x), names = list(x = name))
    x <- stats::setNames(clock_text_as_duration(table, "x", named_clock_unit(label)), names(x))
  }
  x <- as_lengths(x, label, name)
  if (inherits(x, "difftime")) fail_without_time_unit(name)
  x
}

fail_without_time_unit <- function(name) {
  fail(
    "argument", paste0("The ages have no time unit to convert ", code(name), " to."),
    remedy = "Give it as plain numbers, in the unit of the ages.", argument = name
  )
}

#' A table with its lengths of time as numbers of one unit
#' @param roles The columns that hold ages: as numbers, as a `difftime`, or as a clock shows them.
#' @param label What the ages are in. If it states no unit of time, the first such column does.
#' @return The table, with the `label` of those ages.
#' @noRd
with_lengths_read <- function(table, roles, label) {
  named <- named_clock_unit(label)
  cells <- lapply(stats::setNames(nm = roles), function(role) {
    clock_text_as_duration(table, role, named) %||% table$cells[[role]]
  })
  carried <- unlist(lapply(cells, own_time_unit), use.names = FALSE)
  table$label <- if (is.null(named) && length(carried) > 0) carried[1] else label
  table$cells[roles] <- Map(as_lengths, cells, list(table$label), table$names[roles])
  table
}

# The groups of both are days, hours, minutes and seconds.
length_patterns <- c(
  clock = "^(?:([0-9]+) ?d(?:ays?)?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?$",
  iso = "^p(?=t?\\d)(?:(\\d+)d)?(?:t(?:(\\d+)h)?(?:(\\d+)m)?(?:(\\d+(?:[.,]\\d+)?)s)?)?$"
)
length_pattern <- paste0("(?|", paste(length_patterns, collapse = "|"), ")")

is_length_text <- function(x) {
  is.character(x) && length(x) > 0 && all(is_like(tolower(clean_text(x)), length_pattern))
}

# From "36:45:00", "36:45", "1 days 12:45:00" or "PT36H45M". NULL for a column of anything else.
clock_text_as_duration <- function(table, role, unit) {
  cells <- table$cells[[role]]
  if (!is_text(cells)) {
    return(NULL)
  }
  coded <- as_coded(cells)
  if (!any(grepl("[:pP]", coded$values, perl = TRUE, useBytes = TRUE))) {
    return(NULL)
  }
  text <- tolower(clean_text(coded$values))
  timed <- grepl(length_pattern, text, perl = TRUE)
  if (!all(timed | is_blank(text) | text == "0")) {
    return(NULL)
  }
  part <- function(group) {
    digits <- sub(length_pattern, group, text[timed], perl = TRUE)
    pmax(as.numeric(chartr(",", ".", digits)), 0, na.rm = TRUE)
  }
  is_short <- !grepl(":.*:|[dp]", text[timed])
  if (any(is_short) && !isTRUE(unit %in% c("hours", "minutes"))) {
    fail_in_cells(
      table, role, which(coded$places %in% which(timed)[is_short]),
      "it is ambiguous whether these are hours and minutes, or minutes and seconds.",
      "Name the column \"hours\" or \"minutes\", or write all three parts, as in 36:45:00.",
      "ambiguous"
    )
  }
  seconds <- 86400 * part("\\1") + 3600 * part("\\2") + 60 * part("\\3") + part("\\4")
  if (identical(unit, "minutes")) seconds[is_short] <- seconds[is_short] / 60
  hours <- replace(ifelse(text == "0", 0, NA), timed, seconds / 3600)
  .difftime(hours[coded$places], "hours")
}

# A length of time in words, with its unit if that has a name.
describe_length <- function(length, label, digits = 3) {
  paste(c(plain_number(signif(length, digits)), unit_label(label)), collapse = " ")
}
