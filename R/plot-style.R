# The look that all plots share.

# Okabe and Ito's palette, which is safe for colour-blind readers. Black is kept for the system.
palette_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999")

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
      plot.margin = ggplot2::margin(6, 24, 6, 6)
    )
}

plain_number <- function(x) vapply(x, format, character(1), big.mark = ",", scientific = 5)

percent <- function(share) paste0(trimws(formatC(100 * share, format = "fg", digits = 6)), "%")
