# The look that all plots share.

# Okabe and Ito's palette, which is safe for colour-blind readers. Black is kept for the system.
palette_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999")

# A value this many times the usual ones is drawn at the edge, so that it cannot flatten them.
off_scale_ratio <- 10
off_scale_note <- "A point on the edge lies beyond it."

# The letters in a line of a panel's title and of a caption, in a plot that is 7 inches wide.
name_width <- 20
caption_width <- 115

# More panels than this get small type.
most_large_panels <- 6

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
      plot.caption = ggplot2::element_text(size = 7.5, hjust = 0, colour = "grey25"),
      plot.caption.position = "plot", strip.clip = "off",
      strip.text = ggplot2::element_text(margin = ggplot2::margin(3, 0, 3, 0))
    )
}

# Breaks each name into lines, after a space or a mark if it can. No letter is lost.
wrap_names <- function(names, width = name_width) {
  line <- sprintf("(?s)(.{1,%d}$|.{1,%d}[ _./-]|.{%d})", width, width, width)
  trimws(gsub(" ?\n", "\n", gsub(line, "\\1\n", as.character(names), perl = TRUE)))
}

wrap_caption <- function(...) {
  if (length(c(...)) > 0) {
    paste(strwrap(paste(c(...), collapse = " "), caption_width), collapse = "\n")
  }
}

# Each name in at most so many `lines`. A longer one loses its middle, unless that makes two alike.
fitted_names <- function(names, width, lines) {
  names <- as.character(names)
  wrapped <- wrap_names(names, width)
  for (size in seq(width * lines, width * lines / 2)) {
    is_long <- lengths(strsplit(wrapped, "\n", fixed = TRUE)) > lines
    ends <- list(substr(names, 1, size %/% 2), substring(names, nchar(names) - size %/% 2 + 4))
    wrapped[is_long] <- wrap_names(paste0(ends[[1]], "...", ends[[2]]), width)[is_long]
  }
  is_alike <- wrapped %in% wrapped[duplicated(wrapped)]
  replace(wrapped, is_alike, wrap_names(names, width)[is_alike])
}

panel_columns <- function(count) if (count == 4) 2 else min(count, max(3, ceiling(sqrt(count))))

# A panel for each of the `names` in a column, with any `notes` under those. Add it after the theme.
panels <- function(column, names, scales = "fixed", notes = NULL) {
  columns <- panel_columns(length(names))
  is_small <- length(names) > most_large_panels
  width <- min(60, floor((if (is_small) 5.2 else 3.3) * name_width / columns))
  labels <- fitted_names(names, width, if (is_small) 2 else 3)
  if (!is.null(notes)) labels <- paste0(labels, "\n", notes)
  labeller <- ggplot2::as_labeller(function(shown) labels[match(shown, names)])
  list(
    ggplot2::facet_wrap(column, ncol = columns, scales = scales, labeller = labeller),
    if (is_small) small_panel_theme()
  )
}

small_panel_theme <- function() {
  ggplot2::theme(
    strip.text = ggplot2::element_text(size = 6.5, margin = ggplot2::margin(1.5, 0, 1.5, 0)),
    axis.text = ggplot2::element_text(size = 7), panel.spacing.x = ggplot2::unit(0.6, "lines"),
    panel.spacing.y = ggplot2::unit(0.3, "lines")
  )
}

# The names of so many components, down the side.
name_axis <- function(count) {
  lines <- if (count > most_large_panels) 1 else 2
  ggplot2::scale_y_discrete(labels = function(names) fitted_names(names, c(44, 30)[lines], lines))
}

# The horizontal axis of so many panels. Narrow ones get few, short numbers.
number_axis <- function(is_log = FALSE, count = 1) {
  most <- c(7, 4, 3, 3)[min(panel_columns(count), 4)]
  scale <- if (is_log) ggplot2::scale_x_log10 else ggplot2::scale_x_continuous
  scale(
    breaks = if (count > 1) function(ends) spaced_breaks(ends, most, is_log) else ggplot2::waiver(),
    labels = if (count > 1) short_number else plain_number,
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# At most `most` round numbers within the `ends`, evenly spaced on their scale.
spaced_breaks <- function(ends, most, is_log) {
  if (!all(is.finite(ends))) {
    return(numeric())
  }
  choices <- lapply(c(most + 1, most:1), pretty, x = ends)
  if (is_log && ends[2] > 8 * ends[1]) {
    powers <- seq(floor(log10(ends[1])), ceiling(log10(ends[2])))
    decades <- lapply(seq_along(powers), function(step) 10^powers[powers %% step == 0])
    choices <- c(list(sort(c(1, 3) %o% 10^powers)), decades)
  }
  choices <- lapply(choices, function(own) own[own >= ends[1] & own <= ends[2]])
  Find(function(own) length(own) <= most, choices) %||% numeric()
}

# Such as 500, 20k and 1.5M.
short_number <- function(x) {
  largest <- max(abs(x), 0, na.rm = TRUE)
  steps <- findInterval(abs(x), c(if (largest < 1e4) 1e4 else 1e3, 1e6, 1e9))
  steps[steps %in% c(NA, 3)] <- 0
  paste0(plain_number(x / 1000^steps), c("", "k", "M")[steps + 1])
}

fail_partial_result <- function() {
  fail(
    "argument", "The plot needs the rows of one result, with all their columns.",
    remedy = "Plot each result by itself, as it was returned."
  )
}

# Bars between the limits in a `mapping`, with a point at each estimate.
limit_bars <- function(mapping) {
  list(
    ggplot2::geom_linerange(mapping, colour = palette_colours[6], linewidth = 1.5, na.rm = TRUE),
    ggplot2::geom_point(size = 2.5, colour = palette_colours[1], na.rm = TRUE)
  )
}
