# What a fit must take on trust of a table that has been through other packages' verbs.

check_carried_meaning <- function(df, candset) {
  carried <- carried_meaning(df, candset)
  if (isTRUE(carried$has_lost_kind)) {
    fail(
      "history", "These rows were read with `unit`, `schedule` or `warranty`, and have lost that.",
      "Their column `.legend` says so. They may have been saved as text, or turned into factors.",
      "Read the table again. Leave `.legend` as it is, and save masked data with `saveRDS()`.",
      column = legend_name
    )
  }
  warn_of_mixed_units(carried$time_labels)
  components <- trusted_components(df, carried, candset)
  if (length(components) > 1) warn_of_unchecked(df, carried$blank_rows, components, candset)
}

# The components that a table is taken to have, if nothing shows that all its rows have them.
trusted_components <- function(df, carried, candset) {
  stated <- attr(df, "components", exact = TRUE)
  # The attributes of a frame can outlast its marks.
  listed <- carried$meaning$components %||% if (is.null(carried) && has_legend_format(df)) stated
  # Masked data have methods that check their joins and their names.
  is_checked <- isTRUE(carried$is_checked) || is_masked_data(df)
  is_set_by_user <- !identical(stated %||% listed, listed)
  is_trusted <- !is_set_by_user && (!is_checked || length(carried$blank_rows) > 0)
  size <- if (is_trusted && length(listed) > 0) length(numbered_columns(names(df), candset))
  if (identical(size, length(listed))) listed
}

warn_of_unchecked <- function(df, rows, components, candset) {
  remedy <- if (length(rows) > 0) {
    "`rbind()` checks the rows that it adds, if the masked data come first."
  } else if (has_candidate_class(df)) {
    "If this data.table comes from no such join, fit `as.data.frame()` of it to silence this."
  } else {
    "To have that checked, keep `.legend` when you select or group columns."
  }
  place <- if (length(rows) > 0) paste0(name_rows(rows), " came with") else "This table has"
  caution(
    "components", paste(place, "no column `.legend`, so the candidates cannot be checked."),
    paste0("They are taken as they were read: ", describe_candidates(components, candset), "."),
    c("That is right unless they were renamed, or joined from another table.", remedy),
    column = legend_name, rows = rows
  )
}

warn_of_mixed_units <- function(time_labels) {
  units <- if (length(time_labels) > 1) unique(unlist(lapply(time_labels, named_clock_unit)))
  if (length(units) > 1) {
    caution(
      "units", paste0("These tables have ages in ", enumerate(units), ", and none was converted.")
    )
  }
}

describe_candidates <- function(components, candset = "x") {
  enumerate(paste(code(paste0(candset, seq_along(components))), "is", quoted(components)))
}
