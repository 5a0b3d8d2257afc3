# Simulates logs like that of a fit.

# Each unit is watched for as long as it was, and has the planned work that it had.
#' @export
record_simulator.log_record <- function(fit, n, ...) {
  layout <- fit_layout(fit)
  df <- unit_copies(fit$data, n)
  if (...length() > 0) {
    fail(
      "argument", "Histories are simulated as they were watched, repaired and masked in the data.",
      remedy = "Leave out `tau`, `observe` and `p`. With `newdata`, you get first failures."
    )
  }
  found <- frame_with_design(fit$model, df)
  outcomes <- repair_outcomes(fit, layout)
  own <- replaced_lists(df)
  is_planned <- event_rows(df, model_columns(fit$model))$upper == Inf
  places <- length(outcomes$lists) + ifelse(is_planned, own$places, length(own$lists) + 1L)
  lists <- c(outcomes$lists, own$lists, list(integer()))
  kept <- .subset(df, simulated_columns(fit, df))
  function() {
    events <- native(
      rust_histories(layout$spec, core_par(fit), found$values, outcomes$spec, NULL), found$source
    )
    outcome <- replace(events$outcome, events$cause == 0, NA)
    drawn <- frame_rows(bare_columns(kept), events$row)
    drawn$t <- events$time
    drawn$omega <- ifelse(is.na(outcome), "right", "exact")
    for (j in seq_len(layout$m)) {
      naming <- which(vapply(outcomes$suspects, is.element, TRUE, el = j))
      drawn[[paste0("x", j)]] <- outcome %in% naming
    }
    parts <- ifelse(is.na(outcome), places[events$row], outcomes$replaced[outcome])
    drawn$x_replaced <- as_replaced(list(lists = lists, places = parts), layout$components)
    if (!is.null(drawn$cause_confirmed)) {
      torn <- replace(events$cause, !outcomes$is_torn[outcome] %in% TRUE, NA)
      drawn$cause_confirmed <- structure(torn, levels = layout$components, class = "factor")
    }
    new_masked(drawn, table_meaning(df))
  }
}

# What belongs to one event alone, such as its date, has no place in a simulated history.
simulated_columns <- function(fit, df) {
  cases <- case_numbers(df)
  firsts <- match(cases, cases)
  used <- c(model_variables(fit$model), history_of(df)$schedule$keys)
  is_kept <- function(name) {
    grepl(own_column_pattern, name) || header_key(name) %in% header_key(used) ||
      identical(take_rows(df[[name]], firsts), df[[name]])
  }
  Filter(is_kept, setdiff(names(df), "t_upper"))
}

#' @export
record_replicates.log_record <- function(fit, job, replicates, ...) {
  if (any(fit$data$omega %in% c("left", "interval"))) fail_unsimulated("histories with inspections")
  replayed_replicates(fit, job, replicates, ...)
}
