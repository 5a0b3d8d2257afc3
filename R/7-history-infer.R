# What inference from units under a schedule must allow for.

#' @export
record_cautions.history_record <- function(fit) {
  schedule <- history_of(fit$data)$schedule
  used <- model_variables(fit$model)
  if (is.null(schedule) || any(header_key(scheduled_names(schedule)) %in% header_key(used))) {
    return(list())
  }
  list(list(
    "argument", "The schedule has no effect, as no formula uses its conditions.",
    paste0("They are ", enumerate(code(scheduled_names(schedule))), "."), "Name them in `formula`."
  ))
}

# `n` of the units of `df`, taken evenly, each with its own rows and name.
unit_copies <- function(df, n) {
  cases <- case_numbers(df)
  chosen <- taken_evenly(case_counts(df, cases), n)
  check_size(as.double(n) / max(cases) * nrow(df) * ncol(df), "This `n`")
  rows <- split(seq_along(cases), cases)[chosen]
  copies <- frame_rows(.subset(df, names(df) != "n_units"), unlist(rows, use.names = FALSE))
  meaning <- without_extent(table_meaning(df))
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

#' @export
record_simulator.history_record <- function(fit, n, ..., tau = Inf, p = 0, observe = NULL) {
  layout <- fit_layout(fit)
  df <- unit_copies(fit$data, n)
  check_dots(...)
  found <- frame_with_design(fit$model, df)
  others <- list(covariates = .subset(df, !grepl(own_column_pattern, names(df))))
  design <- new_design(layout, core_par(fit), nrow(df), p, as_observer(tau, observe), others)
  function() {
    truth <- rust_histories(layout$spec, core_par(fit), found$values, NULL, seq_len(nrow(df)))
    new_masked(simulate_frame(design, truth = native(truth, found$source)), table_meaning(df))
  }
}

#' @export
record_replicates.history_record <- function(fit, job, replicates, ...) {
  observed_design(fit, fit_layout(fit), ...)
  replayed_replicates(fit, job, replicates, ...)
}

# Replicates that are each fitted to a record from the kind's own simulator.
replayed_replicates <- function(fit, job, replicates, ...) {
  arguments <- list(job, fit$model, record_simulator(fit, fit$nobs, ...))
  run_batches(draw_seeds(replicates), drawn_replicates, arguments, list(...)$observe)
}

drawn_replicates <- function(seeds, job, model, draw) {
  unlist(lapply(seeds, function(seed) {
    found <- frame_with_design(model, with_seed(seed, draw()))
    native(rust_replicate_frame(job, found$values, seed), found$source)
  }))
}
