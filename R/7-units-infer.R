# What inference asks of the kind of a record, and the answers for plain units.

# What is doubtful about a fit's record under its model, as lists for `caution()`.
record_cautions <- function(fit) UseMethod("record_cautions", kind_of(fit$data))

# In a test, the units at a mild level outlive all the failures at harsh ones.
#' @export
record_cautions.units_record <- function(fit) {
  is_open <- is.null(fit$model[["defective"]]) && (!has_covariates(fit$model) || is_dated(fit$data))
  if (is_open) end_of_cover(fit$data, model_columns(fit$model)) else list()
}

# A list of what a summary says of the record. A check repeats one that is named `wear`.
record_notes <- function(inference) UseMethod("record_notes", kind_of(inference$fit$data))

#' @export
record_notes.units_record <- function(inference) list()

# The fit with rows that each have one known age, to be compared with the model in a plot.
with_known_ages <- function(fit) UseMethod("with_known_ages", kind_of(fit$data))

#' @export
with_known_ages.units_record <- function(fit) fit

# A function that draws one record of `n` units like a fit's own. `...` goes to rdata().
record_simulator <- function(fit, n, ...) UseMethod("record_simulator", kind_of(fit$data))

#' @export
record_simulator.units_record <- function(fit, n, ...) {
  function() draw_first_failures(fit, n, ..., newdata = if (has_covariates(fit$model)) fit$data)
}

# The replicates of the parametric bootstrap, as run_batches() returns them.
record_replicates <- function(fit, job, replicates, ...) {
  UseMethod("record_replicates", kind_of(fit$data))
}

#' @export
record_replicates.units_record <- function(fit, job, replicates, ...) {
  simulated_replicates(job, observed_design(fit, fit_layout(fit), ...), replicates)
}
