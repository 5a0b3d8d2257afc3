# The kinds of fit. Each extends the one before.
#
# A *general* fit is of any likelihood, a *series* fit is of a series model, and a *masked* fit
# comes from fit_masked(). A *boot* fit is any of those with replicates. What differs by kind is a
# generic, which stands with its methods where it is used.

# An empty object of the kind's class, for a generic to dispatch on. Saved fits have one class, so
# the kind is read from their fields.
fit_kind <- function(fit) {
  is_ours <- inherits(fit, "maskedcauses_fit")
  class <- c(
    if (inherits(fit, "maskedcauses_boot")) "boot_kind",
    # Only the results of fit_masked() have this field, whatever its value.
    if (is_ours && !is.null(.subset2(fit, "interval"))) "masked_kind",
    if (is_ours && !is.null(.subset2(fit, "series"))) "series_kind", "general_kind"
  )
  `class<-`(list(), class)
}

# The facts and the words in which kinds differ.
fit_traits <- function(fit) UseMethod("fit_traits", fit_kind(fit))

#' @export
fit_traits.general_kind <- function(fit) {
  list(
    # For tables, if the estimate has no names; and the names that the model's functions get.
    terms = paste0("par", seq_along(fit$par)), model_names = names(fit$par),
    # For each parameter: its greatest value, and whether it is the log of a ratio.
    most = rep(Inf, length(fit$par)), is_log_ratio = TRUE,
    has_shape_effects = FALSE, no_error_reason = "The fit has no standard errors.",
    default_plot = "profile"
  )
}

#' @export
fit_traits.series_kind <- function(fit) {
  layout <- fit_layout(fit)
  with_traits(
    NextMethod(),
    terms = layout$names, model_names = NULL, most = layout$most, is_log_ratio = layout$column > 0,
    has_shape_effects = has_shape_terms(fit$model),
    no_error_reason = if (any(fit$status == "threshold")) {
      "A Pareto minimum has no standard error, nor has an infinite estimate."
    } else {
      "An infinite estimate has no standard error."
    },
    default_plot = record_traits(fit$data)$default_plot
  )
}

# The layout of a fit that must be of a series model.
fit_layout <- function(fit, name = "object") {
  if (!inherits(fit_kind(fit), "series_kind")) {
    fail_argument(
      name, "the fit of a series model", fit, "Make one with `fit_masked()` or `fit()`."
    )
  }
  with_basis(
    series_layout(fit$model, fit$series$m, fit$series$components), fit$series$centred$basis
  )
}
