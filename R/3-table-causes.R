# Reads the suspected components of each failure.

#' The candidates of every row
#' @param survivor For each row, whether it is one; or `NULL` if the causes must tell that too.
#' @param unstated In that case, what `unstated_survivors()` says.
#' @return A list: the `components`, a logical column of `flags` for each, and which rows are those
#'   of a `survivor`.
#' @noRd
read_causes <- function(table, survivor, components, unstated) {
  if (!is.null(components)) {
    if (is.numeric(components) || is.factor(components)) components <- as.character(components)
    check_component_names(components, "components")
    check_component_count(length(components))
    check_component_names(name_key(components), "components")
  }
  cells <- table$cells$cause
  if (is.null(cells)) {
    if (length(components) > 1) {
      fail_argument("components", "one name, as there is no `cause`", components)
    }
    survivor <- survivor %||% rep_len(unstated %in% TRUE, table$rows)
    return(list(components = components %||% "unit", flags = list(!survivor), survivor = survivor))
  }
  if (is.matrix(cells) || is.data.frame(cells)) {
    fail_argument("cause", "the name of a column with one value in each row", table$names$cause)
  }
  indicators <- length(table$names$cause) > 1 || (is.logical(cells) && !all(is.na(cells)))
  (if (indicators) read_indicators else read_suspects)(table, survivor, components, unstated)
}

# Which of the rows are survivors, of those that are `blank` in their cause and have no status.
settle_blank_causes <- function(table, blank, unstated, remedy) {
  rows <- which(blank & is.na(unstated))
  if (length(rows) > 0) {
    fail_in_rows(
      paste0(
        "With no `status`, a blank cause in ", enumerate(code(table$names$cause)), " is ambiguous."
      ),
      table$names$cause, rows, "this could be a survivor, or a failure of unknown cause",
      paste("Name a `status` column, or", remedy), table$origin$lines, "ambiguous", table$units
    )
  }
  blank & unstated
}

# The distinct cells of the rows that may have failed, and the places of all rows among them.
coded_suspects <- function(cells, survivor) {
  if (is.list(cells)) {
    cells <- vapply(cells, function(cell) {
      if (is.list(cell)) cell <- unlist(cell)
      if (!is.atomic(cell) && !is.null(cell)) {
        fail_argument("cause", "a column of names or numbers", cell)
      }
      paste(cell[!is.na(cell)], collapse = "\n")
    }, character(1))
  }
  coded <- as_coded(cells)
  text <- c(as.character(coded$values), "")
  coded$places[survivor] <- length(text)
  rows <- tabulate(coded$places, length(text))
  list(text = replace(text, rows == 0, ""), places = coded$places, rows = rows)
}

