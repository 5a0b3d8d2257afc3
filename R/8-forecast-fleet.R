# The units that a forecast is for, and the periods that it covers.

#' The periods of a forecast
#' @return A list: the `horizon` of each, as a number; its `start`; and the horizon as it is
#'   `shown`.
#' @noRd
new_periods <- function(fit, horizon, cumulative, infinite = TRUE, usage = 1) {
  check_flag(cumulative)
  check_whole(length(horizon), "length(horizon)", least = 0, most = 1000)
  horizon <- length_argument(horizon, fit[["time_label"]])
  periods <- if (is.character(horizon) || is_moment(horizon)) {
    if (!is.numeric(usage) || !identical(as.double(usage), 1)) {
      fail_argument("usage", "1 if `horizon` is a date, as ages are then in days", usage)
    }
    dated_horizons(fit, horizon)
  } else {
    check_positive(horizon, infinite = infinite)
    list(horizon = as.double(horizon), shown = as.double(horizon))
  }
  if (!cumulative && is.unsorted(periods$horizon, strictly = TRUE)) {
    fail_argument("horizon", "rising, with `cumulative = FALSE`", horizon)
  }
  starts <- if (cumulative) numeric(length(horizon)) else c(0, utils::head(periods$horizon, -1))
  c(periods, list(start = starts, cumulative = cumulative))
}

# A day or a month is counted to its end.
dated_horizons <- function(fit, horizon) {
  cutoff <- cutoff_day(fit$data)
  if (is.null(cutoff)) {
    remedy <- "A date needs data that were read with `since` and `as_of`."
    fail_argument("horizon", "positive numbers", horizon, remedy)
  }
  if (has_rescaled_ages(fit$data)) {
    do.call(fail, rescaled_words(fit$data, "A date as `horizon` is", "Give it as a number."))
  }
  dates <- read_date_argument(horizon, reading_of(fit$data)$date_order)
  ends <- clock_day(dates, fit$data)
  if (length(horizon) == 0 || !isTRUE(all(ends > cutoff & ends < latest_day))) {
    expected <- "dates after `as_of`, such as \"2027-12-31\" or \"2027-12\", or positive numbers"
    fail_argument("horizon", expected, as.character(horizon))
  }
  list(horizon = ends - cutoff, shown = .Date(floor(dates$to) - is_month(dates)))
}

# The table of the fleet, with the columns that models use and with its meaning.
fleet_table <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fit$data)
  }
  check_data_frame(newdata)
  check_has_rows(newdata)
  df <- as_sales(fit, newdata) %||% as_fit_table(fit, newdata)
  df <- with_meaning(df, table_meaning(df, fit$model$candset))
  warn_of_uncounted(df)
  check_fleet(df, fit$model$candset)
  fleet_like(fit, df)
}

# A table of sales, past or planned, with the ages of its lots at the cut-off; or NULL for another.
as_sales <- function(fit, df) {
  reading <- reading_of(fit$data)
  has <- function(name) has_column(name, df)
  is_timed <- has(reading$columns$time) &&
    !all(is_blank(df[[find_column(reading$columns$time, df)]]))
  if (is.null(reading$as_of) || !has(reading$columns$since) || is_timed || "t" %in% names(df)) {
    return(NULL)
  }
  count <- Find(has, c(reading$shipped_count, reading$columns$count))
  table <- side_table(df, "newdata", c(reading$columns["since"], count = count), reading)
  sale <- read_dates(list(list(table, "since")), reading$date_order)[[1]]
  check_dates(list(table, "since"), sale, read_cutoff(NULL))
  cutoff <- cutoff_day(fit$data)
  df <- keep_data(df)
  df$t <- cutoff - middle_of(sale, ifelse(sale$from < cutoff, cutoff, Inf))
  df$.since <- .Date(cutoff - df$t)
  if (!is.null(count)) df$n_units <- read_numbers(table, "count")$count
  df
}

