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
#' @param p The shares that have failed at the lives to show: up to 1,000 numbers between 0 and 1.
#'   The share 0.1 gives the B10 life.
#' @param newdata With covariates, a data frame of one row: the conditions of the lives and the
#'   shares. The default is the median of each number and the commonest of each level.
#' @return A list with the matrix `coefficients`, `loglik`, `aic`, `nobs`, `converged` and `notes`.
#'   For a series model it also has the data frame `components`, and the same `lives` with a row for
#'   each component and `p`. With covariates it has their `conditions`, and the `effects` in words.
#'   `shape_effects` says whether and how each term of a `shape_formula` changes the shape. If any
#'   failure is masked, `masking` says what was assumed about that. If a log's failures renew
#'   nothing, `mtbf` has the mean time between failures at the median present age, with its limits.
#'   With teardowns, `wrong_lists` has the `share` of the lists of suspects that miss the cause, its
#'   `lower` and `upper` limits, the number of `failures` in sets that have teardowns, and the
#'   number `unjudged` in sets that have none.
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
  given <- c("p", "newdata")[c(!missing(p), !is.null(newdata))]
  summary_of(object, conf.level, method, p, newdata, given)
}

# `given` names those of `p` and `newdata` that the user gave.
summary_of <- function(fit, level, method, p, newdata, given) UseMethod("summary_of", fit_kind(fit))

#' @export
summary_of.general_kind <- function(fit, level, method, p, newdata, given) {
  warn_of_unused(given, "for a model without components")
  basic_summary(fit, NULL, level, method)
}

#' @export
summary_of.series_kind <- function(fit, level, method, p, newdata, given) {
  series_summary(fit, level, method, p, newdata)
}

# Profiles are slow, so a brief summary of more than `all` parts gives limits for only `some`.
limited_parts <- c(all = 10, some = 3)

series_summary <- function(fit, level = 0.95, method = NULL, p = 0.1, newdata = NULL,
                           is_brief = FALSE) {
  check_numbers(p, "p", "numbers between 0 and 1", function(p) p > 0 & p < 1)
  check_whole(length(p), "length(p)", most = 1000)
  fit <- up_to_date(fit)
  conditions <- one_condition(fit, newdata)
  layout <- at_conditions(fit_layout(fit), design_matrix(fit$model, conditions))
  inference <- open_inference(fit, layout)
  on.exit(close_inference(inference))
  is_cut <- is_brief && layout$m > limited_parts[["all"]] &&
    usual_method(fit, inference, level) == "profile"
  unlimited <- if (is_cut) order(-inference$attributed)[-seq_len(limited_parts[["some"]])]
  # The parts are the parameters, each component's lives, and the system's.
  with_progress("Summarising", total = 1 + layout$m + (layout$m > 1), {
    summary <- basic_summary(fit, inference, level, if (is_cut) "log" else method)
    advance_progress("Summarising")
    life_method <- if (!is.null(method)) if (summary$method == "profile") "profile" else "delta"
    confidence <- new_confidence(level, method = life_method)
    summary$lives <- life_table(inference, unique(as.double(p)), confidence, conditions, unlimited)
    summary$mtbf <- present_mtbf(inference, confidence, conditions)
  })
  summary$components <- component_table(inference, summary$lives)
  if (is_cut) summary[c("unlimited", "method")] <- list(unlimited, "profile")
  summary <- with_remarks(summary, inference, method)
  summary$notes <- c(
    summary$notes, extrapolation_note(inference), unname(record_notes(inference)),
    mtbf_note(summary[["mtbf"]], fit, confidence)
  )
  whole <- new_curves(
    "cumhaz", seq_len(layout$m), NULL, curve_points(oldest_age(fit)),
    design_matrix(fit$model, conditions)
  )
  if (has_shape_terms(fit$model)) {
    summary$components$shape <- c(shapes_at(fit, layout, conditions), NA)
  }
  if (any(is_undetermined(inference, whole))) {
    summary$components$share <- NA_real_
    summary$notes <- c(summary$notes, as_notes(list(undetermined_words(fit, "summary"))))
  }
  if (!is.null(conditions)) {
    summary$conditions <- conditions
    summary$effects <- describe_effects(fit, layout, summary$coefficients)
  }
  if (has_masked_failures(inference)) summary$masking <- masking_statement(fit$model)
  summary$wrong_lists <- wrong_lists(fit, level)
  own <- record_traits(fit$data)$summary_fields
  summary[names(own)] <- own
  summary$time_label <- fit[["time_label"]]
  rownames(summary$coefficients) <- term_names(fit)
  summary$unbounded <- which(fit$status == "vanished" & layout$time_power > 0)
  summary
}

