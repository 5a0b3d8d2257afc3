# Probability plots: the share that has failed, on paper that makes a family straight.

# The shares at which paper can have a line, the roundest first.
paper_shares <- c(
  0.01, 0.1, 0.5, 0.9, 0.99, 10^-(3:9), 0.999, 0.05, 0.25, 0.75, 0.02, 3 * 10^-(3:9), 0.005
)

# Lines of the paper are at least this share of a panel apart.
least_line_gap <- 0.11

first_failure <- function(context) {
  first <- min(fit_rows(context$fit, context$layout)$upper)
  if (first == Inf) {
    fail(
      "no_failures", "A probability plot needs failures, but there are none.",
      remedy = "`plot(fit)` shows the bound on survival."
    )
  }
  first
}

# Ages for the lines on paper. Unless the user chose a range, they span these and the oldest age.
paper_ages <- function(context, seen) {
  seen <- c(seen, max(context$ages))
  ends <- c(min(seen[seen > 0]) / 1.5, 1.2 * max(seen))
  if (!is.null(context$range)) {
    least <- if (context$range[1] > 0) context$range[1] else min(ends[1], context$range[2] / 10)
    ends <- c(least, context$range[2])
  }
  exp(seq(log(ends[1]), log(ends[2]), length.out = length(context$ages)))
}

# The least and the greatest share to show: those of the points, and of the line among them.
paper_range <- function(points, line) {
  shares <- range(
    if (length(points) > 0) c(points, max(line, points, na.rm = TRUE)) else c(0.001, 0.5)
  )
  pmin(pmax(c(shares[1] / 2, min(1.5 * shares[2], (1 + shares[2]) / 2)), 1e-12), c(0.5, 0.9999))
}

# The shares that get a line, given the `height` of each in a panel from 0 to 1.
paper_lines <- function(height, gap) {
  heights <- height(paper_shares)
  kept <- integer()
  for (i in which(heights >= 0 & heights <= 1)) {
    if (all(abs(heights[i] - heights[kept]) >= gap)) kept <- c(kept, i)
  }
  data.frame(height = heights[kept], share = paper_shares[kept])
}

# The height of a share is the log of the fitted family's quantile, so that the family is straight.
family_paper <- function(context, j, shown) {
  layout <- context$layout
  par <- replace(core_par(context$fit), is_fraction(layout), 1)
  design <- design_matrix(context$fit$model, context$condition)
  own <- function(shares) {
    points <- curve_points(pmin(pmax(shares, 0, na.rm = TRUE), 1))
    conditions <- design[rep(1, length(shares)), , drop = FALSE]
    curves <- new_curves("quantile", j, NULL, points, conditions)
    replace(log(native(rust_values(layout$spec, par, curves))), is.na(shares), NA)
  }
  # A shape that has run away makes no paper.
  is_sound <- is.finite(diff(own(shown))) && diff(own(shown)) > 1e-6
  position <- if (is_sound) own else function(shares) log(-log1p(-shares))
  function(shares) (position(shares) - position(shown[1])) / diff(position(shown))
}

# With levels, each has its points and its line. A line with a band is drawn if `is_banded`.
plot_probability <- function(context, is_banded) {
  first <- first_failure(context)
  groups <- if (has_levels(context$fit)) level_groups(context)
  steps <- if (is.null(groups)) {
    list(component_steps(context$fit, context$layout))
  } else {
    lapply(groups, level_steps, context = context)
  }
  parts <- lapply_with_progress("Plotting", context$shown, function(j) {
    paper_panel(context, j, lapply(steps, `[[`, j), groups, first, is_banded)
  })
  part <- function(name) {
    component_curves(context, function(j) parts[[match(j, context$shown)]][[name]])
  }
  curves <- part("curve")
  lines <- part("lines")
  notes <- vapply(context$shown, component_details, character(1), context = context)
  age_plot(context, curves, "Probability plot of each component", "Failed", is_log = TRUE) +
    ggplot2::geom_blank(data = part("frame")) +
    paper_layers(curves, part("points"), if (!is.null(groups)) part("levels"), length(groups)) +
    ggplot2::scale_y_continuous(
      breaks = lines$height, labels = percent(lines$share), expand = c(0, 0)
    ) +
    component_panels(context, "free", notes) +
    ggplot2::labs(caption = fit_caption(
      context$fit, if (is.null(groups)) context$notes else level_notes(context, is_banded),
      unique(unlist(lapply(steps, function(own) own[[1]]$note))),
      context$traits$paper_note, "Each panel has the paper of its own family."
    ))
}

