# The log kind of record: the rows of a unit are its history of failures and repairs.
#
# Its `history` names the column of the `unit`, and says if the "late" or "all" units began with
# `unknown_parts`. The column `x_replaced` names the parts that each row replaced, and any column
# `is_retired` marks the units that will not run again.

# The distinct `lists` of the numbers of replaced parts, and the `places` of the rows among them.
replaced_lists <- function(df, components = attr(df, "components", exact = TRUE)) {
  coded <- as_coded(history_column(df, "x_replaced"))
  text <- as.character(coded$values)
  text[is.na(text) | tabulate(coded$places, length(text)) == 0] <- ""
  lists <- lapply(strsplit(text, "; ", fixed = TRUE), match, components)
  unread <- which(vapply(lists, anyNA, logical(1)))
  if (length(unread) > 0) lists[unread] <- listed_parts(text[unread], components)
  is_unknown <- vapply(lists, anyNA, logical(1))
  if (any(is_unknown)) {
    rows <- which(is_unknown[coded$places])
    fail_in_rows(
      "Every part in column `x_replaced` must be a component.", "x_replaced", rows,
      enumerate(quoted(unique(text[coded$places[rows]])), most = 3),
      paste0("The components are ", enumerate(quoted(components), most = 12), "."),
      units = unit_names(df)
    )
  }
  list(lists = lapply(lists, unique), places = coded$places)
}

# The column `x_replaced` for such lists and places.
as_replaced <- function(replaced, components) {
  labels <- vapply(replaced$lists, function(own) paste(components[sort(own)], collapse = "; "), "")
  levels <- unique(c("", labels[tabulate(replaced$places, length(labels)) > 0]))
  structure(match(labels, levels)[replaced$places], levels = levels, class = "factor")
}

# Each row's case among the `cases`, its last age, and whether it `is_failure` and `is_work`; and
# the `ends` of the cases, whose number is the `size`.
log_rows <- function(df) {
  cases <- case_numbers(df)
  ages <- end_ages(df)
  is_failure <- .subset2(df, "omega") != "right"
  has_parts <- by_distinct(.subset2(df, "x_replaced"), function(parts) !parts %in% c("", NA))
  list(
    cases = cases, size = max(cases), ages = ages, ends = greatest_by(ages, cases, max(cases)),
    is_failure = is_failure, is_work = is_failure | has_parts
  )
}

check_log_kept <- function(df) {
  if (is.null(history_of(df)$unit)) {
    fail(
      "history", "These rows were the events of units, but the table no longer says so.",
      "It has a column `x_replaced`, and was saved as text or joined to a table of another kind.",
      "Read the log again with `unit`. Save masked data with `saveRDS()`.", column = "x_replaced"
    )
  }
}

#' @export
core_rows.log_record <- function(df, found, kind) {
  check_log_kept(df)
  replaced <- replaced_lists(df)
  units <- unit_names(df)
  if (anyNA(units)) {
    name <- history_of(df)$unit
    rule <- paste0("In column ", code(name), ", every row must name its unit.")
    fail_in_rows(rule, name, which(is.na(units)), "missing", "Fill these in.")
  }
  found <- NextMethod()
  found$values$log[c("units", "replaced", "lists")] <- list(
    case_numbers(df), replaced$places, replaced$lists
  )
  found$values$log$unknown <- history_of(df)$unknown_parts
  found$source$units <- units
  found
}

#' @export
unit_names.log_record <- function(df) history_column(df, history_of(df)$unit)

#' @export
replaced_parts.log_record <- function(df, suspects) replaced_lists(df)

#' @export
with_replaced_parts.log_record <- function(df, replaced) {
  df$x_replaced <- as_replaced(replaced, attr(df, "components", exact = TRUE))
  df
}

#' @export
planned_parts.log_record <- function(df) {
  replaced <- replaced_lists(df)
  is_watched <- number_column(df, "t") > (number_column(df, "t_entry", "t") %||% 0)
  sort(unique(unlist(replaced$lists[unique(replaced$places[df$omega == "right" & is_watched])])))
}

#' @export
part_ages.log_record <- function(df, columns) event_rows(df, columns)$ages

#' @export
record_clock.log_record <- function(df) NextMethod() %||% new_clock(df, numeric(nrow(df)), FALSE)

#' @export
record_groups.log_record <- function(record, df = record) {
  name <- history_of(record)$unit
  place <- matching_columns(name, df)
  list(keys = if (length(place) == 1) df[[place]], column = name, noun = "unit", are_units = TRUE)
}

