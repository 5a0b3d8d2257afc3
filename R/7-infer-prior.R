# How the data bear on the priors of a fit.

# The chance that right priors get the warning of a conflict.
conflict_level <- 0.01

# A shape that is freed of its prior may go this factor past its range, so that it finds no spike.
freed_shape_ratio <- 3

# A fit under priors, with the greatest log-likelihood of the data alone in place of its own height.
with_data_loglik <- function(fit) {
  plain <- tryCatch(without_prior(fit), maskedcauses_error_no_failures = function(error) NULL)
  fit$loglik <- fit$loglike <- if (isTRUE(plain$converged)) plain$loglik else NA_real_
  fit$prior$table <- prior_table(fit)
  fit
}

# For each prior: its range, the `estimate` without it, and the likelihood ratio `statistic` for
# dropping it.
prior_table <- function(fit) {
  inference <- open_inference(fit)
  on.exit(close_inference(inference))
  layout <- inference$layout
  chosen <- which(has_prior_range(fit$constraints))
  found <- vapply(chosen, function(i) {
    top <- native(
      rust_profile(inference$pointer, core_par(fit), freed(fit$constraints, i, layout), 0)
    )
    c(rebase(layout, top[-1], TRUE)[i], max(2 * (top[1] - fit$prior$height), 0))
  }, numeric(2))
  new_frame(list(
    term = layout$names[chosen], lower = fit$constraints$prior_lower[chosen],
    upper = fit$constraints$prior_upper[chosen], estimate = found[1, ], statistic = found[2, ]
  ))
}

freed <- function(constraints, i, layout) {
  if (layout$steep[i] != 0) {
    size <- length(layout$names)
    least <- constraints$prior_lower[i] / freed_shape_ratio
    most <- constraints$prior_upper[i] * freed_shape_ratio
    constraints$lower <- pmax(constraints$lower %||% -Inf, replace(rep(-Inf, size), i, least))
    constraints$upper <- pmin(constraints$upper %||% Inf, replace(rep(Inf, size), i, most))
  }
  constraints$prior_lower[i] <- NA
  constraints
}

# A list for `caution()` if the data contradict a prior; or an empty one.
prior_conflicts <- function(fit, layout) {
  table <- fit[["prior"]]$table
  least <- if (!is.null(table)) stats::qchisq(conflict_level / nrow(table), 1, lower.tail = FALSE)
  if (!any(table$statistic > least, na.rm = TRUE) || !fit$converged) {
    return(list())
  }
  table <- table[which(table$statistic > least), ]
  owners <- layout$owner[match(table$term, layout$names)]
  list(list(
    "prior_conflict", "The data contradict the prior.",
    utils::head(paste0(
      code(table$term), " has the prior ", describe_ranges(table), ", but the data point towards ",
      plain_number(signif(table$estimate, 3)), "."
    ), 5),
    c(
      "The result is a compromise that may suit neither, and its limits may not hold.",
      "Look at `plot(fit, \"prior\")`. Widen the range, or look for a new cause of failure."
    ),
    components = layout$components[if (0 %in% owners) seq_len(layout$m) else unique(owners)]
  ))
}

# The origin is far if it lies this many times the range of a term's values from them.
far_origin_ratio <- 3

# A list for `caution()` if a prior on a scale or a shape is for conditions far from the data.
priors_at_far_origin <- function(fit, layout) {
  effects <- which(layout$column > 0)
  if (!has_prior(fit) || length(effects) == 0) {
    return(list())
  }
  ends <- apply(design_matrix(fit$model, fit$data), 2, range)
  is_far <- pmax(ends[1, ], -ends[2, ]) > far_origin_ratio * (ends[2, ] - ends[1, ])
  effects <- effects[is_far[layout$column[effects]]]
  with_priors <- which(has_prior_range(fit$constraints))
  moved <- with_priors[rowSums(effect_powers(layout, with_priors, effects) != 0) > 0]
  if (length(moved) == 0) {
    return(list())
  }
  list(list(
    "prior_origin", "A prior is for conditions far from the data, and so it distorts the effects.",
    paste0(enumerate(code(layout$names[moved])), ": the prior applies where every term is 0."),
    paste(
      "Centre each term at the conditions that the prior is for, as in",
      "`~ I(arrhenius(celsius) - arrhenius(55))`."
    )
  ))
}

with_prior_note <- function(table, fit) {
  if (has_prior(fit)) new_noted_table(table, prior_note(fit)) else table
}
