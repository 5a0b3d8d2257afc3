# Reads a log of work orders as the histories of its units.

#' The columns of a log as masked data have them
#' @param rows,stated,times What `read_rows()`, `read_status()` and `read_times()` gave.
#' @param others The unused columns, and that of the unit.
#' @param assets From `read_assets()`, or `NULL`.
#' @return A list of the `columns`, and the `census` of the table's own rows.
#' @noRd
history_columns <- function(table, rows, stated, times, others, replaced, assets) {
  columns <- rows$columns
  events <- if (is.null(stated)) character(table$rows) else stated$events[stated$places]
  is_failure <- columns$omega != "right"
  events[events == "repair"] <- ""
  events[is_failure] <- "repair"
  repeats <- failure_repeats(table, columns$n_units, is_failure)
  columns$n_units <- NULL
  columns$x_replaced <- read_replaced(table, rows, events, replaced)
  if (!is.null(times$months)) {
    is_work <- !is_failure & columns$x_replaced != "" & !is.na(times$months$lower)
    columns$t[is_work] <- month_middles(times)[is_work]
  }
  name <- unit_column_name(table)
  if (is_text(others[[name]])) others[[name]] <- like_column(table$units, others[[name]])
  # The times are checked here, where faults can be told by the user's own lines.
  log <- new_frame(
    c(columns, list(unit = table$units)), components = rows$components,
    history = list(unit = "unit")
  )
  census <- take_census(log, table_source(table))
  ages <- pmax(columns$t, columns$t_upper %||% 0, na.rm = TRUE)
  check_one_start(table, times$dates$since$from, assets)
  if (is.null(times$dates)) check_meters(table, ages, others)
  ends <- record_ends(table, ages, events, times$dates, assets)
  warn_of_lost_time(table, ages, is_failure, ends)
  columns <- with_ends(c(columns, others), table, ends, assets)
  if (!is.null(repeats)) {
    kept <- rep(seq_along(columns$t), c(repeats, rep(1, length(columns$t) - table$rows)))
    columns <- as.list(frame_rows(columns, kept))
  }
  list(columns = columns, census = census)
}

# In a log, a count is that of the failures at one moment. The result is how often each row stands.
failure_repeats <- function(table, counts, is_failure) {
  if (is.null(counts)) {
    return(NULL)
  }
  rows <- which(ifelse(is_failure, !is_count(counts) | counts < 1, !counts %in% c(0, 1, NA)))
  if (length(rows) > 0) {
    fail_in_cells(
      table, "count", rows, "a failure needs a count of 1 or more, and other rows 0, 1 or a blank.",
      "With `unit`, a count is the number of failures at that moment. Give each unit its own rows."
    )
  }
  check_size(20 * sum(counts[is_failure]), "These counts")
  replace(counts, !is_failure, 1)
}

check_one_start <- function(table, starts, assets) {
  if (is.null(starts)) {
    return(invisible())
  }
  units <- as.integer(table$units)
  own <- assets$times$dates$since$from[assets$of_unit] %||%
    starts[match(seq_len(max(units)), units)]
  differing <- unique(units[starts != own[units]])
  if (length(differing) > 0) {
    fail_in_cells(
      table, "since", which(units %in% differing), "a unit must have one date of service.",
      paste0(
        "Give the same date in all of its rows", if (!is.null(assets)) " and in `shipped`",
        ". A part's new start belongs in `replaced`."
      )
    )
  }
}

warn_of_lost_time <- function(table, ages, is_failure, ends) {
  units <- as.integer(table$units)
  watched <- pmax(greatest_by(ages[!is_failure], units[!is_failure], length(ends$age)), ends$age)
  failed <- greatest_by(ages[is_failure], units[is_failure], length(ends$age))
  rows <- which(is_failure & (failed > watched)[units] & ages == failed[units])
  if (length(rows) > 0) {
    lost <- unique(table$units[rows])
    caution(
      "lost_time",
      paste0(
        "The histories of ", format_count(length(lost)), " of ", count_of(length(failed), "unit"),
        " end at a failure, so the time since is lost."
      ),
      paste0(
        locate_rows(rows, table$origin$lines, table$units),
        ": no later row. If they ran on, lives look too short. Forecasts omit these units."
      ),
      c(
        "Give each unit a last row with its present age, or an asset list in `shipped`.",
        "If a unit was scrapped at its failure, add a row of that age with the status \"retired\"."
      ),
      units = as.character(lost), rows = rows, lines = table$origin$lines[rows]
    )
  }
}

# With no status, "planned" or "overhaul" in place of a cause would be taken for a part.
check_no_event_parts <- function(table, components) {
  named <- components[word_key(components) %in% unlist(vocabulary$event)]
  if (length(named) > 0) {
    fail(
      "ambiguous",
      paste0("In column ", code(table$names$cause[1]), ", some causes look like kinds of event."),
      paste0("They are ", enumerate(quoted(named)), "."),
      "Put the kind of each event in a `status` column, or list these parts in `components`.",
      column = table$names$cause
    )
  }
}

# The lines of the report on a log.
describe_events <- function(x, census) {
  replaced <- replaced_lists(x)
  parts <- lengths(replaced$lists)[replaced$places] * unit_counts(x)
  is_failure <- .subset2(x, "omega") != "right"
  failures <- sum(census$by_type[-2])
  inspected <- sum(census$by_type[3:4])
  unwatched <- failures - census$watched_failures
  unrenewed <- sum(unit_counts(x)[is_failure & parts == 0])
  retired <- length(unique(unit_names(x)[.subset2(x, "is_retired") %in% TRUE]))
  c(
    paste0(
      count_of(failures, "failure"),
      if (inspected > 0) paste0(", ", format_count(inspected), " of them within an interval"),
      if (unwatched > 0) paste0("; ", format_count(unwatched), " before entry only set ages")
    ),
    paste0(
      count_of(sum(parts), "part"), " replaced",
      if (sum(parts) > 0) {
        paste0(
          ": ", format_count(sum(parts[is_failure])), " at failures, and ",
          format_count(sum(parts[!is_failure])), " in planned work"
        )
      }
    ),
    if (unrenewed > 0) {
      paste(count_of(unrenewed, "failure"), "replaced nothing, and left the parts as old as before")
    },
    if (census$tied_failures > 0) {
      paste(count_of(census$tied_failures, "failure"), "at the same moment as another of the unit")
    },
    if (retired > 0) paste(count_of(retired, "unit"), "retired")
  )
}
