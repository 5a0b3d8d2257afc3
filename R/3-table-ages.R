# Turns dates into ages in days.

#' The ages in the `roles`, counted from the middle of the window of `since`
#' @return A list of those ages, and: which rows are `undated`; those that end on their `first_day`
#'   of service; for dates known to the month, the `lower` and `upper` ages of a failure; and the
#'   `dates` of sale, with the `cutoff` and each row's age `now`.
#' @noRd
ages_from_dates <- function(table, roles, shipments) {
  as_of <- table$reading$as_of
  date_order <- table$reading$date_order
  last <- read_cutoff(as_of, date_order)
  cutoff <- last$to
  columns <- lapply(stats::setNames(nm = c("since", roles)), function(role) list(table, role))
  if (!is.null(shipments)) columns$shipped <- list(shipments, "since")
  dates <- read_dates(columns, date_order)
  for (name in names(dates)) check_dates(columns[[name]], dates[[name]], last)
  warn_of_no_months(table, dates)
  sale <- dates$since
  start <- middle_of(sale, cutoff)
  shift <- clock_shifts(dates[c("since", roles)], last, table$units)
  end <- dates$time
  undated <- is.na(end$from) & is.na(dates$time_upper$from %||% NA)
  check_order_of_dates(table, sale, end, shift(end), undated & is.null(as_of))
  # Only a month reaches past the cut-off. A time of day on the last day is kept.
  since_start <- function(window, day) pmin(day, pmax(cutoff, window$from)) - start - shift(window)
  # A unit that went into service after the watch began was watched from new.
  age <- function(window, day = window$to) pmax(since_start(window, day), 0)
  now <- age(last)
  ages <- list(
    time = ifelse(undated, now, age(end)),
    time_upper = if (!is.null(dates$time_upper)) since_start(dates$time_upper, dates$time_upper$to),
    entry = if (!is.null(dates$entry)) age(dates$entry, dates$entry$from),
    undated = if (!is.null(as_of)) undated,
    first_day = which(is_whole_day(end) & floor(sale$from) == end$from & !is_month(sale)),
    dates = list(since = sale, end = end, shipped = dates$shipped, cutoff = cutoff, now = now)
  )
  vague_end <- is_month(end)
  # In a log, an uncertain date of sale shifts all of a unit's events alike, so they stay exact.
  vague <- vague_end | (is_month(sale) & is.na(ages$time_upper %||% NA) & is.null(table$units))
  if (any(vague)) {
    # With an exact end, all the doubt is the sale's. That day lasts until the next begins.
    lower <- ifelse(vague_end, age(end, end$from), pmax(end$from - pmin(sale$to, cutoff), 0))
    upper <- ifelse(vague_end, ages$time, end$from - sale$from)
    ages$months <- list(lower = replace(lower, !vague, NA), upper = pmax(upper, lower + 1))
  }
  Filter(Negate(is.null), ages)
}

#' How much further on each date's clock is than that of its unit's start
#' @return A function of a window. It gives 0 where either has no zone, or all dates are whole days.
#' @noRd
clock_shifts <- function(dates, last, units) {
  has_zone <- function(own) !all(is.na(own$offset))
  has_time <- function(own) !all(own$from %% 1 == 0, na.rm = TRUE)
  if (!any(vapply(dates, has_zone, TRUE)) || !any(vapply(c(dates, list(last)), has_time, TRUE))) {
    return(function(window) 0)
  }
  # A start without a zone takes its unit's greatest offset (summer time), to keep ages over 0.
  own <- dates$time$offset
  own[is.na(own)] <- -Inf
  if (!is.null(units)) own <- greatest_by(own, as.integer(units), nlevels(units))[units]
  first <- ifelse(is.na(dates$since$offset), own, dates$since$offset)
  function(window) {
    shifts <- window$offset - first
    replace(shifts, !is.finite(shifts), 0)
  }
}

warn_of_no_months <- function(table, dates) {
  has_months <- vapply(dates, function(own) any(is_month(own)), logical(1))
  if (identical(table$reading$date_order, "ym") && is.null(table$of) && !any(has_months)) {
    caution(
      "argument", "`date_order = \"ym\"` has no effect, so the dates were read as days.",
      "No column has only the first days of months, or only their last days.",
      "Write months as 2026-03, or leave out `date_order`."
    )
  }
}

# `last` is the window of `as_of`.
check_dates <- function(column, window, last) {
  role <- column[[2]]
  refuse <- function(bad, rule, remedy) {
    if (any(bad, na.rm = TRUE)) fail_in_cells(column[[1]], role, which(bad), rule, remedy)
  }
  if (role == "since") {
    refuse(is.na(window$from), "every unit needs its date of service.", "Fill these in.")
  }
  refuse(
    window$from < earliest_day | window$from > latest_day, "a date looks like a placeholder.",
    "Give the real date. With `as_of`, a survivor's may be blank."
  )
  is_daily <- isTRUE(is_whole_day(last))
  shifts <- window$offset - last$offset
  from <- if (is_daily) floor(window$from) else window$from - replace(shifts, is.na(shifts), 0)
  refuse(
    from > last$to + 1e-9 | (is_month(window) & from >= last$to),
    "no date can come after `as_of`.", "Give a later `as_of`, or leave out what happened after it."
  )
}

check_order_of_dates <- function(table, sale, end, shifts, undated) {
  if (any(undated)) {
    fail_in_cells(
      table, "time", which(undated), "every unit needs a date.",
      "For a survivor, give the date on which it was last known to work, or one for all in `as_of`."
    )
  }
  # Half of a Nevada chart is cells of 0 units, in the months before their sale.
  has_units <- !as.character(table$cells$count %||% 1) %in% "0"
  is_span <- is_month(end) | (is_whole_day(end) & shifts == 0)
  is_early <- ifelse(is_span, span_end(end) <= sale$from, end$to - shifts < sale$from - 1e-9)
  early <- which(has_units & is_early)
  if (length(early) > 0) {
    fail_in_cells(
      table, "time", early,
      paste0("no date can come before that in ", code(table$names$since), "."),
      "Correct these, or check `date_order`."
    )
  }
}

# The column `.since`: the date from which each row's ages count. It is NULL without dates.
service_dates <- function(dates) if (!is.null(dates)) .Date(middle_of(dates$since, dates$cutoff))

# For each row that is dated by its month alone, the age in the middle of that; otherwise NA.
month_middles <- function(times) (times$months$lower + times$time) / 2

# A failure on the day of service is taken at the middle of that day, as no life is 0.
with_first_days <- function(draft) {
  times <- draft$times
  rows <- times$first_day[draft$rows$kinds[times$first_day] == "exact"]
  rows <- rows[is.na(times$time_upper[rows] %||% (NA * rows)) & times$time[rows] == 0]
  if (length(rows) > 0) {
    draft$times$time[rows] <- 0.5
    draft$notes <- paste(count_of(length(rows), "row"), "failed on the day of service, at age 0.5")
  }
  draft
}

# What a report says of dates that are months. `rule` says what became of the table's own.
describe_months <- function(times, rule) {
  dates <- times$dates
  if (!is.null(times$months) || any(is_month(dates$since), is_month(dates$shipped))) {
    c("Some dates are known only to the month. Sales are taken at the middle of their month.", rule)
  }
}
