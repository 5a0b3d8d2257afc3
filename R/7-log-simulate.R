# Simulates data like those of a fit of histories, or of units under a schedule.

#' What the workshop did about the failures that a fit attributes to each component
#' @return A list: the `spec` for Rust; and for each outcome, its `suspects`, whether it `is_torn`
#'   down, and the number of its list of `replaced` parts among the `lists`.
#' @noRd
repair_outcomes <- function(fit, layout) {
  df <- fit$data
  found <- series_columns(df, model_columns(fit$model))
  sets <- distinct_sets(lapply(found$values$candidates, `==`, 1))
  replaced <- if (has_units(df)) replaced_lists(df) else sets
  is_torn <- rep_len((found$values$confirmed %||% 0) > 0, nrow(df))
  causes <- row_causes(fit, layout, df)
  # The order of the outcomes must not depend on that of the rows.
  ranks <- function(lists) rank(vapply(lists, toString, ""), ties.method = "min")
  keys <- ranks(sets$lists)[sets$places] * (2 * length(replaced$lists) + 2) +
    2 * ranks(replaced$lists)[replaced$places] + is_torn
  distinct <- sort(unique(keys[causes$row]))
  first <- match(distinct, keys)
  # A component without failures would be replaced alone, unless no failure led to a replacement.
  alone <- as.list(seq_len(layout$m))
  is_renewing <- length(first) == 0 || any(lengths(replaced$lists)[replaced$places[first]] > 0)
  lists <- c(replaced$lists, if (is_renewing) alone else rep(list(integer()), layout$m))
  numbers <- c(replaced$places[first], length(replaced$lists) + seq_len(layout$m))
  failures <- causes$chance * unit_counts(df)[causes$row]
  list(
    spec = list(
      causes = causes$component, outcomes = match(keys[causes$row], distinct), failures = failures,
      replaced = numbers, lists = lists
    ),
    suspects = c(sets$lists[sets$places[first]], alone), replaced = numbers, lists = lists,
    is_torn = c(is_torn[first], logical(layout$m))
  )
}

#' A function that draws `n` units like those of a fit
#' @param ... For units under a schedule, `tau`, `p` and `observe`.
#' @noRd
history_simulator <- function(fit, n, ...) {
  layout <- fit_layout(fit)
  df <- unit_copies(fit$data, n)
  if (!has_units(df)) {
    return(step_test_simulator(fit, layout, df, ...))
  }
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
  used <- c(
    unlist(lapply(fit$model[["blocks"]], `[[`, "variables")), history_of(df)$schedule$keys
  )
  is_kept <- function(name) {
    grepl(own_column_pattern, name) || header_key(name) %in% header_key(used) ||
      identical(take_rows(df[[name]], firsts), df[[name]])
  }
  Filter(is_kept, setdiff(names(df), "t_upper"))
}

# `n` of the units of `df`, taken evenly, each with its own rows and name.
unit_copies <- function(df, n) {
  cases <- case_numbers(df)
  chosen <- taken_evenly(case_counts(df, cases), n)
  check_size(as.double(n) / max(cases) * nrow(df) * ncol(df), "This `n`")
  rows <- split(seq_along(cases), cases)[chosen]
  copies <- frame_rows(.subset(df, names(df) != "n_units"), unlist(rows, use.names = FALSE))
  meaning <- table_meaning(df)
  name <- meaning$history$unit
  if (!is.null(name) && anyDuplicated(chosen)) {
    if (name %in% meaning$history$schedule$keys) {
      fail_argument("n", "at most the number of units, as each has its own schedule", n)
    }
    names <- make.unique(unit_text(unit_names(df)[match(chosen, cases)]), " #")
    copies[[name]] <- rep(names, lengths(rows))
  }
  with_meaning(copies, meaning)
}

step_test_simulator <- function(fit, layout, df, ..., tau = Inf, p = 0, observe = NULL) {
  check_dots(...)
  found <- frame_with_design(fit$model, df)
  others <- list(covariates = .subset(df, !grepl(own_column_pattern, names(df))))
  design <- new_design(layout, core_par(fit), nrow(df), p, as_observer(tau, observe), others)
  function() {
    truth <- rust_histories(layout$spec, core_par(fit), found$values, NULL, seq_len(nrow(df)))
    new_masked(simulate_frame(design, truth = native(truth, found$source)), table_meaning(df))
  }
}

# The parametric bootstrap of such a fit.
history_replicates <- function(fit, job, replicates, ...) {
  if (!has_units(fit$data)) {
    observed_design(fit, fit_layout(fit), ...)
  } else if (any(fit$data$omega %in% c("left", "interval"))) {
    fail(
      "argument", "The parametric bootstrap cannot simulate histories with inspections.",
      remedy = "Use `type = \"cases\"`."
    )
  }
  draw <- history_simulator(fit, fit$nobs, ...)
  arguments <- list(job, fit$model, draw)
  run_batches(draw_seeds(replicates), drawn_replicates, arguments, list(...)$observe)
}

drawn_replicates <- function(seeds, job, model, draw) {
  unlist(lapply(seeds, function(seed) {
    found <- frame_with_design(model, with_seed(seed, draw()))
    native(rust_replicate_frame(job, found$values, seed), found$source)
  }))
}
