# The plot of each unit's events against its age.

# A time line with more units than this cannot be read.
most_timeline_units <- 40

plot_timeline <- function(df, components, columns = usual_columns, ages = NULL) {
  rows <- event_rows(df, columns)
  # The longest records come first.
  cases <- order(-rows$end[rows$last])
  shown <- thin(cases, most_timeline_units)
  names <- unit_text(unit_names(df)[rows$last] %||% paste("Row", rows$last))
  kept <- which(rows$case %in% shown)
  events <- data.frame(
    unit = factor(rows$case[kept], rev(shown), rev(make.unique(shorten(names[shown], 30)))),
    from = rows$entry[kept], age = rows$end[kept], timeline_marks(df, kept, components, columns)
  )
  shapes <- c(Failure = 16, "Masked failure" = 1, "Planned replacement" = 2, "Seen running" = 124)
  named <- events[!is.na(events$part), ]
  ggplot2::ggplot(events, ggplot2::aes(.data$age, .data$unit)) +
    ggplot2::geom_segment(
      ggplot2::aes(x = .data$from, xend = .data$age, yend = .data$unit), colour = "grey70"
    ) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$event), events[is.na(events$part), ], size = 2) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$event, colour = .data$part), named, size = 2) +
    ggplot2::scale_shape_manual(
      NULL, values = shapes, breaks = intersect(names(shapes), events$event)
    ) +
    colour_scale(
      length(components), NULL, labels = function(names) fitted_names(names, 24, 1),
      guide = ggplot2::guide_legend(ncol = if (length(components) > 3) 3)
    ) +
    number_axis() +
    ggplot2::scale_y_discrete(drop = FALSE, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::coord_cartesian(xlim = ages) +
    ggplot2::labs(
      title = "Events of each unit", x = unit_axis(df, table_meaning(df, columns[4])$time_label),
      y = NULL, caption = wrap_caption(
        if (length(components) > 1) "A black mark concerns several parts, or none.",
        if (length(shown) < length(cases)) {
          paste("Showing", length(shown), "of", format_count(length(cases)), "records.")
        }
      )
    ) +
    plot_theme() +
    ggplot2::theme(
      legend.box = "vertical", legend.margin = ggplot2::margin(-4, 0, -4, 0),
      panel.grid.major.y = ggplot2::element_blank(), axis.text.y = ggplot2::element_text(size = 7)
    )
}

# Without dates of service, the ages of units are not their true ones.
unit_axis <- function(df, label) {
  reading <- reading_of(df)
  if (isTRUE(reading$is_open)) paste("Days since", reading$for_all$since) else unit_age_label(label)
}

# For some `rows`, the kind of `event`, and the `part` if it concerns just one.
timeline_marks <- function(df, rows, components, columns) {
  values <- series_columns(df, columns)$values
  kinds <- values$kinds[rows]
  is_failure <- if (is.character(kinds)) kinds != "right" else kinds == 1
  sets <- distinct_sets(lapply(values$candidates, function(flags) flags[rows] == 1))
  parts <- sets$lists[sets$places]
  replaced <- values$log$lists[values$log$replaced[rows[!is_failure]]]
  parts[!is_failure] <- replaced %||% list(integer())
  event <- ifelse(
    is_failure, ifelse(lengths(parts) > 1, "Masked failure", "Failure"),
    ifelse(lengths(parts) > 0, "Planned replacement", "Seen running")
  )
  sole <- vapply(parts, function(own) if (length(own) == 1) own else NA_integer_, integer(1))
  if (length(components) == 1) sole[] <- NA
  data.frame(event = event, part = factor(components[sole], components))
}

#' @rdname autoplot
#' @method autoplot masked_data
#' @rawNamespace S3method(ggplot2::autoplot, masked_data)
autoplot.masked_data <- function(object, ..., ages = NULL) {
  check_dots(...)
  meaning <- table_meaning(object)
  ages <- length_argument(ages, meaning$time_label)
  check_age_range(ages)
  plot_timeline(with_meaning(object, meaning), meaning$components, ages = ages)
}

#' @export
plot.masked_data <- function(x, ...) {
  if (is.null(unit_names(x))) NextMethod() else print(autoplot.masked_data(x, ...))
}
