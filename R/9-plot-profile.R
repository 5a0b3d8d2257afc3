# The plot of profile likelihoods, for any model.

plot_profiles <- function(fit, param, level) {
  open <- which(!fit$status %in% c("fixed", "aliased"))
  chosen <- match_terms(fit, param %||% utils::head(open, most_panels), "param")
  curve <- function(i) quietly(profile_curve(i, fit, level))
  profiles <- do.call(rbind, lapply_with_progress("Plotting", unique(chosen), curve))
  profiles$term <- factor(profiles$term, unique(profiles$term))
  interval <- paste0(signif(100 * level, 6), "% likelihood ratio interval")
  ggplot2::ggplot(profiles, ggplot2::aes(.data$at, .data$value)) +
    ggplot2::geom_hline(yintercept = exp(-stats::qchisq(level, 1) / 2), linetype = "dashed") +
    profile_lines(has_prior(fit)) +
    number_axis(count = nlevels(profiles$term)) +
    ggplot2::scale_y_continuous(breaks = c(0, 0.5, 1)) +
    ggplot2::coord_cartesian(ylim = c(0, 1)) +
    ggplot2::labs(
      title = "Profile likelihoods", x = NULL, y = "Relative likelihood",
      subtitle = paste("Values above the dashed line are in the", interval),
      caption = fit_caption(fit, if (is.null(param) && length(open) > most_panels) {
        paste("Showing", most_panels, "of", length(open), "parameters; `param` chooses others.")
      }, if (NROW(fit[["prior"]]$table) > 1) "Each panel keeps the priors of the other parameters.")
    ) +
    plot_theme() +
    panels("term", levels(profiles$term), "free_x")
}

profile_sources <- c("With the prior", "Without it", "The prior")

profile_lines <- function(has_prior) {
  if (!has_prior) {
    return(ggplot2::geom_line(colour = palette_colours[1], linewidth = 0.8))
  }
  colours <- stats::setNames(c(palette_colours[1:2], "grey40"), profile_sources)
  list(
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$source, linetype = .data$source), linewidth = 0.8, na.rm = TRUE
    ),
    ggplot2::scale_colour_manual(NULL, values = colours),
    ggplot2::scale_linetype_manual(NULL, values = stats::setNames(c(1, 1, 3), profile_sources))
  )
}

# The parameters of a plot of priors.
believed_terms <- function(fit, param) {
  if (!has_prior(fit)) {
    fail("argument", "This fit has no prior to plot.", remedy = "Give `fit_masked()` a `prior`.")
  }
  param %||% utils::head(which(has_prior_range(fit$constraints)), most_panels)
}

# The `ends` of a profile, widened to hold its prior and what the data alone point to.
with_prior_in_view <- function(ends, fit, i) {
  own <- fit$prior$table[match(term_names(fit)[i], fit$prior$table$term), ]
  layout <- fit_layout(fit)
  link <- if (layout$positive[i]) log else identity
  range <- link(c(own$lower, own$upper))
  data <- min(max(link(own$estimate), range[1] - 2 * diff(range)), range[2] + 2 * diff(range))
  wide <- range(range, data, na.rm = TRUE) + c(-0.35, 0.35) * diff(range)
  range(ends, if (layout$positive[i]) exp(wide) else wide)
}

profile_curve <- function(i, fit, level) {
  estimate <- fit$par[[i]]
  term <- term_names(fit)[i]
  ends <- open_range(fit, NULL, NULL, i, 1.3 * stats::qnorm((1 + level) / 2))
  has_own_prior <- i %in% which(has_prior_range(fit[["constraints"]]))
  peak <- ends
  if (has_own_prior) ends <- with_prior_in_view(ends, fit, i)
  on_log <- FALSE
  if (positive_parameters(fit)[i] && !fit$status[i] %in% c("vanished", "infinite")) {
    # A limit far out would squeeze the peak into a corner.
    ends <- pmin(pmax(range(ends, estimate), estimate / 1e3), estimate * 1e3)
    on_log <- ends[2] > (if (has_own_prior) 100 else 30) * ends[1]
  }
  ends <- pmin(ends, fit_traits(fit)$most[i])
  if (on_log) ends <- log10(ends)
  at <- seq(ends[1], ends[2], length.out = 60)
  if (has_own_prior) {
    peak <- pmin(pmax(if (on_log) log10(peak) else peak, ends[1]), ends[2])
    at <- sort(c(at, seq(peak[1], peak[2], length.out = 30)))
  }
  grid <- if (on_log) 10^at else at
  support <- profile_loglik(fit, param = i, grid = grid)$support
  if (has_own_prior) {
    # At any one value the prior is a constant, so it can be taken off again.
    prior <- log_prior(fit, i, grid)
    support <- c(support, support - prior - max(support - prior, na.rm = TRUE), prior)
  }
  data.frame(
    term = if (on_log) paste("log10 of", term) else term, at = at, value = pmin(exp(support), 2),
    source = factor(profile_sources[ceiling(seq_along(support) / length(at))], profile_sources)
  )
}
