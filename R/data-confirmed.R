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
  lists <- list(
    attr(df, "components", exact = TRUE), if (has_ordered_levels(df, candidates)) levels(column),
    candidates
  )
  known <- Find(function(names) length(names) == length(candidates), lists)
  found <- by_distinct(column, function(names) match(spelt_as(as.character(names), known), known))
  found <- replace(found, is.na(column) | column %in% "", 0L)
  if (anyNA(found)) {
    fail_in_rows(
      "Column `cause_confirmed` must hold the names or the numbers of components.",
      "cause_confirmed", which(is.na(found)), paste(
        "not one of", enumerate(quoted(known), most = 12)
      ),
      c(
        "Correct these, or let `masked_data()` read the column.",
        if (identical(known, candidates)) {
          "Names need the order of the candidate columns: give it as the names of `family`."
        }
      )
    )
  }
  found
}

# Whether the levels of the confirmed causes are in the order of the candidate columns. Sorted
# levels are only R's default, so the candidate sets must then rule out every other order.
has_ordered_levels <- function(df, candidates) {
  column <- .subset2(df, "cause_confirmed")
  if (nlevels(column) != length(candidates) || !identical(levels(column), sort(levels(column)))) {
    return(nlevels(column) == length(candidates))
  }
  possible <- vapply(.subset(df, candidates), function(flags) {
    tabulate(column[!as_flags(flags) %in% 1], nlevels(column)) == 0
  }, logical(length(candidates)))
  open <- seq_along(candidates)
  repeat {
    among <- as.matrix(possible)[open, open, drop = FALSE]
    is_settled <- diag(among) & rowSums(among) == 1
    open <- open[!is_settled]
    if (!any(is_settled) || length(open) == 0) break
  }
  length(open) == 0
}

count_teardowns <- function(df) {
  column <- df[["cause_confirmed"]]
  if (is.null(column)) 0 else sum(unit_counts(df)[!is.na(column) & !column %in% ""])
}