paper_layers <- function(curves, points, levels, count) {
  if (is.null(levels)) {
    return(list(fitted_line(curves), ggplot2::geom_point(data = points, shape = 1, size = 1.3)))
  }
  by_level <- ggplot2::aes(colour = .data$level)
  list(
    band(curves), ggplot2::geom_line(linewidth = 0.8, na.rm = TRUE),
    ggplot2::geom_line(by_level, levels, linewidth = 0.6, na.rm = TRUE),
    ggplot2::geom_point(by_level, points, shape = 1, size = 1.3), level_scale(count)
  )
}

# What the panel of component `j` holds. Each has paper of its own, on its own stretch of one axis.
paper_panel <- function(context, j, steps, groups, first, is_banded) {
  level_of <- function(sizes) factor(rep(names(groups) %||% "", sizes), names(groups) %||% "")
  points <- do.call(rbind, unname(lapply(steps, `[[`, "points")))
  points$level <- level_of(vapply(steps, function(own) nrow(own$points), numeric(1)))
  if (j %in% unlist(confounded_groups(context$fit))) points <- points[0, ]
  seen <- if (nrow(points) > 0) points$age else first
  if (is_banded && !is.null(groups)) {
    last <- predicted(
      context$inference, context_target(context, "quantile", p = 0.2, component = j)
    )
    seen <- c(seen, last$estimate[is.finite(last$estimate)])
  }
  ages <- paper_ages(context, seen)
  curve <- data.frame(age = ages, value = NA_real_, lower = NA_real_, upper = NA_real_, method = "")
  if (is_banded) curve <- curve_of(context, "cumhaz", ages, j)
  points <- points[points$age >= ages[1] & points$age <= max(ages), ]
  height <- family_paper(context, j, paper_range(points$value, -expm1(-curve$value)))
  shift <- 2 * match(j, context$shown)
  on_paper <- function(shares) {
    heights <- height(shares)
    replace(heights, which(heights < 0 | heights > 1), NA) + shift
  }
  curve$value <- on_paper(-expm1(-curve$value))
  for (end in c("lower", "upper")) {
    curve[[end]] <- pmin(pmax(height(-expm1(-curve[[end]])), 0), 1) + shift
  }
  points$value <- height(points$value) + shift
  lines <- paper_lines(height, least_line_gap * (1 + (length(context$shown) > most_large_panels)))
  list(
    curve = curve, points = points, frame = data.frame(age = range(ages), value = 0:1 + shift),
    lines = data.frame(height = lines$height + shift, share = lines$share),
    levels = if (!is.null(groups)) {
      lasting <- unlist(
        lapply(groups, level_survival, context = context, ages = ages, component = j)
      )
      data.frame(
        age = ages, value = on_paper(1 - unname(lasting)),
        level = level_of(rep(length(ages), length(groups)))
      )
    }
  )
}

# A line with a component's failures, and as far as there is room its family and its parameters.
component_details <- function(j, context) {
  layout <- context$layout
  if (j %in% unlist(confounded_groups(context$fit))) {
    return("cannot be told apart")
  }
  failures <- count_of(round(context$inference$attributed[j]), "failure")
  if (j %in% vanished_components(context$fit, layout)) {
    return("no failures")
  }
  is_small <- length(context$shown) > most_large_panels
  # With covariates, the other parameters are those at the origin, not at the plot's conditions.
  is_shown <- if (is_small || has_covariates(context$fit$model)) {
    layout$steep != 0 & !has_shape_terms(context$fit$model)
  } else {
    layout$parameter != "masking"
  }
  own <- layout$owner %in% c(0, j) & is_shown
  values <- toString(paste(layout$parameter[own], plain_number(signif(context$fit$par[own], 3))))
  if (is_small) {
    return(toString(c(failures, if (any(own)) values)))
  }
  start <- paste0(family_label(layout$families[j]), ", ", failures)
  paste0(start, if (any(own)) if (length(context$shown) > 2) "\n" else ", ", values)
}