#' @export
with_renamed_parts.log_record <- function(df, meaning, components) {
  df$x_replaced <- as_replaced(replaced_lists(with_meaning(df, meaning)), components)
  df
}

#' @export
joinable_tables.log_record <- function(first, tables) {
  tables <- with_same_columns(tables)
  warn_of_shared_units(tables, history_of(first)$unit)
  tables
}

# Two logs that each have a unit of one name over the same ages may be of two fleets.
warn_of_shared_units <- function(logs, name) {
  spans <- do.call(rbind, lapply(Filter(nrow, logs), function(log) {
    ages <- split(log$t, unit_text(log[[name]]))
    data.frame(unit = names(ages), from = vapply(ages, min, 0), to = vapply(ages, max, 0))
  }))
  if (NROW(spans) < 2) {
    return(invisible())
  }
  spans <- spans[order(spans$unit, spans$from), ]
  later <- spans[-1, ]
  earlier <- spans[-nrow(spans), ]
  shared <- unique(later$unit[which(later$unit == earlier$unit & later$from < earlier$to)])
  if (length(shared) > 0) {
    caution(
      "ambiguous", "These logs have the same units over the same ages, so their histories merge.",
      paste0("They are ", enumerate(quoted(shared)), "."),
      "If they are different units, give them different names.", units = shared
    )
  }
}

#' @export
describe_record.log_record <- function(df, census) {
  replace(NextMethod(), c("title", "rows"), list("Histories of", describe_events(df, census)))
}

# The lines of the report on a log.
describe_events <- function(x, census) {
  replaced <- replaced_lists(x)
  sizes <- lengths(replaced$lists)
  counts <- number_column(x, "n_units")
  # The units that had each list replaced, in some rows.
  by_list <- function(rows) {
    places <- replaced$places[rows]
    if (is.null(counts)) {
      return(tabulate(places, length(sizes)))
    }
    tapply(counts[rows], factor(places, seq_along(sizes)), sum, default = 0)
  }
  is_failure <- .subset2(x, "omega") != "right"
  at_failures <- by_list(is_failure)
  parts <- c(failures = sum(sizes * at_failures), planned = sum(sizes * by_list(!is_failure)))
  failures <- sum(census$by_type[-2])
  inspected <- sum(census$by_type[3:4])
  unwatched <- failures - census$watched_failures
  unrenewed <- sum(at_failures[sizes == 0])
  retired <- length(unique(unit_names(x)[retired_rows(x)]))
  c(
    paste0(
      count_of(failures, "failure"),
      if (inspected > 0) paste0(", ", format_count(inspected), " of them within an interval"),
      if (unwatched > 0) {
        paste0("; ", format_count(unwatched), " before entry, used only for the parts' ages")
      }
    ),
    paste0(
      count_of(sum(parts), "part"), " replaced",
      if (sum(parts) > 0) {
        paste0(
          ": ", format_count(parts[["failures"]]), " at failures, and ",
          format_count(parts[["planned"]]), " in planned work"
        )
      }
    ),
    if (unrenewed > 0) {
      paste(count_of(unrenewed, "failure"), "replaced nothing, and left the parts as old as before")
    },
    if (census$tied_failures > 0) {
      paste(count_of(census$tied_failures, "failure"), "at the same moment as another of the unit")
    },
    if (retired > 0) paste(count_of(retired, "unit"), "retired"),
    if (!is.null(history_of(x)$unknown_parts)) {
      "The parts that were in place when watching began are of unknown age, until they are replaced"
    }
  )
}

#' @export
record_traits.log_record <- function(df) {
  traits <- NextMethod()
  with_traits(
    traits,
    is_repaired = TRUE, summary_fields = list(is_repaired = TRUE),
    renewals = function() {
      replaced <- replaced_lists(df)
      list(history_of(df)$unknown_parts, sum(lengths(replaced$lists)[replaced$places] * df$t))
    },
    assumptions = c(
      "a replaced part is as good as new, and any other is as old as before",
      "a repair takes no time, and a record does not end because of a failure",
      if (!is.null(history_of(df)$unknown_parts)) "a part of unknown age has a constant hazard",
      traits$assumptions
    ),
    survival_note = "A unit counts while all its parts are of one known age.",
    whose_age = c(system = "of a new unit", part = "of the part"),
    cumulative_titles = c("Mean cumulative failures", "Failures of an average unit")
  )
}
