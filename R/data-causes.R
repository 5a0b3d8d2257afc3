# Reads the suspected components of each failure.

unknown_words <- c(
  "unknown", "unk", "?", "??", "???", "not known", "undetermined", "tbd", "nff", "no fault found"
)

#' The candidates of every row
#' @param kinds The row types, or `NULL` if the causes must tell the survivors too.
#' @return A list: the `components`, a logical column of `flags` for each, and which rows are those
#'   of a `survivor`.
#' @noRd
read_causes <- function(table, kinds, components) {
  if (!is.null(components)) {
    if (is.numeric(components) || is.factor(components)) components <- as.character(components)
    check_component_names(components, "components")
    check_component_count(length(components))
    check_component_names(name_key(components), "components")
  }
  cells <- table$cells$cause
  if (is.matrix(cells) || is.data.frame(cells)) {
    fail_argument("cause", "the name of a column with one value in each row", table$names$cause)
  }
  survivor <- if (!is.null(kinds)) kinds == "right"
  indicators <- length(table$names$cause) > 1 || (is.logical(cells) && !all(is.na(cells)))
  (if (indicators) read_indicators else read_suspects)(table, survivor, components)
}

fail_blank_cause <- function(table, rows) {
  fail_in_rows(
    paste0(
      "With no `status`, a blank cause in ", enumerate(code(table$names$cause)), " is ambiguous."
    ),
    table$names$cause, rows, "this could be a survivor, or a failure of unknown cause",
    "Name a `status` column, or write \"suspended\" or \"unknown\" as the cause.", table$lines,
    "ambiguous"
  )
}

read_suspects <- function(table, survivor, components) {
  cells <- table$cells$cause
  text <- if (is.list(cells)) {
    vapply(cells, function(cell) {
      if (is.list(cell)) cell <- unlist(cell)
      if (!is.atomic(cell) && !is.null(cell)) {
        fail_argument("cause", "a column of names or numbers", cell)
      }
      paste(cell[!is.na(cell)], collapse = "\n")
    }, character(1))
  } else {
    as.character(cells)
  }
  text[survivor] <- ""
  distinct <- unique(text)
  place <- match(text, distinct)
  # Free text shows in its first few thousand cells.
  if (is.null(components) && length(distinct) > 3000) {
    name_components_of(split_suspects(distinct[1:3000]))
  }
  tokens <- split_suspects(distinct, components)
  rows_with <- function(chosen) which(place %in% tokens$cell[chosen])
  marks <- word_key(tokens$key) %in% no_cause_words &
    !tokens$key %in% name_key(components %||% character())
  is_marked <- seq_along(distinct) %in% setdiff(tokens$cell[marks], tokens$cell[!marks])
  if (is.null(survivor)) {
    if (!all(seq_along(distinct) %in% tokens$cell)) {
      fail_blank_cause(table, which(!place %in% tokens$cell))
    }
    survivor <- is_marked[place]
  }
  conflicts <- setdiff(rows_with(marks), which(survivor))
  if (length(conflicts) > 0) {
    fail_in_cells(
      table, "cause", conflicts, "a failure cannot have a cause that marks a survivor.",
      "Correct the status, or write \"unknown\" if the cause was not found."
    )
  }
  tokens <- tokens[!marks, ]
  declared <- !is.null(components)
  components <- components %||% name_components_of(tokens)
  component <- match(tokens$key, name_key(components))
  if (declared && !any(grepl("^[0-9]+$", components))) {
    component[is.na(component)] <- match(tokens$key[is.na(component)], seq_along(components))
  }
  unknown <- is.na(component) & tokens$key %in% unknown_words
  check_suspects(table, rows_with, tokens$key, is.na(component) & !unknown, components, declared)
  anyone <- !seq_along(distinct) %in% setdiff(tokens$cell, tokens$cell[unknown])
  check_size(length(text) * as.double(length(components)), "This table")
  if (!declared) warn_of_free_text(table, components, component, tabulate(place)[tokens$cell])
  flags <- lapply(split(tokens$cell, factor(component, seq_along(components))), function(named) {
    replace(anyone, named, TRUE)[place] & !survivor
  })
  list(components = components, flags = unname(flags), survivor = survivor)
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
  if (length(components) == 0) {
    fail(
      "data", paste0("Column ", code(table$names$cause), " names no component in any failure."),
      remedy = "Check `cause` and `status`, or give the names in `components`.",
      column = table$names$cause
    )
  }
}

