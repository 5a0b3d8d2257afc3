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

# The unit of time that some values carry with them, or NULL.
own_time_unit <- function(x) if (inherits(x, "difftime")) named_clock_unit(attr(x, "units"))

# Values that carry a unit of time, as plain numbers in the unit that a `label` states. Any others
# stay as they are, and so do all if the label states none.
as_lengths <- function(x, label) {
  from <- own_time_unit(x)
  to <- if (!is.null(from)) named_clock_unit(label)
  if (is.null(to)) {
    return(x)
  }
  numbers <- stats::setNames(as.double(x), names(x))
  if (from == to) numbers else numbers * unit_seconds[[from]] / unit_seconds[[to]]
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
  table$cells[roles] <- lapply(cells, as_lengths, table$label)
  table
}

# From "36:45:00", "36:45" or "1 days 12:45:00". NULL for a column of anything else.
clock_text_as_duration <- function(table, role, unit) {
  cells <- table$cells[[role]]
  if (!is_text(cells)) {
    return(NULL)
  }
  coded <- as_coded(cells)
  if (!any(grepl(":", coded$values, fixed = TRUE, useBytes = TRUE))) {
    return(NULL)
  }
  text <- tolower(clean_text(coded$values))
  pattern <- "^(?:([0-9]+) ?d(?:ays?)?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?$"
  timed <- grepl(pattern, text, perl = TRUE)
  if (!all(timed | is_blank(text) | text == "0")) {
    return(NULL)
  }
  part <- function(group) {
    pmax(
      as.numeric(chartr(",", ".", sub(pattern, group, text[timed], perl = TRUE))), 0, na.rm = TRUE
    )
  }
  is_short <- !grepl(":.*:|d", text[timed])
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