# Each row's age. With a calendar or a warranty, it is negative for units yet to be sold.
fleet_ages <- function(fit, df) {
  name <- age_column(fit, df)
  can_wait <- record_traits(fit$data)$can_wait
  is_unsold <- if (can_wait && !is.na(name) && is.numeric(df[[name]])) (df[[name]] < 0) %in% TRUE
  if (any(is_unsold)) df[[name]] <- abs(df[[name]])
  unit_ages(fit, df) * ifelse(is_unsold %||% FALSE, -1, 1)
}

# The age that each row gains in one unit of a horizon. That of one not `wanted` may be blank.
fleet_usage <- function(fit, usage, df, wanted) {
  usage <- length_argument(usage, fit[["time_label"]])
  if (!is.character(usage) && length(usage) == 1) check_positive(usage, one = TRUE)
  units <- if (is.numeric(usage)) unit_names(df)
  if (!is.null(units) && !is.null(names(usage))) {
    places <- match(name_key(unit_text(units)), name_key(names(usage)))
    unnamed <- unique(units[wanted & is.na(places)])
    if (length(unnamed) > 0) {
      remedy <- paste0("It lacks ", enumerate(quoted(unit_text(unnamed))), ".")
      fail_argument("usage", "named by every unit that runs, if it has names", usage, remedy)
    }
    usage <- replace(usage[places], !wanted, 0)
  } else if (!is.null(units) && !length(usage) %in% c(1, nrow(df))) {
    fail_argument("usage", "one number, numbers named by unit, or the name of a column", usage)
  }
  unit_values(fit, usage, "usage", df, "rates of usage", wanted)
}

fleet_rows <- function(fleet, rows) lapply(fleet, take_rows, rows)

working_rows <- function(fit, df, ages = unit_ages(fit, df)) {
  model <- fit$model
  if (is.null(df[[model$omega]]) && is.null(df[["delta"]])) {
    return(rep(TRUE, nrow(df)))
  }
  # The types are checked as a fit would check them, but a fleet needs no candidates.
  kept <- c(model$lifetime_upper, model$omega, "delta")
  table <- c(.subset(df, intersect(kept, names(df))), list(ages, rep(TRUE, nrow(df))))
  names(table)[length(table) - 1:0] <- c(model$lifetime, paste0(model$candset, 1))
  found <- series_columns(new_frame(table), model_columns(model))
  native(rust_rows(reading_spec(1), found$values), found$source)$upper == Inf
}

warn_of_uncounted <- function(newdata) {
  likely <- is_named_like_count(names(newdata))
  if (any(likely) && is.null(newdata[["n_units"]])) {
    caution(
      "argument", "Each row of `newdata` counts as one unit.",
      paste0("Column ", code(names(newdata)[likely][1]), " is not used."),
      "If it holds the numbers of units, name it `n_units`."
    )
  }
}

# The price of each component, or NULL.
component_prices <- function(cost, layout) {
  if (!is.null(cost)) {
    check_numbers(cost, "cost", "prices of 0 or more", function(x) x >= 0 & x < Inf)
    by_component(cost, layout, "cost")
  }
}

# The `max_age` of each row and the `max_meter` that replace a fleet's own limits, if any do.
forecast_cover <- function(fit, df, max_age, has_events) {
  if (is.null(max_age)) {
    return(list())
  }
  given <- if (is_warranty(max_age)) max_age else warranty_terms(max_age)
  given <- in_unit_of(given, fit[["time_label"]])
  samples <- record_traits(df)$samples
  is_same <- function(name) is.null(given[[name]]) || identical(given[[name]], samples[[name]])
  if (!is_same("usage") || !is_same("report_lag")) {
    fail(
      "argument", "The terms in `max_age` have another `usage` or `report_lag` than the data.",
      "A forecast can change the cover, but it keeps the data's own samples.",
      "Give `warranty_terms()` the samples that the data were read with.",
      argument = "max_age"
    )
  }
  limits <- given$max_age
  if (!is_one_limit(limits)) {
    if (has_events) fail_argument("max_age", "one number, for a log or a schedule", limits)
    limits <- row_limits(limits, df, "newdata", fit[["time_label"]], reading_of(fit$data))
  }
  list(max_age = as.double(limits), max_meter = if (is_warranty(max_age)) given$max_meter)
}
