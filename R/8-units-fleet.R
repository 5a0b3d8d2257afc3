# What a forecast asks of the kind of a record, and the answers for plain units.

# Checks a table of a fleet in the ways that its own kind needs.
check_fleet <- function(df, candset) UseMethod("check_fleet", apparent_kind(df))

#' @export
check_fleet.units_record <- function(df, candset) invisible()

# That table, with what it takes over from the record of the fit.
fleet_like <- function(fit, df) UseMethod("fleet_like", kind_of(fit$data))

#' @export
fleet_like.units_record <- function(fit, df) df

#' The units of a table that can still fail
#' @param cover From `forecast_cover()`.
#' @param groups A number for each row.
#' @return For each lot: its `age`, `pace`, `count` and `group`, its row of any `design`, and the
#'   ages up to which its failures were `recorded` and will be `counted`. And for the whole: its
#'   `units`, how many are `unsold`, the table of its `conditions`, any `notes`, and any `delay`
#'   after which its failures are on record. Histories add their `log`, the `part_ages`, and
#'   how many units are `lost` at a failure.
#' @noRd
record_fleet <- function(df, inference, usage, cover, groups) {
  UseMethod("record_fleet", kind_of(df))
}

#' @export
record_fleet.units_record <- function(df, inference, usage, cover, groups) {
  ages <- fleet_ages(inference$fit, df)
  lots <- working_lots(inference$fit, df, ages, ages, rep(Inf, nrow(df)), usage, cover)
  lots <- fleet_rows(c(lots, list(group = groups[lots$row])), which(lots$age < lots$counted))
  design <- design_matrix(inference$fit$model, df)[lots$row, , drop = FALSE]
  c(lots, list(design = design, conditions = df), fleet_sizes(lots))
}

# The rows of `df` that still work and run, each with its `row`. `seen` is the age in the table, and
# `ages` is that at which the forecast begins.
working_lots <- function(fit, df, seen, ages, recorded, usage, cover) {
  working <- working_rows(fit, df, abs(seen)) & !retired_rows(df)
  lots <- list(
    row = seq_len(nrow(df)), age = ages, pace = fleet_usage(fit, usage, df, working),
    count = fleet_counts(df), recorded = recorded,
    counted = rep_len(cover$max_age %||% recorded, nrow(df))
  )
  fleet_rows(lots, which(working & lots$pace > 0 & lots$count > 0))
}

fleet_sizes <- function(lots) list(units = sum(lots$count), unsold = sum(lots$count[lots$age < 0]))
