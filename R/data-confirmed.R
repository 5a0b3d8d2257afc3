# The causes that teardowns have confirmed.

# What people write for a failure that was not torn down, besides a blank.
untorn_words <- c("no", "none", "not torn down", "not examined", "not analysed", "pending")

# A factor of the components, with NA for each row that was not torn down.
read_confirmed <- function(table, components) {
  coded <- as_coded(table$cells$confirmed)
  keys <- name_key(coded$values)
  found <- component_numbers(keys, components)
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
  if (is.numeric(column)) {
    # What is no component is outside every set.
    return(
      replace(match(column, seq_along(candidates), length(candidates) + 1L), is.na(column), 0L)
    )
  }
  # A factor from masked_data() keeps the names where a data frame has lost its attributes.
  lists <- list(attr(df, "components", exact = TRUE), levels(column), candidates)
  known <- Find(function(names) length(names) == length(candidates), lists)
  found <- replace(match(column, known), is.na(column) | column %in% "", 0L)
  if (anyNA(found)) {
    fail_in_rows(
      "Column `cause_confirmed` must hold the names or the numbers of components.",
      "cause_confirmed", which(is.na(found)), paste(
        "not one of", enumerate(quoted(known), most = 12)
      ),
      "Correct these, or let `masked_data()` read the column."
    )
  }
  found
}

count_teardowns <- function(df) {
  column <- df[["cause_confirmed"]]
  if (is.null(column)) 0 else sum(unit_counts(df)[!is.na(column) & !column %in% ""])
}
