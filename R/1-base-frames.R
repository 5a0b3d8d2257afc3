# Small tools for vectors and data frames.

# A data frame from a named list of columns and any attributes, without the cost of data.frame().
new_frame <- function(columns, rows = length(columns[[1]]), ...) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(as.integer(rows)), ...
  )
  columns
}

take_rows <- function(x, rows) if (is.null(dim(x))) x[rows] else x[rows, , drop = FALSE]

frame_rows <- function(df, rows) new_frame(lapply(df, take_rows, rows), length(rows))

print_head <- function(df, n, ...) {
  check_whole(n, least = 0, most = Inf)
  print(if (n < nrow(df)) df[seq_len(n), , drop = FALSE] else df, ...)
  if (n < nrow(df)) cat("... and ", count_of(nrow(df) - n, "more row"), "\n", sep = "")
}

name_matrix <- function(matrix, names) {
  dimnames(matrix) <- if (!is.null(names)) list(names, names)
  matrix
}

# At most `most` of them, evenly spread.
thin <- function(places, most) {
  places[unique(round(seq(1, length(places), length.out = min(most, length(places)))))]
}

#' A column as its distinct `values`, and the `places` of its rows among them
#'
#' A factor is that already, which spares a long column from a file any work for each row. Some of
#' its values may not occur, or occur twice.
#' @noRd
as_coded <- function(x) {
  if (!is.factor(x)) {
    values <- unique(x)
    return(list(values = values, places = match(x, values)))
  }
  places <- as.integer(x)
  if (!anyNA(places)) {
    return(list(values = levels(x), places = places))
  }
  list(values = c(levels(x), NA), places = replace(places, is.na(places), nlevels(x) + 1L))
}

# `f(x, ...)` for a vectorised `f`, at the cost of the distinct values only.
by_distinct <- function(x, f, ...) {
  coded <- as_coded(x)
  f(coded$values, ...)[coded$places]
}

# The greatest value in each of `size` groups, or -Inf.
greatest_by <- function(values, groups, size) {
  native(rust_greatest_by(as.double(values), as.integer(groups), as.integer(size)))
}

# As `match(x, unique(x))`, which hashes runs of whole numbers slowly.
number_in_turn <- function(x) {
  most <- if (is.integer(x) && length(x) > 0) max(x)
  if (!isTRUE(most <= 4 * length(x)) || min(x) < 1) {
    return(match(x, unique(x)))
  }
  native(rust_in_turn(x, most))
}

# Finds ties within a unit. `rows` are those whose age equals another's, to the relative tolerance
# `rounding`. For each of them, `firsts` has the first row of its tie.
shared_moments <- function(ages, units, rounding = 0) {
  native(rust_shared_moments(as.double(ages), units, max(units, 0L), rounding))
}

# For each row of some columns, the number of the group of rows that are equal to it.
equal_rows <- function(columns) {
  groups <- 0
  for (column in columns) {
    cells <- as.matrix(unclass(column))
    for (k in seq_len(ncol(cells))) {
      keys <- groups * (nrow(cells) + 1) + match(cells[, k], cells[, k])
      groups <- match(keys, unique(keys))
    }
  }
  groups
}

# For each element of a list, the place of the first that is identical to it.
first_identical <- function(items) {
  vapply(items, function(own) Position(function(x) identical(x, own), items), 1L, USE.NAMES = FALSE)
}
