#' The age at which to replace each component
#'
#' A part is replaced when it fails, or when it reaches a set age. This finds the age that gives the
#' least cost in the long run. With the survival `R` and the age `t`, the cost per unit time is
#' `cost_planned R(t) + cost_failure (1 - R(t))`, over the integral of `R` up to `t`.
#'
#' The age is `Inf` where no planned change pays, as when the hazard does not rise. The result then
#' says why. An upper limit of `Inf` means that the data do not rule that out.
#'
#' Each component is taken by itself, and a new part is as good as the first. Savings from changing
#' several parts at once are not counted. [forecast_spares()] takes the ages as `replace_at`.
#'
#' @inheritSection predict.maskedcauses_fit Warnings
#' @inheritParams forecast_failures
#' @param cost_failure,cost_planned The whole cost of a failure, and that of a planned change: one
#'   positive number, or one for each component, named by it.
#' @param newdata With covariates, the use condition: a data frame of one row. The default is the
#'   median of each number and the commonest of each level.
#' @param object,x A result of `replacement_age()`.
#' @param ... Must be empty.
#' @return A data frame with a row for each component: `.component`; the age `.pred_age`, with its
#'   limits `.pred_lower` and `.pred_upper`; the `.cost_rate` per unit time at that age; and the
#'   share `.saving` against running to failure. `plot()` shows the cost against the age.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' ages <- replacement_age(fit, cost_failure = 900, cost_planned = 150)
#' ages
#' plot(ages)
#' @export
replacement_age <- function(fit, cost_failure, cost_planned, newdata = NULL, conf.level = 0.95) {
  inference <- open_decision(fit, newdata)
  on.exit(close_inference(inference))
  layout <- inference$layout
  if (missing(cost_failure) || missing(cost_planned)) {
    fail("argument", "`cost_failure` and `cost_planned` must both be given.")
  }
  check_positive(cost_failure)
  check_positive(cost_planned)
  costs <- list(
    failure = by_component(cost_failure, layout, "cost_failure"),
    planned = by_component(cost_planned, layout, "cost_planned")
  )
  confidence <- new_confidence(conf.level)
  parts <- lapply_with_progress("Finding ages", seq_len(layout$m), function(j) {
    best_age(inference, j, lapply(costs, `[`, j), confidence)
  })
  column <- function(name) unlist(lapply(parts, `[[`, name))
  found <- sapply(c("estimate", "lower", "upper", "undetermined"), column, simplify = FALSE)
  reach <- max(0, found$estimate[is.finite(found$estimate)])
  warn_of_decision(inference, "replacement age", found, column("method")[1], reach, newdata)
  columns <- list(
    .component = layout$components, .pred_age = found$estimate, .pred_lower = found$lower,
    .pred_upper = found$upper, .cost_rate = column("rate"), .saving = column("saving")
  )
  notes <- c(conditions_note(inference), reason_notes(layout, column("reason")))
  method <- if ("profile" %in% column("method")) "profile" else column("method")[1]
  table <- new_limits_table(columns, inference, confidence, method, NULL, "confidence", notes)
  structure(
    table,
    class = c("maskedcauses_replacement", class(table)), level = conf.level,
    curves = stats::setNames(lapply(parts, `[[`, "curve"), layout$components),
    time_label = fit[["time_label"]], caption = c(conditions_note(inference), prior_note(fit))
  )
}

# The inference for a decision, with its one `condition` and that row of the `design`.
open_decision <- function(fit, newdata) {
  fit <- up_to_date(fit)
  inference <- open_inference(fit, fit_layout(fit, "fit"))
  inference$condition <- one_condition(fit, newdata)
  inference$design <- design_matrix(fit$model, inference$condition)
  inference
}

# Curves at some points, all under the decision's condition.
decision_curves <- function(inference, type, system, at, subjects = NULL, setting = NULL) {
  design <- inference$design[rep(1, length(at)), , drop = FALSE]
  new_curves(type, system, subjects, curve_points(at), design, setting)
}

