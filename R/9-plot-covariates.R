# The plots of lives and of residuals against covariates.

# A plot of single rows shows about this many.
most_points <- 2000

# The covariate for the horizontal axis: the one named, or else the first that is a number.
choose_stress <- function(covariates, stress) {
  plain <- Filter(Negate(is.matrix), covariates)
  choose_one(
    stress %||% c(names(Filter(is_quantity, plain)), names(plain))[1], names(plain), "stress"
  )
}

plot_stress <- function(context, stress, p, is_use) {
  check_numbers(p, "p", "numbers between 0 and 1", function(p) p > 0 & p < 1)
  check_whole(length(p), "length(p)", most = 6)
  fit <- context$fit
  covariates <- covariate_frame(fit$model, seen_rows(fit))
  of_rows <- covariate_frame(fit$model, fit$data)
  is_worn <- has_changing_conditions(fit)
  stress <- choose_stress(covariates, stress)
  values <- c(
    covariates[[stress]], if (is_quantity(covariates[[stress]])) context$condition[[stress]]
  )
  is_graded <- is_quantity(values) && !is_level(stress, fit$model)
  grid <- if (is_graded) min(values) + diff(range(values)) * 0:24 / 24 else sort(unique(values))
  position <- if (is_graded) identity else function(x) factor(as.character(x), as.character(grid))
  lives_at <- function(values, bands) {
    conditions <- context$condition[rep(1, length(values)), , drop = FALSE]
    conditions[[stress]] <- values
    component_curves(context, function(j) {
      target <- prediction_target(
        context$inference, "quantile", conditions, p = bands, component = j
      )
      found <- predicted(context$inference, target, context$confidence)
      data.frame(
        stress = position(values[target$keys$.row]), value = found$estimate,
        found[c("lower", "upper", "method")], life = life_names(target$keys$.quantile)
      )
    })
  }
  curves <- lives_at(grid, p)
  others <- context$condition[setdiff(names(context$condition), stress)]
  ggplot2::ggplot(curves, ggplot2::aes(.data$stress, .data$value)) +
    life_layers(curves, is_graded) +
    list(if (!is_worn) unit_layers(context, of_rows, stress, position)) +
    list(if (is_use) use_layer(position(context$condition[[stress]]))) +
    ggplot2::scale_y_log10(labels = short_number, breaks = function(ends) {
      spaced_breaks(ends, if (length(context$shown) > most_large_panels) 3 else 6, TRUE)
    }) +
    list(if (is.numeric(grid) && is_graded) number_axis(count = length(context$shown))) +
    colour_scale(length(p), "Life") +
    ggplot2::labs(
      title = paste("Life against", stress), x = stress, y = context$age_label,
      subtitle = band_note(context, curves),
      caption = fit_caption(
        fit, context$cautions, context$shown_note,
        if (is_use) "The dashed line is the use condition.",
        if (is_worn) "No unit is shown, as their conditions changed.",
        if (ncol(others) > 0) paste0("The lives are at ", describe_conditions(others), "."),
        if (ncol(others) > 0 && !is_worn) {
          "Each unit stands at the age that it would have had there."
        }
      )
    ) +
    plot_theme() +
    component_panels(context, "free_y")
}

life_layers <- function(curves, is_graded) {
  least <- min(curves$value, curves$lower[curves$lower > 0], na.rm = TRUE)
  curves$lower[curves$lower == 0] <- least / 10
  if (is_graded) {
    return(list(
      band(curves, ggplot2::aes(fill = .data$life)),
      ggplot2::geom_line(ggplot2::aes(colour = .data$life), linewidth = 0.8, na.rm = TRUE)
    ))
  }
  ggplot2::geom_pointrange(
    ggplot2::aes(ymin = .data$lower, ymax = .data$upper, colour = .data$life), curves,
    position = ggplot2::position_nudge(0.2), na.rm = TRUE
  )
}

use_layer <- function(position) {
  ggplot2::geom_vline(xintercept = xtfrm(position), linetype = "dashed")
}

