# Reads candidates from a column for each component.

read_indicators <- function(table, survivor, components, unstated) {
  names <- table$names$cause
  check_component_count(length(names))
  columns <- if (length(names) == 1) list(table$cells$cause) else table$cells$cause
  coded <- lapply(columns, function(cells) {
    if (is.list(cells) || !is.null(dim(cells))) {
      fail_argument("cause", "names of plain columns", names)
    }
    as_coded(cells)
  })
  is_among <- function(j, words) (word_key(coded[[j]]$values) %in% words)[coded[[j]]$places]
  blank <- lapply(seq_along(names), is_among, vocabulary$cell$missing)
  considered <- !(survivor %||% FALSE) & !Reduce(`&`, blank)
  denials <- lapply(seq_along(names), is_among, c(vocabulary$flag$no, "f"))
  flags <- lapply(seq_along(names), function(j) {
    marked <- is_among(j, vocabulary$flag$marked)
    denied <- denials[[j]]
    # A blank means no, unless the column has its own word for that. A star could mean either.
    unread <- which(considered & !marked & !denied & (!blank[[j]] | any(denied) | is_among(j, "*")))
    if (length(unread) > 0) {
      fail_in_cells(
        table, "cause", unread, "each failure must have a yes or a no.",
        "Use 1 and 0, TRUE and FALSE, or x and a blank. Say yes if it cannot be ruled out.",
        which = j
      )
    }
    marked & considered
  })
  unmarked <- !Reduce(`|`, flags)
  survivor <- survivor %||% survivors_by_indicators(table, unmarked, Reduce(`&`, denials), unstated)
  flags <- lapply(flags, function(marked) marked | (unmarked & !survivor))
  if (!is.null(components)) {
    if (length(components) != length(names)) {
      fail_argument("components", "one name for each indicator column", components)
    }
    flags <- flags[indicator_order(components, names)]
  }
  list(components = components %||% clean_text(names), flags = flags, survivor = survivor)
}

# With no status, a no in every column marks a survivor as a cause of 0 does, unless the times tell.
survivors_by_indicators <- function(table, unmarked, all_denied, unstated) {
  doubtful <- which(all_denied & is.na(unstated))
  survivor <- settle_blank_causes(
    table, unmarked, replace(rep_len(unstated, table$rows), doubtful, TRUE),
    "fill in every cell: all 0 for a survivor, and all 1 for a failure of unknown cause."
  )
  if (length(doubtful) > 0) {
    warn_in_cells(
      table, "cause", doubtful, "rows with a no in every indicator column were read as survivors.",
      c(
        "If they are failures of unknown cause, say yes in every column.",
        "If they are survivors, name a `status` column to silence this."
      )
    )
  }
  survivor
}

# The column of each component: the one that holds its name, or else the one in its place.
indicator_order <- function(components, names) {
  columns <- header_key(names)
  found <- vapply(header_key(components), function(key) {
    holding <- if (key %in% columns) which(columns == key) else grep(key, columns, fixed = TRUE)
    if (length(holding) == 1 && (nchar(key) > 1 || key %in% columns)) holding else NA_integer_
  }, integer(1), USE.NAMES = FALSE)
  if (!anyNA(found) && !anyDuplicated(found)) {
    return(found)
  }
  if (any(found != seq_along(found), na.rm = TRUE)) {
    fail(
      "ambiguous", "It is ambiguous which indicator column belongs to which of `components`.",
      paste0("Only some names match the columns ", enumerate(code(names)), "."),
      "Give `components` in the order of `cause`."
    )
  }
  seq_along(found)
}
