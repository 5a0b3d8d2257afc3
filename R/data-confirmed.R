# The causes that teardowns have confirmed.

# What people write for a failure that was not torn down, besides a blank.
untorn_words <- c("no", "none", "not torn down", "not examined", "not analysed", "pending")

# A factor of the components, with NA for each row that was not torn down.
read_confirmed <- function(table, components) {
  coded <- as_coded(table$cells$confirmed)
  keys <- name_key(coded$values)
  found <- match(keys, name_key(components))
  if (!any(grepl("^[0-9]+$", components))) {
    found[is.na(found)] <- match(keys[is.na(found)], seq_along(components))
  }
  is_absent <- is.na(coded$values) | is_unknown(keys) | keys %in% untorn_words
  rows <- which((is.na(found) & !is_absent)[coded$places])
  if (length(rows) > 0) {
    fail_in_cells(
      table, "confirmed", rows, "a confirmed cause must be one component, and among the suspects.",
      paste0(
        "The components are ", enumerate(quoted(components), most = 12),
        ". Leave the cell blank if the failure was not torn down."
      )
    )
  }
  structure(found[coded$places], levels = components, class = "factor")
}

# The column `cause_confirmed` for Rust: 0 where there is none. It is NULL if `df` has no such
# column.
confirmed_numbers <- function(df, candidates) {
  column <- .subset2(df, "cause_confirmed")
  if (is.null(column)) {
    return(NULL)
  }
  if (!is.atomic(column) || !is.null(dim(column))) {
    fail_argument("cause_confirmed", "a column with one value in each row", column)
  }
  known <- if (is.numeric(column)) seq_along(candidates) else attr(df, "components", exact = TRUE)
  if (length(known) != length(candidates)) known <- candidates
  # What is no component is outside every set.
  replace(match(column, known, length(known) + 1L), is.na(column) | column %in% "", 0L)
}

count_teardowns <- function(df) {
  column <- df[["cause_confirmed"]]
  sum(unit_counts(df)[!is.na(column) & !column %in% ""])
}
