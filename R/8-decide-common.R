# What the decisions share: one condition, its curves, and the warnings.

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
