# Turns dates into ages in days.

#' The ages in the `roles`, counted from the middle of the window of `since`
#' @return A list of those ages, and: which rows are `undated`; for dates known to the month, the
#'   `lower` and `upper` ages of a failure; and the `dates` of sale, with the `cutoff`.
#' @noRd
ages_from_dates <- function(table, roles, shipments) {
  as_of <- table$reading$as_of
  date_order <- table$reading$date_order
  cutoff <- read_cutoff(as_of, date_order)
  columns <- lapply(stats::setNames(nm = c("since", roles)), function(role) list(table, role))
  if (!is.null(shipments)) columns$shipped <- list(shipments, "since")
  dates <- read_dates(columns, date_order)
  for (name in names(dates)) check_dates(columns[[name]], dates[[name]], cutoff)
  sale <- dates$since
  start <- middle_of(sale, cutoff)
  end <- dates$time
  undated <- is.na(end$from) & is.na(dates$time_upper$from %||% NA)
  check_order_of_dates(table, sale, end, undated & is.null(as_of))
  age <- function(day) pmax(pmin(day, cutoff) - start, 0)
  # A unit that went into service after the watch began was watched from new.
  ages <- list(
    time = age(replace(end$to, undated, cutoff)),
    time_upper = if (!is.null(dates$time_upper)) pmin(dates$time_upper$to, cutoff) - start,
    entry = if (!is.null(dates$entry)) age(dates$entry$from),
    undated = if (!is.null(as_of)) undated,
    dates = list(since = sale, end = end, shipped = dates$shipped, cutoff = cutoff)
  )
  vague_end <- is_month(end)
  # All the events of a unit share the doubt of its sale, so that leaves their order alone.
  vague <- vague_end | (is_month(sale) & is.na(ages$time_upper %||% NA) & is.null(table$units))
  if (any(vague)) {
    # With an exact end, all the doubt is the sale's. That day lasts until the next begins.
    lower <- ifelse(vague_end, age(end$from), pmax(end$from - pmin(sale$to, cutoff), 0))
    upper <- ifelse(vague_end, ages$time, end$from - sale$from)
    ages$months <- list(lower = replace(lower, !vague, NA), upper = pmax(upper, lower + 1))
  }
  Filter(Negate(is.null), ages)
}

check_dates <- function(column, window, cutoff) {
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
  refuse(
    floor(window$from) > cutoff | (is_month(window) & window$from >= cutoff),
    "no date can come after `as_of`.", "Give a later `as_of`, or leave out what happened after it."
  )
}

check_order_of_dates <- function(table, sale, end, undated) {
  if (any(undated)) {
    fail_in_cells(
      table, "time", which(undated), "every unit needs a date.",
      "For a survivor, give the date on which it was last known to work, or one for all in `as_of`."
    )
  }
  # Half of a Nevada chart is cells of 0 units, in the months before their sale.
  has_units <- !as.character(table$cells$count %||% 1) %in% "0"
  early <- which(has_units & (end$to < sale$from | (is_month(end) & end$to == sale$from)))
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

# What a report says of dates that are months. `rule` says what became of the table's own.
describe_months <- function(times, rule) {
  dates <- times$dates
  if (!is.null(times$months) || any(is_month(dates$since), is_month(dates$shipped))) {
    c("Some dates are known only to the month. Sales are taken at the middle of their month.", rule)
  }
}
