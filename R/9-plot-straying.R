# The plots of excess failures and of back-tests.

# More groups than this cannot be read.
most_shown_groups <- 20

#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_excess)
autoplot.maskedcauses_excess <- function(object, ...) {
  check_dots(...)
  rows <- plotted_rows(object, c(".pred_ratio", ".observed", ".expected"))
  rows$group <- rows[[2]]
  rows$plain <- ifelse(rows$.expected > 0, rows$.observed / rows$.expected, NA)
  # One failure where hardly any was expected must not flatten the rest.
  edge <- 2 * max(rows$.pred_upper, 1, na.rm = TRUE)
  rows$plain[which(rows$plain > edge)] <- Inf
  is_ordered <- isTRUE(attr(object, "is_by_period")) || inherits(rows$group, "Date")
  drawn <- if (is_ordered) excess_over_time(rows) else excess_ranked(rows)
  drawn$plot +
    plot_theme() +
    list(if (nlevels(rows$component) > 1) panels("component", levels(rows$component))) +
    ggplot2::labs(
      title = "Failures against the model's",
      subtitle = paste(
        "Shrunken ratios with", percent(attr(object, "level")), "limits; circles are plain ratios"
      ),
      x = if (is_ordered) attr(object, "axis") else "Observed over expected",
      y = if (is_ordered) "Observed over expected" else attr(object, "axis"),
      caption = wrap_caption(
        attr(object, "caption"), drawn$note, attr(rows, "note"),
        if (Inf %in% drawn$plot$data$plain) off_scale_note
      )
    )
}

excess_over_time <- function(rows) {
  rows[c("lower", "upper")] <- rows[c(".pred_lower", ".pred_upper")]
  plot <- ggplot2::ggplot(rows, ggplot2::aes(.data$group, .data$.pred_ratio)) +
    ggplot2::geom_hline(yintercept = 1, linetype = "dashed") +
    fitted_line(rows) +
    ggplot2::geom_point(ggplot2::aes(y = .data$plain), shape = 1, na.rm = TRUE) +
    ggplot2::expand_limits(y = 0) +
    clock_axis(rows$group, nlevels(rows$component))
  list(plot = plot)
}

# Every panel has the groups that are worst in the last, which is the system's if that is shown.
excess_ranked <- function(rows) {
  last <- rows[as.integer(rows$component) == nlevels(rows$component), ]
  ranked <- last$group[order(-last$.pred_ratio)]
  shown <- utils::head(ranked, most_shown_groups %/% if (nlevels(rows$component) > 3) 2 else 1)
  rows <- rows[rows$group %in% shown, ]
  rows$group <- factor(match(rows$group, shown), rev(seq_along(shown)), rev(unit_text(shown)))
  plot <- ggplot2::ggplot(rows, ggplot2::aes(.data$.pred_ratio, .data$group)) +
    ggplot2::geom_vline(xintercept = 1, linetype = "dashed") +
    limit_bars(ggplot2::aes(xmin = .data$.pred_lower, xmax = .data$.pred_upper)) +
    ggplot2::geom_point(ggplot2::aes(x = .data$plain), shape = 1, na.rm = TRUE) +
    ggplot2::expand_limits(x = 0) +
    number_axis(count = nlevels(rows$component)) +
    name_axis(most_shown_groups)
  note <- paste("Showing the worst", length(shown), "of", format_count(length(ranked)), "groups.")
  list(plot = plot, note = if (length(shown) < length(ranked)) note)
}

#' @export
plot.maskedcauses_excess <- function(x, ...) print(autoplot.maskedcauses_excess(x, ...))

#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_backtest)
autoplot.maskedcauses_backtest <- function(object, ...) {
  check_dots(...)
  rows <- plotted_rows(object, c(".origin", ".observed", ".pred_failures", ".held"))
  # With one component, the system's panel would repeat it.
  if (nlevels(rows$component) == 2) rows <- droplevels(rows[as.integer(rows$component) == 1, ])
  outcomes <- c("Came, within the limits", "Came, outside them", "Came, with no forecast")
  rows$outcome <- factor(outcomes[match(rows$.held, c(TRUE, FALSE, NA))], outcomes)
  count <- nlevels(rows$component)
  ggplot2::ggplot(rows, ggplot2::aes(.data$.origin, .data$.pred_failures)) +
    limit_bars(ggplot2::aes(ymin = .data$.pred_lower, ymax = .data$.pred_upper)) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$.observed, shape = .data$outcome, colour = .data$outcome),
      size = 2.5, stroke = 1, na.rm = TRUE
    ) +
    ggplot2::scale_shape_manual(NULL, values = stats::setNames(c(4, 17, 1), outcomes)) +
    ggplot2::scale_colour_manual(
      NULL, values = stats::setNames(c("black", palette_colours[2], "grey40"), outcomes)
    ) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::scale_y_continuous(labels = plain_number, n.breaks = 4) +
    clock_axis(rows$.origin, count) +
    plot_theme() +
    list(if (count > 1) panels("component", levels(rows$component), "free_y")) +
    ggplot2::labs(
      title = "Forecasts from earlier times, and what came", x = attr(object, "axis"),
      y = paste("Failures in the next", attr(object, "span")),
      subtitle = paste("The bars are", percent(attr(object, "level")), "prediction limits"),
      caption = wrap_caption(attr(object, "caption"), attr(rows, "note"))
    )
}

#' @export
plot.maskedcauses_backtest <- function(x, ...) print(autoplot.maskedcauses_backtest(x, ...))

# The rows of a whole result, with a factor `component` of those that get a panel: the first few and
# the last.
plotted_rows <- function(table, columns) {
  is_whole <- all(c(".component", ".pred_lower", ".pred_upper", columns) %in% names(table))
  if (!is_whole || !identical(attr(table, "note")$rows, nrow(table))) fail_partial_result()
  names <- unique(table$.component)
  shown <- union(utils::head(names, most_wide_panels - 1), utils::tail(names, 1))
  rows <- as_plain_table(table)[table$.component %in% shown, ]
  rows$component <- factor(rows$.component, shown)
  note <- paste("Showing", length(shown) - 1, "of", length(names) - 1, "components.")
  structure(rows, note = if (length(shown) < length(names)) note)
}

# The horizontal axis of so many panels, for dates or ages.
clock_axis <- function(readings, count) {
  if (!inherits(readings, "Date")) {
    return(number_axis(count = count))
  }
  ggplot2::scale_x_date(
    breaks = function(ends) pretty(ends, if (count > 1) 4 else 6), labels = short_dates,
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# Without the day and the month, where they are the first in all.
short_dates <- function(dates) {
  labels <- format(dates)
  for (part in 1:2) {
    if (all(endsWith(labels, "-01"), na.rm = TRUE)) labels <- sub("-01$", "", labels)
  }
  # With room on both sides, labels that would touch count as overlapping.
  paste0(" ", labels, " ")
}
