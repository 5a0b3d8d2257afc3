# Parts of unknown age: until it is replaced, such a part has a constant hazard of its own.

has_stand_ins <- function(model) isTRUE(.subset2(model, "unknown_parts"))

# A layout with those hazards, after the parameters of all the components.
with_stand_ins <- function(layout) {
  layout$spec$has_stand_ins <- TRUE
  names <- rep("rate_at_entry", layout$m)
  add_parameters(layout, seq_len(layout$m), names, "rate_at_entry", positive = TRUE, at_end = TRUE)
}

is_stand_in <- function(layout) layout$parameter == "rate_at_entry" & layout$column == 0

# Whether any part of unknown age ran while it was watched. `found` is from series_columns().
meets_unknown_parts <- function(found) {
  values <- found$values
  if (is.null(values$log$unknown)) {
    return(FALSE)
  }
  entries <- values$entry %||% 0
  is_watched <- if (!is.null(values$entry)) {
    pmax(values$time, values$upper %||% 0, na.rm = TRUE) >= entries
  }
  if (isTRUE(all(is_watched))) {
    return(values$log$unknown == "all" || any(entries > 0))
  }
  ages <- native(rust_events(reading_spec(found$m), values), found$source)$ages
  anyNA(matrix(ages, found$m)[, is_watched])
}

fail_without_stand_ins <- function() {
  fail(
    "model", "These data have parts of unknown age, and the fit has no rate for such parts.",
    "Every part in the fit's own data was of known age.",
    "Fit a log that has such parts. Or read these data with `parts_at_entry = \"original\"`."
  )
}

# `result` is from rust_fit().
check_known_ages <- function(result, layout) {
  is_lost <- result$status == "vanished" & !is_stand_in(layout)
  if (result$failures > 0 && all(seq_len(layout$m) %in% layout$owner[is_lost])) {
    fail(
      "no_failures", "No part of known age has failed, so no life can be estimated.",
      "Every failure is of a part that was in place when watching began.",
      c(
        "If those parts are as old as their units, give `parts_at_entry = \"original\"`.",
        "In a log with dates, give the dates of service as `since` too."
      )
    )
  }
}
