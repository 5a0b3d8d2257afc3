# The kinds of record, and the generics of this layer that each answers.
#
# Verbs drop a frame's class, so the kind is read from its meaning. A kind's methods are in the
# files that have its name, and no other code refers to those. docs/architecture.md has the rest.

#' Describe a kind of record
#' @param arguments Those of `masked_data()` that ask for the kind.
#' @param field Where a table's meaning holds what is the kind's own: a name, or a path of two.
#' @param columns Those that only this kind has. They show a table that has lost its meaning.
#' @param extends The kind whose methods serve where this has none. Every kind extends units.
#' @noRd
new_record_kind <- function(name, arguments, field, columns = NULL, extends = NULL) {
  class <- paste0(c(name, extends, "units"), "_record")
  list(
    tag = structure(list(), class = class), arguments = arguments, field = field, columns = columns
  )
}

# A table is of the first of these that fits it, and otherwise of units.
record_kinds <- list(
  new_record_kind("claims", c("warranty", "meter"), "warranty", c("t_now", "t_limit")),
  new_record_kind("log", "unit", c("history", "unit"), "x_replaced", extends = "history"),
  new_record_kind("history", "schedule", "history")
)

units_kind <- structure(list(), class = "units_record")

kind_fields <- sort(unique(vapply(record_kinds, function(kind) kind$field[1], "")))

# These give an empty object of the kind's class, for a generic to dispatch on.
meaning_kind <- function(meaning) {
  for (kind in record_kinds) {
    own <- meaning
    for (name in kind$field) own <- .subset2(own, name)
    if (!is.null(own)) {
      return(kind$tag)
    }
  }
  units_kind
}

kind_of <- function(df) meaning_kind(attributes(df))

asked_kind <- function(arguments) {
  is_asked <- function(kind) !all(vapply(arguments[kind$arguments], is.null, logical(1)))
  Find(is_asked, record_kinds)$tag %||% units_kind
}

# The kinds whose own columns are all among these names.
kinds_shown_by <- function(names) {
  Filter(function(kind) length(kind$columns) > 0 && all(kind$columns %in% names), record_kinds)
}

# A kind that the columns show and the meaning does not, which can then say what was lost.
apparent_kind <- function(df, shown = kinds_shown_by(names(df))) {
  own <- kind_of(df)
  for (kind in shown) {
    if (!inherits(own, class(kind$tag)[1])) {
      return(kind$tag)
    }
  }
  own
}

# The draft of masked data, from the arguments of masked_data(): see read_draft().
read_record <- function(request) UseMethod("read_record", asked_kind(request))

# The roles whose columns may be in `shipped` alone.
shipped_roles <- function(kind) UseMethod("shipped_roles")

# The arguments with which `df` is read as the `record` was, from those `columns` of it.
reading_arguments <- function(record, df, columns, has_outcomes) {
  UseMethod("reading_arguments", kind_of(record))
}

# What series_columns() has `found`, once the rows are checked and have what their kind adds.
core_rows <- function(df, found, kind) UseMethod("core_rows", kind)

# Refuses a record, or warns of it, if a change since its reading would mislead a fit. The
# `values` are its columns for the core.
check_record <- function(df, values) UseMethod("check_record", kind_of(df))

# The unit of each row as the user names it, or NULL if each row is another.
unit_names <- function(df) UseMethod("unit_names", kind_of(df))

# The distinct `lists` of the parts that rows replace, and the `places` of the rows among them.
replaced_parts <- function(df, suspects) UseMethod("replaced_parts", kind_of(df))

# The same table, had its rows replaced those other `lists` of parts.
with_replaced_parts <- function(df, replaced) UseMethod("with_replaced_parts", kind_of(df))

# The numbers of the components that planned work replaced while their units were watched.
planned_parts <- function(df) UseMethod("planned_parts", kind_of(df))

# The age of each part in each row, as a matrix; or NULL if parts are as old as their unit.
part_ages <- function(df, columns) UseMethod("part_ages", kind_of(df))

# A row for each set of conditions that a row has met. With `at_ends`, only those in which it ends.
condition_rows <- function(df, at_ends = FALSE) UseMethod("condition_rows", kind_of(df))

# `f` of the rows of a table's conditions. A fault in some cells is told by the table's own rows.
# If `f` gives a row of a matrix for each, from the columns that it `reads`, it may see fewer rows.
on_condition_rows <- function(df, f, reads = NULL) UseMethod("on_condition_rows", kind_of(df))

# Its clock, from new_clock(); or NULL if nothing tells when its units ran.
record_clock <- function(df) UseMethod("record_clock", kind_of(df))

#' The groups whose units may be more alike than the model has them
#' @param df The record itself, or a fleet that may hold some of its groups.
#' @return A list of the `keys` of the rows of `df`, which are `NULL` if it does not tell; the
#'   `column` that they come from; the `noun` for a group; and whether groups `are_units`.
#' @noRd
record_groups <- function(record, df = record) UseMethod("record_groups", kind_of(record))

#' A record as it stood at an earlier reading of its clock
#' @return A list: the `data`; for each of their rows, the reading until which its unit was in fact
#'   `watched`; and which rows of `df` are `later` than the cut and of units that it has.
#' @noRd
record_until <- function(df, clock, origin) UseMethod("record_until", kind_of(df))

# The last reading of the clock by which all its failures are on record.
record_complete_until <- function(df, clock) UseMethod("record_complete_until", kind_of(df))

# The table of some `meaning`, once its components have other names.
with_renamed_parts <- function(df, meaning, components) {
  UseMethod("with_renamed_parts", meaning_kind(meaning))
}

# Some tables, ready to be joined to the `first`.
joinable_tables <- function(first, tables) UseMethod("joinable_tables", kind_of(first))

fail_unlike_tables <- function(kind) UseMethod("fail_unlike_tables")

# The `title` of the report on a table, its lines on the `rows`, and any on its `terms`.
describe_record <- function(df, census) UseMethod("describe_record", kind_of(df))

# The facts and the words in which kinds differ: see the method for units.
record_traits <- function(df) UseMethod("record_traits", kind_of(df))

# The traits of a parent kind, with some changed.
with_traits <- function(traits, ...) replace(traits, ...names(), list(...))