# `component` and `rows` give, for each distinct mention, what it names and how often it occurs.
warn_of_free_text <- function(table, components, component, rows) {
  once <- sum(tapply(rows, component, sum) == 1)
  if (once > 20 && once > 0.8 * length(components)) {
    caution(
      "free_text", paste0("Column ", code(table$names$cause), " looks like free text."),
      paste("It names", length(components), "components, and", once, "of them only once."),
      "Put the names of the parts in a column of their own, or list them in `components`."
    )
  }
}

# A row for each suspect in each cell: its `cell`, its `text` and its `key`.
split_suspects <- function(cells, components = NULL) {
  cells <- clean_text(gsub("[\r\n]+", ";", cells, useBytes = TRUE) |> restore_encoding(cells))
  keys <- name_key(components %||% character())
  wrapped <- grepl("^([{].*[}]|\\[.*\\])$", cells) & !name_key(cells) %in% keys
  cells[wrapped] <- substr(cells[wrapped], 2, nchar(cells[wrapped]) - 1)
  cells <- gsub(" ?([,;|/]) ?", "\\1", trimws(cells), perl = TRUE)
  cells[is_blank(cells) & !tolower(cells) %in% keys] <- ""
  # Names that hold a separator are swapped for their numbers, the longest first.
  protected <- grep("[,;|/]", keys)
  for (j in protected[order(-nchar(keys[protected]))]) {
    literal <- gsub("([[:punct:]])", "\\\\\\1", keys[j], perl = TRUE)
    pattern <- paste0("(?<=^|[,;|/])", literal, "(?=$|[,;|/])")
    cells <- gsub(pattern, paste0("\t", j), cells, perl = TRUE, ignore.case = TRUE)
  }
  cells <- gsub("(?<=^|[,;|])n/a(?=$|[,;|])", "unknown", cells, perl = TRUE, ignore.case = TRUE)
  pieces <- strsplit(cells, "[,;|/]", perl = TRUE)
  text <- as.character(unlist(pieces))
  swapped <- startsWith(text, "\t")
  text[swapped] <- keys[as.integer(substring(text[swapped], 2))]
  text <- sub("^([0-9]+)[.]0+$", "\\1", text, perl = TRUE)
  # "pump?" suspects the pump, as every entry only suspects.
  doubted <- !tolower(text) %in% keys
  text[doubted] <- sub("(?<=[^? ]) ?[?]+$", "", text[doubted], perl = TRUE)
  tokens <- new_frame(list(
    cell = rep(seq_along(cells), lengths(pieces)), text = text, key = tolower(text)
  ))
  tokens[nzchar(text), ]
}

restore_encoding <- function(text, original) `Encoding<-`(text, Encoding(original))

# The components that occur, as first spelt, with "part 9" sorted before "part 10".
name_components_of <- function(tokens) {
  tokens <- tokens[!duplicated(tokens$key) & !tokens$key %in% c(unknown_words, no_cause_words), ]
  check_component_count(
    nrow(tokens), "If the column is free text, put the names of the parts in a column of their own."
  )
  padded <- gsub("([0-9]+)", "00000000000000000000\\1", tokens$key, perl = TRUE)
  tokens$text[order(gsub("0*([0-9]{20})", "\\1", padded, perl = TRUE), method = "radix")]
}
