# Splits cells into the names of their suspects.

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
  is_name <- !is_unknown(tokens$key) &
    !tokens$key %in% unlist(vocabulary$cause[c("survivor", "empty")])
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

is_unknown <- function(keys) keys %in% vocabulary$cause$unknown | is_blank(keys)

# A number counts the components, unless some are named by numbers.
component_numbers <- function(keys, components, by_number = TRUE) {
  names <- name_key(components)
  found <- match(keys, names)
  found[is.na(found)] <- match(name_key(without_markup(keys[is.na(found)])), names)
  if (by_number && !any(grepl("^[0-9]+$", components))) {
    found[is.na(found)] <- match(keys[is.na(found)], seq_along(components))
  }
  found
}

# For each cell, the numbers of the components that it names, with NA for any other name.
listed_parts <- function(text, components) {
  if (all(without_markup(components) == components)) text <- without_markup(text)
  tokens <- split_suspects(text, components)
  unname(split(component_numbers(tokens$key, components), factor(tokens$cell, seq_along(text))))
}
