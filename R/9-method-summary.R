#' Summarise a fit
#'
#' The summary holds the coefficients with their intervals, and anything that is wrong with the fit.
#' For a series model it also has a row for each component and one for the system:
#'
#' * `b10`, with `b10_lower` and `b10_upper`: the age by which a tenth would fail of this cause, if
#'   there were no other. Other values of `p` give columns such as `b1` and `b50`.
#' * `failures`: the observed failures attributed to this component.
#' * `share`: the share of all units that would eventually fail because of it. Unlike `failures`,
#'   this rests on the model beyond the ages that were observed.
#' * `shape`, with a `shape_formula`: the shape, or `sdlog`, under the conditions in `newdata`.
#'
#' @param object A fit.
#' @param level,conf.level The confidence level, under either name: one number between 0 and 1.
#' @param method The kind of interval, as in [confint()][confint.maskedcauses_fit]. By default the
#'   lives have the limits of [predict()][predict.maskedcauses_fit], whatever the coefficients have.
#' @param ... Not used.
#' @param p The fractions failed (0.1 gives the B10 life): numbers between 0 and 1.
#' @param newdata With covariates, a data frame of one row: the conditions of the lives and the
#'   shares. The default is the median of each number and the commonest of each level.
#' @return A list with the matrix `coefficients`, `loglik`, `aic`, `nobs`, `converged` and `notes`.
#'   For a series model it also has the data frame `components`, and the same `lives` with a row for
#'   each component and `p`. With covariates it has their `conditions`, and the `effects` in words.
#'   `shape_effects` says whether and how each term of a `shape_formula` changes the shape. If any
#'   failure is masked, `masking` says what was assumed about that.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' summary(fit)
#' summary(fit, p = c(0.01, 0.1, 0.5))$lives
#' @export
summary.maskedcauses_fit <- function(object, level = 0.95, method = NULL, conf.level = level, ...,
                                     p = 0.1, newdata = NULL) {
  warn_of_dots(...)
  if (!missing(level) && !identical(level, conf.level)) {
    warn_of_unused("level", "beside `conf.level`")
  }
  check_level(conf.level, if (missing(conf.level)) "level" else "conf.level")
  if (is.null(object[["series"]])) {
    unused <- c("p", "newdata")[c(!missing(p), !is.null(newdata))]
    warn_of_unused(unused, "for a model without components")
    return(basic_summary(object, NULL, conf.level, method))
  }
  check_numbers(p, "p", "numbers between 0 and 1", function(p) p > 0 & p < 1)
  check_whole(length(p), "length(p)", most = 1000)
  object <- up_to_date(object)
  conditions <- one_condition(object, newdata)
  layout <- at_conditions(fit_layout(object), design_matrix(object$model, conditions))
  inference <- open_inference(object, layout)
  on.exit(close_inference(inference))
  # The parts are the parameters, each component's lives, and the system's.
  with_progress("Summarising", total = 1 + layout$m + (layout$m > 1), {
    summary <- basic_summary(object, inference, conf.level, method)
    advance_progress("Summarising")
    if (!is.null(method)) method <- if (summary$method == "profile") "profile" else "delta"
    confidence <- new_confidence(conf.level, method = method)
    summary$lives <- life_table(inference, unique(as.double(p)), confidence, conditions)
  })
  summary$components <- component_table(inference, summary$lives)
  summary$notes <- c(
    summary$notes, if (!is_masked_fit(object)) as_notes(fit_cautions(inference)),
    extrapolation_note(inference), unname(record_notes(inference))
  )
  whole <- new_curves(
    "cumhaz", seq_len(layout$m), NULL, curve_points(oldest_age(object)),
    design_matrix(object$model, conditions)
  )
  if (has_shape_terms(object$model)) {
    summary$components$shape <- c(shapes_at(object, layout, conditions), NA)
  }
  if (any(is_undetermined(inference, whole))) {
    summary$components$share <- NA_real_
    summary$notes <- c(summary$notes, as_notes(list(undetermined_words(object, "summary"))))
  }
  if (!is.null(conditions)) {
    summary$conditions <- conditions
    summary$effects <- describe_effects(object, layout, summary$coefficients)
  }
  if (has_masked_failures(inference)) summary$masking <- masking_statement(object$model)
  own <- record_traits(object$data)$summary_fields
  summary[names(own)] <- own
  if (is_masked_fit(object)) summary$title <- summary_title(inference)
  summary$time_label <- object[["time_label"]]
  rownames(summary$coefficients) <- term_names(object)
  summary
}

