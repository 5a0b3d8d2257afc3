# The units at each level of the covariates, and the system's survival there.

# Data with more distinct conditions than this are shown in so many groups.
most_levels <- 9
life_groups <- 4

has_levels <- function(fit) has_covariates(fit[["model"]]) && !record_traits(fit$data)$has_events

# The rows of the data by level. Many levels are grouped: by a lone number, or by the fitted life.
level_groups <- function(context) {
  fit <- context$fit
  covariates <- covariate_frame(fit$model, fit$data)
  kept <- which(unit_counts(fit$data) > 0)
  keys <- lapply(unname(covariates), function(column) as.matrix(xtfrm(column))[kept, 1])
  is_few <- all(lengths(lapply(keys, unique)) <= most_levels)
  groups <- if (is_few) unname(split(kept, keys, drop = TRUE, lex.order = TRUE))
  if (is_few && length(groups) <= most_levels) {
    firsts <- covariates[vapply(groups, `[`, numeric(1), 1), , drop = FALSE]
    return(stats::setNames(groups, make.unique(describe_conditions(firsts))))
  }
  kept <- thin(kept, 10 * most_points)
  if (length(covariates) == 1 && is.numeric(covariates[[1]]) && !is.matrix(covariates[[1]])) {
    groups <- in_quarters(kept, covariates[[1]][kept], unit_counts(fit$data)[kept])
    ends <- function(rows) {
      enumerate(plain_number(signif(range(covariates[[1]][rows]), 3)), last = "to")
    }
    return(stats::setNames(groups, make.unique(paste(names(covariates), vapply(groups, ends, "")))))
  }
  target <- prediction_target(
    context$inference, "quantile", covariates[kept, , drop = FALSE], p = 0.5
  )
  groups <- in_quarters(
    kept, predicted(context$inference, target)$estimate, unit_counts(fit$data)[kept]
  )
  stats::setNames(groups, paste("Fitted life: quarter", names(groups)))
}

# Groups of `rows` with about equally many units. Equal `values` stay together.
in_quarters <- function(rows, values, counts) {
  sorted <- order(values)
  before <- (cumsum(counts[sorted]) - counts[sorted])[match(values, values[sorted])]
  split(rows, 1 + floor(life_groups * before / sum(counts)))
}

# The fitted survival of the units in some `rows`: of the system, or of one component.
level_survival <- function(rows, context, ages, component = NULL) {
  sampled <- context$fit$data[rows[thin(seq_along(rows), 100)], , drop = FALSE]
  target <- prediction_target(
    context$inference, "survival", sampled, times = ages, component = component
  )
  values <- matrix(predicted(context$inference, target)$estimate, length(ages))
  drop(values %*% proportions(unit_counts(sampled)))
}

# The model-free estimates from those rows: each component's, or the system's.
level_steps <- function(rows, context, by_component = TRUE) {
  own <- replace(context$fit, "data", list(context$fit$data[rows, , drop = FALSE]))
  steps <- data_steps(own, context$layout, by_component)
  lapply(seq_along(steps), function(j) {
    entry <- steps[[j]]$first_entry
    level <- if (entry > 0) level_survival(rows, context, entry, if (by_component) j) else 1
    nonparametric_survival(steps[[j]], level)
  })
}

level_scale <- function(count) {
  guide <- ggplot2::guide_legend(ncol = 3, keyheight = 0.6)
  list(
    colour_scale(count, NULL, labels = function(names) wrap_names(names, 30), guide = guide),
    ggplot2::theme(
      legend.text = ggplot2::element_text(size = 8), legend.margin = ggplot2::margin(-4, 0, -4, 0)
    )
  )
}

level_notes <- function(context, is_use) {
  use <- if (is_use) paste0("The black line is at ", describe_conditions(context$condition), ".")
  c(context$cautions, context$shown_note, use)
}

# The system's survival by level; and at the use condition, with its band.
plot_levels <- function(context, is_use) {
  groups <- level_groups(context)
  steps <- lapply(groups, function(rows) level_steps(rows, context, FALSE)[[1]])
  joined <- function(parts) {
    level <- factor(rep(names(groups), vapply(parts, nrow, numeric(1))), names(groups))
    cbind(do.call(rbind, unname(parts)), level = level)
  }
  fitted <- joined(lapply(groups, function(rows) {
    data.frame(age = context$ages, value = level_survival(rows, context, context$ages))
  }))
  seen <- joined(lapply(steps, function(own) within_ages(own$curve, context)))
  use <- if (is_use) curve_of(context, "survival", context$ages)
  by_level <- ggplot2::aes(colour = .data$level)
  age_plot(context, fitted, "System survival", "Still working") +
    list(if (nrow(seen) > 0) ggplot2::geom_step(by_level, seen, linewidth = 0.4)) +
    ggplot2::geom_line(by_level, linewidth = 0.8, na.rm = TRUE) +
    list(
      if (is_use) list(band(use), ggplot2::geom_line(data = use, linewidth = 0.8, na.rm = TRUE))
    ) +
    ggplot2::scale_y_continuous(labels = percent) +
    level_scale(length(groups)) +
    ggplot2::labs(
      subtitle = band_note(context, use) %||% "The fit and the data of the system, by level",
      caption = fit_caption(
        context$fit, level_notes(context, is_use), unique(unlist(lapply(steps, `[[`, "note")))
      )
    )
}
