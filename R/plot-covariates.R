# The plots of a fit with covariates.

# Data with more distinct conditions than there are colours are shown in this many groups.
life_groups <- 4

# A plot of single rows shows about this many.
most_points <- 2000

# A panel for each of the `component` column's values, with names that wrap.
component_panels <- function(columns = NULL, scales = "free_y") {
  labeller <- ggplot2::label_wrap_gen(30)
  if (is.null(columns)) {
    return(ggplot2::facet_wrap("component", scales = scales, labeller = labeller))
  }
  ggplot2::facet_grid(paste("component ~", columns), scales = scales, labeller = labeller)
}

# The covariate for the horizontal axis: the one named, or else the first that is a number.
choose_stress <- function(covariates, stress) {
  plain <- Filter(Negate(is.matrix), covariates)
  choose_one(
    stress %||% c(names(Filter(is.numeric, plain)), names(plain))[1], names(plain), "stress"
  )
}

plot_stress <- function(scene, stress, p, is_use) {
  check_numbers(p, "p", "numbers between 0 and 1", function(p) p > 0 & p < 1)
  check_whole(length(p), "length(p)", most = 6)
  fit <- scene$fit
  covariates <- covariate_frame(fit$model, fit$data)
  stress <- choose_stress(covariates, stress)
  values <- c(covariates[[stress]], if (is.numeric(covariates[[stress]])) scene$condition[[stress]])
  is_graded <- is.numeric(values) && !is_level(stress, fit$model)
  grid <- if (is_graded) seq(min(values), max(values), length.out = 25) else sort(unique(values))
  position <- if (is_graded) identity else function(x) factor(as.character(x), as.character(grid))
  lives_at <- function(values, bands) {
    conditions <- scene$condition[rep(1, length(values)), , drop = FALSE]
    conditions[[stress]] <- values
    component_curves(scene, function(j) {
      target <- prediction_target(scene$inference, "quantile", conditions, p = bands, component = j)
      found <- predicted(scene$inference, target, scene$confidence)
      data.frame(
        stress = position(values[target$keys$.row]), value = found$estimate,
        found[c("lower", "upper", "method")], life = life_names(target$keys$.quantile)
      )
    })
  }
  curves <- lives_at(grid, p)
  others <- scene$condition[setdiff(names(scene$condition), stress)]
  ggplot2::ggplot(curves, ggplot2::aes(.data$stress, .data$value)) +
    life_layers(curves, is_graded) +
    unit_layers(scene, position(covariates[[stress]])) +
    list(if (is_use) use_layer(position(scene$condition[[stress]]))) +
    ggplot2::scale_y_log10(labels = plain_number) +
    colour_scale(length(p), "Life") +
    component_panels() +
    ggplot2::labs(
      title = paste("Life against", stress), x = stress, y = scene$age_label,
      subtitle = band_note(scene, curves),
      caption = fit_caption(
        fit, scene$doubts, if (is_use) "The dashed line is the use condition.",
        if (ncol(others) > 0) paste0("The lives are at ", describe_conditions(others), ".")
      )
    ) +
    plot_theme()
}

# Whether any formula takes a variable as a factor.
is_level <- function(name, model) {
  factors <- unlist(lapply(model$blocks, function(block) names(block$levels)))
  calls <- lapply(grep("(", factors, fixed = TRUE, value = TRUE), str2lang)
  name %in% c(factors, unlist(lapply(calls, all.vars)))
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
unit_layers <- function(scene, stress) {
  fit <- scene$fit
  kept <- thin(which(unit_counts(fit$data) > 0), most_points)
  df <- fit$data[kept, , drop = FALSE]
  rows <- fit_rows(replace(fit, "data", list(df)), scene$layout)
  chances <- row_chances(fit, scene$layout, df)
  is_survivor <- rows$upper == Inf
  age <- ifelse(is_survivor, rows$lower, (rows$lower + rows$upper) / 2)
  points <- component_curves(scene, function(j) {
    kind <- ifelse(is_survivor, "Still running", ifelse(chances[j, ] == 1, "Failed", "Suspected"))
    data.frame(stress = stress[kept], value = age, kind = kind, chance = chances[j, ])
  })
  points <- points[points$value > 0 & (points$chance > 0 | points$kind == "Still running"), ]
  list(
    ggplot2::geom_point(ggplot2::aes(shape = .data$kind), points, size = 1.5, alpha = 0.7),
    ggplot2::scale_shape_manual(NULL, values = c(Failed = 16, Suspected = 1, "Still running" = 2))
  )
}

# The rows of the data by level, or by their fitted lives if there are too many levels.
level_groups <- function(scene) {
  fit <- scene$fit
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
    scene$inference, "quantile", covariates[kept, , drop = FALSE], p = 0.5
  )
  ranks <- rank(predicted(scene$inference, target)$estimate, ties.method = "first")
  groups <- split(kept, ceiling(life_groups * ranks / length(kept)))
  stats::setNames(groups, paste("Fitted life: quarter", names(groups)))
}