basic_summary <- function(fit, inference, level = 0.95, method = NULL) {
  resampled <- inherits(fit, "maskedcauses_boot")
  if (resampled && is.null(method)) {
    method <- "perc"
    limits <- quietly(confint(fit, level = level))
    size <- NULL
  } else {
    asked <- method
    method <- parameter_method(fit, inference, level, method)
    limits <- coefficient_limits(fit, inference, seq_along(fit$par), level, method)
    size <- if (method == "log" && is_masked_fit(fit)) size_note(inference, asked, "delta")
  }
  faults <- diagnoses(fit)
  notes <- c(as_notes(faults), as.list(size))
  if (anyNA(limits) && length(faults) == 0) notes <- c(notes, missing_limit_reason(fit, method))
  if (is_masked_fit(fit)) {
    exact <- exact_bounds_note(inference, method, seq_len(fit$series$m))
    notes <- c(notes, as_notes(fit_cautions(inference)), as.list(exact))
  }
  summary <- list(
    coefficients = cbind(Estimate = fit$par, "Std. Error" = se(fit), limits),
    status = fit$status, method = method, level = level, loglik = fit$loglik,
    aic = quietly(aic(fit)), nobs = fit$nobs, converged = fit$converged,
    replicates = if (resampled) c(used = nrow(fit$replicates), failed = fit$failed), notes = notes
  )
  summary$prior <- prior_note(fit)
  if (!is.null(fit[["series"]]) && has_shape_terms(fit$model) && fit$converged) {
    summary$shape_effects <- describe_effects(fit, fit_layout(fit), summary$coefficients, TRUE)
  }
  structure(summary, class = c("maskedcauses_summary", "summary_fisher_mle"))
}

# A row for each `p`, for each component and then for the system.
life_table <- function(inference, p, confidence, conditions) {
  layout <- inference$layout
  systems <- c(as.list(seq_len(layout$m)), list(seq_len(layout$m)))
  systems <- systems[seq_len(layout$m + (layout$m > 1))]
  lives <- lapply_with_progress("Summarising", systems, function(system) {
    target <- prediction_target(inference, "quantile", conditions, p = p, component = system)
    predicted(inference, target, confidence)
  })
  # One component is the system.
  lives <- rep_len(lives, layout$m + 1)
  column <- function(name) unlist(lapply(lives, function(life) rep_len(life[[name]], length(p))))
  new_frame(list(
    component = rep(c(layout$components, system_label(layout)), each = length(p)),
    p = rep(p, layout$m + 1), life = column("estimate"), lower = column("lower"),
    upper = column("upper"), method = column("method")
  ))
}

component_table <- function(inference, lives) {
  fit <- inference$fit
  layout <- inference$layout
  table <- list(
    component = c(layout$components, system_label(layout)), family = c(layout$families, NA)
  )
  for (p in unique(lives$p)) {
    names <- paste0(tolower(life_names(p)), c("", "_lower", "_upper"))
    table[names] <- lives[lives$p == p, c("life", "lower", "upper")]
  }
  table$failures <- c(inference$attributed, sum(inference$attributed))
  lasting <- exp(-system_value(layout, core_par(fit), "cumhaz", Inf))
  table$share <- c(system_value(layout, core_par(fit), "shares"), 1 - lasting)
  table$share[unlist(fit$series$confounded)] <- NA
  if (layout$m > 1 && sum(inference$attributed) == 0) table$share[seq_len(layout$m)] <- NA
  table$failures[unlist(confounded_groups(fit))] <- NA
  new_frame(table)
}

# A note, if the data cover too little of the system's life for the table to be taken at its word.
extrapolation_note <- function(inference) {
  fit <- inference$fit
  oldest <- oldest_age(fit)
  failed <- -expm1(-system_value(inference$layout, core_par(fit), "cumhaz", oldest))
  is_early <- failed < 0.25 && failed * fit$nobs > 1e-6 && sum(inference$attributed) > 0
  # Under changing conditions, an age does not tell the wear.
  if (fit$converged && is_early && !has_changing_conditions(fit)) {
    list(paste0(
      "Only ", signif(100 * failed, 2), "% fail by the oldest age in the data, ", signif(oldest, 4),
      ". The shares, and any life beyond that age, are extrapolations."
    ))
  }
}