read_suspects <- function(table, survivor, components, unstated) {
  coded <- coded_suspects(table$cells$cause, survivor)
  # What looks like markup is text if the user's own names have it.
  if (all(without_markup(components) == components)) coded$text <- without_markup(coded$text)
  place <- coded$places
  cells <- seq_along(coded$text)
  # Free text shows in its first few thousand cells.
  if (is.null(components) && sum(coded$rows > 0) > 3000) {
    components_in(split_suspects(coded$text[coded$rows > 0][1:3000]))
  }
  tokens <- split_suspects(coded$text, components)
  if (is.null(components)) tokens <- with_slashed_names(table, tokens)
  rows_with <- function(chosen) if (any(chosen)) which(place %in% tokens$cell[chosen])
  marks <- survivor_marks(table, tokens, rows_with, survivor, components)
  is_marked <- cells %in% setdiff(tokens$cell[marks], tokens$cell[!marks])
  conflicts <- rows_with(marks & !(is.null(survivor) & is_marked[tokens$cell]))
  if (length(conflicts) > 0) {
    fail_in_cells(
      table, "cause", conflicts, "a failure cannot have a cause that marks a survivor.",
      "Correct the status, or write \"unknown\" if the cause was not found."
    )
  }
  if (is.null(survivor)) {
    survivor <- survivors_by_cause(table, coded, cells %in% tokens$cell, is_marked, unstated)
    place <- replace(place, survivor, length(cells))
  }
  tokens <- tokens[!marks, ]
  declared <- !is.null(components)
  components <- components %||% components_in(in_order_of_rows(tokens, place))
  component <- component_numbers(tokens$key, components, by_number = declared)
  unknown <- is.na(component) & is_unknown(tokens$key)
  unmatched <- is.na(component) & !unknown & !tokens$key %in% vocabulary$cause$empty
  check_suspects(table, rows_with, tokens$key, unmatched, components, declared)
  warn_of_unfound(table, tokens[unknown, ], place, components)
  anyone <- !cells %in% setdiff(tokens$cell, tokens$cell[unknown])
  check_size(length(place) * as.double(length(components)), "This table")
  naming <- split(tokens$cell, factor(component, seq_along(components)))
  if (!declared) {
    warn_of_names(table, components, naming, coded$rows)
    warn_of_split_names(table, tokens, rows_with)
  }
  # The last cell is that of no row, or of the survivors.
  anyone[length(cells)] <- FALSE
  flags <- lapply(naming, function(named) replace(anyone, named, TRUE)[place])
  list(components = components, flags = unname(flags), survivor = survivor)
}

# A return with no fault found costs money and uses parts, but may be no part's failure.
warn_of_unfound <- function(table, tokens, place, components) {
  tokens <- tokens[tokens$key %in% vocabulary$cause$unfound, ]
  rows <- if (nrow(tokens) > 0) which(place %in% tokens$cell)
  if (length(rows) > 0) {
    warn_in_cells(
      table, "cause", rows, "a return with no fault found was read as a failure of any component.",
      c(
        paste0(
          "To forecast such returns and keep them out of the parts' lives, make them a component: ",
          components_argument(c(components, tokens$text[!duplicated(tokens$key)])), "."
        ),
        "If they did not fail, write \"none\" as the cause, and make any status a survivor's.",
        "If a part did fail and was not found, write \"unknown\"."
      )
    )
  }
}

# A name is spelt as it first occurs, which takes a look at the rows if it has several spellings.
in_order_of_rows <- function(tokens, place) {
  has_variants <- anyDuplicated(tokens$key[!duplicated(tokens$text)])
  if (has_variants) tokens[order(match(tokens$cell, place)), ] else tokens
}

check_suspects <- function(table, rows_with, keys, unmatched, components, declared) {
  if (any(unmatched)) {
    fail_in_cells(
      table, "cause", rows_with(unmatched), "every suspect must be one of `components`.",
      paste0("Correct the spelling, or add to ", enumerate(quoted(components), most = 12), ".")
    )
  }
  # A spreadsheet turns "1,2" into a decimal number, and "1/2" into a date.
  mangled <- grepl("^[0-9]+[.][0-9]+$|^[0-9]{4}-[0-9]{2}-[0-9]{2}", keys)
  if (!declared && any(mangled)) {
    fail_in_cells(
      table, "cause", rows_with(mangled), "a suspect looks like a decimal number or a date.",
      "Separate numbers with a semicolon. If these are names, list them in `components`.",
      "ambiguous"
    )
  }
  negative <- grepl("^-[0-9]+$", keys)
  if (!declared && any(negative)) {
    fail_in_cells(
      table, "cause", rows_with(negative),
      "a negative number could mark a survivor or an unknown cause.",
      "Write \"suspended\" or \"unknown\". If it is a component, list it in `components`.",
      "ambiguous"
    )
  }
  if (length(components) == 0) {
    fail(
      "data", paste0("Column ", code(table$names$cause), " names no component in any failure."),
      remedy = "Check `cause` and `status`. With one failure mode, leave `cause` out.",
      column = table$names$cause
    )
  }
}
