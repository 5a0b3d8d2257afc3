# Names that hold a separator themselves, such as "A/D converter" or "bearing, front".

#' The pieces that may only continue the name before them
#' @param tokens From `split_suspects()`.
#' @param whole The keys of names that are known to be whole.
#' @return Flags for the tokens: `open` if neither it nor the piece before it ever goes without a
#'   partner on that side, and one of them has no other; `fixed` if both have no other.
#' @noRd
continuing_pieces <- function(tokens, whole = NULL) {
  key <- tokens$key
  before <- c("", key)[seq_along(key)]
  stands_alone <- function(key) is_unknown(key) | key %in% c(vocabulary$cause$survivor, whole)
  is_linked <- tokens$separator %in% c("/", ",") & !stands_alone(key) & !stands_alone(before) &
    !(grepl("^[-0-9.]+$", key) & grepl("^[-0-9.]+$", before))
  link <- ifelse(is_linked, paste0(before, tokens$separator, key), "")
  # How many different links each token's name has on one side; Inf if it ever has none.
  count_links <- function(links) {
    names <- match(key, key)
    counts <- tabulate(names[!duplicated(paste(names, links))], length(key))
    replace(counts, names[links == ""], Inf)[names]
  }
  heads <- count_links(link)
  tails <- c(Inf, count_links(c(link[-1], "")))[seq_along(key)]
  list(open = heads + tails < Inf & pmin(heads, tails) == 1, fixed = heads == 1 & tails == 1)
}

# The tokens, with each piece that `continues` added to the one before it.
join_pieces <- function(tokens, continues) {
  glue <- ifelse(continues, sub(",", ", ", tokens$separator, fixed = TRUE), "")
  pieces <- split(paste0(glue, tokens$text), cumsum(!continues))
  tokens <- tokens[!continues, ]
  tokens$text <- vapply(pieces, paste, "", collapse = "", USE.NAMES = FALSE)
  tokens$key <- name_key(tokens$text)
  tokens
}

# Pieces that only ever occur together across a slash are one name. A teardown can part them.
with_slashed_names <- function(table, tokens) {
  continues <- continuing_pieces(tokens, confirmed_keys(table))$fixed & tokens$separator == "/"
  if (!any(continues)) {
    return(tokens)
  }
  joined <- join_pieces(tokens, continues)
  inform(
    paste0(
      "In column ", code(table$names$cause), ", pieces that only occur together were read as one ",
      "name: ", enumerate(quoted(components_in(joined[!joined$key %in% tokens$key, ]))), "."
    ),
    paste0("If they are separate parts, give ", components_argument(components_in(tokens)), ".")
  )
  joined
}

# A comma more often makes a list, and so does a piece with several partners. Those stay split.
warn_of_split_names <- function(table, tokens, rows_with) {
  continues <- continuing_pieces(tokens, confirmed_keys(table))$open
  if (any(continues)) {
    whole <- components_in(join_pieces(tokens, continues))
    warn_in_cells(
      table, "cause", rows_with(continues),
      "some names were split at a comma or a slash, though their pieces never occur alone.",
      c(
        paste0("If each is one name, give ", components_argument(whole), "."),
        "If they are separate parts, list those in `components` to silence this."
      )
    )
  }
}

confirmed_keys <- function(table) name_key(without_markup(unique(table$cells$confirmed)))