conditions_note <- function(inference) {
  if (!is.null(inference$condition)) paste0("At ", describe_conditions(inference$condition), ".")
}

warn_of_decision <- function(inference, subject, found, method, reach, newdata) {
  fit <- inference$fit
  warn_of_cautions(inference, subject, seq_len(inference$layout$m), reach, newdata)
  warn_of_far_conditions(fit, newdata, subject)
  warn_of_undetermined(fit, found$undetermined, subject)
  is_given <- !is.na(found$estimate)
  warn_of_missing_limits(fit, c(found$lower, found$upper)[is_given], method)
}

# The best age of component `j` with its limits, its `rate`, its `saving` and any `reason` for none;
# and the `curve` of the rate.
best_age <- function(inference, j, costs, confidence) {
  extra <- costs$failure - costs$planned
  odds <- if (extra > 0) min(max(costs$planned / extra, 1e-100), 1e100) else 1
  curves <- decision_curves(inference, "replacement_age", j, odds)
  target <- list(type = "quantile", curves = curves, system = j, about = j)
  found <- if (extra > 0) {
    predicted(inference, target, confidence)
  } else {
    list(estimate = Inf, lower = Inf, upper = Inf, undetermined = FALSE, method = "profile")
  }
  is_idle <- has_zero_hazard(inference$fit, inference$layout, j, j)
  is_twin <- j %in% unlist(confounded_groups(inference$fit))
  if (is_twin) found[c("estimate", "lower", "upper")] <- NA_real_
  values <- function(type, at, setting = NULL) {
    curve_values(inference, decision_curves(inference, type, j, at, setting = setting))
  }
  # The rate is linear in the costs, so any two odds give it.
  rates <- function(ages) {
    both <- cbind(values("cost_rate", ages, 1), values("cost_rate", ages, 2))
    drop(both %*% c(2 * extra - costs$planned, costs$planned - extra)) * !is_idle
  }
  ends <- if (is.na(found$estimate)) c(NA, NA) else rates(c(found$estimate, Inf))
  last <- c(3 * found$estimate, values("quantile", 0.9), 2 * oldest_age(inference$fit))
  ages <- min(last[is.finite(last)][1], last[2], na.rm = TRUE) * seq_len(100) / 100
  if (isTRUE(found$estimate < Inf)) ages <- ages * max(1.3 * found$estimate / max(ages), 1)
  c(found, list(
    rate = ends[1], saving = if (isTRUE(ends[2] == 0)) 0 else max(1 - ends[1] / ends[2], 0),
    reason = why_no_age(inference, j, found$estimate, extra, is_idle, values),
    curve = if (!is_idle && !is.na(found$estimate)) {
      data.frame(age = ages, value = rates(ages), to_failure = ends[2])
    }
  ))
}

why_no_age <- function(inference, j, age, extra, is_idle, values) {
  if (is.na(age)) {
    "the data do not determine the life"
  } else if (age < Inf) {
    ""
  } else if (extra <= 0) {
    "a planned change costs no less than a failure"
  } else if (is_idle) {
    "no failure is attributed to it"
  } else if (values("survival", Inf) > 0) {
    "only a fraction of the parts can fail, and one that has lasted is likely to be sound"
  } else {
    hazards <- values("hazard", values("quantile", c(0.001, 0.01, 0.1, 0.5, 0.9, 0.999)))
    if (all(diff(hazards) <= 1e-9 * hazards[-1])) {
      "the hazard does not rise, so a new part is no safer than an old one"
    } else {
      "the hazard rises too little to repay a planned change"
    }
  }
}

reason_notes <- function(layout, reasons) {
  vapply(setdiff(reasons, ""), function(reason) {
    names <- name_components(layout, which(reasons == reason))
    start <- if (startsWith(reason, "the data")) "There is no age for " else "Run to failure: "
    paste0(start, names, ", as ", reason, ".")
  }, character(1), USE.NAMES = FALSE)
}
