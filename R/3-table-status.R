# Reads whether each unit failed.

yes_words <- c("1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero")
no_words <- c("0", "false", "no", "n", "falsch", "faux", "falso")

indicator_marks <- c(yes_words, "x", "\u2713")

survivor_words <- c(
  "censored", "suspended", "suspension", "running", "still running", "survived", "survivor",
  "surviving", "working", "operating", "in service", "right censored", "unfailed", "not failed",
  "no failure", "ok", "alive"
)

# As a cause, these mark a survivor.
no_cause_words <- c(survivor_words, "none")

status_words <- list(
  exact = c(
    yes_words, "exact", "failed", "failure", "fail", "f", "event", "dead", "broken", "observed"
  ),
  right = c(no_words, survivor_words, "right", "s", "c", "suspend", "susp", "censor", "cens"),
  left = c("left", "left censored"),
  interval = c("interval", "interval censored")
)

# The statuses that only a log has. All but a repair are rows in which nothing failed.
event_words <- list(
  repair = c(
    "repair", "repaired", "breakdown", "corrective", "corrective maintenance", "cm", "unplanned",
    "unscheduled", "fault"
  ),
  planned = c(
    "planned", "planned replacement", "planned change", "planned maintenance", "preventive",
    "preventative", "preventive maintenance", "preventive replacement", "pm", "scheduled",
    "scheduled replacement", "scheduled maintenance"
  ),
  overhaul = c("overhaul", "overhauled", "rebuild", "rebuilt"),
  inspection = c("inspection", "inspected", "check", "checked", "reading", "meter reading"),
  end = c("end", "ended", "end of record", "end of observation", "end of study", "last seen"),
  retired = c("retired", "scrapped", "sold", "decommissioned", "disposed", "written off")
)

# For each word its name in `event_words`, or "".
event_kinds <- function(words) {
  c(rep(names(event_words), lengths(event_words)), "")[
    match(words, unlist(event_words), sum(lengths(event_words)) + 1)
  ]
}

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
  events <- event_kinds(words)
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
  for (same in list(yes_words, c(no_words, if ("t" %in% words) "f"))) {
    if (any(keys %in% same)) keys <- c(keys, same)
  }
  kinds <- ifelse(words %in% keys, "exact", "right")
  absent <- failed[!word_key(failed) %in% c(words, yes_words, no_words)]
  if (length(absent) > 0) {
    caution(
      "argument",
      paste0(
        "No status is ", enumerate(quoted(absent), last = "or"), ", though `failed` lists it."
      ),
      paste0("These were read as survivors: ", enumerate(quoted(words[kinds == "right"])), ".")
    )
  }
  for (kind in c("left", "interval")) kinds[words %in% status_words[[kind]]] <- kind
  replace(kinds, is_blank(words), NA)
}

usual_status <- function(table, words) {
  # F is "false" beside T, and "failed" otherwise. Beside both T and S it could be either.
  if (any(c("t", "true") %in% words)) words[words == "f"] <- if ("s" %in% words) "?" else "false"
  if (any(words %in% c(yes_words, no_words))) check_not_reversed(table)
  rep(names(status_words), lengths(status_words))[match(words, unlist(status_words))]
}

# A yes or a 1 means a failure, unless the table suggests that it answers "is it still working?".
check_not_reversed <- function(table) {
  name <- header_key(table$names$status)
  words <- "censor|cnsr|suspen|surviv|running|working|alive|inservice|active|ok$"
  pattern <- paste0("^(is|still)?(right)?(", words, ")")
  objection <- if (grepl(pattern, name)) "the name of the column says"
  if (length(table$names$cause) == 1 && is_text(table$cells$cause)) {
    named <- by_distinct(table$cells$cause, function(cells) {
      !is_blank(clean_text(cells)) & !word_key(cells) %in% c(no_cause_words, unknown_words)
    })
    denied <- by_distinct(table$cells$status, function(cells) word_key(cells) %in% no_words)
    if (sum(named) > 1 && !all(named) && identical(named, denied)) objection <- "the causes say"
  }
  # Under such names, programs differ: 1 is a failure in R, and a survivor in JMP and SAS.
  hints <- grepl("cens|cnsr|^cen$|susp|zensiert", name) && !grepl("uncens|notcens|licens", name)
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
