# Reads whether each unit failed.

# The `kinds` (of `row_types`) of the distinct cells, each row's place among those in `places`, and
# whether it is a `survivor`. The distinct cells of a log also have their `events`.
read_status <- function(table, failed) {
  coded <- as_coded(table$cells$status)
  occurs <- tabulate(coded$places, length(coded$values)) > 0
  words <- word_key(coded$values)
  distinct <- unique(words[occurs])
  kinds <- if (is.null(failed)) {
    usual_status(table, distinct)
  } else if (length(failed) > 0 && all(rlang::names2(failed) %in% row_types)) {
    mapped_status(distinct, failed)
  } else {
    chosen_status(distinct, failed)
  }
  kinds <- kinds[match(words, distinct)]
  events <- meaning_of(words, vocabulary$event, "")
  is_event <- is.na(kinds) & events != "" & is.null(failed)
  if (!is.null(table$units)) {
    kinds[is_event] <- ifelse(events[is_event] == "repair", "exact", "right")
  }
  if (anyNA(kinds[occurs])) {
    fail_in_cells(
      table, "status", which(is.na(kinds)[coded$places]),
      "each status must say whether the unit failed.",
      c(
        "Use failed or suspended, 1 or 0, or exact, right, left or interval.",
        if (!is.null(table$units)) {
          "A log may also have repair, planned, overhaul, inspection, end and retired."
        } else if (any(is_event & occurs)) {
          "If the rows are events in the lives of units, name the column of the unit in `unit`."
        },
        paste(
          "For other codes, give the type of each in `failed`, as in",
          "`c(right = 0, exact = 1, left = 2, interval = 3)`."
        )
      )
    )
  }
  list(
    kinds = kinds, events = events, places = coded$places,
    survivor = (kinds == "right")[coded$places]
  )
}

# `failed` names a type of row for each code. Unless it names the survivors, they are the rest.
mapped_status <- function(words, failed) {
  types <- rep(names(failed), lengths(failed))
  codes <- unlist(failed, use.names = FALSE)
  is_complete <- is.atomic(codes) && length(codes) == length(types) && !anyNA(codes)
  if (!is_complete || anyDuplicated(word_key(codes))) {
    fail_argument("failed", "values of `status`, each with one type of row", codes)
  }
  kinds <- types[match(words, word_key(codes))]
  if ("right" %in% types) kinds else ifelse(is.na(kinds), chosen_status(words, codes), kinds)
}

chosen_status <- function(words, failed) {
  if (!is.atomic(failed) || length(failed) == 0 || anyNA(failed)) {
    fail_argument("failed", "the values of `status` that mean a failure", failed)
  }
  keys <- word_key(failed)
  for (same in list(vocabulary$flag$yes, c(vocabulary$flag$no, if ("t" %in% words) "f"))) {
    if (any(keys %in% same)) keys <- c(keys, same)
  }
  kinds <- ifelse(words %in% keys, "exact", "right")
  absent <- failed[!word_key(failed) %in% c(words, vocabulary$flag$yes, vocabulary$flag$no)]
  if (length(absent) > 0) {
    caution(
      "argument",
      paste0(
        "No status is ", enumerate(quoted(absent), last = "or"), ", though `failed` lists it."
      ),
      paste0("These were read as survivors: ", enumerate(quoted(words[kinds == "right"])), ".")
    )
  }
  for (kind in c("left", "interval")) kinds[words %in% vocabulary$status[[kind]]] <- kind
  replace(kinds, is_blank(words), NA)
}

usual_status <- function(table, words) {
  # F is "false" beside T, and "failed" otherwise. Beside both T and S it could be either.
  if (any(c("t", "true") %in% words)) words[words == "f"] <- if ("s" %in% words) "?" else "false"
  if (any(words %in% c(vocabulary$flag$yes, vocabulary$flag$no))) check_not_reversed(table)
  meaning_of(words, vocabulary$status)
}

# A yes or a 1 means a failure, unless the table suggests that it answers "is it still working?".
check_not_reversed <- function(table) {
  name <- header_key(table$names$status)
  is_of_survivors <- is_like(
    name, "^(is|still)?(right)?(", any_of(vocabulary$column$survivor), "|",
    any_of(vocabulary$column$whole_survivor), "$)"
  )
  objection <- if (is_of_survivors) "the name of the column says"
  if (length(table$names$cause) == 1 && is_text(table$cells$cause)) {
    named <- by_distinct(table$cells$cause, function(cells) {
      !is_blank(clean_text(cells)) &
        !word_key(cells) %in% c(vocabulary$cause$survivor, vocabulary$cause$unknown)
    })
    denied <- word_key(table$cells$status) %in% vocabulary$flag$no
    if (sum(named) > 1 && !all(named) && identical(named, denied)) objection <- "the causes say"
  }
  # Under such names, programs differ: 1 is a failure in R, and a survivor in JMP and SAS.
  hints <- is_like(name, any_of(vocabulary$column$censoring)) ||
    name %in% vocabulary$column$whole_censoring
  hints <- hints && !is_like(name, any_of(vocabulary$column$not_censoring))
  if (is.null(objection) && hints) {
    caution(
      "ambiguous",
      paste0("In column ", code(table$names$status), ", 1 or yes was read as a failure."),
      "The name of the column suggests that it could mean a survivor.",
      "Give the value that means a failure: `failed = 0` or `failed = 1`.",
      column = table$names$status
    )
  }
  if (!is.null(objection)) {
    fail(
      "ambiguous",
      paste0(
        "In column ", code(table$names$status), ", it is ambiguous whether 1 or yes is a failure."
      ),
      paste("It usually is, but", objection, "the opposite."),
      "Give the value that means a failure: `failed = 0` or `failed = 1`.",
      column = table$names$status
    )
  }
}
