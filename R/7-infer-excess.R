# Counts the failures of a record against those that its fit expects, by period and by group.

straying_kinds <- c("drift", "groups")

# The clock of a series fit's record, or NULL. It counts the ages in `t`.
fit_clock <- function(fit) {
  if (identical(model_columns(fit$model), usual_columns)) record_clock(fit$data)
}

# Why a fit's record has no clock.
no_clock_reason <- function(fit) {
  reading <- reading_of(fit$data)
  if (is.null(reading$columns$since %||% reading$for_all$since)) {
    "The data have ages but no dates"
  } else {
    "The data were read with dates, but some rows no longer have theirs in `.since`"
  }
}

# `subject` says what needs a clock, as in "Periods need".
fail_without_clock <- function(fit, subject, remedy = NULL) {
  fail(
    "clock", paste(subject, "to know when the units ran."), paste0(no_clock_reason(fit), "."),
    c("Read the data with their dates in `time`, and the dates of service in `since`.", remedy)
  )
}

#' The cells in which a record's failures are counted
#' @param clock From `fit_clock()`, or `NULL` for one period.
#' @param keys The group of each row, or `NULL` for one group.
#' @return A list: the `spec` for Rust, the `width` of a period, and the distinct `keys`.
#' @noRd
record_cells <- function(df, clock, keys) {
  periods <- if (is.null(clock)) list(ends = 0) else clock_periods(df, clock)
  distinct <- if (!is.null(keys)) sort(unique(keys), method = "radix")
  groups <- if (is.null(keys)) integer(nrow(df)) else match(keys, distinct) - 1L
  spec <- list(starts = clock$starts %||% numeric(nrow(df)), ends = periods$ends, groups = groups)
  list(spec = spec, width = periods$width, keys = distinct)
}

# See rust_excess().
excess_counts <- function(fit, cells, by_component) {
  found <- frame_with_design(fit$model, fit$data)
  native(
    rust_excess(fit_layout(fit)$spec, core_par(fit), found$values, cells$spec, by_component),
    found$source
  )
}

# A reading of a clock, as users know it.
clock_reading <- function(readings, clock) if (clock$is_dated) .Date(floor(readings)) else readings

describe_reading <- function(reading, clock, label) {
  if (clock$is_dated) {
    return(format(clock_reading(reading, clock)))
  }
  paste("an age of", describe_length(reading, label))
}

clock_label <- function(clock, label) if (!clock$is_dated) unit_age_label(label)
