# Reads whether each unit failed.

yes_words <- c("1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero")
no_words <- c("0", "false", "no", "n", "falsch", "faux", "falso")

survivor_words <- c(
  "censored", "suspended", "suspension", "running", "still running", "survived", "survivor",
  "surviving", "working", "operating", "in service", "right censored", "unfailed", "not failed"
)

# As a cause, these mark a survivor.
no_cause_words <- c(survivor_words, "none")

status_words <- list(
  exact = c(
    yes_words, "exact", "failed", "failure", "fail", "f", "event", "dead", "broken", "observed"
  ),
  right = c(no_words, survivor_words, "right", "s", "c", "ok", "alive", "suspend", "censor"),
  left = c("left", "left censored"),
  interval = c("interval", "interval censored")
)

# Lower case, with "right_censored" as "right censored" and "1.0" as "1".
word_key <- function(cells) {
  by_distinct(cells, function(cells) {
    spaced <- gsub("(?<=[a-z])[_-](?=[a-z])", " ", name_key(cells), perl = TRUE)
    sub("^([0-9])[.,]0+$", "\\1", spaced)
  })
}

# One of `row_types` for each row.
read_status <- function(table, failed) {
  words <- word_key(table$cells$status)
  distinct <- unique(words)
  kinds <- if (is.null(failed)) usual_status(table, distinct) else chosen_status(distinct, failed)
  kinds <- kinds[match(words, distinct)]
  if (anyNA(kinds)) {
    fail_in_cells(
      table, "status", which(is.na(kinds)), "each status must say whether the unit failed.",
      paste(
        "Use failed or suspended, 1 or 0, or exact, right, left or interval.",
        "For other codes, give those that mean a failure in `failed`."
      )
    )
  }
  kinds
}

chosen_status <- function(words, failed) {
  if (!is.atomic(failed) || length(failed) == 0 || anyNA(failed)) {
    fail_argument("failed", "the values of `status` that mean a failure", failed)
  }
  keys <- word_key(failed)
  for (same in list(yes_words, c(no_words, if ("t" %in% words) "f"))) {
    if (any(keys %in% same)) keys <- c(keys, same)
  }
  ifelse(is_blank(words), NA, ifelse(words %in% keys, "exact", "right"))
}

usual_status <- function(table, words) {
  # F is "false" beside T, and "failed" otherwise. Beside both T and S it could be either.
  if (any(c("t", "true") %in% words)) words[words == "f"] <- if ("s" %in% words) "?" else "false"
  reversed <- grepl("^(is)?(right)?(censor|suspen|surviv|running)", header_key(table$names$status))
  if (reversed && any(words %in% c(yes_words, no_words))) {
    fail(
      "ambiguous",
      paste0(
        "In column ", code(table$names$status), ", it is ambiguous whether 1 or yes is a failure."
      ),
      "It usually is, but the name of the column says the opposite.",
      "Give the value that means a failure: `failed = 0` or `failed = 1`.",
      column = table$names$status
    )
  }
  rep(names(status_words), lengths(status_words))[match(words, unlist(status_words))]
}
