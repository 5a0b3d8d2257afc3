# The candidate columns of format 3, which had a class and a mark that named their component.
#
# No table is made with them now. These methods serve the tables that release 1.2.0 saved, until
# with_marks() gives them plain columns and a legend.

new_candidate <- function(flags, mark) {
  structure(flags, mark = mark, class = c("maskedcauses_candidate", "logical"))
}

is_candidate <- function(x) inherits(x, "maskedcauses_candidate")

has_candidate_class <- function(df) any(vapply(unclass(df), is_candidate, logical(1)))

# As carried_meaning().
candidates_meaning <- function(df, candidates) {
  columns <- Filter(is_candidate, unclass(df))
  # Rows of a later format may have been joined to it.
  check_same_marks(columns[[1]], Find(is_legend, unclass(df)))
  marks <- lapply(columns, attr, "mark")
  meaning <- c(marks[names(marks) %in% candidates], marks)[[1]]$meaning
  names <- vapply(marks[candidates], function(mark) mark$component %||% NA_character_, "")
  # data.table joins tables without asking their columns, and keeps the marks of the first.
  list(
    meaning = meaning, owners = match(names, meaning$components),
    is_checked = !inherits(df, "data.table")
  )
}

# dplyr takes no column with a class as a condition, so its verbs get the table brought up to date.
#' @rawNamespace S3method(dplyr::filter, masked_data, with_plain_candidates)
#' @rawNamespace S3method(dplyr::mutate, masked_data, with_plain_candidates)
#' @rawNamespace S3method(dplyr::transmute, masked_data, with_plain_candidates)
#' @rawNamespace S3method(dplyr::summarise, masked_data, with_plain_candidates)
with_plain_candidates <- function(.data, ...) {
  if (has_candidate_class(.data)) .data <- freshly_marked(.data)
  NextMethod()
}

#' @rawNamespace S3method(dplyr::rowwise, masked_data, with_plain_candidates_in_data)
#' @rawNamespace S3method(tidyr::pivot_longer, masked_data, with_plain_candidates_in_data)
with_plain_candidates_in_data <- function(data, ...) {
  if (has_candidate_class(data)) data <- freshly_marked(data)
  NextMethod()
}

# From R 4.3 on, match() and %in% would compare such a column as text.
#' @export
mtfrm.maskedcauses_candidate <- function(x) without_mark(x)

check_same_component <- function(x, y) check_same_marks(x, y, function(mark) mark$component)

#' @export
`[.maskedcauses_candidate` <- function(x, ...) new_candidate(NextMethod(), attr(x, "mark"))

#' @export
`[<-.maskedcauses_candidate` <- function(x, ..., value) {
  check_same_component(x, value)
  flags <- without_mark(x)
  flags[...] <- without_mark(value)
  if (is.logical(flags)) new_candidate(flags, attr(x, "mark")) else flags
}

#' @export
Ops.maskedcauses_candidate <- function(e1, e2) without_mark(NextMethod())

#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_candidate.maskedcauses_candidate,
#'   common_candidate_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_candidate.logical, common_candidate_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, logical.maskedcauses_candidate, common_candidate_type)
common_candidate_type <- function(x, y, ...) {
  check_same_component(x, y)
  new_candidate(logical(), attr(x, "mark") %||% attr(y, "mark"))
}

#' @rawNamespace S3method(vctrs::vec_cast, maskedcauses_candidate.maskedcauses_candidate,
#'   cast_candidate)
#' @rawNamespace S3method(vctrs::vec_cast, maskedcauses_candidate.logical, cast_candidate)
#' @rawNamespace S3method(vctrs::vec_cast, logical.maskedcauses_candidate, cast_candidate)
#' @rawNamespace S3method(vctrs::vec_cast, integer.maskedcauses_candidate, cast_candidate)
#' @rawNamespace S3method(vctrs::vec_cast, double.maskedcauses_candidate, cast_candidate)
cast_candidate <- function(x, to, ...) {
  flags <- as.vector(without_mark(x), typeof(to))
  if (is.object(to)) new_candidate(flags, attr(to, "mark")) else flags
}

# Beside numbers, candidates are numbers, as any logical vector is.
#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_candidate.integer, common_number_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, integer.maskedcauses_candidate, common_number_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_candidate.double, common_number_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, double.maskedcauses_candidate, common_number_type)
common_number_type <- function(x, y, ...) c(without_mark(x), without_mark(y))[0]
