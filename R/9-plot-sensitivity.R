# The plot of how much the masking could matter.

#' @rdname masking_sensitivity
#' @method autoplot maskedcauses_sensitivity
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_sensitivity)
autoplot.maskedcauses_sensitivity <- function(object, ...) {
  check_dots(...)
  cases <- c("None of its masked failures", "The fit", "All of them")
  measures <- c(failures = "Failures", life = attr(object, "life_label"))
  points <- expand.grid(
    component = factor(object$component, object$component[order(object$failures)]),
    case = factor(cases, cases),
    measure = factor(measures, measures)
  )
  columns <- paste0(rep(names(measures), each = 3), c("_none", "", "_all"))
  points$value <- unlist(as_plain_table(object)[columns], use.names = FALSE)
  # A life that is far longer than the shortest would squeeze the others together.
  lives <- points$measure == measures[["life"]]
  edge <- off_scale_ratio * min(Inf, object$life, na.rm = TRUE)
  is_cut <- lives & points$value > edge & !is.na(points$value)
  points$value[is_cut] <- Inf
  ggplot2::ggplot(points, ggplot2::aes(.data$value, .data$component)) +
    ggplot2::geom_line(colour = "grey60", linewidth = 1, na.rm = TRUE) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$case, shape = .data$case), size = 3, na.rm = TRUE
    ) +
    ggplot2::facet_wrap("measure", scales = "free_x") +
    ggplot2::scale_colour_manual(
      NULL, values = c(palette_colours[1], "black", palette_colours[2])
    ) +
    ggplot2::scale_shape_manual(NULL, values = c(1, 16, 17)) +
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
