# Reads which parts each row of a log replaced.

#' The distinct `lists` of the parts that rows replaced, and the `places` of the rows among them
#' @param rows From `read_rows()`.
#' @param events For each row its name in `vocabulary$event`, or "".
#' @noRd
read_replaced <- function(table, rows, events, replaced) {
  components <- rows$components
  found <- if (is.null(replaced)) {
    usual_replacements(table, rows, events)
  } else if (isFALSE(replaced)) {
    list(lists = list(integer()), places = rep(1L, table$rows))
  } else {
    read_parts(table, "replaced", components)
  }
  short <- which(events == "overhaul")
  short <- short[lengths(found$lists)[found$places[short]] == 0]
  if (length(short) > 0) {
    warn_in_cells(
      table, "status", short, "some overhauls replace no part, according to `replaced`.",
      "Their parts stay as old as before. If all are new, write \"all\" in a column `replaced`."
    )
  }
  found
}

#' The lists of `read_replaced()`, in which planned work repeats no part of a failure
#'
#' Exports often have a repair twice: as the failure, and among the parts that were changed.
#' @return They also have the number of parts that were `repeated`.
#' @noRd
without_repeated_parts <- function(found, table, ages, is_failure) {
  has_parts <- (lengths(found$lists) > 0)[found$places]
  tied <- if (any(has_parts[!is_failure])) shared_moments(ages, as.integer(table$units))
  rows <- as.integer(tied$rows[has_parts[tied$rows]])
  planned <- rows[!is_failure[rows]]
  failures <- rows[is_failure[rows]]
  rows <- c(planned, failures)
  moments <- tied$firsts[match(rows, tied$rows)]
  is_planned <- seq_along(rows) <= length(planned)
  shared <- intersect(moments[is_planned], moments[!is_planned])
  at_failures <- split(found$places[failures], factor(moments[!is_planned], shared))
  places <- match(moments[is_planned], shared)
  rows <- planned[!is.na(places)]
  lists <- found$lists[found$places[rows]]
  remaining <- function(own, numbers) setdiff(own, unlist(found$lists[numbers]))
  others <- Map(remaining, lists, at_failures[stats::na.omit(places)])
  found$places[rows] <- length(found$lists) + seq_along(rows)
  list(
    lists = c(found$lists, others), places = found$places,
    repeated = sum(lengths(lists) - lengths(others))
  )
}

# A failure replaces its suspects, planned work the parts that it names, and an overhaul all.
usual_replacements <- function(table, rows, events) {
  components <- rows$components
  found <- distinct_sets(rows$flags)
  has_several <- length(components) > 1
  is_planned <- if (has_several) events == "planned"
  is_whole <- if (has_several) events == "overhaul" else events %in% c("overhaul", "planned")
  cells <- table$cells$cause
  has_names <- length(table$names$cause) == 1
  if (has_names && !is.null(cells) && !is.logical(cells)) {
    warn_of_unreplaced(table, events == "" | events == "inspection", components)
  }
  if (has_names) warn_of_whole_renewals(table, found, events, length(components))
  if (any(is_planned)) {
    named <- if (has_names) {
      read_parts(table, "cause", components, is_planned)
    } else {
      marked_parts(table, components, is_planned)
    }
    blank <- which(is_planned & lengths(named$lists)[named$places] == 0)
    if (length(blank) > 0) {
      fail_in_cells(
        table, "status", blank, "planned work must say which parts it replaced.",
        "Name them as a cause would be named, or give a column `replaced`, with a blank for none."
      )
    }
    found$places[is_planned] <- length(found$lists) + named$places[is_planned]
    found$lists <- c(found$lists, named$lists)
  }
  found$lists <- c(found$lists, list(seq_along(components)))
  found$places[is_whole] <- length(found$lists)
  found
}

# A failure whose cause is not known has every part as a suspect.
warn_of_whole_renewals <- function(table, found, events, m) {
  rows <- if (m > 1) which((lengths(found$lists) == m)[found$places])
  rows <- rows[events[rows] == "repair"]
  cells <- table$cells$cause[rows]
  rows <- if (is.atomic(cells)) rows[is_unknown(word_key(cells))]
  if (length(rows) > 0) {
    warn_in_cells(
      table, "cause", rows,
      paste0("a failure that names no part was read as replacing all ", format_count(m), " parts."),
      c(
        "If all were replaced, name them, or write \"all\" in a column `replaced`.",
        "If not, give that column, with the parts that were replaced or a blank for none."
      )
    )
  }
}

# The distinct `lists` of the parts that indicator columns mark in the `chosen` rows.
marked_parts <- function(table, components, chosen) {
  is_marked <- lapply(table$cells$cause, function(x) word_key(x) %in% vocabulary$flag$marked)
  distinct_sets(lapply(is_marked[indicator_order(components, table$names$cause)], `&`, chosen))
}

# A part that is named where nothing failed may have been changed.
warn_of_unreplaced <- function(table, is_open, components) {
  coded <- coded_suspects(table$cells$cause, !is_open)
  # 0 is the usual cause of a survivor.
  names_part <- vapply(listed_parts(coded$text, components), function(own) any(!is.na(own)), TRUE)
  rows <- which((names_part & !word_key(coded$text) %in% vocabulary$cause$doubtful)[coded$places])
  if (length(rows) > 0) {
    warn_in_cells(
      table, "cause", rows, "some rows name a part though nothing failed. It was not replaced.",
      "If it was, make the status \"planned\", or give a column `replaced`."
    )
  }
}

# The distinct `lists` of parts in the `chosen` cells of a role, and the `places` of all rows.
read_parts <- function(table, role, components, chosen = TRUE) {
  coded <- coded_suspects(table$cells[[role]], !chosen)
  words <- replace(word_key(coded$text), name_key(coded$text) %in% name_key(components), NA)
  lists <- listed_parts(coded$text, components)
  # Among zeros, a 1 is a yes and not the first component.
  are_flags <- all(is_blank(words) | words %in% 0:1) && "0" %in% words
  everything <- c(vocabulary$replaced$all, vocabulary$event$overhaul)
  is_yes <- words %in% setdiff(vocabulary$flag$yes, c(everything, if (!are_flags) "1"))
  lists[is_yes | words %in% everything] <- list(seq_along(components))
  lists[words %in% c(vocabulary$replaced$none, if ("t" %in% words) "f")] <- list(integer())
  rows <- which(vapply(lists, anyNA, logical(1))[coded$places])
  if (length(rows) > 0) {
    fail_in_cells(
      table, role, rows, "every replaced part must be a component.",
      c(
        paste0("The components are ", enumerate(quoted(components), most = 12), "."),
        "Correct the spelling, or list a part that never failed in `components`."
      )
    )
  }
  if (any(is_yes) && length(components) > 1) {
    warn_in_cells(
      table, role, which(is_yes[coded$places]), "a yes or a 1 was read as all the parts.",
      "If only some were replaced, name them. If all were, write \"all\" to silence this."
    )
  }
  list(lists = lapply(lists, unique), places = coded$places)
}
