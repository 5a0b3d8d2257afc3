# The fleet of units that have histories.

# Units that are given none of the conditions of the fit's schedule follow that schedule.
#' @export
fleet_like.history_record <- function(fit, df) {
  schedule <- history_of(fit$data)$schedule
  is_given <- vapply(scheduled_names(schedule), has_column, logical(1), df)
  if (is.null(schedule) || !is.null(history_of(df)$schedule) || any(is_given)) {
    return(df)
  }
  if (is.null(unit_names(df))) {
    counts <- fleet_counts(df) * working_rows(fit, df)
    others <- .subset(df, !grepl(own_column_pattern, names(df)) & names(df) != "delta")
    columns <- list(t = unit_ages(fit, df), omega = "right", n_units = counts)
    columns[paste0("x", seq_len(fit$series$m))] <- list(FALSE)
    df <- new_frame(c(lapply(columns, rep_len, nrow(df)), others))
  }
  meaning <- table_meaning(df)
  meaning$history$schedule <- schedule
  with_marks(df, meaning)
}

# Every row is kept, as its past sets the ages of parts. Only a unit's last row has a pace.
#' @export
record_fleet.history_record <- function(df, inference, usage, cover, groups) {
  fit <- inference$fit
  conditions <- df
  df <- with_fit_components(fit, df)
  rows <- event_rows(df, model_columns(fit$model))
  is_last <- seq_len(nrow(df)) %in% rows$last
  is_retired <- rows$case %in% rows$case[retired_rows(df)]
  is_running <- is_last & rows$upper == Inf & !is_retired
  usage <- fleet_usage(fit, usage, df, is_running)
  found <- frame_with_design(fit$model, df)$values
  list(
    age = rows$end, pace = replace(usage, !is_running, 0)[rows$last][rows$case],
    count = fleet_counts(df), counted = rep(cover$max_age %||% Inf, nrow(df)),
    group = groups, design = found$design, log = found$log, conditions = conditions,
    entry = if (!is.null(found$log$unknown)) found$entry,
    part_ages = replace(rows$ages, is.na(rows$ages), 0) * rep(is_running, each = nrow(rows$ages)),
    lost = if (!is.null(unit_names(df))) sum(is_last & !is_retired & !is_running)
  )
}
