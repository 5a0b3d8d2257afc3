# Where a log begins, and what is known of the parts that were in place then.

#' A request with its `parts_at_entry` settled
#'
#' A log with dates but none of service gets one date of service for all, and `is_open` is `TRUE`.
#' @noRd
with_log_start <- function(request) {
  parts <- request$parts_at_entry
  if (!is.null(parts)) parts <- choose_one(parts, c("original", "unknown"), "parts_at_entry")
  request$parts_at_entry <- parts
  if (!is.null(request$wanted$since %||% request$reading$for_all$since)) {
    return(request)
  }
  table <- main_table(request)
  if (!holds_dates(table$cells$time)) {
    return(request)
  }
  is_original <- identical(parts, "original")
  if (is_original && !is.null(request$wanted$entry)) fail_undated_originals()
  check_common_entry(request$reading$for_all$entry, TRUE)
  roles <- intersect(c("time", "entry"), names(table$cells))
  table <- without_error_cells(table, roles)
  columns <- lapply(roles, function(role) list(table, role))
  first_of <- function(dates) min(dates$from[dates$from > earliest_day], Inf, na.rm = TRUE)
  firsts <- vapply(quietly(read_dates(columns, table$reading$date_order)), first_of, numeric(1))
  # No failure may come at an age of 0, and no entry either unless its parts are new.
  start <- min(floor(firsts) - c(1, !is_original)[seq_along(firsts)], latest_day)
  request$reading$for_all$since <- .Date(start)
  replace(request, c("parts_at_entry", "is_open"), list(parts %||% "unknown", TRUE))
}

fail_undated_originals <- function() {
  fail(
    "argument", "Original parts are as old as their units, so they need dates of service.",
    remedy = "Give `since`. If units were watched from new, give their entry dates as `since`."
  )
}

# The columns of a log, in which a unit with a row for the start of its record enters there.
with_started_records <- function(columns, table, events) {
  rows <- which(events == "start")
  if (length(rows) == 0) {
    return(columns)
  }
  units <- as.integer(table$units)
  starts <- greatest_by(columns$t[rows], units[rows], max(units))
  again <- units[rows][which(columns$t[rows] < starts[units[rows]])]
  if (length(again) > 0) {
    fail_in_cells(
      table, "status", rows[units[rows] %in% again], "a unit's record can start only once.",
      c(
        "For a time in which a unit was not watched, give each row an `entry`.",
        "If these rows only say that it ran, call them inspections in `failed`."
      )
    )
  }
  columns$t_entry <- pmax(columns$t_entry %||% 0, starts[units])
  columns
}

holds_dates <- function(cells) {
  if (!is_text(cells)) {
    return(is_moment(cells))
  }
  text <- unique(clean_text(as.character(utils::head(cells, 100))))
  # A number such as 2026.03 could pass for a month.
  text <- grep("[-/[:alpha:]]|[.].*[.]", text[!is_blank(text)], value = TRUE)
  length(text) > 0 && !all(is.na(c(unlist(day_readings(text)), date_parts(text)$month)))
}

# A draft that says what a settled request has found.
with_parts_at_entry <- function(draft, request) {
  draft$reading$parts_at_entry <- request$parts_at_entry
  if (identical(request$parts_at_entry, "unknown")) {
    are_all <- is.null(draft$columns$t_entry) || isTRUE(request$is_open)
    draft$meaning$history$unknown_parts <- if (are_all) "all" else "late"
  }
  if (isTRUE(request$is_open)) {
    if (request$parts_at_entry == "original" && "start" %in% draft$stated$events) {
      fail_undated_originals()
    }
    start <- format(request$reading$for_all$since)
    draft$notes <- c(paste("There are no dates of service, so ages count from", start), draft$notes)
    draft$reading$is_open <- TRUE
  }
  draft
}

# A log seems to start late only if at least this many failures were expected before its first.
least_missed_failures <- 20

# So many failures must show that the units do not simply wear out late.
least_early_failures <- 3

#' Words for a log whose work orders all lie in a late window, whatever the ages of its units
#' @return A list that is empty, or holds the arguments of `caution()`.
#' @noRd
silent_start <- function(df, log = log_rows(df)) {
  if (identical(reading_of(df)$parts_at_entry, "original")) {
    return(list())
  }
  ages <- log$ages
  cases <- log$cases
  ends <- log$ends
  entries <- number_column(df, "t_entry", "t") %||% 0
  is_watched <- ages > entries
  is_failure <- log$is_failure & is_watched
  if (!any(is_failure)) {
    return(list())
  }
  by_case <- function(values) greatest_by(values, cases, log$size)
  days <- service_days(df)
  # Without dates, the records are taken to end at one time.
  origins <- if (is.null(days)) -ends else by_case(days)
  earliest <- number_column(df, "t")
  left <- which(.subset2(df, "omega") == "left")
  if (length(left) > 0) earliest[left] <- rep_len(entries, length(ages))[left]
  work <- which(log$is_work & is_watched)
  start <- min(origins[cases[work]] + earliest[work])
  begins <- pmin(if (length(entries) > 1) by_case(entries) else entries, ends)
  silences <- pmax(pmin(start - origins, ends), begins)
  missed <- sum(is_failure) * sum(silences - begins) / sum(ends - silences)
  if (!isTRUE(missed >= max(least_missed_failures, sum(is_failure)))) {
    return(list())
  }
  renewals <- paste(cases, df$x_replaced)[is_failure & df$x_replaced != ""]
  early <- max(sum(duplicated(renewals)), sum(ages[is_failure] < stats::median(silences)))
  if (early < least_early_failures) {
    return(list())
  }
  list(silence_words(df, start, missed, is.null(days)))
}

silence_words <- function(df, start, missed, is_undated) {
  day <- if (!is_undated) format(.Date(floor(start)))
  span <- describe_length(-start, attr(df, "time_label"))
  list(
    "late_start", "The log seems to start late, long after its units did.",
    paste0(
      if (is_undated) paste("All its work lies in the last", span, "of each unit's record."),
      if (!is_undated) paste0("Its first work is on ", day, "."),
      " At its own rate, ", plain_number(signif(missed, 2)), " failures would have come before."
    ),
    c(
      paste0(
        "If earlier work is not on record, give ",
        if (is_undated) "the age at which each unit's record begins as `entry`",
        if (!is_undated) paste0("the day on which the log begins, as in `entry = \"", day, "\"`"),
        ", and `parts_at_entry = \"unknown\"`."
      ),
      "If there was no earlier work, give `parts_at_entry = \"original\"`."
    )
  )
}
