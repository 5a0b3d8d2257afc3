# When the rows of a record happened, and the periods and the lots that they fall into.

days_a_month <- 365.25 / 12

# A record is cut into about this many periods: enough to show a change of trend, and few enough for
# each to hold some failures.
usual_periods <- 16
# A period is a whole number of months, weeks or days, once its length is this near to one of them.
least_rounded_share <- 0.75

#' The clock of a record
#' @param starts For each row, what the clock read when its unit was new: a day, or 0 if the clock
#'   is the unit's own age.
#' @return A list of those `starts`, whether it `is_dated`, and its readings when the record `began`
#'   and `now`.
#' @noRd
new_clock <- function(df, starts, is_dated = TRUE) {
  counted <- unit_counts(df) > 0
  list(
    starts = starts, is_dated = is_dated,
    began = min((starts + (number_column(df, "t_entry", "t") %||% 0))[counted]),
    now = max((starts + end_ages(df))[counted], if (is_dated) cutoff_day(df))
  )
}

# The age at which each row ends.
end_ages <- function(df) {
  upper <- number_column(df, "t_upper", "t")
  if (is.null(upper)) {
    return(number_column(df, "t"))
  }
  is_interval <- df[["omega"]] == "interval" & upper < Inf
  pmax(number_column(df, "t"), ifelse(is_interval, upper, 0), na.rm = TRUE)
}

# The days of service of all the rows, or NULL if any is not known.
service_days <- function(df) {
  dates <- .subset2(df, ".since")
  if (is_text(dates)) dates <- as.Date(as.character(dates), "%Y-%m-%d")
  if (is_moment(dates) && all(is.finite(dates))) clock_days(dates)
}

# Whether failures are dated by their month alone, or else are at least a month apart.
has_monthly_failures <- function(df, clock) {
  dates <- sort(unique(round((clock$starts + number_column(df, "t"))[df[["omega"]] != "right"])))
  all(diff(dates) >= 27)
}

# The `ends` of periods that go back from now over the whole record, and their usual `width`.
# They are whole months, weeks or days, so that each holds as many working days or monthly dates.
clock_periods <- function(df, clock) {
  span <- max(clock$now - clock$began, .Machine$double.eps)
  steps <- if (clock$is_dated) c(days_a_month, 7, 1)
  steps <- steps[span / usual_periods >= least_rounded_share * steps]
  step <- if (clock$is_dated && has_monthly_failures(df, clock)) days_a_month else steps[1]
  if (!isTRUE(step > 0)) step <- span / usual_periods
  count <- max(round(span / usual_periods / step), 1)
  back <- count * rev(seq_len(ceiling(span / (count * step) - 1e-9)) - 1)
  ends <- if (step == days_a_month) months_before(clock$now, back) else clock$now - step * back
  list(ends = ends, width = count * step)
}

# The days that are so many months before a day, and as near to the start of a month.
months_before <- function(day, months) {
  nearest <- month_start(day + days_a_month / 2)
  month_start(nearest + days_a_month * (0.5 - months)) + day - nearest
}

# Sales over at most so many days make lots of a week. There are never more lots than this.
longest_weekly_sales <- 200
most_lots <- 120

# For some days of service, the first day of their lot among those of a record's `sales`.
lot_dates <- function(days, sales) {
  if (diff(range(sales)) <= longest_weekly_sales) {
    # The fifth day of 1970 was a Monday.
    return(.Date(7 * floor((days - 4) / 7) + 4))
  }
  first <- month_start(min(sales))
  months_in <- function(days) round((month_start(days) - first) / days_a_month)
  size <- ceiling((months_in(max(sales)) + 1) / most_lots)
  .Date(months_before(first, -size * (months_in(days) %/% size)))
}
