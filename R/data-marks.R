# A candidate column with its mark: a logical vector that keeps the mark when it is cut or joined.

new_candidate <- function(flags, mark) {
  structure(flags, mark = mark, class = c("maskedcauses_candidate", "logical"))
}

without_mark <- function(x) {
  if (inherits(x, "maskedcauses_candidate")) `attr<-`(unclass(x), "mark", NULL) else x
}

# Column `x1` of one table may be another component than `x1` of the next.
check_same_component <- function(x, y) {
  names <- unique(c(attr(x, "mark")$component, attr(y, "mark")$component))
  if (length(names) > 1) {
    fail(
      "components", "Candidate columns can be joined only if they are of the same component.",
      paste0("These are of ", enumerate(quoted(names)), "."),
      "Read each table with the same `components`, or join them with `rbind()` before other steps."
    )
  }
  marks <- Filter(length, list(attr(x, "mark"), attr(y, "mark")))
  check_same_kind(lapply(marks, `[[`, "meaning"))
}

check_same_kind <- function(meanings) {
  if (length(unique(lapply(meanings, `[[`, "history"))) > 1) {
    fail(
      "history", "Masked data can be joined only if they have the same `unit` and `schedule`.",
      remedy = "Join the tables first and read them as one. A column can name each row's schedule."
    )
  }
  if (length(unique(lapply(meanings, `[[`, "warranty"))) > 1) {
    fail(
      "warranty", "Masked data can be joined only if they have the same `warranty` and `as_of`.",
      remedy = "Join the tables first and read them as one. A column can hold each lot's `max_age`."
    )
  }
}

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

#' @export
print.maskedcauses_candidate <- function(x, ...) {
  print(without_mark(x), ...)
  invisible(x)
}

#' @rawNamespace S3method(utils::str, maskedcauses_candidate, describe_candidate)
describe_candidate <- function(object, ...) utils::str(without_mark(object), ...)

#' @rawNamespace S3method(vctrs::vec_ptype_abbr, maskedcauses_candidate, candidate_abbreviation)
candidate_abbreviation <- function(x, ...) "lgl"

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