# For each group, the fitted survival at `ages` and the model-free estimate.
level_curves <- function(scene, ages) {
  groups <- level_groups(scene)
  parts <- Map(function(rows, name) {
    own <- scene
    own$fit$data <- scene$fit$data[rows, , drop = FALSE]
    own$steps <- data_steps(own$fit, scene$layout)
    sampled <- own$fit$data[thin(seq_along(rows), 100), , drop = FALSE]
    survival <- function(ages) {
      target <- prediction_target(scene$inference, "survival", sampled, times = ages)
      values <- matrix(predicted(scene$inference, target)$estimate, length(ages))
      drop(values %*% proportions(unit_counts(sampled)))
    }
    own$ages <- oldest_age(own$fit)
    steps <- nonparametric_survival(own, survival(own$steps$first_entry))
    named <- function(df) if (NROW(df) > 0) cbind(df, level = factor(name, names(groups)))
    list(
      fitted = named(data.frame(age = ages, value = survival(ages))), curve = named(steps$curve),
      points = named(steps$points), note = steps$note
    )
  }, groups, names(groups))
  joined <- lapply(c(fitted = 1, curve = 2, points = 3), function(k) {
    do.call(rbind, unname(lapply(parts, `[[`, k)))
  })
  c(joined, list(notes = unique(unlist(lapply(parts, `[[`, "note"))), count = length(groups)))
}

# The system by level, on Weibull paper or as survival; and at the use condition, with its band.
plot_levels <- function(scene, on_paper, is_use) {
  ages <- if (on_paper) paper_ages(scene, NULL) else c(0, scene$ages)
  if (is_use && on_paper) {
    last <- predicted(scene$inference, scene_target(scene, "quantile", p = 0.3))$estimate
    ages <- paper_ages(scene, last[is.finite(last)])
  }
  levels <- level_curves(scene, ages)
  use <- if (is_use) curve_of(scene, if (on_paper) "cumhaz" else "survival", ages, bands = TRUE)
  by_level <- ggplot2::aes(colour = .data$level)
  plot <- if (on_paper) {
    fitted <- transform_value(levels$fitted, function(survival) log(-log(survival)))
    if (is_use) use[c("value", "lower", "upper")] <- log(use[c("value", "lower", "upper")])
    weibull_paper(scene, fitted, levels$points) +
      list(if (!is.null(levels$points)) ggplot2::geom_point(by_level, levels$points, shape = 1))
  } else {
    age_plot(scene, levels$fitted, "System survival", "Still working") +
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
    colour_scale(levels$count, NULL, guide = ggplot2::guide_legend(ncol = 2)) +
    ggplot2::labs(
      subtitle = band_note(scene, use) %||% "The fit and the data of the system, by level",
      caption = fit_caption(
        scene$fit, scene$doubts, levels$notes,
        if (is_use) paste0("The black line is at ", describe_conditions(scene$condition), ".")
      )
    )
}

plot_residuals <- function(scene) {
  fit <- scene$fit
  counts <- unit_counts(fit$data)
  residuals <- martingale_residuals(fit, scene$layout, fit$data)
  covariates <- Filter(Negate(is.matrix), covariate_frame(fit$model, fit$data))
  bins <- lapply(covariates, residual_bins)
  means <- component_curves(scene, function(j) {
    do.call(rbind, unname(Map(function(bin, name) {
      sums <- rowsum(cbind(1, residuals[j, ], residuals[j, ]^2) * counts, bin)
      data.frame(
        covariate = factor(name, names(bins)), bin = paste0(name, "\r", rownames(sums)),
        value = sums[, 2] / sums[, 1], reach = scene$confidence$z * sqrt(sums[, 3]) / sums[, 1]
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
    component_panels("covariate", "free") +
    ggplot2::labs(
      title = "Residuals against each covariate", x = NULL, y = "Failures less expected, per unit",
      subtitle = paste0(
        "Mean martingale residuals with ", signif(100 * scene$confidence$level, 6),
        "% limits; a trend shows a missing term"
      ),
      caption = fit_caption(fit, scene$doubts)
    ) +
    plot_theme()
}

# A factor of a covariate's values. Many numbers are put in ten bins, each named by its median.
residual_bins <- function(column) {
  if (!is.numeric(column) || length(unique(column)) <= 10) {
    return(factor(column))
  }
  bin <- ceiling(10 * rank(column, ties.method = "min") / length(column))
  middles <- tapply(column, bin, stats::median)
  factor(bin, labels = make.unique(format(middles, digits = 3, trim = TRUE)))
}
