#' Simulation study of a series model
#'
#' Simulates many data sets for every combination of `n`, `tau` and `p`, and fits each with no
#' start, as a user would.
#'
#' A replicate counts as converged if its fit converges and determines every parameter; a rate of 0
#' is a determined value. The other columns are over those replicates alone, so read `converged`
#' first. An interval without a standard error counts as not covering. A Pareto `minimum` has no
#' interval.
#'
#' @section Threads and workers:
#' Replicates of a series model run in parallel, on `getOption("maskedcauses.threads")` threads, or
#' on the workers of a [future::plan()] if one is set. After one [set.seed()] the results are the
#' same either way. An observation scheme of your own runs in R, one replicate at a time on each
#' worker.
#'
#' @param model A [series_model()]. A plan is for new units, so the model of a fit with parts of
#'   unknown age is refused.
#' @param theta The true parameters: numbers.
#' @param n Numbers of systems.
#' @param replicates The number of data sets for each combination, from 2 to 10 million. There can
#'   be 10,000 combinations.
#' @param tau Censoring times.
#' @param p The chances of masking to study: that a component that did not fail is a candidate.
#' @param observe An [observation scheme][observe] to use in place of `tau`, or `NULL`.
#' @param conf.level The level of the intervals: one number between 0 and 1.
#' @param method The kind of interval: `"wald"` or `"log"`, as in
#'   [confint()][confint.maskedcauses_fit].
#' @param fixed Named numbers to hold in each fit, as in [fit()], or `NULL`.
#' @param newdata For a model with a formula, the planned conditions: a data frame among whose rows
#'   the systems are shared, equally or in proportion to a column `n_units`.
#' @return A data frame with a row for each combination and parameter: `n`, `tau`, `p`, `term`,
#'   `truth`, `bias`, `rmse`, `coverage`, `mean_width`, the share `converged`, and the Monte Carlo
#'   standard error of each of those five as `bias_mcse` and so on. It has a [plot()][autoplot]
#'   method.
#' @examples
#' set.seed(1)
#' study <- simulation_study(exp_series_md_c1_c2_c3(), theta = c(1, 2), n = c(50, 200),
#'                           replicates = 200, tau = 1, p = 0.3)
#' study[c("n", "term", "bias", "rmse", "coverage")]
#' @export
simulation_study <- function(model, theta, n, replicates, tau = Inf, p = 0, observe = NULL,
                             conf.level = 0.95, method = c("wald", "log"), fixed = NULL,
                             newdata = NULL) {
  model <- planned_model(model, newdata)
  layout <- layout_for(model, theta, "theta")
  theta <- layout$par
  check_positive(n)
  check_positive(tau, infinite = TRUE)
  check_probability(p)
  check_whole(replicates, least = 2, most = max_replicates)
  check_size(2 * replicates * length(theta), "These replicates")
  check_whole(prod(lengths(list(n, tau, p))), "length(n) * length(tau) * length(p)", most = 1e4)
  check_level(conf.level)
  on_log <- choose_one(method, c("wald", "log")) == "log" & layout$positive
  terms <- if (rlang::is_named(theta)) names(theta) else layout$names
  constraints <- series_constraints(layout, terms, fixed, NULL, NULL)
  layout <- planned_layout(model, layout, newdata, is_constrained(layout, constraints))
  job <- list(model = layout$spec, constraints = constraints)
  if (!is.null(observe) && !identical(tau, Inf)) warn_of_unused("tau", "beside `observe`")
  if (!is.null(model[["masking"]]) && any(p > 0)) {
    warn_of_unused("p", "beside the model's `masking`")
  }
  cells <- expand.grid(
    n = as.double(n), tau = if (is.null(observe)) as.double(tau) else NA_real_,
    p = if (is.null(model[["masking"]])) as.double(p) else NA_real_
  )
  designs <- Map(function(n, tau, p) {
    new_design(
      layout, rebase(layout, theta, FALSE), n, if (is.na(p)) 0 else p, as_observer(
        if (is.na(tau)) Inf else tau, observe
      ),
      unit_conditions(model, newdata, n)
    )
  }, cells$n, cells$tau, cells$p)
  summaries <- lapply(seq_along(designs), function(cell) {
    label <- paste("Combination", cell, "of", length(designs))
    results <- simulated_replicates(job, designs[[cell]], replicates, label)
    summarise_replicates(results, as.double(theta), conf.level, on_log)
  })
  study <- data.frame(
    cells[rep(seq_len(nrow(cells)), each = length(theta)), ],
    term = terms, truth = as.double(theta), do.call(rbind, summaries), row.names = NULL
  )
  structure(
    study,
    conf.level = conf.level, format_version = format_version,
    class = c("maskedcauses_study", "data.frame")
  )
}

# The layout in the basis of a planned design, which must determine every effect.
planned_layout <- function(model, layout, newdata, constrained = FALSE) {
  if (has_stand_ins(model)) {
    fail(
      "model", "A plan is for new units, and this model has rates for parts of unknown age.",
      remedy = "Give a `series_model()` of the same families, and leave those rates out of `theta`."
    )
  }
  if (!has_covariates(model)) {
    return(layout)
  }
  matrix <- design_matrix(model, newdata)
  layout <- with_basis(layout, new_basis(layout, matrix, fleet_counts(newdata), constrained))
  if (any(is_aliased(layout))) {
    fail(
      "not_identifiable", "The planned conditions do not determine every effect.",
      paste0("They cannot estimate ", enumerate(code(layout$names[is_aliased(layout)])), "."),
      "Add rows to `newdata` that vary these terms on their own."
    )
  }
  layout
}

summarise_replicates <- function(results, theta, level, on_log) {
  size <- length(theta)
  good <- colSums(is.na(results[seq_len(size), , drop = FALSE])) == 0
  # The mean and its standard error.
  average <- function(x) {
    if (length(x) > 0) c(mean(x), stats::sd(x) / sqrt(length(x))) else c(NA, NA)
  }
  summary <- vapply(seq_len(size), function(i) {
    error <- results[i, good] - theta[i]
    limits <- wald_limits(results[i, good], results[size + i, good], level, on_log[i])
    given <- !is.na(limits[, 1])
    covered <- if (any(given)) given & limits[, 1] <= theta[i] & theta[i] <= limits[, 2]
    squared <- average(error^2)
    rmse <- c(
      sqrt(squared[1]), if (isTRUE(squared[1] == 0)) 0 else squared[2] / (2 * sqrt(squared[1]))
    )
    width <- average((limits[, 2] - limits[, 1])[given])
    as.double(rbind(average(error), rmse, average(covered), width, average(good)))
  }, numeric(10))
  measures <- c("bias", "rmse", "coverage", "mean_width", "converged")
  `colnames<-`(t(summary), c(measures, paste0(measures, "_mcse")))
}
