# The plots of replacement ages and of improvements.

#' @rdname replacement_age
#' @method autoplot maskedcauses_replacement
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_replacement)
autoplot.maskedcauses_replacement <- function(object, ...) {
  check_dots(...)
  check_one_decision(object)
  curves <- Filter(length, attr(object, "curves")[object$.component])
  if (length(curves) == 0) {
    fail("no_failures", "No component has a cost to plot.", remedy = "Print the result to see why.")
  }
  best <- as_plain_table(object)[match(names(curves), object$.component), ]
  best <- utils::head(best[order(-best$.saving, -best$.cost_rate), ], most_panels)
  best$component <- factor(best$.component, best$.component)
  # Small panels have no room for an axis each, so they share one.
  is_relative <- nrow(best) > most_large_panels
  if (is_relative) {
    best$.cost_rate <- 1 - best$.saving
    curves <- lapply(curves, function(own) cbind(own["age"], own[-1] / own$to_failure))
  }
  curves <- do.call(rbind, unname(Map(cost_curve, curves[best$.component], best$component)))
  ends <- curves[!duplicated(curves$component, fromLast = TRUE), ]
  best$from <- pmin(best$.pred_lower, ends$age)
  best$to <- ifelse(best$.pred_upper > ends$age & best$from < ends$age, Inf, best$.pred_upper)
  best$to[which(best$from == ends$age)] <- NA
  verdicts <- ifelse(
    best$.pred_age < Inf,
    paste0(
      "at ", plain_number(signif(best$.pred_age, 3)), " saves ", percent(round(best$.saving, 2))
    ),
    "run to failure"
  )
  ggplot2::ggplot(curves, ggplot2::aes(.data$age, .data$value)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to), best[which(best$from < best$to), ],
      ymin = -Inf, ymax = Inf, inherit.aes = FALSE, fill = palette_colours[1], alpha = 0.15
    ) +
    level_line(ends, "to_failure", "dashed") +
    level_line(ends, "present", "dotted") +
    ggplot2::geom_line(colour = palette_colours[1], linewidth = 0.8, na.rm = TRUE) +
    ggplot2::geom_point(
      ggplot2::aes(.data$.pred_age, .data$.cost_rate), best[best$.pred_age < Inf, ]
    ) +
    ggplot2::expand_limits(x = 0, y = 0) +
    number_axis(count = nrow(best)) +
    ggplot2::scale_y_continuous(
      labels = if (is_relative) percent else short_number,
      breaks = function(ends) spaced_breaks(ends, 4, FALSE)
    ) +
    plot_theme() +
    panels("component", best$.component, if (is_relative) "free_x" else "free", verdicts) +
    ggplot2::labs(
      title = "Cost against the age of a planned change",
      y = if (is_relative) "Cost relative to running to failure" else "Cost per unit time",
      x = paste0("Age at the change", in_unit(attr(object, "time_label"))),
      subtitle = paste("The shade is the", level_words(object), "interval of the best age"),
      caption = wrap_caption(
        if (!all(is.na(ends$to_failure))) "The dashed line is the cost of running to failure.",
        if (!all(is.na(ends$present))) "The dotted line is that of the log's planned work.",
        if (Inf %in% best$to) "A shade that reaches the edge goes on beyond it.",
        attr(object, "caption"),
        if (nrow(best) < nrow(object)) {
          paste("Showing", nrow(best), "of", nrow(object), "components.")
        }
      )
    )
}

# The captions describe one call, so the rows of several cannot share a plot.
check_one_decision <- function(table) {
  is_whole <- all(c(".component", ".pred_lower", ".pred_upper") %in% names(table)) &&
    !is.null(attr(table, "level", exact = TRUE))
  if (!is_whole || nrow(table) == 0 || anyDuplicated(table$.component)) fail_partial_result()
}

level_words <- function(result) {
  is_one_sided <- isTRUE(attr(result, "side", exact = TRUE) != "both")
  paste0(percent(attr(result, "level")), if (is_one_sided) " one-sided")
}

# A cost this many times the least would flatten the curve.
most_shown_cost <- 10

# A very early change costs without bound, and so does running on without renewal.
cost_curve <- function(curve, component) {
  curve$present <- curve$present %||% NA_real_
  least <- min(curve$value)
  most <- min(2 * max(curve$to_failure, least), most_shown_cost * least)
  costs <- c("value", "to_failure", "present")
  curve[costs] <- lapply(curve[costs], function(cost) replace(cost, cost > most, NA))
  cbind(curve, component = component)
}

level_line <- function(ends, name, linetype) {
  ends <- ends[!is.na(ends[[name]]), ]
  if (nrow(ends) > 0) {
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data[[name]]), ends, linetype = linetype)
  }
}

#' @rdname replacement_age
#' @export
plot.maskedcauses_replacement <- function(x, ...) print(autoplot.maskedcauses_replacement(x, ...))

#' @rdname improvement
#' @method autoplot maskedcauses_improvement
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_improvement)
autoplot.maskedcauses_improvement <- function(object, ...) {
  check_dots(...)
  check_one_decision(object)
  gains <- utils::head(as_plain_table(object), most_panels)
  gains$component <- factor(gains$.component, rev(gains$.component))
  edge <- 1 + off_scale_ratio * (max(gains$.pred_factor[is.finite(gains$.pred_factor)], 1.1) - 1)
  columns <- c(".pred_factor", ".pred_lower", ".pred_upper")
  is_cut <- any(gains[columns] > edge, na.rm = TRUE)
  gains[columns] <- lapply(gains[columns], function(x) replace(x, which(x > edge), Inf))
  ggplot2::ggplot(gains, ggplot2::aes(.data$.pred_factor, .data$component)) +
    ggplot2::geom_vline(xintercept = 1, linetype = "dashed") +
    limit_bars(ggplot2::aes(xmin = .data$.pred_lower, xmax = .data$.pred_upper)) +
    ggplot2::scale_x_continuous(labels = function(x) paste0("\u00d7", plain_number(x))) +
    ggplot2::expand_limits(x = c(1, 1.1)) +
    name_axis(nrow(gains)) +
    ggplot2::labs(
      title = "Which part to improve", x = NULL, y = NULL,
      subtitle = paste0(attr(object, "meaning"), ", with ", level_words(object), " limits"),
      caption = wrap_caption(
        attr(object, "caption"), if (is_cut) "What reaches the edge lies beyond it.",
        if (nrow(gains) < nrow(object)) {
          paste("Showing", nrow(gains), "of", nrow(object), "components.")
        }
      )
    ) +
    plot_theme()
}

#' @rdname improvement
#' @export
plot.maskedcauses_improvement <- function(x, ...) print(autoplot.maskedcauses_improvement(x, ...))
