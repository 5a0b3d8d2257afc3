study_measures <- c(
  coverage = "Coverage", bias = "Bias", rmse = "Root mean squared error",
  mean_width = "Mean width of the intervals", converged = "Share of fits that converged"
)

#' @rdname autoplot
#' @method autoplot maskedcauses_study
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_study)
autoplot.maskedcauses_study <- function(object, type = "coverage", ...) {
  check_dots(...)
  type <- choose_one(type, names(study_measures))
  for (name in c("n", "tau", "p", "term", type, paste0(type, "_mcse"))) {
    if (!name %in% names(object)) fail_missing_column("variable", name, object)
  }
  # The setting with the most values goes along the axis, and any others that vary get colours.
  settings <- c(n = "Systems (n)", p = "Masking probability (p)", tau = "Censoring time (tau)")
  sizes <- vapply(object[names(settings)], function(values) length(unique(values)), numeric(1))
  along <- names(which.max(sizes))
  others <- setdiff(names(settings)[sizes > 1], along)
  label <- function(values) as.character(signif(values, 4))
  group <- do.call(
    paste, c(lapply(others, function(name) paste(name, "=", label(object[[name]]))), sep = ", ")
  )
  reach <- 2 * object[[paste0(type, "_mcse")]]
  points <- data.frame(
    term = factor(object$term, unique(object$term)),
    at = factor(label(object[[along]]), unique(label(sort(object[[along]])))),
    group = if (length(others) > 0) factor(group, unique(group)) else "all",
    value = object[[type]], lower = object[[type]] - reach, upper = object[[type]] + reach
  )
  is_share <- type %in% c("coverage", "converged")
  if (is_share) points$upper <- pmin(points$upper, 1)
  if (!is_share) points <- with_outliers_at_edge(points)
  target <- switch(type, coverage = attr(object, "conf.level"), converged = 1, 0)
  dodge <- ggplot2::position_dodge(0.3)
  ggplot2::ggplot(
    points, ggplot2::aes(.data$at, .data$value, colour = .data$group, group = .data$group)
  ) +
    list(if (!is.null(target)) ggplot2::geom_hline(yintercept = target, linetype = "dashed")) +
    list(if (max(sizes) > 1) ggplot2::geom_line(position = dodge, na.rm = TRUE)) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = dodge, size = 0.25,
      na.rm = TRUE
    ) +
    panels("term", levels(points$term), if (is_share) "fixed" else "free_y") +
    colour_scale(
      length(unique(points$group)), NULL, guide = if (length(others) > 0) "legend" else "none"
    ) +
    list(if (is_share) ggplot2::scale_y_continuous(labels = percent)) +
    ggplot2::labs(
      title = "Simulation study", subtitle = "Bars reach two Monte Carlo standard errors",
      x = settings[[along]], y = study_measures[[type]],
      caption = if (any(is.infinite(points$value))) off_scale_note
    ) +
    plot_theme()
}

# A few wild estimates in one small design can be many orders of magnitude over all the others.
with_outliers_at_edge <- function(points) {
  sizes <- pmax(abs(points$lower), abs(points$upper))
  usual <- stats::ave(sizes, points$term, FUN = function(sizes) {
    stats::quantile(sizes, 0.5, na.rm = TRUE, type = 1)
  })
  for (name in c("value", "lower", "upper")) {
    far <- which(abs(points[[name]]) > off_scale_ratio * usual)
    points[[name]][far] <- Inf * points[[name]][far]
  }
  points
}

#' @rdname autoplot
#' @export
plot.maskedcauses_study <- function(x, type = "coverage", ...) {
  print(autoplot.maskedcauses_study(x, type, ...))
}
