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
  shares <- range(if (length(points) > 0) c(points, max(line, 0, na.rm = TRUE)) else c(0.001, 0.5))
  pmin(pmax(c(shares[1] / 2, min(1.5 * shares[2], (1 + shares[2]) / 2)), 1e-12), c(0.5, 0.9999))
}

# The shares that get a line, given the `height` of each in a panel from 0 to 1.
paper_lines <- function(height) {
  heights <- height(paper_shares)
  kept <- integer()
  for (i in which(heights >= 0 & heights <= 1)) {
    if (all(abs(heights[i] - heights[kept]) >= least_line_gap)) kept <- c(kept, i)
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

plot_probability <- function(context) {
  steps <- component_steps(context$fit, context$layout)
  first <- first_failure(context)
  # Each panel has paper of its own, so each has its own stretch of one axis.
  parts <- list()
  curves <- component_curves(context, function(j) {
    points <- steps[[j]]$points
    ages <- paper_ages(context, if (nrow(points) > 0) points$age else first)
    curve <- curve_of(context, "cumhaz", ages, j)
    points <- points[points$age >= ages[1] & points$age <= max(ages), ]
    height <- family_paper(context, j, paper_range(points$value, -expm1(-curve$value)))
    shift <- 2 * match(j, context$shown)
    lines <- paper_lines(height)
    parts[[j]] <<- list(
      points = data.frame(age = points$age, value = height(points$value) + shift),
      lines = data.frame(height = lines$height + shift, share = lines$share),
      frame = data.frame(age = ages[1], value = 0:1 + shift),
      details = data.frame(
        age = ages[1], value = 0.97 + shift, text = component_details(context, j)
      )
    )
    on_paper <- lapply(curve[c("value", "lower", "upper")], function(spent) height(-expm1(-spent)))
    on_paper$value[on_paper$value < 0 | on_paper$value > 1] <- NA
    replace(curve, names(on_paper), lapply(on_paper, function(y) pmin(pmax(y, 0), 1) + shift))
  })
  part <- function(name) component_curves(context, function(j) parts[[j]][[name]])
  lines <- part("lines")
  age_plot(
    context, curves, "Probability plot of each component", "Failed", ggplot2::scale_x_log10
  ) +
    ggplot2::geom_blank(data = part("frame")) +
    fitted_line(curves) +
    ggplot2::geom_point(data = part("points"), shape = 1, size = 1.3) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$text), part("details"),
      hjust = 0, vjust = 1, size = 2.6, lineheight = 1
    ) +
    ggplot2::scale_y_continuous(
      breaks = lines$height, labels = percent(lines$share), expand = c(0, 0)
    ) +
    panels("component", length(context$shown), "free") +
    ggplot2::labs(caption = fit_caption(
      context$fit, context$notes, steps[[1]]$note,
      paste0(
        if (!is_history(context$fit$data)) "The points assume no family. ",
        "Each panel has the paper of its own family."
      )
    ))
}

# Lines with a component's family, its failures and its parameters.
component_details <- function(context, j) {
  layout <- context$layout
  own <- layout$owner %in% c(0, j) & layout$parameter != "masking"
  values <- paste(layout$parameter[own], plain_number(signif(context$fit$par[own], 3)))
  # The parameters are those at covariates of 0, not at the plot's.
  if (has_covariates(context$fit$model)) values <- NULL
  if (j %in% vanished_components(context$fit, layout)) values <- "no estimate"
  failures <- count_of(round(context$inference$attributed[j]), "failure")
  paste(c(family_label(layout$families[j]), failures, values), collapse = "\n")
}
