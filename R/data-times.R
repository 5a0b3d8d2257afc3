# Reads the ages and counts of a table, from numbers, text, dates or a Surv column.

#' The numeric columns of a table
#' @return A list of `time`, `time_upper`, `entry` and `count` where there are such, and the `label`
#'   of the unit. A Surv column adds the `kinds` of the rows and any `states`, and dates add the
#'   rest of `ages_from_dates()`.
#' @noRd
read_times <- function(table, decimal_mark, date_order, as_of, shipments) {
  if (!is.null(decimal_mark)) decimal_mark <- choose_one(decimal_mark, c(".", ","))
  if (!is.null(date_order)) date_order <- choose_one(date_order, c("dmy", "mdy", "ymd", "ym"))
  ages <- intersect(c("time", "time_upper", "entry"), names(table$cells))
  counts <- intersect("count", names(table$cells))
  if (is.null(table$cells$since)) {
    if (!is.null(as_of)) fail("argument", "`as_of` needs the dates of service in `since`.")
    if (!is.null(date_order)) warn_of_unused("date_order", "without `since`")
  }
  if (inherits(table$cells$time, "Surv")) {
    rest <- read_numbers(table, setdiff(c(ages, counts), "time"), decimal_mark)
    return(c(read_surv(table), rest, label = table$names$time))
  }
  if (is.null(table$cells$since)) {
    durations <- read_durations(table, ages)
    table$cells[ages] <- durations$cells
    label <- table$origin$unit %||% table$names$time
    if (!is.null(durations$unit) && is.null(named_clock_unit(label))) label <- durations$unit
    return(c(read_numbers(table, c(ages, counts), decimal_mark), label = label))
  }
  c(
    ages_from_dates(table, ages, date_order, as_of, shipments),
    read_numbers(table, counts, decimal_mark), label = "days"
  )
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
  states <- attr(surv, "states")
  if (!is.null(states)) {
    warn_of_censoring_level(table, attr(surv, "inputAttributes")$event$levels[1], states)
    if (!any(word_key(states) %in% no_cause_words)) times$states <- c(NA, states)[status + 1]
  }
  if (counting) times$entry <- unname(surv[, 1])
  if ("interval" %in% kinds) times$time_upper <- ifelse(kinds == "interval", surv[, 2], NA_real_)
  times
}

# Surv() takes the first level of a factor as censored, which is often only first in the alphabet.
warn_of_censoring_level <- function(table, level, states) {
  if (!isTRUE(word_key(level) %in% c(status_words$right, no_cause_words))) {
    caution(
      "ambiguous",
      paste0(
        "In column ", code(table$names$time), ", the level ", quoted(level %||% "first"),
        " is taken as censored."
      ),
      paste0("Its rows are survivors, and those of ", enumerate(quoted(states)), " are failures."),
      "If that is wrong, make the survivors' level the first, or give `Surv()` TRUE for a failure.",
      column = table$names$time
    )
  }
}

# The columns in `roles` as doubles, NA where blank. Those that are text share one decimal mark.
read_numbers <- function(table, roles, decimal_mark) {
  columns <- table$cells[roles]
  are_text <- !vapply(columns, is.numeric, logical(1))
  columns[!are_text] <- Map(as_doubles, columns[!are_text], table$names[roles][!are_text])
  if (!any(are_text)) {
    return(columns)
  }
  coded <- lapply(columns[are_text], function(x) as_coded(if (is.factor(x)) x else as.character(x)))
  # A factor's level that no row has must not count.
  text <- lapply(
    coded, function(x) clean_text(replace(x$values, tabulate(x$places, length(x$values)) == 0, ""))
  )
  rows_with <- function(role, chosen) which(coded[[role]]$places %in% chosen)
  readings <- lapply(stats::setNames(nm = decimal_mark %||% c(".", ",")), function(mark) {
    lapply(text, parse_numbers, mark)
  })
  unread <- lapply(readings, function(reading) {
    lapply(reading, function(values) which(is.nan(values)))
  })
  faults <- vapply(unread, function(rows) sum(lengths(rows)), numeric(1))
  if (all(faults > 0)) {
    unread <- lapply(unread, function(chosen) Map(rows_with, names(chosen), chosen))
    best <- which.min(vapply(unread, function(rows) sum(lengths(rows)), numeric(1)))
    role <- names(which(lengths(unread[[best]]) > 0))[1]
    fail_in_cells(
      table, role, unread[[best]][[role]], "every cell must be a number.",
      c(
        "Write plain numbers with one decimal mark, or lengths of time all as 36:45:00.",
        "For dates, name the dates of service in `since`."
      )
    )
  }
  readings <- readings[faults == 0]
  # Counts are whole, which can rule out a mark.
  whole <- vapply(readings, function(reading) all(reading$count %% 1 == 0, na.rm = TRUE), TRUE)
  if (any(whole)) readings <- readings[whole]
  if (length(readings) == 2) check_one_reading(table, text, readings, rows_with)
  columns[are_text] <- Map(function(values, x) values[x$places], readings[[1]], coded)
  columns
}

# Both decimal marks read every cell. They must then agree.
check_one_reading <- function(table, text, readings, rows_with) {
  for (role in names(text)) {
    differing <- which(readings[[1]][[role]] != readings[[2]][[role]])
    # Where commas separate the cells a dot is a decimal mark, unless it stands in a count, or in
    # "12.500" beside "950", which no format of decimals writes.
    padded <- any(endsWith(text[[role]][differing], "0")) && any(grepl("^[0-9]+$", text[[role]]))
    if (identical(table$origin$delimiter, ",") && role != "count" && !padded) {
      differing <- differing[grepl(",", text[[role]][differing], fixed = TRUE)]
    }
    if (length(differing) > 0) {
      values <- format(
        sort(vapply(readings, function(x) x[[role]][differing[1]], 0)), drop0trailing = TRUE,
        trim = TRUE
      )
      fail_in_cells(
        table, role, rows_with(role, differing),
        paste0("the numbers are ambiguous: ", values[1], " or ", values[2], "?"),
        "Give `decimal_mark = \".\"` or `decimal_mark = \",\"`.", "ambiguous"
      )
    }
  }
}

# NA for a blank, and NaN for text that is no number with this decimal mark.
parse_numbers <- function(text, mark) {
  values <- native(rust_parse_numbers(text, mark == ","))
  other <- which(is.nan(values))
  values[other] <- by_distinct(text[other], function(text) {
    is_endless <- tolower(text) %in% c("inf", "+inf", "infinity", "\u221e")
    ifelse(is_blank(text), NA, ifelse(is_endless, Inf, NaN))
  })
  values
}
