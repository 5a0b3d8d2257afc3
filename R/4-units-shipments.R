# Warranty data: the units that were shipped and not returned are the survivors.

two_counts_remedy <- paste(
  "Give `count` two names: that of the column of the returns, and then that of `shipped`."
)

#' The table of shipments
#' @param other A column of it that does not hold the numbers of units, or `NULL`.
#' @noRd
read_shipments <- function(shipped, wanted, count, reading, other) {
  if (is.null(wanted$since) || is.null(reading$as_of)) {
    fail("argument", "`shipped` needs `since` for the dates of sale, and `as_of` for the cut-off.")
  }
  if (!is.null(wanted$entry %||% reading$for_all$entry)) {
    fail("argument", "`shipped` cannot be used with `entry`: its survivors would have no entry.")
  }
  since <- wanted["since"]
  side_table(shipped, "shipped", c(since, count = count), reading, "count", function(data) {
    c(since, count = shipped_count(data, count, wanted$since, other))
  })
}

# The name of the column of the numbers of units: the one given, or else the only one left.
shipped_count <- function(shipped, count, since, other) {
  if (!is.null(count) && !has_column(count, shipped)) {
    fail(
      "column", paste0("`shipped` has no column ", code(count), " for the numbers of units."),
      paste0("Its columns are ", enumerate(code(names(shipped)), most = 12), "."),
      two_counts_remedy, column = count
    )
  }
  count <- count %||% names(shipped)[
    -c(find_column(since, shipped), if (is_string(other)) matching_columns(other, shipped))
  ]
  if (length(count) != 1) {
    fail(
      "argument", "`count` must name the column of `shipped` that holds the numbers of units.",
      remedy = "The returns need no such column if each row is one unit."
    )
  }
  count
}

# Returns that are summed by month, as in a Nevada chart, must not pass for one unit a row.
warn_of_unused_counts <- function(data, shipments) {
  is_counts <- function(name) {
    cells <- suppressWarnings(as.double(as.character(data[[name]])))
    any(cells != 1, na.rm = TRUE) && all(cells == round(cells), na.rm = TRUE)
  }
  named <- is_named_like_count(names(data)) | names(data) == shipments$names$count
  name <- Find(is_counts, names(Filter(is.atomic, .subset(data, named))))
  if (!is.null(name)) {
    caution(
      "ambiguous", "Each row of the returns counts as one unit.",
      paste0("Column ", code(name), " is not used."),
      paste("It may hold their numbers.", two_counts_remedy), column = name
    )
  }
}

# A draft of returns, with a row of survivors for each lot, and with the lot `of_row`.
with_survivors <- function(draft, shipments) {
  table <- draft$table
  columns <- draft$columns
  dates <- draft$times$dates
  shipped <- read_numbers(shipments, "count")$count
  bad <- which(!is_count(shipped))
  if (length(bad) > 0) {
    fail_in_cells(
      shipments, "count", bad, "every cell must be a whole number, 0 or more.",
      "Give the number of units that were shipped on each date."
    )
  }
  lots <- match_lots(table, shipments, dates, columns)
  returned <- columns$n_units %||% rep(1, table$rows)
  by_lot <- function(counts, lot) {
    as.vector(tapply(counts, factor(lot, seq_along(lots$first)), sum, default = 0))
  }
  left <- by_lot(shipped, lots$of_shipment) - by_lot(returned, lots$of_return)
  if (any(left < 0, na.rm = TRUE)) {
    lot <- which(left < 0)[1]
    fail_in_cells(
      table, "since", which(lots$of_return %in% which(left < 0)),
      "more units were returned than were shipped on that date.",
      paste0(
        "For the first such date, `shipped` has ",
        count_of(sum(shipped[lots$of_shipment == lot]), "unit"),
        " and there are ", count_of(sum(returned[lots$of_return == lot]), "return"),
        ". Count each unit's first return only."
      )
    )
  }
  kept <- which(left > 0)
  # The survivors of a lot have the mean date of its units.
  sale <- by_lot(shipped * middle_of(dates$shipped, dates$cutoff), lots$of_shipment) /
    by_lot(shipped, lots$of_shipment)
  added <- table$rows + seq_along(kept)
  columns$n_units <- returned
  columns <- as.list(
    new_frame(columns)[c(seq_len(table$rows), rep(NA, length(kept))), , drop = FALSE]
  )
  columns$t[added] <- pmax(dates$cutoff - sale[kept], 0)
  columns$.since[added] <- .Date(sale[kept])
  columns$omega[added] <- "right"
  columns$n_units[added] <- left[kept]
  flags <- c(names(draft$rows$flags), intersect("is_retired", table$reserved))
  for (name in flags) columns[[name]][added] <- FALSE
  for (name in lots$shared) {
    values <- shipments$data[[name]][lots$first[kept]]
    if (is.factor(columns[[name]]) || is.factor(values)) {
      columns[[name]] <- as.character(columns[[name]])
      values <- as.character(values)
    }
    columns[[name]][added] <- values
  }
  draft$columns <- columns[order(match(names(columns), c("t", "omega", "t_upper", "n_units")))]
  draft$reading$shipped_count <- shipments$names$count
  c(draft, list(shipments = shipments, lots = c(lots, list(of_row = c(lots$of_return, kept)))))
}

#' Group shipments into lots, by date and by any other columns that both tables have
#' @return A list: the lot `of_shipment` and `of_return`, the `first` shipment of each lot, and the
#'   names of the `shared` columns.
#' @noRd
match_lots <- function(table, shipments, dates, columns) {
  by_month <- any(is_month(dates$since), is_month(dates$shipped))
  key <- function(window) if (by_month) month_start(window$from) else floor(window$from)
  keys <- list(returns = key(dates$since), shipments = key(dates$shipped))
  unshipped <- which(!keys$returns %in% keys$shipments)
  if (length(unshipped) > 0) {
    fail_in_cells(
      table, "since", unshipped, "every sale must have its date among those of `shipped`.",
      "Add the shipment, or correct the date. Write a shipment of a whole month as 2026-03."
    )
  }
  shared <- character()
  for (name in intersect(names(other_columns(shipments)), names(columns))) {
    finer <- Map(paste, keys, list(clean_text(columns[[name]]), clean_text(shipments$data[[name]])))
    if (is.atomic(columns[[name]]) && all(finer$returns %in% finer$shipments)) {
      keys <- finer
      shared <- c(shared, name)
    } else if (is.atomic(columns[[name]]) && any(finer$returns %in% finer$shipments)) {
      rows <- which(!finer$returns %in% finer$shipments)
      caution(
        "ambiguous", paste0(
          "The survivors have no ", code(name), ", though `shipped` has that column."
        ),
        paste0(locate_rows(rows, table$origin$lines), ": no shipment of that date has that value."),
        "Correct these, or rename the column in one table.", column = name, rows = rows
      )
    }
  }
  lots <- unique(keys$shipments)
  list(
    of_shipment = match(keys$shipments, lots), of_return = match(keys$returns, lots),
    first = match(lots, keys$shipments), shared = shared
  )
}
