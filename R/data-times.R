# Reads the ages and counts of a table, from numbers, text, dates or a Surv column.

#' The numeric columns of a table
#' @return A list of `time`, `time_upper`, `entry` and `count` where there are such, the `label` of
#'   the unit, and the `kinds` of the rows if a Surv column gave them.
#' @noRd
read_times <- function(table, decimal_mark, date_order) {
  if (!is.null(decimal_mark)) decimal_mark <- choose_one(decimal_mark, c(".", ","))
  if (!is.null(date_order)) date_order <- choose_one(date_order, c("dmy", "mdy", "ymd"))
  ages <- intersect(c("time", "time_upper", "entry"), names(table$cells))
  counts <- intersect("count", names(table$cells))
  if (inherits(table$cells$time, "Surv")) {
    rest <- read_numbers(table, setdiff(c(ages, counts), "time"), decimal_mark)
    return(c(read_surv(table), rest, label = table$names$time))
  }
  if (is.null(table$cells$since)) {
    return(c(read_numbers(table, c(ages, counts), decimal_mark), label = table$names$time))
  }
  c(
    ages_from_dates(table, ages, date_order), read_numbers(table, counts, decimal_mark),
    label = "days"
  )
}

ages_from_dates <- function(table, roles, date_order) {
  dates <- read_dates(table, c("since", roles), date_order)
  refuse <- function(role, bad, rule, remedy) {
    if (any(bad, na.rm = TRUE)) fail_in_cells(table, role, which(bad), rule, remedy)
  }
  refuse("since", is.na(dates$since), "every unit needs its date of service.", "Fill these in.")
  for (role in names(dates)) {
    # Before 1902 or after 2199: databases write such dates for "none".
    placeholder <- dates[[role]] < -24837 | dates[[role]] > 84005
    refuse(role, placeholder, "a date looks like a placeholder.", "Give the real date.")
  }
  ages <- lapply(dates[roles], `-`, dates$since)
  refuse(
    "time", is.na(ages$time) & is.na(ages$time_upper %||% NA), "every unit needs a date.",
    "For a survivor, give the date on which it was last known to work."
  )
  refuse(
    "time", ages$time < 0, paste0("no date can come before that in ", code(table$names$since), "."),
    "Correct these, or check `date_order`."
  )
  # A unit that went into service after the watch began was watched from new.
  if (!is.null(ages$entry)) ages$entry <- pmax(ages$entry, 0)
  ages
}

read_surv <- function(table) {
  surv <- unclass(table$cells$time)
  counting <- attr(surv, "type") %in% c("counting", "mcounting")
  clashing <- intersect(
    c("status", "time_upper", "since", if (counting) "entry"), names(table$cells)
  )
  if (length(clashing) > 0) {
    fail("argument", paste0("A `Surv` column takes the place of ", enumerate(code(clashing)), "."))
  }
  status <- surv[, "status"]
  if (anyNA(status)) {
    rule <- paste0("In column ", code(table$names$time), ", every unit needs a status.")
    fail_in_rows(rule, table$names$time, which(is.na(status)), "NA", "Correct these.")
  }
  kinds <- switch(attr(surv, "type"),
    left = c("left", "exact")[status + 1],
    interval = c("right", "exact", "left", "interval")[status + 1],
    c("right", "exact")[(status > 0) + 1]
  )
  times <- list(time = unname(surv[, 1 + counting]), kinds = kinds)
  if (counting) times$entry <- unname(surv[, 1])
  if ("interval" %in% kinds) times$time_upper <- ifelse(kinds == "interval", surv[, 2], NA_real_)
  times
}

# The columns in `roles` as doubles, NA where blank. Those that are text share one decimal mark.
read_numbers <- function(table, roles, decimal_mark) {
  columns <- table$cells[roles]
  is_text <- !vapply(columns, function(x) is.numeric(x) || inherits(x, "difftime"), logical(1))
  units <- Find(Negate(is.null), lapply(columns, attr, "units"))
  columns[!is_text] <- lapply(columns[!is_text], function(x) {
    if (inherits(x, "difftime")) as.double(x, units = units) else as.double(x)
  })
  if (!any(is_text)) {
    return(columns)
  }
  text <- lapply(columns[is_text], clean_text)
  readings <- lapply(stats::setNames(nm = decimal_mark %||% c(".", ",")), function(mark) {
    lapply(text, parse_numbers, mark)
  })
  unread <- lapply(readings, function(reading) {
    lapply(reading, function(values) which(is.nan(values)))
  })
  faults <- vapply(unread, function(rows) sum(lengths(rows)), numeric(1))
  best <- which.min(faults)
  if (faults[best] > 0) {
    role <- names(which(lengths(unread[[best]]) > 0))[1]
    fail_in_cells(
      table, role, unread[[best]][[role]], "every cell must be a number.",
      c(
        "Write plain numbers, with one decimal mark. Format any durations as numbers.",
        "For dates, name the dates of service in `since`."
      )
    )
  }
  readings <- readings[faults == 0]
  # Counts are whole, which can rule out a mark.
  whole <- vapply(readings, function(reading) all(reading$count %% 1 == 0, na.rm = TRUE), TRUE)
  if (any(whole)) readings <- readings[whole]
  if (length(readings) == 2) check_one_reading(table, text, readings)
  columns[is_text] <- readings[[1]]
  columns
}

# Both decimal marks read every cell. They must then agree.
check_one_reading <- function(table, text, readings) {
  for (role in names(text)) {
    rows <- which(readings[[1]][[role]] != readings[[2]][[role]])
    # Where commas separate the cells a dot is a decimal mark, unless it stands in a count, or in
    # "12.500" beside "950", which no format of decimals writes.
    padded <- any(endsWith(text[[role]][rows], "0")) && any(grepl("^[0-9]+$", text[[role]]))
    if (identical(table$delimiter, ",") && role != "count" && !padded) {
      rows <- rows[grepl(",", text[[role]][rows], fixed = TRUE)]
    }
    if (length(rows) > 0) {
      values <- format(
        sort(vapply(readings, function(x) x[[role]][rows[1]], 0)), drop0trailing = TRUE, trim = TRUE
      )
      fail_in_cells(
        table, role, rows, paste0("the numbers are ambiguous: ", values[1], " or ", values[2], "?"),
        "Give `decimal_mark = \".\"` or `decimal_mark = \",\"`.", "ambiguous"
      )
    }
  }
}

# NA for a blank, and NaN for text that is no number with this decimal mark.
parse_numbers <- function(text, mark) {
  group <- paste0("[", if (mark == ".") "," else ".", " '\u2019]")
  whole <- paste0(
    "[0-9]+|[1-9][0-9]{0,2}(", group, "[0-9]{3})+|[1-9][0-9]?(", group, "[0-9]{2})+", group,
    "[0-9]{3}"
  )
  pattern <- paste0(
    "^[+-]?((", whole, ")([", mark, "][0-9]*)?|[", mark, "][0-9]+)([eE][+-]?[0-9]+)?$"
  )
  values <- rep(NaN, length(text))
  valid <- grepl(pattern, text, perl = TRUE)
  digits <- gsub(group, "", text[valid], perl = TRUE)
  values[valid] <- as.numeric(if (mark == ",") sub(",", ".", digits, fixed = TRUE) else digits)
  values[!valid] <- by_distinct(text[!valid], function(other) {
    ifelse(is_blank(other), NA, ifelse(tolower(other) %in% c("inf", "infinity"), Inf, NaN))
  })
  values
}
