# The plot of how much the masking could matter.

#' @rdname masking_sensitivity
#' @method autoplot maskedcauses_sensitivity
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_sensitivity)
autoplot.maskedcauses_sensitivity <- function(object, ...) {
  check_dots(...)
  cases <- c(
    `_none` = "None of its masked failures", "The fit", `_all` = "All of them",
    `_wrong5` = "5% of lists wrong", `_wrong10` = "10% of lists wrong"
  )
  measures <- c(failures = "Failures", life = attr(object, "life_label"))
  points <- expand.grid(
    component = factor(object$component, object$component[order(object$failures)]),
    case = factor(cases, cases),
    measure = factor(measures, measures)
  )
  columns <- paste0(rep(names(measures), each = length(cases)), names(cases))
  points <- points[rep(columns %in% names(object), each = nrow(object)), ]
  points$value <- unlist(.subset(object, intersect(columns, names(object))), use.names = FALSE)
  # A life that is far longer than the shortest would squeeze the others together.
  lives <- points$measure == measures[["life"]]
  edge <- off_scale_ratio * min(Inf, object$life, na.rm = TRUE)
  is_cut <- lives & points$value > edge & !is.na(points$value)
  points$value[is_cut] <- Inf
  legend <- ggplot2::guide_legend(nrow = 2, byrow = TRUE)
  ggplot2::ggplot(points, ggplot2::aes(.data$value, .data$component)) +
    ggplot2::geom_line(
      data = points[points$case %in% cases[1:3], ], colour = "grey60", linewidth = 1, na.rm = TRUE
    ) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$case, shape = .data$case), size = 3, na.rm = TRUE
    ) +
    ggplot2::facet_wrap("measure", scales = "free_x") +
    ggplot2::scale_colour_manual(
      NULL, values = c(palette_colours[1], "black", palette_colours[c(2, 3, 3)]), guide = legend
    ) +
    ggplot2::scale_shape_manual(NULL, values = c(1, 16, 17, 3, 4), guide = legend) +
    number_axis(count = 3) +
    name_axis(nrow(object)) +
    ggplot2::expand_limits(x = 0) +
    ggplot2::labs(
      title = "How much the masking could matter", x = NULL, y = NULL,
      caption = wrap_caption(
        attr(object, "verdict"), attr(object, "caption"), if (any(is_cut)) off_scale_note
      )
    ) +
    plot_theme()
}

#' @rdname masking_sensitivity
#' @export
plot.maskedcauses_sensitivity <- function(x, ...) print(autoplot.maskedcauses_sensitivity(x, ...))
