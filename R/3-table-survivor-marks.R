# The causes that are no components, but mark a survivor.

# Which of the suspects in `tokens` mark a survivor. `survivor` is what a status says, or NULL.
survivor_marks <- function(table, tokens, rows_with, survivor, components) {
  words <- word_key(tokens$key)
  open <- !tokens$key %in% name_key(components %||% character())
  marks <- open & words %in% vocabulary$cause$survivor
  # A mark stands alone in its cell; beside another suspect it is a component.
  shared <- tokens$cell %in% tokens$cell[duplicated(tokens$cell)]
  doubtful <- open & words %in% setdiff(vocabulary$cause$doubtful, words[shared])
  rest <- unique(words[!marks & !words %in% vocabulary$cause$doubtful & !is_unknown(words)])
  if (any(nchar(rest) == 1 & !rest %in% c("f", 0:9)) || all(c("s", "c") %in% words[open])) {
    # Among other single letters, S and C are names.
    doubtful <- doubtful & !words %in% c("s", "c")
  }
  if (length(rest) == 0 && is.null(components)) doubtful[] <- FALSE
  if (!any(doubtful)) {
    return(marks)
  }
  if (!is.null(survivor)) {
    warn_of_failed_marks(
      table, rows_with(doubtful), survivor, unique(tokens$key[doubtful]), components
    )
    return(marks)
  }
  if (is.null(components)) {
    named <- components_in(tokens[!marks, ])
    warn_in_cells(
      table, "cause", rows_with(doubtful), "some causes were read as the mark of a survivor.",
      c(
        paste0("If they are failures of a component, give ", components_argument(named), "."),
        "If they are survivors, list only the real parts in `components` to silence this."
      )
    )
  }
  marks | doubtful
}

# A failure with the very mark that the survivors have may be one of unknown cause.
warn_of_failed_marks <- function(table, rows, survivor, keys, components) {
  if (is.null(components) && any(word_key(table$cells$cause[survivor]) %in% keys)) {
    warn_in_cells(
      table, "cause", rows,
      "some failures have the cause that survivors have. It was read as a component.",
      "If it is one, list it in `components`. If their cause is not known, write \"unknown\"."
    )
  }
}

# Which rows are survivors, where there is no status. The flags are for each distinct cell.
survivors_by_cause <- function(table, coded, has_suspects, is_marked, unstated) {
  place <- coded$places
  survivor <- is_marked[place]
  if (all(has_suspects | coded$rows == 0)) {
    return(survivor)
  }
  # A mark for a missing value says that the unit has a cause, which is not known.
  text <- tolower(clean_text(coded$text))
  is_unknown <- (!has_suspects & !text %in% vocabulary$cell$empty)[place]
  doubtful <- which(is_unknown & is.na(unstated))
  if (length(doubtful) > 0 && !any(survivor)) {
    warn_in_cells(
      table, "cause", doubtful,
      "a mark for a missing value was read as a failure of unknown cause.",
      "It could also be a survivor. To settle it, name a `status` column, or write \"suspended\"."
    )
  }
  unstated <- replace(rep_len(unstated, length(place)), doubtful, FALSE)
  remedy <- "write \"suspended\" or \"unknown\" as the cause."
  survivor | settle_blank_causes(table, !has_suspects[place], unstated, remedy)
}
