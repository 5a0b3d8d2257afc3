# Warns of a log that is being read as if each row were another unit.

# A column not named like a serial number is taken for units only up to this many rows per value.
most_rows_a_unit <- 50

#' @param columns Those of masked data, or of a plain frame with their names.
#' @param others The columns that could name units.
#' @param lines The rows' lines in a file, or `NULL`.
#' @noRd
warn_of_repeated_units <- function(columns, others, lines = NULL) {
  name <- Find(function(name) names_units(others[[name]], name, columns), names(others))
  if (is.null(name) && !are_cut_spans(columns)) {
    return(invisible())
  }
  found <- if (is.null(name)) {
    "Entry ages match the ages at which other rows end, as if one unit had several rows."
  } else {
    units <- others[[name]]
    rows <- which(units %in% units[duplicated(units) & !is_blank(by_distinct(units, unit_text))][1])
    paste0(
      "Column ", code(name), " has ", count_of(length(unique(units)), "value"), " in ",
      count_of(length(units), "row"), ". ", locate_rows(rows, lines), ": all of ",
      quoted(unit_text(units[rows[1]])), "."
    )
  }
  caution(
    "repeated_units", "Each row was read as its own unit, but some units seem to have several.",
    found,
    c(
      paste0(
        "If the rows are events in the lives of units, give `masked_data()` ",
        if (is.null(name)) "their column as `unit`." else paste0("`unit = ", quoted(name), "`.")
      ),
      if (!is.null(name)) {
        "Times are then read as ages. If they are times between failures, first add up each unit's."
      },
      "If each row is its own unit, or its own life after a renewal, give `unit = FALSE`."
    ),
    column = name
  )
}

are_labels <- function(column) {
  is_whole <- function(x) is_plain_numbers(x) && all(utils::head(x, 100) %% 1 == 0, na.rm = TRUE)
  is.null(dim(column)) && (is_text(column) || is_whole(column))
}

are_identifiers <- function(words) {
  words %in% vocabulary$column$identifier |
    is_like(words, "^", any_of(vocabulary$column$identifier_start))
}

# The last noun says what a column holds: "customer serial" is a serial, and "asset type" a type.
is_name_of_groups <- function(words) {
  nouns <- words[!words %in% c(vocabulary$column$number, "id")]
  any(words %in% vocabulary$column$group) && !any(are_identifiers(utils::tail(nouns, 1)))
}

names_units <- function(column, name, columns) {
  words <- name_words(name)
  if (!are_labels(column) || is_name_of_groups(words) || !anyDuplicated(column)) {
    return(FALSE)
  }
  is_identifier <- any(are_identifiers(c(words, paste(words, collapse = ""))))
  coded <- as_coded(column)
  sizes <- tabulate(coded$places, length(coded$values))
  if (!is_identifier && length(column) > most_rows_a_unit * sum(sizes > 0)) {
    return(FALSE)
  }
  is_unnamed <- function(values) {
    keys <- name_key(unit_text(values))
    is_unknown(keys) | keys == "none"
  }
  repeated <- which(sizes > 1)
  sizes[repeated[is_unnamed(coded$values[repeated])]] <- 0
  if (all(sizes < 2)) {
    return(FALSE)
  }
  pattern <- survivor_pattern(coded$places, sizes, columns)
  if (is_identifier) {
    pattern$tied <= 0.2
  } else if (any(words %in% vocabulary$column$unit)) {
    sum(sizes > 0) > 1 && pattern$tied <= 0.05 && pattern$early <= 1 / 3
  } else {
    sum(sizes > 1) >= 10 && pattern$tied == 0 && pattern$early == 0 && pattern$closed >= 0.9
  }
}

#' How survivors lie within groups. A unit is last seen once, and a lot has many survivors.
#' @return Shares: of the repeated rows, the survivors that are `tied` in age or have a count; of
#'   all rows, those that come `early`, before their group's last age; and of the repeated groups,
#'   those that are `closed` by a survivor.
#' @noRd
survivor_pattern <- function(groups, sizes, columns) {
  ages <- columns$t
  is_repeated <- sizes[groups] > 1
  last <- greatest_by(ages[is_repeated], groups[is_repeated], length(sizes))
  rows <- which(columns$omega == "right" & is_repeated)
  rows <- rows[order(groups[rows], ages[rows], method = "radix")]
  is_tied <- c(FALSE, diff(groups[rows]) == 0 & diff(ages[rows]) == 0)[seq_along(rows)] |
    (columns$n_units[rows] %||% 1) > 1
  is_last <- ages[rows] == last[groups[rows]]
  list(
    tied = if (any((columns$n_units[rows] %||% 1) > 1)) 1 else sum(is_tied) / sum(is_repeated),
    early = sum(!is_last) / length(ages),
    closed = length(unique(groups[rows][is_last])) / sum(sizes > 1)
  )
}

# Whether most late entries are matched, one for one, by rows that end at that age.
are_cut_spans <- function(columns) {
  entries <- columns$t_entry[which(columns$t_entry > 0)]
  if (length(entries) < 2) {
    return(FALSE)
  }
  cuts <- unique(entries)
  entering <- tabulate(match(entries, cuts), length(cuts))
  ending <- tabulate(match(columns$t[columns$t > columns$t_entry], cuts), length(cuts))
  sum(entering[entering == ending]) >= 0.8 * length(entries)
}

# The same for a frame that did not come through masked_data().
warn_of_repeats_in_frame <- function(df) {
  others <- .subset(df, !grepl(own_column_pattern, names(df)) & names(df) != "delta")
  if (length(others) > 0 || "t_entry" %in% names(df)) {
    values <- series_columns(df, usual_columns)$values
    kinds <- if (is.character(values$kinds)) values$kinds else c("right", "exact")[values$kinds + 1]
    warn_of_repeated_units(
      list(t = values$time, omega = kinds, t_entry = values$entry, n_units = values$counts), others
    )
  }
}
