# The plain kind of record: each row is a unit, or a count of like units. Every kind extends it.

#' @export
core_rows.units_record <- function(df, found, kind) found

#' @export
check_record.units_record <- function(df, values) {
  if (!is.null(.subset2(df, ".since")) && has_rescaled_ages(df)) {
    outcome <- "So forecasts cannot allow for drift, and a date as their horizon would be wrong."
    do.call(caution, rescaled_words(df, "The dates are", outcome))
  }
}

#' @export
unit_names.units_record <- function(df) NULL

# A failure would be repaired by replacing its suspects.
#' @export
replaced_parts.units_record <- function(df, suspects) suspects

#' @export
planned_parts.units_record <- function(df) integer()

#' @export
part_ages.units_record <- function(df, columns) NULL

#' @export
condition_rows.units_record <- function(df, at_ends = FALSE) df

#' @export
on_condition_rows.units_record <- function(df, f, reads = NULL) f(df)

#' @export
record_clock.units_record <- function(df) {
  days <- service_days(df)
  if (!is.null(days) && !has_rescaled_ages(df)) new_clock(df, days)
}

#' @export
record_groups.units_record <- function(record, df = record) {
  days <- service_days(df)
  keys <- if (!is.null(days)) by_distinct(days, lot_dates, range(service_days(record)))
  list(keys = keys, column = reading_of(record)$columns$since, noun = "lot", are_units = FALSE)
}

#' @export
with_renamed_parts.units_record <- function(df, meaning, components) df

#' @export
joinable_tables.units_record <- function(first, tables) with_same_columns(tables)

#' @export
fail_unlike_tables.units_record <- function(kind) {
  fail(
    "history", "Masked data can be joined only if they were read in the same way.",
    remedy = "Join the tables first and read them as one."
  )
}

#' @export
describe_record.units_record <- function(df, census) {
  list(title = "Masked data on", rows = describe_types(df, census, "still running"))
}

describe_types <- function(df, census, survivors) {
  words <- c(
    "failed at a known time", survivors, "failed before an inspection", "failed in an interval"
  )
  retired <- sum(unit_counts(df)[retired_rows(df) & .subset2(df, "omega") == "right"])
  counts <- c(census$by_type - c(0, retired, 0, 0), retired)
  words <- c(words, "retired without a failure, and in no forecast")
  paste0(format_count(counts), " ", words, " (", c(row_types, "right"), ")")[counts > 0]
}

#' @export
record_traits.units_record <- function(df) {
  list(
    # Whether a unit runs on after a failure, and whether a row's past bears on its hazard.
    is_repaired = FALSE, has_events = FALSE,
    # Whether a fleet can hold units that are yet to be sold.
    can_wait = is_dated(df),
    # The covariates that follow a schedule, and the one that is the usage of a meter.
    scheduled = NULL, meter = NULL,
    # The samples over which the ages of survivors are averaged, if those are not known.
    samples = NULL,
    # What the likelihood rests on besides the rows' outcomes: any terms of reporting, and a
    # function that sums up what renewed the parts.
    terms = NULL, renewals = function() NULL,
    assumptions = NULL, summary_fields = NULL,
    levelling_advice = paste(
      "First rule out the end of cover: if later failures were not reported, as under a",
      "warranty with a limit of age or of the meter, read the data with `warranty`."
    ),
    moving_advice = "If units moved between temperatures, give a `schedule`.",
    default_plot = "survival", plot_note = NULL, survival_note = NULL,
    paper_note = "The points assume no family.", whose_age = NULL,
    # Where a unit ends at its failure, the mean of its failures is the cumulative hazard.
    cumulative_titles = c("Cumulative hazard, as the units ran", "Cumulative hazard")
  )
}

# For the kinds whose failures cannot stop at an unknown end of cover.
wrong_records_advice <- "Faulty records can cause this, as when later failures were not reported."
