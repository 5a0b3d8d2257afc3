# The claims kind of record: first failures that are on record only within the terms of a warranty.
#
# Its meaning has a `warranty`: the terms, with the `cutoff` day of any `as_of`, and whether it
# `has_meter`. The column `t_now` holds each unit's age at the cut-off, and `t_limit` the age at
# which its cover ends. A survivor's `t` is the lesser of the two.

warranty_columns <- c("t_now", "t_limit")

warranty_of <- function(df) attr(df, "warranty", exact = TRUE)

# Refuses a table that has lost its terms, or whose columns no longer agree with them.
check_warranty_kept <- function(df, values) {
  terms <- warranty_of(df) %||% table_meaning(df)$warranty
  remedy <- "Read the table again with `warranty`. Save masked data with `saveRDS()`."
  if (is.null(terms)) {
    fail(
      "warranty", "These rows were read under a warranty, but the table no longer has its terms.",
      "It has the columns `t_now` and `t_limit`, and may have been saved as text.", remedy,
      column = warranty_columns
    )
  }
  absent <- setdiff(c(warranty_columns, if (terms$has_meter) "usage"), names(df))
  if (length(absent) > 0) {
    fail(
      "warranty", paste0("These warranty data need their column ", code(absent[1]), "."),
      "It was renamed or removed.", "Give it that name again, or read the table again.",
      column = absent[1]
    )
  }
  watched <- pmin(number_column(df, "t_now"), number_column(df, "t_limit"))
  is_kept <- abs(values$time - watched) <= 1e-9 * watched
  rows <- which(values$kinds == "right" & !is_kept %in% TRUE)
  if (length(rows) > 0) {
    fail_in_rows(
      "Under a warranty, a survivor's `t` must be the lesser of `t_now` and `t_limit`.", "t", rows,
      "another age",
      "Change ages and statuses before reading the table, as the terms rest on them.",
      class = "warranty"
    )
  }
}

# The likelihood of a survivor whose last age is uncertain cannot allow for late entry.
check_watched_from_new <- function(terms, entries) {
  if (has_samples(terms) && any(entries > 0, na.rm = TRUE)) {
    fail(
      "argument", "Late entry cannot go with the `usage` or the `report_lag` of a warranty.",
      "It comes from `entry`, the starts of a `Surv` column, or a column `t_entry`.",
      "Leave it out, and keep only the lots whose claims are on record since sale."
    )
  }
}

# A usage is known only because the unit failed.
without_claims <- function(columns, rows) {
  if (is.double(columns[["usage"]])) columns$usage[rows] <- NA
  without_failures(columns, rows)
}

# The rows of `df`, with the median of the sample for each survivor's usage that is not known.
with_typical_usage <- function(df) {
  terms <- warranty_of(df)
  if (isTRUE(terms$has_meter) && is.numeric(.subset2(df, "usage"))) {
    df$usage[is.na(df$usage) & df$omega == "right"] <- terms$usage$median
  }
  df
}

#' @export
core_rows.claims_record <- function(df, found, kind) {
  check_warranty_kept(df, found$values)
  found
}

#' @export
check_record.claims_record <- function(df, values) {
  terms <- warranty_of(df)
  check_watched_from_new(terms, number_column(df, "t_entry"))
  read <- reading_of(df)$extent$limits %||% if (is.numeric(terms$max_age)) range(terms$max_age)
  limits <- number_column(df, "t_limit")
  has_moved <- !is.null(read) && isTRUE(all(limits < read[1] | limits > read[2]))
  if (has_samples(terms) && (has_moved || has_rescaled_ages(df))) {
    outcome <- "They would put the survivors at wrong ages."
    do.call(fail, rescaled_words(df, "The samples of the warranty are", outcome))
  }
  if (has_moved) {
    outcome <- "Every value of `t_limit` has changed since the table was read."
    do.call(caution, rescaled_words(df, "The terms of the warranty are", outcome))
  } else {
    NextMethod()
  }
}

#' @export
condition_rows.claims_record <- function(df, at_ends = FALSE) with_typical_usage(df)

#' @export
record_clock.claims_record <- function(df) record_clock.units_record(with_service_dates(df))

#' @export
record_groups.claims_record <- function(record, df = record) {
  record_groups.units_record(with_service_dates(record), with_service_dates(df))
}

# Release 1.2 kept no dates of service, but they follow from the ages at the cut-off.
with_service_dates <- function(df) {
  cutoff <- warranty_of(df)$cutoff
  if (is.null(service_days(df)) && !is.null(cutoff) && !is.null(df[["t_now"]])) {
    df$.since <- .Date(cutoff - number_column(df, "t_now"))
  }
  df
}

#' @export
fail_unlike_tables.claims_record <- function(kind) {
  fail(
    "warranty", "Masked data can be joined only if they have the same `warranty` and `as_of`.",
    remedy = "Join the tables first and read them as one. A column can hold each lot's `max_age`."
  )
}

#' @export
describe_record.claims_record <- function(df, census) {
  terms <- describe_warranty(warranty_of(df), attr(df, "time_label", exact = TRUE))
  rows <- describe_types(df, census, "without a claim")
  replace(NextMethod(), c("rows", "terms"), list(rows, terms))
}

#' @export
record_traits.claims_record <- function(df) {
  terms <- warranty_of(df)
  with_traits(
    NextMethod(),
    can_wait = TRUE, meter = if (isTRUE(terms$has_meter)) "usage",
    samples = Filter(length, .subset(terms, c("usage", "report_lag"))),
    terms = .subset(terms, c("max_meter", "usage", "report_lag")),
    assumptions = c(
      "every failure within the terms of the warranty is claimed",
      if (!is.null(terms$usage)) "each unit keeps one usage, and the sample stands for every lot's",
      if (!is.null(terms$report_lag)) {
        "the reporting lag depends neither on the age nor on the cause"
      }
    ),
    summary_fields = list(warranty = terms), levelling_advice = wrong_records_advice,
    plot_note = "Survivors count only while a claim would be on record."
  )
}
