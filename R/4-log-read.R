# Reads a log of work orders as the histories of its units.

#' @export
read_record.log_record <- function(request) {
  if (length(request$count) > 1) fail_two_counts(request$count)
  request <- with_log_start(request)
  assets <- if (!is.null(request$shipped)) {
    read_assets(request$shipped, request$wanted, request$reading)
  }
  table <- with_units(main_table(request, "is_retired"))
  if (!is.null(assets)) {
    assets <- match_assets(c(assets, table["reserved"]), table)
    table <- with_asset_cells(table, assets, request$wanted)
  }
  draft <- read_draft(table, request)
  if (!is.null(assets)) {
    ages <- intersect(c("time", "entry"), names(assets$times))
    ratio <- unit_ratio(assets$times$label, draft$times$label)
    assets$times[ages] <- lapply(assets$times[ages], `*`, ratio)
  }
  if (is.null(request$components)) check_no_event_parts(table, draft$rows$components)
  draft <- with_log_columns(with_prompt_repairs(draft), request$replaced, assets)
  draft$meaning$history$unit <- unit_column_name(table)
  if (isFALSE(request$replaced)) draft$reading$replaced <- FALSE
  draft$notes <- c(draft$notes, describe_months(
    draft$times, "Work on a unit is taken there too. A record ends at the end of its month."
  ))
  draft <- with_schedule(with_parts_at_entry(draft, request), request)
  df <- new_frame(
    draft$columns, history = draft$meaning$history, time_label = draft$times$label,
    reading = c(draft$reading, list(columns = table$names)), components = draft$rows$components
  )
  log <- log_rows(df)
  doubts <- doubtful_histories(df, log, draft$census, draft$table_rows, table$origin$lines)
  draft$cautions <- c(doubts, silent_start(df, log))
  draft$extent <- log_extent(df, log)
  draft
}

#' @export
shipped_roles.log_record <- function(kind) c("since", "entry")

#' @export
reading_arguments.log_record <- function(record, df, columns, has_outcomes) {
  if (!has_outcomes || is.null(columns$unit)) {
    return(NextMethod())
  }
  reading <- reading_of(record)
  if (!is.null(reading$columns$replaced) && is.null(columns$replaced)) {
    fail_missing_column("variable", reading$columns$replaced, df, "The fit's own log has it.")
  }
  if (isFALSE(reading$replaced)) columns$replaced <- FALSE
  columns$parts_at_entry <- reading$parts_at_entry
  columns$entry <- columns$entry %||% reading$for_all$entry
  # Another log has a first date of its own.
  if (isTRUE(reading$is_open)) columns$since <- NULL
  columns
}

# A failure that is dated by its month is repaired at once, and does not last until the month ends.
with_prompt_repairs <- function(draft) {
  times <- draft$times
  if (!is.null(times$months)) {
    is_exact <- draft$rows$kinds == "exact" & is.na(times$time_upper %||% NA)
    rows <- which(is_exact & !is.na(times$months$lower))
    draft$times$time[rows] <- month_middles(times)[rows]
    draft$times$months$lower[rows] <- NA
  }
  draft
}

# `assets` is from read_assets(), or NULL.
with_log_columns <- function(draft, replaced, assets) {
  table <- draft$table
  times <- draft$times
  others <- draft$others
  stated <- draft$stated
  columns <- with_same_moments(outcome_columns_of(draft), as.integer(table$units))
  named <- replace(stated$events, stated$events == "repair", "")
  events <- if (is.null(stated)) character(table$rows) else named[stated$places]
  events[columns$omega != "right"] <- "repair"
  columns <- with_started_records(without_empty_counts(columns), table, events)
  draft$rows$flags <- columns[names(draft$rows$flags)]
  is_failure <- columns$omega != "right"
  repeats <- failure_repeats(table, columns$n_units, is_failure)
  columns$n_units <- NULL
  parts <- read_replaced(table, draft$rows, events, replaced)
  if (!is.null(times$months)) {
    has_parts <- lengths(parts$lists)[parts$places] > 0
    is_work <- !is_failure & has_parts & !is.na(times$months$lower)
    columns$t[is_work] <- month_middles(times)[is_work]
  }
  ages <- pmax(columns$t, columns$t_upper %||% 0, na.rm = TRUE)
  parts <- without_repeated_parts(parts, table, ages, is_failure)
  columns$x_replaced <- as_replaced(parts, draft$rows$components)
  draft$notes <- c(draft$notes, if (parts$repeated > 0) {
    paste(count_of(parts$repeated, "part"), "in both a failure and a planned row, counted once")
  })
  name <- unit_column_name(table)
  if (is_text(others[[name]])) others[[name]] <- like_column(table$units, others[[name]])
  draft$census <- draft_census(
    draft, c(columns, list(unit = table$units)), history = list(unit = "unit")
  )
  check_one_start(table, times$dates$since$from, assets)
  if (is.null(times$dates)) check_meters(table, ages, others)
  ends <- record_ends(table, ages, events, times$dates, assets, counted_rows(columns, repeats))
  columns <- with_ends(c(columns, others), table, ends, assets)
  if (!is.null(times$dates)) {
    units <- c(as.integer(table$units), which(ends$age > -Inf))
    first_rows <- match(units, as.integer(table$units))
    columns$.since <- service_dates(assets$times$dates)[ends$in_list[units]] %||%
      service_dates(times$dates)[first_rows]
  }
  if (!is.null(repeats)) {
    kept <- rep(seq_along(columns$t), c(repeats, rep(1, length(columns$t) - table$rows)))
    draft$table_rows <- kept
    columns <- as.list(frame_rows(columns, kept))
  }
  draft$columns <- columns
  draft
}

# Ages of one unit that differ only by rounding, as 0.3 and 0.1 + 0.2 do, become the first of them.
with_same_moments <- function(columns, units) {
  names <- intersect(c("t", "t_upper", "t_entry"), names(columns))
  ages <- unlist(columns[names], use.names = FALSE)
  shared <- shared_moments(ages, rep(units, length(names)), same_moment)
  if (any(ages[shared$rows] != ages[shared$firsts])) {
    ages[shared$rows] <- ages[shared$firsts]
    columns[names] <- split(ages, rep(seq_along(names), each = length(columns$t)))
  }
  columns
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
        ". To say that a part was renewed, name it in `replaced`."
      )
    )
  }
}

# With no status, "planned" or "overhaul" in place of a cause would be taken for a part.
check_no_event_parts <- function(table, components) {
  name <- c(table$names$cause, table$names$time)[1]
  # A failure to start is a usual cause.
  events <- vocabulary$event[names(vocabulary$event) != "start"]
  named <- components[word_key(components) %in% unlist(events)]
  if (length(named) > 0) {
    fail(
      "ambiguous",
      paste0("In column ", code(name), ", some causes look like kinds of event."),
      paste0("They are ", enumerate(quoted(named)), "."),
      "Put the kind of each event in a `status` column, or list these parts in `components`.",
      column = table$names$cause %||% name
    )
  }
}
