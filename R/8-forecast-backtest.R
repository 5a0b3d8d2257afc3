# The most cuts of one back-test.
max_origins <- 100

# With this share of a record as the horizon, four cuts in its second half hardly overlap.
usual_horizon_share <- 1 / 8

#' Try the forecasts on the record's own past
#'
#' Cuts the fit's record at several earlier times. At each cut it refits the model to the data up to
#' then, with the same settings, and compares its forecast with the failures that followed. It shows
#' how far a forecast of this fleet can be trusted.
#'
#' Nothing from after a cut reaches its forecast, apart from how long each unit went on being
#' watched. Only the units that were in service at the cut are forecast, and only their failures are
#' counted. A masked failure is shared among its suspects as `fit` shares it.
#'
#' The record needs dates. A log without dates is cut at one age of all its units. Claims are cut by
#' the dates of their failures, and the last forecast ends early enough that 99% of its claims would
#' have been reported by now.
#'
#' A cut that cannot be fitted, such as one before the first failure, has `NA` and a note.
#'
#' @param fit The fit of a series model.
#' @param horizon How far each forecast reaches: one positive number in the unit of the data's ages,
#'   or a `difftime`. `NULL` is about an eighth of the record.
#' @param origins The number of cuts, at most 100. The last leaves one whole `horizon` of the record
#'   after it, the first is halfway from the start of the record to the last, and the rest are
#'   evenly spaced. You can instead give the dates of the cuts, or their ages for a log without
#'   dates. Write a single age as `I(500)`.
#' @param conf.level The level of the limits: one number between 0 and 1.
#' @param ... `allow_for`, `method` or `side`, for [forecast_failures()].
#' @return A data frame with, for each cut, a row for each component and a last one for the system:
#'   `.component`, the `.origin`, the failures `.observed` after it, their forecast
#'   `.pred_failures`, its limits `.pred_lower` and `.pred_upper`, and whether those `.held`. It has
#'   a `plot()`.
#' @examples
#' file <- function(name) system.file("extdata", name, package = "maskedcauses")
#' log <- read_masked(
#'   file("work-orders.csv"), "hours", "suspects", "work",
#'   unit = "machine", replaced = "parts", shipped = file("machines.csv")
#' )
#' tried <- backtest(fit_masked(log), horizon = 1500, origins = 2)
#' tried
#' plot(tried)
#' @export
backtest <- function(fit, horizon = NULL, origins = 4, conf.level = 0.95, ...) {
  fit <- up_to_date(fit)
  layout <- fit_layout(fit, "fit")
  check_dots(..., .allowed = c("allow_for", "method", "side"))
  settings <- list(...)
  confidence <- new_confidence(conf.level, settings$side %||% "both", settings$method)
  asked_allowances(settings$allow_for)
  clock <- fit_clock(fit) %||% fail_without_clock(fit, "A back-test needs")
  horizon <- length_argument(horizon, fit[["time_label"]]) %||% usual_horizon(fit$data, clock)
  check_positive(horizon, one = TRUE)
  origins <- backtest_origins(fit, clock, origins, horizon)
  causes <- row_causes(fit, layout, fit$data)
  trials <- lapply_with_progress("Back-testing", origins, function(origin) {
    cut <- record_until(fit$data, clock, origin)
    c(
      list(observed = later_failures(fit, causes, clock, cut$later, origin + horizon)),
      cut_forecast(fit, cut, origin, horizon, conf.level, ...)
    )
  })
  backtest_table(fit, trials, origins, horizon, clock, confidence)
}

usual_horizon <- function(df, clock) {
  span <- usual_horizon_share * (record_complete_until(df, clock) - clock$began)
  if (clock$is_dated) max(round(span), 1) else signif(span, 2)
}

# The readings of the clock at which a record is cut.
backtest_origins <- function(fit, clock, origins, horizon) {
  last <- record_complete_until(fit$data, clock) - horizon
  shown <- function(reading) describe_reading(reading, clock, fit[["time_label"]])
  if (is_number(origins) && !is.object(origins)) {
    check_whole(origins, most = max_origins)
    cuts <- clock$began + (last - clock$began) * rev(seq(1, 0.5, length.out = origins))
    cuts <- round_readings(cuts, fit$data, clock)
    if (cuts[1] <= clock$began) {
      fail(
        "clock", "The record is too short for a back-test with this `horizon`.",
        paste0("It is complete only from ", shown(clock$began), " to ", shown(last + horizon), "."),
        "Give a shorter `horizon`."
      )
    }
    return(unique(cuts))
  }
  cuts <- given_origins(origins, fit, clock)
  # By age, each unit is followed for as long as its own record goes on.
  latest <- if (clock$is_dated) last else clock$now
  if (!all(cuts > clock$began & cuts <= latest)) {
    expected <- paste("after", shown(clock$began), "and no later than", shown(latest))
    fail_argument("origins", expected, as.character(origins), "Give others, or a shorter horizon.")
  }
  sort(unique(cuts))
}

