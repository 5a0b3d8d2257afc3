# Finds the lines at the ends of a table that are no units: units of measure, rules and totals.

#' @param body From `read_body()`.
#' @return A list of `lines`, the `reasons` for them, and the `unit` of the ages if a line gave it.
#' @noRd
lines_to_set_aside <- function(body) {
  edges <- body$edge_rows
  rows <- lapply(edges$cells, function(cells) name_key(cells[seq_along(body$roles)]))
  reasons <- rep(NA_character_, length(rows))
  unit <- NULL
  for (i in utils::head(seq_along(rows), 3)) {
    row <- rows[[i]]
    reasons[i] <- if (is_rule(row)) "a rule" else if (is_units(row, body$roles)) "units" else NA
    if (is.na(reasons[i])) break
    if (reasons[i] == "units") unit <- clean_text(edges$cells[[i]][match("time", body$roles)])
  }
  for (i in utils::head(rev(seq_along(rows)), 3)) {
    reasons[i] <- footer_reason(rows[[i]], body, match(edges$lines[i], body$lines)) %||% reasons[i]
    if (is.na(reasons[i])) break
  }
  aside <- !is.na(reasons)
  list(
    lines = edges$lines[aside], reasons = reasons[aside],
    unit = unit_label(gsub("^[[(]|[])]$", "", unit))
  )
}

is_rule <- function(cells) all(grepl("^[-=_+:` ]*$", cells)) && any(grepl("[-=_`]", cells))

is_total_label <- function(cells) {
  sub(" ?:?$", "", cells) %in% c(vocabulary$footer$total, vocabulary$footer$subtotal)
}

is_units <- function(cells, roles) {
  measured <- cells[roles %in% c("time", "count", "since")]
  is_measure <- grepl("^[[(].*[])]$|^(date|[dmy]{2,4}[-/.][dmy]{2,3}[-/.][dmy]{2,4})$", measured) |
    sub("^.* ", "", sub("[.]$", "", measured)) %in% age_units()
  any(is_measure) && !any(grepl("^[-+]?[0-9.,]*[0-9]", cells)) && !has_status(cells, roles)
}

has_status <- function(cells, roles) {
  any(word_key(cells[roles %in% "status"]) %in% unlist(vocabulary$status))
}

# `place` is the row's among those of the body.
footer_reason <- function(cells, body, place) {
  roles <- body$roles
  whole <- paste(cells[nzchar(cells)], collapse = " ")
  if (is_rule(cells)) {
    return("a rule")
  }
  joined <- gsub("(?<=\\D) (?=\\D)", "", whole, perl = TRUE)
  if (is_like(joined, "^[(]?[0-9,]+ ?", any_of(vocabulary$footer$rows), "[a-z( )]*[.]?$")) {
    return("a count of the rows")
  }
  labels <- is_total_label(cells)
  # A customer or a mode can be called Total too, but then seldom only in the last row.
  is_labelled <- any(vapply(which(labels), function(j) {
    sum(by_distinct(body$columns[[j]], name_key) == cells[j]) == 1
  }, logical(1)))
  is_open <- labels | is_blank(cells)
  is_total <- if (!any(grepl("[0-9]", cells))) {
    FALSE
  } else if (is_labelled) {
    (all(is_open[roles %in% "cause"]) && !has_status(cells, roles)) ||
    holds_sums(cells, body, place)
  } else {
    described <- roles %in% c("status", "cause")
    any(described) && all(is_open[described | roles %in% "since"]) && !"time_upper" %in% roles &&
      holds_sums(cells, body, place)
  }
  if (is_total) "totals"
}

# Whether the row's age and count are each blank or the sum of those above, and not both blank.
holds_sums <- function(cells, body, place) {
  is_sum <- function(j) {
    column <- body$columns[[j]]
    any(vapply(c(".", ","), function(mark) {
      values <- if (is.factor(column)) parse_numbers(clean_text(column), mark) else column
      values <- as.double(values)
      isTRUE(all.equal(values[place], sum(values[seq_len(place - 1)], na.rm = TRUE), 1e-6))
    }, logical(1)))
  }
  filled <- body$roles %in% c("time", "count") & !is_blank(cells)
  filled <- which(filled & !is_total_label(cells))
  place > 3 && length(filled) > 0 && all(vapply(filled, is_sum, logical(1)))
}
