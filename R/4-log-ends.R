# Where each history ends: at a row that says so, as an asset list has it, or at `as_of`.

# Ages that differ by less than this share are one moment, but for rounding.
same_moment <- 1e-12

#' The end of each unit's record: first those of the log, and then those of the asset list alone
#' @param ages,events For each row its last age, and its name in `vocabulary$event` or "".
#' @param counted The rows at whose end the unit is known to have run, though they are failures.
#' @return A list: the `age` of a last row that is to be added, or -Inf; any counted row that is the
#'   `reading` at that age; whether it `is_retired`; and with an asset list, its row `in_list`.
#' @noRd
record_ends <- function(table, ages, events, dates, assets, counted) {
  units <- as.integer(table$units)
  in_list <- if (!is.null(assets)) union(assets$of_unit, seq_len(assets$rows))
  size <- max(nlevels(table$units), length(in_list))
  closing <- which(events == "end" | events == "retired")
  closed <- -greatest_by(-ages[closing], units[closing], size)
  is_late <- ages > closed[units]
  if (any(is_late)) {
    fail_in_cells(
      table, "time", sort(c(which(is_late), closing[units[closing] %in% units[is_late]])),
      "no event can come after the end of its unit's record.",
      "Correct these. If the unit ran on, mark the row that ends its record as an inspection."
    )
  }
  age <- if (!is.null(assets)) {
    listed_ends(table, ages, assets, in_list, closed)
  } else if (isTRUE(dates$cutoff < Inf)) {
    pmax(replace(numeric(size), units, dates$now), greatest_by(ages, units, size))
  } else {
    rep(-Inf, size)
  }
  age <- pmax(age, greatest_by(ages[counted], units[counted], size))
  last_counts <- counted[ages[counted] == age[units[counted]]]
  is_running <- events == ""
  seen <- greatest_by(ages[is_running], units[is_running], size)
  retiring <- closing[events[closing] == "retired"]
  retired <- c(units[retiring], which(assets$is_retired[in_list] %||% FALSE))
  list(
    age = replace(age, closed < Inf | seen >= age, -Inf), in_list = in_list,
    reading = last_counts[match(seq_len(size), units[last_counts])],
    is_retired = seq_len(size) %in% retired
  )
}

listed_ends <- function(table, ages, assets, in_list, closed) {
  age <- assets$times$time[in_list]
  unread <- in_list[!(age >= 0 & age < Inf) %in% TRUE & closed == Inf]
  if (length(unread) > 0) {
    fail_in_cells(
      assets, "time", sort(unread), "every unit needs its last reading, which is 0 or more.",
      "Fill these in, or end their records in the log."
    )
  }
  undated <- intersect(which(assets$is_retired & assets$times$undated), in_list[closed == Inf])
  if (length(undated) > 0) {
    fail_in_cells(
      assets, "status", undated, "a retired unit needs its date of retirement.",
      paste0("Give it in a column ", code(assets$names$time), " of `shipped`, or in the log.")
    )
  }
  # A record that ends on a day holds all the work of that day.
  end <- assets$times$dates$end
  is_daily <- (is_whole_day(end) | is.na(end$from))[in_list] %in% TRUE
  past <- ages - age[table$units]
  late <- which(past > same_moment * ages & !(is_daily[table$units] & past < 1))
  if (length(late) > 0) {
    fail_in_cells(
      table, "time", late, "no event can come after the end of its unit's record in `shipped`.",
      paste(
        "Correct these, or bring the asset list up to date.",
        "If a meter was changed, add its last reading to those of the new one."
      )
    )
  }
  pmax(age, greatest_by(ages, as.integer(table$units), length(age)))
}

# The columns of a log with the rows that end its records, and the columns of the asset list.
with_ends <- function(columns, table, ends, assets) {
  units <- as.integer(table$units)
  ended <- which(ends$age > -Inf)
  added <- table$rows + seq_along(ended)
  if (length(ended) > 0) {
    first <- match(seq_along(ends$age), units)
    is_own <- grepl(own_column_pattern, names(columns))
    columns <- Map(function(column, is_own) {
      # What never changes within a unit holds to its end. Nothing else is known there.
      is_fixed <- !is_own && identical(take_rows(column, first[units]), column)
      sources <- if (is_fixed) first else if (is_own) NA * first else ends$reading
      take_rows(column, c(seq_along(units), sources[ended]))
    }, columns, is_own)
    columns$t[added] <- ends$age[ended]
    columns$omega[added] <- "right"
    columns$x_replaced[added] <- ""
    for (name in grep("^x[0-9]+$", names(columns), value = TRUE)) columns[[name]][added] <- FALSE
    if (!is.null(columns$t_entry)) {
      columns$t_entry[added] <- last_entries(columns$t_entry, table, ends, assets)[ended]
    }
  }
  owners <- c(units, ended)
  if (any(ends$is_retired)) columns$is_retired <- ends$is_retired[owners]
  if (is.null(assets)) columns else with_asset_columns(columns, table, assets, ends$in_list[owners])
}

# The age from which the last span of each unit is watched, unless an event comes later.
last_entries <- function(entries, table, ends, assets) {
  logged <- greatest_by(entries[seq_len(table$rows)], as.integer(table$units), length(ends$age))
  entries <- pmax(logged, assets$times$entry[ends$in_list] %||% -Inf, na.rm = TRUE)
  if (is.null(table$cells$entry)) entries <- pmax(entries, 0)
  unknown <- ends$in_list[entries == -Inf]
  if (length(unknown) > 0) {
    fail_in_cells(
      assets, "unit", sort(unknown), "units without work orders need their entry.",
      paste0("Give `shipped` a column ", code(table$names$entry), ", with 0 if seen from new.")
    )
  }
  entries
}

# `in_list` is each row's row in the asset list. That list has the last word only in added rows.
with_asset_columns <- function(columns, table, assets, in_list) {
  added <- seq_along(in_list) > table$rows
  listed <- other_columns(assets)
  names(listed)[names(listed) == unit_column_name(assets)] <- unit_column_name(table)
  logged <- columns[own_name(names(columns), table) == names(columns)]
  for (name in names(listed)) {
    own <- names(logged)[matching_columns(name, logged)][1]
    if (is.na(own)) {
      columns[[name]] <- take_rows(listed[[name]], in_list)
    } else if (own == unit_column_name(table)) {
      columns[[own]] <- with_listed_units(columns[[own]], listed[[name]], table, assets, in_list)
    } else if (is.atomic(columns[[own]]) && is.null(dim(columns[[own]]))) {
      columns[[own]] <- joined_cells(columns[[own]][!added], listed[[name]][in_list[added]])
    }
  }
  columns
}

# A unit is spelt as the log has it.
with_listed_units <- function(column, listed, table, assets, in_list) {
  if (is.numeric(column) && is.numeric(listed)) {
    return(listed[in_list])
  }
  names <- replace(levels(assets$units)[assets$units], assets$of_unit, levels(table$units))
  like_column(structure(in_list, levels = names, class = "factor"), column)
}

joined_cells <- function(first, second) {
  is_alike <- identical(class(first), class(second)) || (is.numeric(first) && is.numeric(second))
  if (is_alike) c(first, second) else c(as.character(first), as.character(second))
}
