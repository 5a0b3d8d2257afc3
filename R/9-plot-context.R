# What the plots of a series fit share.

# The ages at which a curve with a band is computed.
banded_points <- 80

# More panels than this are so narrow that half as many serve.
most_wide_panels <- 9

# More panels than this are too small to read.
most_panels <- 24

# The caption: what is wrong with the fit, and any other notes. NULL if there is nothing to say.
fit_caption <- function(fit, ...) {
  wrap_caption(vapply(diagnoses(fit), `[[`, character(1), 2), ..., prior_note(fit))
}

# The components with the most failures first. Those that cannot be told apart have no curves.
ranked_components <- function(inference) {
  ranked <- order(-round(inference$attributed, 6))
  known <- setdiff(ranked, unlist(confounded_groups(inference$fit)))
  utils::head(if (length(known) > 0) known else ranked, most_panels)
}

shown_note <- function(inference, shown) {
  twins <- setdiff(unlist(confounded_groups(inference$fit)), shown)
  c(
    if (length(shown) < inference$layout$m) {
      paste("Showing", length(shown), "of", inference$layout$m, "components.")
    },
    if (length(twins) > 0) {
      paste0(
        "Those that cannot be told apart have no panels, and ",
        count_of(round(sum(inference$attributed[twins])), "failure"), " between them."
      )
    }
  )
}

check_age_range <- function(ages) {
  is_range <- function(ages) length(ages) == 2 && ages[1] >= 0 && ages[1] < ages[2] && ages[2] < Inf
  if (!is.null(ages)) check_numbers(ages, "ages", "two finite ages, the lesser first", is_range)
}

# What the plots of a series fit share.
plot_context <- function(fit, type, component, confidence, newdata, ages) {
  layout <- fit_layout(fit)
  traits <- record_traits(fit$data)
  check_age_range(ages)
  ends <- ages %||% c(0, oldest_age(fit))
  condition <- one_condition(fit, newdata)
  layout <- at_conditions(layout, design_matrix(fit$model, condition))
  chosen <- if (!is.null(component)) match_components(component, layout, "component")
  inference <- open_inference(fit, layout)
  # The system's survival has no panels, and ranking them takes a pass over all the failures.
  shown <- chosen %||% if (type == "survival") seq_len(layout$m) else ranked_components(inference)
  cautions <- c(
    vapply(c(few_failures(inference), thin_shapes(inference)), `[[`, character(1), 2),
    if (ends[2] > extrapolated_age_ratio * oldest_age(fit)) {
      paste0("The data end at ", plain_number(signif(oldest_age(fit), 3)), ".")
    },
    traits$plot_note
  )
  is_narrow <- type != "survival" && length(shown) > most_wide_panels
  points <- banded_points / if (is_narrow) 2 else 1
  is_of_system <- type %in% c("survival", "cause")
  whose_age <- traits$whose_age[if (is_of_system) "system" else "part"]
  shown_note <- if (type != "survival") shown_note(inference, shown)
  list(
    fit = with_known_ages(fit), layout = layout, condition = condition, shown = shown,
    inference = inference, traits = traits,
    confidence = confidence, range = ages, ages = seq(ends[1], ends[2], length.out = points),
    age_label = paste0(paste(c("Age", whose_age), collapse = " "), in_unit(fit[["time_label"]])),
    cautions = cautions, shown_note = shown_note,
    notes = c(
      cautions, if (!is.null(condition)) paste0("At ", describe_conditions(condition), "."),
      shown_note
    )
  )
}

context_target <- function(context, type, ...) {
  prediction_target(context$inference, type, context$condition, ...)
}
