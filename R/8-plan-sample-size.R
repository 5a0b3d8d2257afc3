# The most systems to simulate with a scheme in R; and otherwise, the most systems times their work.
most_systems_in_r <- 1e6
most_planning_work <- 6e7

# A batch of simulated systems has about this many failures.
failures_a_batch <- 1e4

#' How many systems a study needs
#'
#' Finds the least number of systems for which the Wald interval of every parameter is expected to
#' be no wider than `relative_width` times the parameter. The size of `meanlog` depends on the unit
#' of time, so the target applies to the median `exp(meanlog)` instead. A Pareto `minimum` is taken
#' as known.
#'
#' With covariates, the target applies to each component's shape and scale at the `use` condition,
#' or else at every planned one. The origin of the covariates does not matter.
#'
#' The expected information comes from simulated systems: as many as settle the answer to 1%, up to
#' 15 million for three components, and fewer for a larger model. Under an observation scheme of
#' your own it is at most a million. It warns if they leave it uncertain by over 5%. The answer
#' rests on large-sample theory, so check a small one with [simulation_study()].
#'
#' @inheritParams simulation_study
#' @param relative_width The width of the interval divided by the parameter: one positive number.
#'   0.2 asks for about plus or minus 10%.
#' @param tau One censoring time.
#' @param p The chance of masking: that a component that did not fail is a candidate. One number.
#' @param use `NULL`, or a data frame of the conditions at which life is to be known.
#' @return One whole number.
#' @examples
#' set.seed(1)
#' plan_sample_size(exp_series_md_c1_c2_c3(), c(1, 2), relative_width = 0.2, tau = 1, p = 0.3)
#' @export
plan_sample_size <- function(model, theta, relative_width, tau = Inf, p = 0, observe = NULL,
                             conf.level = 0.95, newdata = NULL, use = NULL) {
  model <- planned_model(model, newdata)
  layout <- layout_for(model, theta, "theta")
  theta <- layout$par
  check_positive(relative_width, one = TRUE)
  check_level(conf.level)
  observe <- as_observer(tau, observe)
  if (!is.null(model[["masking"]]) && !identical(p, 0)) {
    warn_of_unused("p", "beside the model's `masking`")
    p <- 0
  }
  draw <- function(n) {
    conditions <- unit_conditions(model, newdata, n)
    simulate_frame(new_design(layout, theta, n, p, observe, conditions), model_columns(model))
  }
  centred <- planned_layout(model, layout, newdata)
  at <- rebase(centred, theta, FALSE)
  slopes <- planned_slopes(model, centred, at, use, newdata)
  work <- layout$m + 1 + 3 * sum(layout$column > 0)
  most <- if (is.null(attr(observe, "scheme"))) most_systems_in_r else most_planning_work / work
  failing <- mean(draw(failures_a_batch)[[model$omega]] != "right")
  batch <- ceiling(min(failures_a_batch / failing, most / 10))
  check_identifiable(model, layout, theta, draw(3 * batch))
  free <- !layout$threshold
  needed <- function(information) {
    inverse <- invert_information(information)
    is_known <- !is.null(inverse) && !any(inverse$unknown)
    variance <- if (is_known) rowSums(slopes %*% inverse$matrix * slopes) else Inf
    (2 * stats::qnorm((1 + conf.level) / 2) / relative_width)^2 * max(variance)
  }
  information_of <- function(n) {
    same_basis <- function(...) centred$spec$effects[basis_fields]
    pointer <- prepare_series(model, draw(n), model_columns(model), same_basis)$pointer
    on.exit(rust_release(pointer))
    -matrix(native(rust_evaluate(pointer, at, 2L)), length(at))[free, free, drop = FALSE]
  }
  # Ten running sums, whose jackknife tells how far the answer has settled.
  sums <- as.list(numeric(10))
  drawn <- 0
  with_progress("Planning", total = NA, repeat {
    for (round in seq_len(max(drawn / batch, 1))) {
      sums <- lapply(sums, function(sum) sum + information_of(batch))
      drawn <- drawn + batch
    }
    total <- Reduce(`+`, sums)
    answer <- needed(total / (10 * drawn))
    others <- vapply(sums, function(sum) needed((total - sum) / (9 * drawn)), numeric(1))
    relative_error <- 0.9 * sqrt(10) * stats::sd(others) / answer
    if (isTRUE(relative_error < 0.01) || 20 * drawn > most) break
  })
  report_precision(answer, relative_error, 10 * drawn)
  ceiling(answer)
}

# A row for the log of each quantity that is to be precise: its slopes in the core's parameters.
planned_slopes <- function(model, layout, at, use, newdata) {
  own <- diag(1 / at^layout$positive, length(at))
  if (!has_covariates(model)) {
    if (!is.null(use)) warn_of_unused("use", "for a model without covariates")
    return(own[!layout$threshold, !layout$threshold, drop = FALSE])
  }
  if (!is.null(use)) check_data_frame(use)
  conditions <- unique(core_conditions(layout, design_matrix(model, use %||% newdata)))
  do.call(rbind, lapply(which(layout$column == 0), function(i) {
    effects <- which(layout$owner == layout$owner[i] & layout$column > 0)
    rows <- matrix(own[i, ], nrow(conditions), length(at), byrow = TRUE)
    rows[, effects] <- conditions[, layout$column[effects]] *
      rep(effect_powers(layout, i, effects), each = nrow(conditions))
    rows
  }))
}

# At the maximum, the observed information tells a flat direction from a weak one; at `theta`,
# chance gives a flat direction some curvature.
check_identifiable <- function(model, layout, theta, df) {
  fixed <- stats::setNames(as.double(theta), layout$names)[layout$threshold]
  pilot <- quietly(fit(model)(df, unname(theta), fixed = fixed))
  if (length(pilot$series$confounded) > 0) {
    fail(
      "not_identifiable", "No number of systems determines every parameter under this design.",
      paste0("It cannot estimate ", name_components(layout, unlist(pilot$series$confounded)), "."),
      "Inspect at more ages, or mask less."
    )
  }
}

report_precision <- function(answer, relative_error, drawn) {
  rare <- "Some component is seldom seen to fail: observe for longer, or mask less."
  if (!is.finite(answer)) {
    fail(
      "size", paste("Even", format_count(drawn), "simulated systems gave too little information."),
      remedy = rare
    )
  }
  if (!isTRUE(relative_error < 0.05)) {
    by <- if (is.finite(relative_error)) paste0(" by about ", round(100 * relative_error), "%")
    caution("imprecise", paste0("The number of systems is uncertain", by, "."), remedy = rare)
  }
}
