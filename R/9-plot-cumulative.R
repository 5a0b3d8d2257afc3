# The plot of the failures of an average unit against its age.

# The cells of a mean cumulative curve: the least and the most, and the work that they may take.
cumulative_cells <- c(40, 400)

cumulative_work <- 2e7

plot_cumulative <- function(context) {
  fit <- context$fit
  layout <- context$layout
  found <- as_event_columns(frame_with_design(fit$model, fit$data))
  rows <- fit_rows(fit, layout)
  last <- max(rows$lower, rows$upper[rows$upper < Inf])
  affordable <- cumulative_work / (max(case_numbers(fit$data)) * layout$m)
  cells <- as.integer(min(max(affordable, cumulative_cells[1]), cumulative_cells[2]))
  means <- with_progress("Plotting", native(
    rust_mean_cumulative(layout$spec, core_par(fit), found$values, last, cells), found$source
  ))
  curves <- component_curves(context, function(j) {
    own <- (j - 1) * cells + seq_len(cells)
    is_active <- !j %in% vanished_components(fit, layout) || has_stand_ins(fit$model)
    data.frame(
      age = last * 0:cells / cells, value = c(0, means$fitted[own]) * is_active,
      observed = c(0, means$observed[own]) * is_active
    )
  })
  range <- context$range %||% c(last * floor(min(rows$entry) / last * cells) / cells, last)
  colours <- c(Observed = "black", "Fitted model" = palette_colours[1])
  titles <- context$traits$cumulative_titles
  curves <- curves[curves$age >= range[1] & curves$age <= range[2], ]
  age_plot(context, curves, titles[1], titles[2]) +
    ggplot2::geom_line(ggplot2::aes(colour = names(colours)[2]), linewidth = 0.8, na.rm = TRUE) +
    ggplot2::geom_step(
      ggplot2::aes(y = .data$observed, colour = names(colours)[1]), linewidth = 0.4
    ) +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::scale_y_continuous(labels = plain_number, n.breaks = 4) +
    component_panels(
      context, if (length(context$shown) > most_large_panels) "fixed" else "free_y"
    ) +
    ggplot2::labs(x = unit_axis(fit$data, fit$time_label), caption = fit_caption(
      fit, context$cautions, context$shown_note,
      "The fit is that of the parts that were in place, under their own conditions.",
      if (has_masked_failures(context$inference)) "Masked failures are split as in the fit."
    ))
}
