# The steps that the readers of all kinds of record share.

# The user's own table. Columns that `shipped` may have instead are left out if it lacks them.
main_table <- function(request, reserved = NULL) {
  wanted <- request$wanted
  is_shared <- !is.null(request$shipped) && length(request$count) < 2
  roles <- if (is_shared) shipped_roles(asked_kind(request))
  absent <- Filter(function(role) !has_column(wanted[[role]], request$data), roles)
  table <- new_table(request$data, wanted[setdiff(names(wanted), absent)], request$reading)
  table$reserved <- reserved
  with_common_cells(table)
}

fail_two_counts <- function(count) {
  fail_argument("count", "one name, unless `shipped` holds sales", count)
}

#' Read what the rows of every kind of record have
#' @return A *draft*: the `table`, its `stated` statuses, its `times`, its `rows` and its `others`
#'   columns. A kind's reader then adds the `columns` of the result and the `census` of the table's
#'   own rows; and as far as they apply its part of the `meaning` and of the `reading`, `notes` for
#'   the report, `cautions`, its `extent` for `check_record()`, and whether it `is_edited` after
#'   that census.
#' @noRd
read_draft <- function(table, request, shipments = NULL) {
  table <- without_error_cells(table, "status")
  # Faults in the times are told first, unless an error cell makes the status matter sooner.
  delayedAssign(
    "stated", if (!is.null(table$cells$status)) read_status(table, request$reading$failed)
  )
  roles <- setdiff(names(request$wanted), c("status", "unit"))
  table <- without_error_cells(table, roles, stated$survivor)
  times <- read_times(table, shipments)
  if ("retired" %in% stated$events) table$reserved <- c(table$reserved, "is_retired")
  others <- other_columns(table)
  rows <- read_rows(table, times, stated, request$components, others, !is.null(request$shipped))
  with_first_days(list(table = table, stated = stated, times = times, rows = rows, others = others))
}

# The columns that a model reads, for the rows of a draft's own table.
outcome_columns_of <- function(draft) {
  table <- draft$table
  columns <- c(settle_intervals(table, draft$times, draft$rows$kinds), draft$rows$flags)
  if (!is.null(table$cells$confirmed)) {
    columns$cause_confirmed <- read_confirmed(table, draft$rows$components)
  }
  columns
}

# Checks those columns, and tells of faults by the user's own names and lines. `...` is any meaning.
draft_census <- function(draft, columns, ...) {
  table <- draft$table
  named <- function(role) table$names[[role]] %||% if (role == "entry") table$names$time else role
  source <- frame_source(
    named("time"), named("status"), named("time_upper"), named("cause"), named("entry"),
    named("count"), table$origin$lines, named("confirmed"), table$units
  )
  take_census(new_frame(columns, components = draft$rows$components, ...), source)
}

drafted_data <- function(draft) {
  reading <- draft$table$reading
  columns <- draft$table$names[setdiff(names(draft$table$names), names(reading$for_all))]
  reading[names(draft$reading)] <- draft$reading
  meaning <- list(
    components = draft$rows$components, time_label = draft$times$label,
    reading = c(list(columns = columns), reading), format_version = format_version
  )
  meaning[kind_fields] <- lapply(kind_fields, function(name) draft$meaning[[name]])
  df <- new_frame(draft$columns)
  meaning$reading$extent <- c(ages_extent(df), draft$extent)
  new_masked(df, meaning)
}