# A summary with what is doubtful about the fit, and any title. `asked` is the user's method.
with_remarks <- function(summary, inference, asked) {
  UseMethod("with_remarks", fit_kind(inference$fit))
}

#' @export
with_remarks.series_kind <- function(summary, inference, asked) {
  summary$notes <- c(summary$notes, as_notes(fit_cautions(inference)))
  summary
}

#' @export
with_remarks.masked_kind <- function(summary, inference, asked) {
  size <- if (summary$method == "log") size_note(inference, asked, "delta")
  exact <- exact_bounds_note(inference, summary$method, seq_len(inference$layout$m))
  cautions <- as_notes(fit_cautions(inference))
  summary$notes <- c(summary$notes, as.list(size), cautions, as.list(exact))
  summary$title <- summary_title(inference)
  summary
}

summary_title <- function(inference) {
  m <- inference$layout$m
  paste0(
    if (m == 1) "The life of one component" else paste("The lives of", m, "components in series"),
    ", from ", count_of(round(sum(inference$attributed)), "failure"),
    if (has_prior(inference$fit)) " and a prior",
    if (!inference$fit$converged) ". The fit has not converged"
  )
}

basic_summary <- function(fit, inference, level = 0.95, method = NULL) {
  found <- summary_limits(fit, inference, level, method)
  faults <- diagnoses(fit)
  notes <- as_notes(faults)
  if (anyNA(found$limits) && length(faults) == 0) {
    notes <- c(notes, missing_limit_reason(fit, found$method))
  }
  summary <- list(
    coefficients = cbind(Estimate = fit$par, "Std. Error" = se(fit), found$limits),
    status = fit$status, method = found$method, level = level, loglik = fit$loglik,
    aic = quietly(aic(fit)), nobs = fit$nobs, converged = fit$converged,
    replicates = found$replicates, notes = notes
  )
  summary$prior <- prior_note(fit)
  if (fit_traits(fit)$has_shape_effects && fit$converged) {
    summary$shape_effects <- describe_effects(fit, fit_layout(fit), summary$coefficients, TRUE)
  }
  structure(summary, class = c("maskedcauses_summary", "summary_fisher_mle"))
}

# The `limits` of all parameters, their `method`, and the numbers of any `replicates`.
summary_limits <- function(fit, inference, level, method) UseMethod("summary_limits", fit_kind(fit))

#' @export
summary_limits.general_kind <- function(fit, inference, level, method) {
  method <- parameter_method(fit, inference, level, method)
  limits <- coefficient_limits(fit, inference, seq_along(fit$par), level, method)
  list(limits = limits, method = method)
}

#' @export
summary_limits.boot_kind <- function(fit, inference, level, method) {
  found <- if (is.null(method)) {
    list(limits = quietly(confint(fit, level = level)), method = "perc")
  } else {
    NextMethod()
  }
  c(found, list(replicates = c(used = nrow(fit$replicates), failed = fit$failed)))
}

# A row for each `p`, for each component and then for the system. The `unlimited` get no limits.
life_table <- function(inference, p, confidence, conditions, unlimited) {
  layout <- inference$layout
  systems <- c(as.list(seq_len(layout$m)), list(seq_len(layout$m)))
  systems <- systems[seq_len(layout$m + (layout$m > 1))]
  lives <- lapply_with_progress("Summarising", systems, function(system) {
    target <- prediction_target(inference, "quantile", conditions, p = p, component = system)
    if (length(system) == 1 && system %in% unlimited) {
      c(predicted(inference, target)["estimate"], lower = NA, upper = NA, method = NA)
    } else {
      predicted(inference, target, confidence)
    }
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
