# Data frames that print a note: how their limits were found, or what they mean.

new_noted_table <- function(table, note, class = NULL) {
  structure(
    table,
    note = list(rows = nrow(table), text = note), class = c(
      class, "maskedcauses_table", "data.frame"
    )
  )
}

new_limits_table <- function(columns, inference, confidence, method, subjects, noun, notes = NULL) {
  table <- new_frame(columns)
  note <- c(
    describe_limits(confidence, method, noun), exact_bounds_note(inference, method, subjects),
    size_note(inference, confidence$method, method), notes, prior_note(inference$fit)
  )
  structure(new_noted_table(table, note), method = method)
}

limit_sources <- c(
  profile = "the profile likelihood", delta = "the delta method", bootstrap = "the bootstrap",
  simulation = "simulated futures"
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
  idle <- if (method == "profile") vanished[inference$tally$candidate_failures[vanished] == 0]
  if (length(idle) > 0) {
    paste0(
      "No failure names ", name_components(inference$layout, idle),
      ", so the limits there are ", if (!has_prior(inference$fit)) "exact ",
      "one-sided bounds at the stated level."
    )
  }
}

size_note <- function(inference, asked, method) {
  if (is.null(asked) && method == "delta" && is_too_large_to_profile(inference)) {
    "This fit is too large to profile by default; `method = \"profile\"` does it all the same."
  }
}

#' @export
print.maskedcauses_table <- function(x, ...) {
  note <- attr(x, "note", exact = TRUE)
  is_formatted <- inherits(x, c("maskedcauses_checks", "maskedcauses_sensitivity"))
  shown <- if (is_formatted && ...length() == 0) format(x) else as_plain_table(x)
  # The note may not hold for rows that were added later.
  is_whole <- identical(note$rows, nrow(x))
  print(if (is_whole) without_lone_system(shown, x[[".component"]]) else shown, ...)
  if (is_whole) write_notes(note$text)
  invisible(x)
}

# The rows of a table to print. One component is the system, so the system's would repeat its own.
without_lone_system <- function(table, components) {
  names <- unique(components)
  system <- if (length(names) == 2) Find(function(own) own %in% names, c("(system)", "system"))
  if (is.null(system)) table else `row.names<-`(table[components != system, , drop = FALSE], NULL)
}

#' @export
`[.maskedcauses_table` <- function(x, ...) {
  x <- as_plain_table(x)
  NextMethod()
}

as_plain_table <- function(x) `attr<-`(new_frame(c(x), nrow(x)), "row.names", attr(x, "row.names"))

system_label <- function(layout) if ("system" %in% layout$components) "(system)" else "system"

life_names <- function(p) paste0("B", vapply(100 * p, format, "", digits = 12, scientific = FALSE))
