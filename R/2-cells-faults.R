# Speaks of the cells of a user's table.
#
# A `table` has its `cells` and the `names` of their columns, both by role, and the `origin` of a
# file. See new_table().

# An error about cells of the column in `role`; it shows the first of them.
fail_in_cells <- function(table, role, rows, rule, remedy, class = "data", which = 1) {
  words <- about_cells(table, role, rows, rule, which)
  fail(
    class, words$rule, words$found, remedy,
    column = table$names[[role]][which], rows = rows, lines = table$origin$lines[rows]
  )
}

# A warning about cells that can be read in two ways.
warn_in_cells <- function(table, role, rows, rule, remedy) {
  words <- about_cells(table, role, rows, rule, 1)
  caution(
    "ambiguous", words$rule, words$found, remedy,
    column = table$names[[role]][1], rows = rows, lines = table$origin$lines[rows]
  )
}

about_cells <- function(table, role, rows, rule, which) {
  cells <- table$cells[[role]]
  if (length(table$names[[role]]) > 1) cells <- cells[[which]]
  shown <- unique(vapply(utils::head(rows, 50), function(row) toString(cells[[row]]), character(1)))
  shown <- unique(ifelse(clean_text(shown) %in% c("", "NA"), "a blank", quoted(shown)))
  lines <- table$origin$lines
  letters <- column_letters(table$origin$sheet_columns[table$places[[role]][which]])
  addresses <- if (nzchar(letters)) paste0(letters, lines[utils::head(rows, 3)])
  list(
    rule = paste0("In column ", code(table$names[[role]][which]), table$of, ", ", rule),
    found = paste0(
      locate_rows(rows, lines, if (role != "unit") table$units), ": ", enumerate(shown, most = 3),
      if (!is.null(addresses)) paste0(", in ", enumerate(addresses, length(rows))), "."
    )
  )
}

#' Refuse the cells that hold a spreadsheet's error
#' @param survivor For each row, whether its status says so; its cause and upper end do not matter.
#' @return The table, with the errors that do not matter made blank.
#' @noRd
without_error_cells <- function(table, roles, survivor = NULL) {
  for (role in intersect(roles, names(table$cells))) {
    if (!is_text(table$cells[[role]])) next
    coded <- as_coded(table$cells[[role]])
    marked <- grep("(?i)^ *(#|err|fehler)", coded$values, perl = TRUE, useBytes = TRUE)
    text <- name_key(coded$values[marked])
    is_absent <- text %in% vocabulary$cell$absent
    rows_of <- function(chosen) {
      rows <- if (any(chosen)) which(coded$places %in% marked[chosen])
      is_moot <- length(rows) > 0 && role %in% c("cause", "time_upper") && !is.null(survivor)
      if (is_moot) rows[!survivor[rows]] else rows
    }
    is_error <- grepl(error_pattern, text, perl = TRUE) & !is_absent
    if (length(rows_of(is_error)) > 0) {
      fail_in_cells(
        table, role, rows_of(is_error), "a cell holds a spreadsheet's error in place of a value.",
        "Mend the formula, or widen the column, and save the file again."
      )
    }
    if (role %in% c("cause", "time_upper") && length(rows_of(is_absent)) > 0) {
      warn_in_cells(
        table, role, rows_of(is_absent),
        "a spreadsheet's mark for a missing value was read as a blank.",
        "It may be a look-up that failed. If so, mend it; if not, leave the cell empty."
      )
    }
    if (any(is_error)) {
      table$cells[[role]] <- replace(coded$values, marked[is_error], "")[coded$places]
    }
  }
  table
}
