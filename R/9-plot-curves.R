# The plots of a series fit against age.

# A prediction for the `chosen` components, as the columns `age`, `value`, `lower` and `upper`.
curve_of <- function(context, type, ages, chosen = NULL) {
  target <- context_target(context, type, times = ages, component = chosen)
  banded_curve(context, target, ages)
}

banded_curve <- function(context, target, ages) {
  found <- with_progress("Plotting", predicted(context$inference, target, context$confidence))
  # A band without a line would fill the panel, and say nothing.
  found[c("lower", "upper")] <- lapply(
    found[c("lower", "upper")], replace, is.na(found$estimate), NA
  )
  data.frame(age = ages, value = found$estimate, found[c("lower", "upper", "method")])
}

# The rows of `curve(j)` for each component that is shown, with its name.
component_curves <- function(context, curve) {
  names <- context$layout$components[context$shown]
  curves <- lapply_with_progress("Plotting", seq_along(names), function(i) {
    own <- curve(context$shown[i])
    cbind(own, component = factor(rep(names[i], nrow(own)), names))
  })
  do.call(rbind, curves)
}

age_plot <- function(context, curves, title, y, is_log = FALSE) {
  ggplot2::ggplot(curves, ggplot2::aes(.data$age, .data$value)) +
    number_axis(is_log, max(nlevels(curves$component), 1)) +
    ggplot2::labs(
      title = title, subtitle = band_note(context, curves), x = context$age_label, y = y,
      caption = fit_caption(context$fit, context$notes)
    ) +
    plot_theme()
}

band <- function(curves, mapping = NULL, ...) {
  curves <- curves[!is.na(curves$lower), ]
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  limits[names(mapping)] <- mapping
  if (nrow(curves) > 0) ggplot2::geom_ribbon(limits, curves, alpha = 0.2, ...)
}

band_note <- function(context, curves) {
  if (!all(is.na(curves$lower))) {
    sources <- enumerate(limit_sources[unique(curves$method)], last = "or")
    paste0(
      "With ", signif(100 * context$confidence$level, 6), "% confidence limits, from ", sources
    )
  }
}

fitted_line <- function(curves) {
  list(
    band(curves, fill = palette_colours[1]),
    ggplot2::geom_line(colour = palette_colours[1], linewidth = 0.8, na.rm = TRUE)
  )
}

component_panels <- function(context, scales = "fixed", notes = NULL) {
  panels("component", context$layout$components[context$shown], scales, notes)
}

# How far from `start` to show. One wide band must not flatten the `estimates` of all.
within_reach <- function(estimates, limits, start) {
  reach <- max(abs(estimates - start), 0, na.rm = TRUE)
  widest <- max(abs(limits - start), reach, na.rm = TRUE)
  if (reach > 1e-9) min(widest, 2 * reach) else widest
}

# A panel for each component, with the others in grey behind it.
component_plot <- function(context, curves, title, y) {
  others <- data.frame(curves[c("age", "value")], other = curves$component)
  is_compared <- length(context$shown) > 1
  age_plot(context, curves, title, y) +
    list(if (is_compared) {
      ggplot2::geom_line(
        ggplot2::aes(group = .data$other), others, colour = "grey75", linewidth = 0.3, na.rm = TRUE
      )
    }) +
    fitted_line(curves) +
    component_panels(context) +
    ggplot2::labs(caption = fit_caption(
      context$fit, context$notes, if (is_compared) "The grey lines are the other components."
    ))
}

plot_survival <- function(context) {
  curve <- curve_of(context, "survival", context$ages)
  if (has_covariates(context$fit$model)) {
    # Histories under many conditions give no estimate at one of them without the model.
    return(
      age_plot(context, curve, "System survival", "Still working") + fitted_line(curve) +
        ggplot2::scale_y_continuous(labels = percent)
    )
  }
  steps <- system_steps(context$fit, context$layout)
  colours <- stats::setNames(c(palette_colours[1], "black"), c("Fitted model", steps$name))
  # Between inspections nothing is known, and a step there would lie above any good fit.
  join <- if (steps$name == "Turnbull") ggplot2::geom_line else ggplot2::geom_step
  age_plot(context, curve, "System survival", "Still working") +
    band(curve, fill = colours[[1]]) +
    join(
      ggplot2::aes(colour = names(colours)[2]), within_ages(steps$curve, context), linewidth = 0.4
    ) +
    ggplot2::geom_line(ggplot2::aes(colour = names(colours)[1]), linewidth = 0.8, na.rm = TRUE) +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::scale_y_continuous(labels = percent) +
    ggplot2::labs(caption = fit_caption(
      context$fit, context$cautions, steps$note, context$traits$survival_note
    ))
}

within_ages <- function(points, context) {
  points[points$age >= min(context$ages) & points$age <= max(context$ages) * (1 + 1e-12), ]
}

plot_components <- function(context) {
  curves <- component_curves(context, function(j) curve_of(context, "survival", context$ages, j))
  component_plot(context, curves, "Survival of each component on its own", "Still working") +
    ggplot2::scale_y_continuous(labels = percent, n.breaks = 4) +
    ggplot2::coord_cartesian(ylim = c(1 - within_reach(curves$value, curves$lower, 1), 1))
}

plot_hazards <- function(context) {
  ages <- context$ages[context$ages > 0]
  curves <- component_curves(context, function(j) curve_of(context, "hazard", ages, j))
  # A limit can be infinite, and so can a hazard near age 0.
  later <- curves[curves$age > stats::quantile(ages, 0.03), ]
  top <- min(2 * max(0, later$value, na.rm = TRUE), max(0, later$upper, later$value, na.rm = TRUE))
  component_plot(context, curves, "Component hazards", "Failures per unit of age") +
    ggplot2::scale_y_continuous(labels = plain_number, n.breaks = 4) +
    ggplot2::coord_cartesian(ylim = if (top > 1e-6 / context$fit$nobs / max(ages)) c(0, top))
}

plot_causes <- function(context) {
  ages <- context$ages[context$ages > 0]
  everyone <- seq_len(context$layout$m)
  design <- design_matrix(context$fit$model, context$condition)
  design <- design[rep(1, length(ages)), , drop = FALSE]
  curves <- component_curves(context, function(j) {
    curves <- new_curves("cause_by_age", everyone, j, curve_points(ages, ages), design)
    banded_curve(context, list(type = "cause", curves = curves, system = everyone, about = j), ages)
  })
  component_plot(context, curves, "Cause of a failure, by age", "Probability of being the cause") +
    ggplot2::scale_y_continuous(labels = percent, breaks = c(0, 0.5, 1)) +
    ggplot2::coord_cartesian(ylim = c(0, 1))
}