given_origins <- function(origins, fit, clock) {
  check_whole(length(origins), "length(origins)", most = max_origins)
  cuts <- if (!clock$is_dated) {
    length_argument(origins, fit[["time_label"]])
  } else if (is_text(origins) || is_moment(origins)) {
    clock_day(read_date_argument(origins, reading_of(fit$data)$date_order), fit$data)
  }
  if (!is.numeric(cuts) || anyNA(cuts)) {
    kind <- if (clock$is_dated) "dates" else "ages"
    fail_argument("origins", paste("the number of cuts, or their", kind), origins)
  }
  as.double(cuts)
}

# Cuts fall on round ages, on whole days, or on whole months if that is how failures are dated.
round_readings <- function(readings, df, clock) {
  if (!clock$is_dated) {
    signif(readings, 3)
  } else if (has_monthly_failures(df, clock)) {
    months_before(clock$now, ceiling((clock$now - readings) / days_a_month - 0.1))
  } else {
    floor(readings)
  }
}

# For each component and then for the system, the failures of the `later` rows up to a reading.
later_failures <- function(fit, causes, clock, later, end) {
  is_counted <- later & clock$starts + known_ages(fit$data, clock) <= end
  failures <- causes$chance * (unit_counts(fit$data) * is_counted)[causes$row]
  everyone <- seq_len(fit$series$m)
  counts <- as.vector(rowsum(c(failures, 0 * everyone), c(causes$component, everyone)))
  round(c(counts, sum(counts)), 9)
}

# The `forecast` from a record that was cut, or the `reason` why there is none.
cut_forecast <- function(fit, cut, origin, horizon, conf.level, ...) {
  attempt <- function() {
    earlier <- refit(fit, data = cut$data)
    if (!earlier$converged) {
      return(list(reason = "The fit has not converged."))
    }
    shares <- pmin(pmax((cut$watched - origin) / horizon, 0), 1)
    list(forecast = quietly(forecast_failures(earlier, horizon, conf.level, usage = shares, ...)))
  }
  tryCatch(attempt(), maskedcauses_error = function(error) {
    list(reason = sub("\n.*", "", conditionMessage(error)))
  })
}

backtest_table <- function(fit, trials, origins, horizon, clock, confidence) {
  layout <- fit_layout(fit)
  size <- layout$m + 1
  column <- function(name) {
    unlist(lapply(trials, function(own) own$forecast[[name]] %||% rep(NA_real_, size)))
  }
  table <- new_frame(list(
    .component = rep(c(layout$components, system_label(layout)), length(origins)),
    .origin = rep(clock_reading(origins, clock), each = size),
    .observed = unlist(lapply(trials, `[[`, "observed")), .pred_failures = column(".pred_failures"),
    .pred_lower = column(".pred_lower"), .pred_upper = column(".pred_upper")
  ))
  table$.observed[rep_len(seq_len(size), nrow(table)) %in% unlist(confounded_groups(fit))] <- NA
  table$.held <- table$.pred_lower <= table$.observed & table$.observed <= table$.pred_upper
  label <- fit[["time_label"]]
  span <- describe_length(horizon, label, 6)
  failed <- which(lengths(lapply(trials, `[[`, "reason")) > 0)
  notes <- c(
    backtest_verdict(table, layout, confidence, span),
    vapply(failed, function(i) {
      cut <- describe_reading(origins[i], clock, label)
      paste0("There is no forecast from ", cut, ". ", trials[[i]]$reason)
    }, ""),
    prior_note(fit)
  )
  structure(
    new_noted_table(table, notes, "maskedcauses_backtest"),
    level = confidence$level, caption = notes, axis = clock_label(clock, label), span = span,
    is_trusted = is_held_enough(table[table$.component == system_label(layout), ], confidence)
  )
}

# Whether right limits would miss so many of these forecasts at least one time in twenty.
is_held_enough <- function(rows, confidence) {
  held <- stats::na.omit(rows$.held)
  if (length(held) == 0) NA else stats::pbinom(sum(held), length(held), confidence$level) > 0.05
}

backtest_verdict <- function(table, layout, confidence, span) {
  is_system <- table$.component == system_label(layout)
  tally <- function(held) paste(sum(held, na.rm = TRUE), "of", sum(!is.na(held)))
  paste0(
    "Forecast for ", span, " from each cut, the ", percent(confidence$level), " limits held in ",
    tally(table$.held[is_system]), " cuts",
    if (layout$m > 1) {
      paste(" for the system, and in", tally(table$.held[!is_system]), "for its parts")
    },
    ".",
    if (isFALSE(is_held_enough(table[is_system, ], confidence))) {
      " That is too few, so expect this fleet to go past its limits again."
    }
  )
}
