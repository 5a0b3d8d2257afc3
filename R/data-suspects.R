# Splits cells into the names of their suspects, and looks over those names.

# A row for each suspect in each cell: its `cell`, `text` and `key`, and any `separator` before it.
split_suspects <- function(cells, components = NULL) {
  cells <- clean_text(gsub("[\r\n]+", ";", cells, useBytes = TRUE) |> restore_encoding(cells))
  has_list_comma <- grepl("\u3001", cells, fixed = TRUE)
  cells <- plain_separators(cells)
  if (!is.null(components)) cells <- plain_width(cells)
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
  cell <- rep(seq_along(cells), lengths(pieces))
  separators <- paste0(";", gsub("[^,;|/]", "", cells, perl = TRUE))[cell]
  place <- sequence(lengths(pieces))
  # Braces and the Chinese comma for lists never lie within a name, and an empty piece ends one.
  is_apart <- (wrapped | has_list_comma)[cell] | !nzchar(c("", text)[seq_along(text)])
  separator <- replace(substr(separators, place, place), is_apart, ";")
  tokens <- new_frame(list(cell = cell, text = text, key = name_key(text), separator = separator))
  tokens[nzchar(text), ]
}

restore_encoding <- function(text, original) `Encoding<-`(text, Encoding(original))

# The components that occur, as first spelt, with "part 9" sorted before "part 10".
components_in <- function(tokens) {
  is_name <- !is_unknown(tokens$key) & !tokens$key %in% no_cause_words
  tokens <- tokens[is_name & !duplicated(tokens$key), ]
  check_component_count(
    nrow(tokens), "If the column is free text, put the names of the parts in a column of their own."
  )
  padded <- gsub("([0-9]+)", "00000000000000000000\\1", tokens$key, perl = TRUE)
  tokens$text[order(gsub("0*([0-9]{20})", "\\1", padded, perl = TRUE), method = "radix")]
}

components_argument <- function(names) {
  shown <- c(quoted(utils::head(names, 8)), if (length(names) > 8) "...")
  paste0("`components = c(", paste(shown, collapse = ", "), ")`")
}

# `naming` lists the distinct cells that name each component, and `rows` counts each cell's rows.
warn_of_names <- function(table, components, naming, rows) {
  mentions <- vapply(naming, function(cells) sum(rows[unique(cells)]), numeric(1))
  once <- sum(mentions == 1)
  if (once > 20 && once > 0.8 * length(components)) {
    return(caution(
      "free_text", paste0("Column ", code(table$names$cause), " looks like free text."),
      paste("It names", length(components), "components, and", once, "of them only once."),
      "Put the names of the parts in a column of their own, or list them in `components`."
    ))
  }
  pairs <- like_names(name_key(components), mentions)
  # Two names in one cell are two parts.
  pairs <- Filter(function(pair) !any(naming[[pair[1]]] %in% naming[[pair[2]]]), pairs)
  if (length(pairs) > 0) {
    shown <- paste0(quoted(components), " (", vapply(mentions, count_of, "", "row"), ")")
    caution(
      "spelling",
      paste0("In column ", code(table$names$cause), ", some names may be misspellings of others."),
      vapply(
        utils::head(pairs, 5),
        function(pair) paste0(shown[pair[1]], " is like ", shown[pair[2]], "."), ""
      ),
      "They were kept apart. Correct the spelling, or list the real parts in `components`.",
      column = table$names$cause
    )
  }
}

# Pairs of the places of a rarer name and a commoner one that a slip of the hand could turn it into.
like_names <- function(keys, mentions) {
  bare <- gsub("[[:punct:] ]", "", keys)
  # Numbers and short words tell the parts of one kind apart, as in "fan 2" and "valve b".
  tags <- vapply(
    regmatches(keys, gregexpr("[0-9]+|\\b[a-z]{1,2}\\b", keys, perl = TRUE)), toString, ""
  )
  letters <- vapply(strsplit(bare, ""), function(letters) paste(sort(letters), collapse = ""), "")
  size <- nchar(bare)
  shorter <- outer(size, size, pmin)
  distance <- utils::adist(substr(bare, 1, 40))
  is_swap <- distance == 2 & outer(letters, letters, `==`)
  is_rare <- outer(mentions, mentions, function(own, other) own <= pmax(other / 4, 1) & other > own)
  is_slip <- ((distance == 1 | is_swap) & (shorter >= 6 | (shorter >= 3 & size >= 3 & is_rare))) |
    (distance == 2 & shorter >= 9 & is_rare)
  rank <- rank(mentions, ties.method = "first")
  is_like <- (outer(bare, bare, `==`) & nzchar(bare) & !grepl("[0-9][^0-9]+[0-9]|[+]", keys)) |
    (is_slip & outer(tags, tags, `==`))
  asplit(which(is_like & outer(rank, rank, `<`), arr.ind = TRUE), 1)
}
