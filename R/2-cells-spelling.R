# Finds names that may be misspellings of others.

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
  are_alike <- (outer(bare, bare, `==`) & nzchar(bare) & !grepl("[0-9][^0-9]+[0-9]|[+]", keys)) |
    (is_slip & outer(tags, tags, `==`))
  asplit(which(are_alike & outer(rank, rank, `<`), arr.ind = TRUE), 1)
}

# Pairs of the places of a rare level and a common one that it only adds words to, as a note does.
noted_levels <- function(keys, units) {
  words <- paste0(" ", trimws(gsub("[[:punct:] ]+", " ", keys)), " ")
  holds <- vapply(words, grepl, logical(length(words)), x = words, fixed = TRUE)
  is_rare <- outer(units, units, function(own, other) own <= pmax(other / 4, 1) & own < other)
  asplit(which(holds & is_rare, arr.ind = TRUE), 1)
}
