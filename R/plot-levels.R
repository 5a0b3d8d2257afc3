# The system's survival at each level of the covariates.

# Data with more distinct conditions than there are colours are shown in this many groups.
life_groups <- 4

# The rows of the data by level, or by their fitted lives if there are too many levels.
level_groups <- function(context) {
  fit <- context$fit
  covariates <- covariate_frame(fit$model, fit$data)
  kept <- which(unit_counts(fit$data) > 0)
  keys <- lapply(unname(covariates), function(column) as.matrix(xtfrm(column))[kept, 1])
  is_few <- all(lengths(lapply(keys, unique)) < length(palette_colours))
  groups <- if (is_few) unname(split(kept, keys, drop = TRUE, lex.order = TRUE))
  if (is_few && length(groups) < length(palette_colours)) {
    firsts <- covariates[vapply(groups, `[`, numeric(1), 1), , drop = FALSE]
    return(stats::setNames(groups, make.unique(describe_conditions(firsts))))
  }
  kept <- thin(kept, 10 * most_points)
  target <- prediction_target(
    context$inference, "quantile", covariates[kept, , drop = FALSE], p = 0.5
  )
  ranks <- rank(predicted(context$inference, target)$estimate, ties.method = "first")
  groups <- split(kept, ceiling(life_groups * ranks / length(kept)))
  stats::setNames(groups, paste("Fitted life: quarter", names(groups)))
}

# For each group, the fitted survival at `ages` and the model-free estimate.
level_curves <- function(context, ages) {
  groups <- level_groups(context)
  parts <- Map(function(rows, name) {
    own <- replace(context$fit, "data", list(context$fit$data[rows, , drop = FALSE]))
    sampled <- own$data[thin(seq_along(rows), 100), , drop = FALSE]
    survival <- function(ages) {
      target <- prediction_target(context$inference, "survival", sampled, times = ages)
      values <- matrix(predicted(context$inference, target)$estimate, length(ages))
      drop(values %*% proportions(unit_counts(sampled)))
    }
    steps <- data_steps(own, context$layout)[[1]]
    steps <- nonparametric_survival(steps, survival(steps$first_entry))
    named <- function(df) if (NROW(df) > 0) cbind(df, level = factor(name, names(groups)))
    list(
      fitted = named(data.frame(age = ages, value = survival(ages))), curve = named(
        within_ages(steps$curve, context)
      ),
      points = named(steps$points), note = steps$note
    )
  }, groups, names(groups))
  joined <- lapply(c(fitted = 1, curve = 2, points = 3), function(k) {
    do.call(rbind, unname(lapply(parts, `[[`, k)))
  })
  c(joined, list(notes = unique(unlist(lapply(parts, `[[`, "note"))), count = length(groups)))
}

# The system by level, on Weibull paper or as survival; and at the use condition, with its band.
plot_levels <- function(context, on_paper, is_use) {
  ages <- if (on_paper) paper_ages(context, first_failure(context)) else context$ages
  if (is_use && on_paper) {
    last <- predicted(context$inference, context_target(context, "quantile", p = 0.3))$estimate
    ages <- paper_ages(context, c(first_failure(context), last[is.finite(last)]))
  }
  levels <- level_curves(context, ages)
  use <- if (is_use) curve_of(context, if (on_paper) "cumhaz" else "survival", ages)
  by_level <- ggplot2::aes(colour = .data$level)
  plot <- if (on_paper) {
    if (is_use) use[c("value", "lower", "upper")] <- log(use[c("value", "lower", "upper")])
    weibull_paper(context, levels, by_level)
  } else {
    age_plot(context, levels$fitted, "System survival", "Still working") +
      list(
        if (!is.null(levels$curve)) ggplot2::geom_step(by_level, levels$curve, linewidth = 0.4)
      ) +
      ggplot2::scale_y_continuous(labels = percent)
  }
  plot +
    ggplot2::geom_line(by_level, linewidth = 0.8, na.rm = TRUE) +
    list(
      if (is_use) list(band(use), ggplot2::geom_line(data = use, linewidth = 0.8, na.rm = TRUE))
    ) +
    colour_scale(
      levels$count, NULL, labels = function(names) wrap_names(names, 36),
      guide = ggplot2::guide_legend(ncol = 2)
    ) +
    ggplot2::labs(
      subtitle = band_note(context, use) %||% "The fit and the data of the system, by level",
      caption = fit_caption(
        context$fit, context$doubts, levels$notes,
        if (is_use) paste0("The black line is at ", describe_conditions(context$condition), ".")
      )
    )
}

# The system is no one family, so its paper is the usual one.
weibull_paper <- function(context, levels, by_level) {
  height <- function(shares) log(-log1p(-shares))
  fitted <- levels$fitted
  ends <- height(paper_range(levels$points$value, 1 - fitted$value) / c(3, 1))
  # A survival that has underflowed would be drawn along the top edge.
  fitted$value <- log(-log(replace(fitted$value, fitted$value == 0, NA)))
  points <- levels$points
  points$value <- height(points$value)
  lines <- paper_lines(function(shares) (height(shares) - ends[1]) / diff(ends))
  age_plot(context, fitted, "Weibull probability plot", "Failed", ggplot2::scale_x_log10) +
    ggplot2::geom_point(by_level, points, shape = 1) +
    ggplot2::scale_y_continuous(breaks = height(lines$share), labels = percent(lines$share)) +
    ggplot2::coord_cartesian(xlim = range(fitted$age), ylim = ends)
}
