# The look that all plots share.

# Okabe and Ito's palette, which is safe for colour-blind readers. Black is kept for the system.
palette_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999")

# A value this many times the usual ones is drawn at the edge, so that it cannot flatten them.
off_scale_ratio <- 10
off_scale_note <- "A point on the edge lies beyond it."

# The letters in a line of a panel's title and of a caption, in a plot that is 7 inches wide.
name_width <- 20
caption_width <- 90

colour_scale <- function(count, name, ...) {
  many <- count > length(palette_colours)
  values <- if (many) grDevices::hcl.colors(count, "viridis") else palette_colours
  ggplot2::scale_colour_manual(
    name, values = values, aesthetics = c("colour", "fill"), drop = FALSE, ...
  )
}

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
      plot.margin = ggplot2::margin(6, 24, 6, 6), panel.spacing.x = ggplot2::unit(1.2, "lines"),
      strip.background = ggplot2::element_rect(fill = "grey93"), plot.title.position = "plot",
      strip.text = ggplot2::element_text(margin = ggplot2::margin(3, 0, 3, 0))
    )
}

# Breaks each name into lines, after a space or a mark if it can. No letter is lost.
wrap_names <- function(names, width = name_width) {
  line <- sprintf("(?s)(.{1,%d}$|.{1,%d}[ _./-]|.{%d})", width, width, width)
  trimws(gsub(" ?\n", "\n", gsub(line, "\\1\n", as.character(names), perl = TRUE)))
}

wrap_caption <- function(...) {
  if (length(c(...)) > 0) paste(strwrap(c(...), caption_width), collapse = "\n")
}

# A panel for each of the `count` values of a column.
panels <- function(column, count, scales = "fixed") {
  columns <- if (count == 4) 2 else min(count, max(3, ceiling(sqrt(count))))
  width <- min(60, (3 * name_width) %/% columns)
  labeller <- ggplot2::as_labeller(function(names) wrap_names(names, width))
  ggplot2::facet_wrap(column, ncol = columns, scales = scales, labeller = labeller)
}

number_axis <- function(scale = ggplot2::scale_x_continuous, ...) {
  scale(labels = plain_number, guide = ggplot2::guide_axis(check.overlap = TRUE), ...)
}

plain_number <- function(x) vapply(x, format, character(1), big.mark = ",", scientific = 5)

percent <- function(share) paste0(trimws(formatC(100 * share, format = "fg", digits = 6)), "%")
