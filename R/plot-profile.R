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
    ggplot2::geom_line(colour = palette_colours[1], linewidth = 0.8) +
    panels("term", nlevels(profiles$term), "free_x") +
    number_axis(n.breaks = if (nlevels(profiles$term) > 9) 3 else 4) +
    ggplot2::coord_cartesian(ylim = c(0, 1)) +
    ggplot2::labs(
      title = "Profile likelihoods", x = NULL, y = "Relative likelihood",
      subtitle = paste("Values above the dashed line are in the", interval),
      caption = fit_caption(fit, if (is.null(param) && length(open) > most_panels) {
        paste("Showing", most_panels, "of", length(open), "parameters; `param` chooses others.")
      })
    ) +
    plot_theme()
}

profile_curve <- function(i, fit, level) {
  estimate <- fit$par[[i]]
  term <- term_names(fit)[i]
  ends <- open_range(fit, NULL, NULL, i, 1.3 * stats::qnorm((1 + level) / 2))
  on_log <- FALSE
  if (positive_parameters(fit)[i] && !fit$status[i] %in% c("vanished", "infinite")) {
    # A limit far out would squeeze the peak into a corner.
    ends <- pmin(pmax(range(ends, estimate), estimate / 1e3), estimate * 1e3)
    on_log <- ends[2] > 30 * ends[1]
  }
  if (!is.null(fit[["series"]])) ends <- pmin(ends, fit_layout(fit)$most[i])
  if (on_log) ends <- log10(ends)
  at <- seq(ends[1], ends[2], length.out = 60)
  profile <- profile_loglik(fit, param = i, grid = if (on_log) 10^at else at)
  data.frame(
    term = if (on_log) paste("log10 of", term) else term, at = at,
    value = pmin(profile$relative_likelihood, 2)
  )
}