# In each panel, the failures that may be that component's, and the survivors.
unit_layers <- function(context, covariates, stress, position) {
  fit <- context$fit
  rows <- event_rows(fit$data, model_columns(fit$model))
  # Under samples of usage and lag, no survivor has an age of its own.
  is_known <- rows$upper < Inf | length(context$traits$samples) == 0
  shown <- which(rows$count > 0 & is_known)
  # Survivors come first, so that failures are drawn over them.
  kept <- unlist(lapply(split(shown, rows$upper[shown] < Inf), thin, most_points / 2))
  chances <- row_chances(fit, context$layout, fit$data)[, kept, drop = FALSE]
  is_survivor <- rows$upper[kept] == Inf
  half_interval <- (rows$end - rows$lower)[kept] / 2
  own <- frame_rows(covariates, kept)
  moved <- replace(frame_rows(context$condition, rep(1, length(kept))), stress, own[stress])
  points <- component_curves(context, function(j) {
    kind <- ifelse(is_survivor, "Still running", ifelse(chances[j, ] == 1, "Failed", "Suspected"))
    age <- rows$ages[j, kept] - half_interval
    if (ncol(own) > 1) age <- equivalent_ages(context$inference, j, age, own, moved)
    data.frame(stress = position(own[[stress]]), value = age, kind = kind, chance = chances[j, ])
  })
  is_shown <- is.finite(points$value) & points$value > 0 &
    (points$chance > 0 | points$kind == "Still running")
  points <- points[which(is_shown), ]
  list(
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$kind), points, size = 1.5, alpha = 0.7,
      colour = ifelse(points$kind == "Still running", "grey60", "black")
    ),
    ggplot2::scale_shape_manual(NULL, values = c(Failed = 16, Suspected = 1, "Still running" = 2))
  )
}

# The ages by which component `j` has the wear under the conditions `to` that it has `from` others.
equivalent_ages <- function(inference, j, ages, from, to) {
  values <- function(type, at, conditions) {
    design <- design_matrix(inference$fit$model, conditions)
    curve_values(inference, new_curves(type, j, NULL, curve_points(at), design))
  }
  values("quantile", -expm1(-values("cumhaz", ages, from)), to)
}

plot_residuals <- function(context) {
  fit <- context$fit
  counts <- unit_counts(fit$data)
  residuals <- round(martingale_residuals(fit, context$layout, fit$data), 12)
  covariates <- Filter(Negate(is.matrix), covariate_frame(fit$model, fit$data))
  # The step of a schedule in which a row ends depends on when it failed.
  scheduled <- header_key(context$traits$scheduled)
  covariates <- covariates[!header_key(names(covariates)) %in% scheduled]
  if (length(covariates) == 0) {
    fail(
      "model", "Residuals cannot be plotted against the conditions of a schedule, or a matrix.",
      remedy = "`plot(fit, \"cumulative\")` shows the fit in each step."
    )
  }
  bins <- lapply(covariates, residual_bins)
  means <- component_curves(context, function(j) {
    do.call(rbind, unname(Map(function(bin, name) {
      sums <- rowsum(cbind(1, residuals[j, ], residuals[j, ]^2) * counts, bin)
      data.frame(
        covariate = factor(name, names(bins)), bin = paste0(name, "\r", rownames(sums)),
        value = sums[, 2] / sums[, 1], reach = context$confidence$z * sqrt(sums[, 3]) / sums[, 1]
      )
    }, bins, names(bins))))
  })
  means$bin <- factor(means$bin, unique(means$bin))
  limits <- ggplot2::aes(ymin = .data$value - .data$reach, ymax = .data$value + .data$reach)
  ggplot2::ggplot(means, ggplot2::aes(.data$bin, .data$value)) +
    ggplot2::geom_hline(yintercept = 0, linetype = "dashed") +
    ggplot2::geom_pointrange(limits, colour = palette_colours[1], na.rm = TRUE) +
    ggplot2::scale_x_discrete(
      labels = function(bins) sub("^.*\r", "", bins),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::facet_grid(
      "component ~ covariate", scales = "free",
      labeller = ggplot2::as_labeller(function(names) fitted_names(names, 24, 2))
    ) +
    ggplot2::scale_y_continuous(breaks = function(ends) spaced_breaks(ends, 3, FALSE)) +
    ggplot2::labs(
      title = "Residuals against each covariate", x = NULL, y = "Observed minus expected, per unit",
      subtitle = paste0(
        "Mean martingale residuals with ", signif(100 * context$confidence$level, 6),
        "% limits; a trend shows a missing term"
      ),
      caption = fit_caption(fit, context$cautions, context$shown_note)
    ) +
    plot_theme() +
    list(if (length(context$shown) > most_large_panels) small_panel_theme()) +
    ggplot2::theme(
      strip.text.y = ggplot2::element_text(angle = 0, margin = ggplot2::margin(0, 4, 0, 4))
    )
}

# A factor of a covariate's values. Many numbers are put in ten bins, each named by its median.
residual_bins <- function(column) {
  if (!is_quantity(column) || length(unique(column)) <= 10) {
    return(factor(column))
  }
  bin <- ceiling(10 * rank(column, ties.method = "min") / length(column))
  middles <- do.call(c, unname(lapply(split(column, bin), stats::median)))
  factor(bin, labels = make.unique(format(middles, digits = 3, trim = TRUE)))
}
