# The data frames of predictions and forecasts, which say how their limits were found.

new_limits_table <- function(columns, inference, confidence, method, subjects, noun) {
  table <- new_frame(columns)
  note <- c(
    describe_limits(confidence, method, noun), exact_bounds_note(inference, method, subjects),
    size_note(inference, confidence$method, method)
  )
  structure(
    table,
    method = method, limits_note = list(rows = nrow(table), text = note),
    class = c("maskedcauses_limits", "data.frame")
  )
}

limit_sources <- c(
  profile = "the profile likelihood", delta = "the delta method", bootstrap = "the bootstrap"
)

describe_limits <- function(confidence, method, noun) {
  paste0(
    signif(100 * confidence$level, 6), "% ",
    if (confidence$side != "both") paste0("one-sided ", confidence$side, " "), noun,
    " limits, from ", limit_sources[[method]], "."
  )
}

exact_bounds_note <- function(inference, method, subjects) {
  vanished <- intersect(vanished_components(inference$fit, inference$layout), subjects)
  idle <- if (method == "profile") vanished[inference$tally$named[vanished] == 0]
  if (length(idle) > 0) {
    paste0(
      "No failure names ", name_components(inference$layout, idle),
      ": the limits there are exact one-sided bounds, at the full level."
    )
  }
}

size_note <- function(inference, asked, method) {
  if (is.null(asked) && method == "delta" && is_too_large_to_profile(inference)) {
    "This fit is too large to profile by default; `method = \"profile\"` does it all the same."
  }
}

#' @export
print.maskedcauses_limits <- function(x, ...) {
  note <- attr(x, "limits_note", exact = TRUE)
  print(as_plain_table(x), ...)
  # Rows that were added later may have other limits.
  if (identical(note$rows, nrow(x))) writeLines(strwrap(note$text))
  invisible(x)
}

#' @export
`[.maskedcauses_limits` <- function(x, ...) {
  x <- as_plain_table(x)
  NextMethod()
}

as_plain_table <- function(x) structure(x, method = NULL, limits_note = NULL, class = "data.frame")
