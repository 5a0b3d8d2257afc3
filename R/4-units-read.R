# Reads a table of units, each of which is watched until its first failure.

#' @export
read_record.units_record <- function(request) {
  draft <- read_units(request)
  if (!is.null(request$reading$as_of)) {
    draft$cautions <- end_of_cover(
      new_frame(draft$columns, components = draft$rows$components, time_label = draft$times$label)
    )
  }
  draft
}

#' @export
shipped_roles.units_record <- function(kind) "count"

#' The draft of a table in which each row is another unit
#' @param reserved The further names of columns that the caller needs.
#' @param other A column of `shipped` that the caller reads, or `NULL`.
#' @return With `shipped`, the draft also has the `shipments` and their `lots`.
#' @noRd
read_units <- function(request, reserved = NULL, other = NULL) {
  count <- request$count
  shipments <- if (!is.null(request$shipped)) {
    read_shipments(request$shipped, request$wanted, utils::tail(count, 1), request$reading, other)
  } else if (length(count) > 1) {
    fail_two_counts(count)
  }
  table <- main_table(request, reserved)
  if (!is.null(shipments) && is.null(table$cells$count)) {
    warn_of_unused_counts(request$data, shipments)
  }
  draft <- read_draft(table, request, shipments)
  columns <- outcome_columns_of(draft)
  if (!is.null(columns$n_units)) {
    warn_of_uncounted_survivors(draft$table, columns$n_units, columns$omega)
  }
  draft$census <- draft_census(draft, columns)
  if (!request$has_distinct_units) warn_of_repeated_units(columns, draft$others, table$origin$lines)
  columns$is_retired <- read_retired(draft)
  draft$columns <- c(columns, draft$others)
  draft$columns$.since <- service_dates(draft$times$dates)
  draft$notes <- c(draft$notes, describe_months(draft$times, if (!is.null(draft$times$months)) {
    "Survivors are taken at the end of theirs. A failure is an interval that is one month wide."
  }))
  if (is.null(shipments)) draft else with_survivors(draft, shipments)
}

# Whether each row's unit left the fleet without a failure; or NULL if none did.
read_retired <- function(draft) {
  if (!"retired" %in% draft$stated$events) {
    return(NULL)
  }
  table <- draft$table
  is_retired <- (draft$stated$events == "retired")[draft$stated$places]
  causes <- if (is_text(table$cells$cause)) word_key(table$cells$cause)
  is_none <- is_blank(causes) | causes %in% unlist(vocabulary$cause[c("survivor", "doubtful")])
  rows <- which(is_retired & !is_none)
  if (length(rows) > 0 && !"retired" %in% names(table$reading$failed)) {
    warn_in_cells(
      table, "status", rows, "some retired units have a cause, but were read as not having failed.",
      "Name their status in `failed`: as `exact` if they failed, and as `retired` if not."
    )
  }
  is_retired
}

warn_of_uncounted_survivors <- function(table, counts, kinds) {
  rows <- which(kinds == "right")
  if (length(rows) > 0 && isTRUE(all(counts[rows] == 0))) {
    warn_in_cells(
      table, "count", rows, "every survivor's row has a count of 0, so no survivor is counted.",
      c(
        "`count` is the number of units in a row. If this column counts parts, leave `count` out.",
        "If no unit survived, remove these rows to silence this."
      )
    )
  }
}

#' @export
reading_arguments.units_record <- function(record, df, columns, has_outcomes) {
  replace(columns, c("unit", "replaced"), list(FALSE, NULL))
}
