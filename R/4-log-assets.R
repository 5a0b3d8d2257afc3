# Reads the asset list of a log, and which of its units are retired.

#' The asset list
#' @return What `new_table()` returns, with its `units`, its `times` and whether each `is_retired`.
#' @noRd
read_assets <- function(shipped, wanted, reading) {
  wanted <- wanted[intersect(c("unit", "time", "since", "entry", "status"), names(wanted))]
  optional <- setdiff(names(wanted), "unit")
  table <- with_units(side_table(shipped, "shipped", wanted, reading, optional, function(data) {
    is_there <- vapply(wanted, has_column, logical(1), data)
    check_asset_columns(wanted, names(which(!is_there)), reading$as_of)
    found <- wanted[is_there | names(wanted) == "unit"]
    found$status <- found$status %||% column_of_statuses(data)
    found
  }))
  again <- which(table$units %in% table$units[duplicated(table$units)])
  if (length(again) > 0) {
    fail_in_cells(table, "unit", again, "a unit can have only one row.", "Remove the others.")
  }
  if (is.null(table$cells$time)) {
    table$cells$time <- .Date(rep(NA_real_, table$rows))
    table$names$time <- wanted$time
  }
  table <- with_common_cells(table)
  table$times <- read_times(table)
  table$is_retired <- are_retired(table)
  Reduce(with_retirements, columns_of_retirement(table), table)
}

# The name of a column that calls some units retired, or else of one that is named like a status
# and so may do that in other words; or NULL.
column_of_statuses <- function(data) {
  words <- lapply(Filter(function(x) is_text(x) && is.null(dim(x)), data), function(column) {
    word_key(as.character(unique(column)))
  })
  holding <- function(known) names(Filter(function(own) any(own %in% known), words))
  is_named <- function(name) any(name_words(name) %in% vocabulary$column$asset_status)
  found <- c(
    holding(vocabulary$event$retired), names(data)[header_key(names(data)) == "status"],
    Filter(is_named, holding(vocabulary$asset$running))
  )
  if (length(found) > 0) found[1]
}

# For each row of an asset list, whether its status says so.
are_retired <- function(assets) {
  words <- word_key(assets$cells$status %||% character(assets$rows))
  is_retired <- words %in% vocabulary$event$retired
  rows <- which(!is_retired & !is_blank(words) & !words %in% vocabulary$asset$running)
  if (length(rows) > 0) {
    fail_in_cells(
      assets, "status", rows, "each status must say whether the unit still runs.",
      "Use \"running\" or \"retired\". If the column means something else, leave it out."
    )
  }
  is_retired
}

is_named_as <- function(names, words) {
  around <- paste0(any_of(vocabulary$column$around), "*")
  is_like(header_key(names), "^", around, any_of(words), around, "$")
}

# The names of the unused columns that may say yes or no, or give a date of retirement.
columns_of_retirement <- function(assets) {
  names <- names(assets$data)[-unlist(assets$places)]
  names[is_named_as(names, unlist(vocabulary$column[c("retirement", "running")]))]
}

with_retirements <- function(assets, name) {
  table <- new_table(assets$data, list(retired = name), assets$reading, "shipped")
  table <- without_error_cells(table, "retired")
  words <- word_key(as.character(table$cells$retired))
  is_yes <- words %in% vocabulary$flag$marked
  is_no <- words %in% c(vocabulary$flag$no, "f")
  says_running <- is_named_as(name, vocabulary$column$running)
  if (all(is_yes | is_no | is_blank(words))) {
    assets$is_retired <- assets$is_retired | (if (says_running) is_no else is_yes)
  } else if (!says_running) {
    assets <- with_retirement_dates(assets, table)
  } else if (any((is_yes | is_no) & !words %in% 0:1)) {
    # Without any yes or no, such a column holds dates or readings.
    fail_in_cells(
      table, "retired", which(!is_yes & !is_no & !is_blank(words)),
      "each cell must say whether the unit still runs.", "Use yes or no."
    )
  }
  assets
}

# A date after the cut-off is a plan or a placeholder. In a dated log, any other ends the record.
with_retirement_dates <- function(assets, table) {
  dates <- read_dates(list(list(table, "retired")), assets$reading$date_order)[[1]]
  times <- assets$times
  last <- min(times$dates$cutoff, latest_day)
  rows <- which(dates$from > earliest_day & floor(dates$from) <= last)
  assets$is_retired[rows] <- TRUE
  if (is.null(times$dates)) {
    return(assets)
  }
  ages <- pmin(dates$to, last) - as.double(service_dates(times$dates))
  if (any(ages[rows] < 0)) {
    fail_in_cells(
      table, "retired", rows[ages[rows] < 0], "no unit can retire before its date of service.",
      "Correct these, or check `date_order`."
    )
  }
  rows <- rows[ages[rows] <= times$time[rows]]
  times$time[rows] <- ages[rows]
  if (!is.null(times$undated)) times$undated[rows] <- FALSE
  for (end in names(dates)) times$dates$end[[end]][rows] <- dates[[end]][rows]
  replace(assets, "times", list(times))
}

check_asset_columns <- function(wanted, absent, as_of) {
  if ("since" %in% absent) {
    fail(
      "column", paste0("The asset list needs the dates of service, in ", code(wanted$since), "."),
      remedy = "Add that column to `shipped`. The log then needs none.", column = wanted$since
    )
  }
  if ("time" %in% absent && is.null(as_of)) {
    fail(
      "column", "The asset list must say where each unit's record ends.",
      paste0("`shipped` has no column ", code(wanted$time), "."),
      "Add it, with each unit's last reading or date. With dates, you can give `as_of` instead.",
      column = wanted$time
    )
  }
}

# The asset list with its row `of_unit` for each unit of a log.
match_assets <- function(assets, table) {
  assets$of_unit <- match(table$unit_keys, assets$unit_keys[assets$units])
  rows <- which(is.na(assets$of_unit)[table$units])
  if (length(rows) > 0) {
    fail_in_cells(
      table, "unit", rows, "every unit must be in the asset list, `shipped`.",
      "Add these to that list, or correct their names."
    )
  }
  assets
}

# A log with the asset list's dates of service and entries, where it has none of its own.
with_asset_cells <- function(table, assets, wanted) {
  for (role in setdiff(intersect(c("since", "entry"), names(wanted)), names(table$cells))) {
    if (is.null(assets$cells[[role]])) fail_missing_column("variable", wanted[[role]], assets$data)
    table$cells[[role]] <- assets$cells[[role]][assets$of_unit[table$units]]
    table$names[[role]] <- assets$names[[role]]
  }
  table
}
