# Reads whether each unit failed.

failure_meanings <- c("exact", "left", "interval", "repair")

# The `kinds` (of `row_types`) of the distinct cells, each row's place among those in `places`, and
# whether it is a `survivor`. The distinct cells also have their `events`, which may be "".
read_status <- function(table, failed) {
  coded <- as_coded(table$cells$status)
  occurs <- tabulate(coded$places, length(coded$values)) > 0
  words <- word_key(coded$values)
  distinct <- unique(words[occurs])
  meanings <- if (is.null(failed)) {
    usual_status(table, distinct)
  } else if (any(rlang::have_name(failed))) {
    mapped_status(table, distinct, failed)
  } else {
    chosen_status(table, distinct, failed)
  }
  meanings <- meanings[match(words, distinct)]
  is_event <- meanings %in% names(vocabulary$event)
  kinds <- replace(meanings, is_event, ifelse(meanings[is_event] == "repair", "exact", "right"))
  if (is.null(table$units)) kinds[is_event & meanings != "retired"] <- NA
  if (anyNA(kinds[occurs])) {
    has_events <- any((is_event | words %in% unlist(vocabulary$event)) & occurs & is.na(kinds))
    fail_unread_status(table, which(is.na(kinds)[coded$places]), has_events)
  }
  list(
    kinds = kinds, events = replace(meanings, !is_event, ""), places = coded$places,
    survivor = (kinds == "right")[coded$places]
  )
}

fail_unread_status <- function(table, rows, has_events) {
  is_log <- !is.null(table$units)
  fail_in_cells(
    table, "status", rows, "each status must say whether the unit failed.",
    c(
      "Use failed or suspended, 1 or 0, or exact, right, left or interval.",
      if (is_log) {
        paste0("A log may also have ", enumerate(names(vocabulary$event), most = 12), ".")
      } else if (has_events) {
        "If the rows are events in the lives of units, name the column of the unit in `unit`."
      },
      paste0(
        "For other codes, give the type of each in `failed`, as in ",
        if (is_log) "`c(repair = \"A\", planned = \"B\", start = \"C\", end = \"D\")`.",
        if (!is_log) "`c(right = 0, exact = 1, left = 2, interval = 3)`."
      )
    )
  )
}

# The event that each word names, or NA. Only a log has events other than a retirement.
event_meanings <- function(table, words) {
  events <- if (is.null(table$units)) list(retired = vocabulary$asset$gone) else vocabulary$event
  meaning_of(words, events)
}

# `failed` names the meaning of each code. If it names only failures, the rest are survivors.
mapped_status <- function(table, words, failed) {
  known <- c(row_types, names(vocabulary$event))
  unknown <- setdiff(rlang::names2(failed), known)
  if (length(unknown) > 0) {
    shown <- ifelse(unknown == "", "a value with no name", code(unknown))
    fail(
      "argument", "Each name in `failed` must be a type of row or a kind of event.",
      paste0("It has ", enumerate(shown), "."),
      c(
        paste0("The names are ", enumerate(code(known), most = 12), "."),
        "If every value means a failure, give them without names."
      ),
      argument = "failed"
    )
  }
  types <- rep(names(failed), lengths(failed))
  codes <- unlist(failed, use.names = FALSE)
  is_complete <- is.atomic(codes) && length(codes) == length(types) && !anyNA(codes)
  if (!is_complete || anyDuplicated(word_key(codes))) {
    fail_argument("failed", "values of `status`, each with one type of row", codes)
  }
  named <- types[match(words, word_key(codes))]
  others <- if (all(types %in% failure_meanings)) {
    chosen_status(table, words, codes)
  } else {
    # A digit or a letter that `failed` leaves out is one more code, and no word.
    is_word <- nchar(words) > 1 & !words %in% c(vocabulary$flag$yes, vocabulary$flag$no)
    word_meanings(table, replace(words, !is_word, NA))
  }
  ifelse(is.na(named), others, named)
}

word_meanings <- function(table, words) {
  types <- meaning_of(words, vocabulary$status)
  ifelse(is.na(types), event_meanings(table, words), types)
}

chosen_status <- function(table, words, failed) {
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
  events <- event_meanings(table, words)
  is_event <- kinds == "right" & !events %in% c(NA, "repair")
  replace(ifelse(is_event, events, kinds), is_blank(words), NA)
}

usual_status <- function(table, words) {
  # F is "false" beside T, and "failed" otherwise. Beside both T and S it could be either.
  if (any(c("t", "true") %in% words)) words[words == "f"] <- if ("s" %in% words) "?" else "false"
  if (any(words %in% c(vocabulary$flag$yes, vocabulary$flag$no))) check_not_reversed(table)
  word_meanings(table, words)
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
