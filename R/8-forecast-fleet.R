# The units that a forecast is for, and the periods that it covers.

# The day of the cut-off of a fit's data, or NULL.
cutoff_day <- function(fit) {
  reading <- reading_of(fit$data)
  if (!is.null(reading$as_of)) read_cutoff(reading$as_of, reading$date_order)
}

#' The periods of a forecast
#' @return A list: the `horizon` of each, as a number; its `start`; and the horizon as it is
#'   `shown`.
#' @noRd
new_periods <- function(fit, horizon, cumulative, infinite = TRUE, usage = 1) {
  check_flag(cumulative)
  check_whole(length(horizon), "length(horizon)", least = 0, most = 1000)
  periods <- if (is.character(horizon) || is_moment(horizon)) {
    if (!is.numeric(usage) || !identical(as.double(usage), 1)) {
      fail_argument("usage", "1 if `horizon` is a date, as ages are then in days", usage)
    }
    dated_horizons(fit, horizon)
  } else {
    horizon <- as_lengths(horizon, fit[["time_label"]])
    check_positive(horizon, infinite = infinite)
    list(horizon = as.double(horizon), shown = as.double(horizon))
  }
  if (!cumulative && is.unsorted(periods$horizon, strictly = TRUE)) {
    fail_argument("horizon", "rising, with `cumulative = FALSE`", horizon)
  }
  starts <- if (cumulative) numeric(length(horizon)) else c(0, utils::head(periods$horizon, -1))
  c(periods, list(start = starts, cumulative = cumulative))
}

# A month is counted to its end.
dated_horizons <- function(fit, horizon) {
  cutoff <- cutoff_day(fit)
  if (is.null(cutoff)) {
    remedy <- "A date needs data that were read with `since` and `as_of`."
    fail_argument("horizon", "positive numbers", horizon, remedy)
  }
  dates <- read_date_argument(horizon, reading_of(fit$data)$date_order)
  if (length(horizon) == 0 || !isTRUE(all(dates$to > cutoff & dates$to < latest_day))) {
    expected <- "dates after `as_of`, such as \"2027-12-31\" or \"2027-12\", or positive numbers"
    fail_argument("horizon", expected, as.character(horizon))
  }
  list(horizon = dates$to - cutoff, shown = .Date(floor(dates$to) - is_month(dates)))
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
  if (!has_units(df) && "x_replaced" %in% names(df)) event_log(df, TRUE)
  if (has_units(df)) check_carried_meaning(df, fit$model$candset)
  if (has_units(fit$data)) warn_of_lost_parts(fit, df)
  with_fit_schedule(fit, df)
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
  check_dates(list(table, "since"), sale, Inf)
  cutoff <- cutoff_day(fit)
  df <- keep_data(df)
  df$t <- cutoff - middle_of(sale, ifelse(sale$from < cutoff, cutoff, Inf))
  if (!is.null(count)) df$n_units <- read_numbers(table, "count")$count
  df
}

# Each row's age. With a calendar or a warranty, it is negative for units yet to be sold.
fleet_ages <- function(fit, df) {
  name <- age_column(fit, df)
  can_wait <- (is_dated(fit$data) || !is.null(warranty_of(fit$data))) && !is_history(fit$data)
  is_unsold <- if (can_wait && !is.na(name) && is.numeric(df[[name]])) (df[[name]] < 0) %in% TRUE
  if (any(is_unsold)) df[[name]] <- abs(df[[name]])
  unit_ages(fit, df) * ifelse(is_unsold %||% FALSE, -1, 1)
}

# The age that each row gains in one unit of a horizon. That of one not `wanted` may be blank.
fleet_usage <- function(usage, df, wanted) {
  if (!is.character(usage) && length(usage) == 1) check_positive(usage, one = TRUE)
  if (is_string(usage) && is.numeric(df[[usage]])) df[[usage]][!wanted] <- 0
  if (has_units(df) && is.numeric(usage) && !is.null(names(usage))) {
    places <- match(name_key(unit_text(unit_names(df))), name_key(names(usage)))
    unnamed <- unique(unit_names(df)[wanted & is.na(places)])
    if (length(unnamed) > 0) {
      remedy <- paste0("It lacks ", enumerate(quoted(unit_text(unnamed))), ".")
      fail_argument("usage", "named by every unit that runs, if it has names", usage, remedy)
    }
    usage <- replace(usage[places], !wanted, 0)
  } else if (has_units(df) && is.numeric(usage) && !length(usage) %in% c(1, nrow(df))) {
    fail_argument("usage", "one number, numbers named by unit, or the name of a column", usage)
  }
  unit_values(usage, "usage", df, "rates of usage", "newdata")
}

#' The units of `df` that are at risk
#' @param cover From `forecast_cover()`.
#' @return A list with the `age`, `pace`, `count` and any `design` of each cohort, and the ages up
#'   to which its failures were `recorded` and will be `counted`; and the numbers of all the
#'   `units`, and of those `unsold`.
#' @noRd
new_fleet <- function(inference, df, usage, cover) {
  fit <- inference$fit
  if (identical(usage, "usage") && !is.null(cover$terms$usage)) {
    remedy <- "Leave it out: the forecast takes the meter's usage from the terms."
    fail_argument("usage", "the age that a unit gains in one unit of `horizon`", usage, remedy)
  }
  ages <- fleet_ages(fit, df)
  working <- working_rows(fit, df, abs(ages))
  if (!is.null(warranty_of(df))) {
    now <- number_column(df, "t_now")
    ages <- ifelse(is.na(now %||% NA) | ages < 0, ages, now)
  }
  recorded <- recorded_limits(cover, df, ages)
  lots <- list(
    age = ages, pace = fleet_usage(usage, df, working), count = fleet_counts(df),
    recorded = recorded, counted = rep_len(cover$max_age %||% recorded, nrow(df))
  )
  rows <- which(working & lots$pace > 0 & lots$count > 0 & can_claim(lots, cover))
  lots <- fleet_rows(lots, rows)
  fleet <- if (has_samples(cover$terms) && length(rows) > 0) {
    mixed_fleet(inference, df, rows, lots, cover)
  } else {
    design <- if (!has_samples(cover$terms)) design_matrix(fit$model, df)[rows, , drop = FALSE]
    c(lots, list(design = design))
  }
  c(fleet, list(units = sum(lots$count), unsold = sum(lots$count[lots$age < 0])))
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

unsold_note <- function(unsold) {
  if (isTRUE(unsold > 0)) paste0("The fleet holds ", count_of(unsold, "unit"), " yet to be sold.")
}

# The price of each component, or NULL.
component_prices <- function(cost, layout) {
  if (!is.null(cost)) {
    check_numbers(cost, "cost", "prices of 0 or more", function(x) x >= 0 & x < Inf)
    by_component(cost, layout, "cost")
  }
}
