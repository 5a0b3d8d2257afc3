# Simulates data like those of a fit.

#' @rdname rdata
#' @param n The number of systems, or `NULL` for that of the fit.
#' @export
simulate.maskedcauses_fit <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  if (is.null(object[["model"]])) fail_argument("object", "a fit that holds its model", object)
  object <- up_to_date(object)
  n <- n %||% object$nobs
  check_whole(nsim, most = max_replicates)
  check_whole(n)
  check_size(as.double(nsim) * n * length(object$par), "These data sets")
  draw_one <- fit_simulator(object, n, ...)
  draw <- function() {
    frames <- lapply_with_progress("Simulating", seq_len(nsim), function(i) draw_one())
    stats::setNames(frames, paste0("sim_", seq_len(nsim)))
  }
  if (is.null(seed)) {
    return(draw())
  }
  check_whole(seed, least = -.Machine$integer.max)
  keeping_seed({
    set.seed(seed)
    draw()
  })
}

# A function that draws one data set of `n` units.
fit_simulator <- function(fit, n, ...) UseMethod("fit_simulator", fit_kind(fit))

#' @export
fit_simulator.general_kind <- function(fit, n, ...) {
  generate <- rdata(fit$model)
  function() generate(fit$par, n, ...)
}

#' @export
fit_simulator.series_kind <- function(fit, n, ...) {
  if (!"newdata" %in% ...names()) {
    return(record_simulator(fit, n, ...))
  }
  function() draw_first_failures(fit, n, ...)
}

# The first failures of `n` new units, with the components of a series fit. They are masked data if
# its own data are.
draw_first_failures <- function(fit, n, ...) {
  df <- rdata(fit$model)(unname(finite_par(fit)), n, ...)
  components <- fit$series$components
  if (is_masked_data(fit$data) && has_masked_columns(df, components)) {
    return(new_masked(df, plain_meaning(table_meaning(fit$data))))
  }
  structure(df, components = components)
}

# The arguments that say how a simulated study is watched and masked.
design_arguments <- c("tau", "p", "observe")

observed_design <- function(fit, layout, ...) {
  check_dots(..., .allowed = design_arguments)
  given <- list(...)
  needs_p <- layout$m > 1 && is.null(fit$model[["masking"]])
  if (is.null(given$tau %||% given$observe) || (needs_p && is.null(given$p))) {
    fail(
      "argument", "The parametric bootstrap needs the observation scheme and the masking.",
      "The fit does not model either.",
      "Give `tau` (`Inf` for no censoring) or `observe`, and `p` (0 for no masking)."
    )
  }
  if (any(fit_rows(fit, layout)$entry > 0)) fail_unsimulated("late entry")
  if (count_teardowns(fit$data) > 0 && !estimates_masking(fit$model)) {
    fail(
      "argument", "The parametric bootstrap simulates teardowns only with estimated masking.",
      remedy = "Use `type = \"cases\"`."
    )
  }
  observe <- as_observer(given$tau %||% Inf, given$observe)
  conditions <- unit_conditions(fit$model, fit$data, fit$nobs)
  new_design(layout, core_par(fit), fit$nobs, given$p %||% 0, observe, conditions)
}

fail_unsimulated <- function(what) {
  rule <- paste0("The parametric bootstrap cannot simulate ", what, ".")
  fail("argument", rule, remedy = "Use `type = \"cases\"`.")
}
