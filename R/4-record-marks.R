# A *mark* is a copy of a table's meaning, as an attribute of one of its columns.
#
# The legend has one, and a class that keeps it when the column is cut or joined. `omega` has one
# too, for the verbs that leave the legend out. Users compute with that column, so it has no class.

# What tables must share to be joined. It is the same whichever release made them.
table_kind <- function(meaning) {
  Filter(length, lapply(stats::setNames(nm = kind_fields), function(name) {
    own <- unclass(meaning[[name]])
    own$format_version <- NULL
    own
  }))
}

# The key is saved with the table. So it is the MD5 sum of bytes that no version of R or of a
# package changes, which is not true of serialize() or rlang::hash().
content_bytes <- function(x) {
  values <- if (is.list(x)) {
    c(content_bytes(rlang::names2(x)), unlist(lapply(x, content_bytes), use.names = FALSE))
  } else if (typeof(x) %in% c("double", "integer") && !is.factor(x)) {
    writeBin(as.double(unclass(x)), raw(), endian = "little")
  } else {
    writeBin(valid_utf8(as.character(x)), raw(), useBytes = TRUE)
  }
  c(writeBin(length(x), raw(), endian = "little"), values)
}

new_mark <- function(meaning) {
  kind <- table_kind(meaning)
  key <- if (length(kind) > 0) substr(cli::hash_raw_md5(content_bytes(kind)), 1, 8)
  structure(list(meaning = meaning, key = key), class = "maskedcauses_mark")
}

# A list of columns, with nothing left of the meaning of their table.
bare_columns <- function(columns) lapply(without_legend(unclass(columns)), without_mark)

#' @export
print.maskedcauses_mark <- function(x, ...) {
  cat("Masked data of ", enumerate(shorten(x$meaning$components)), "\n", sep = "")
  invisible(x)
}

#' @rawNamespace S3method(utils::str, maskedcauses_mark, describe_mark)
describe_mark <- function(object, ...) {
  cat(" ")
  print(object)
  invisible()
}

# structure() would copy the text.
new_legend <- function(text, mark) {
  `attributes<-`(text, list(mark = mark, class = c("maskedcauses_legend", "character")))
}

is_legend <- function(x) inherits(x, "maskedcauses_legend")

# Column `x1` of one table may be another component than `x1` of the next.
check_same_marks <- function(x, y, names_in = function(mark) mark$meaning$components) {
  marks <- Filter(length, lapply(list(x, y), attr, "mark", exact = TRUE))
  names <- unique(lapply(marks, names_in))
  if (length(names) > 1) {
    shown <- vapply(names, function(own) enumerate(quoted(own)), "")
    fail(
      "components", "Candidate columns can be joined only if they are of the same components.",
      paste0(c("One table has ", "The other has "), shown, "."),
      "Read each table with the same `components`, or join them with `rbind()` before other steps."
    )
  }
  check_same_kind(lapply(marks, `[[`, "meaning"))
}

check_same_kind <- function(meanings) {
  owns <- lapply(meanings, table_kind)
  for (kind in rev(record_kinds)) {
    if (length(unique(lapply(owns, `[[`, kind$field[1]))) > 1) fail_unlike_tables(kind$tag)
  }
}

#' @export
`[.maskedcauses_legend` <- function(x, ...) new_legend(NextMethod(), mark_of(x))

#' @export
`[<-.maskedcauses_legend` <- function(x, ..., value) {
  check_same_marks(x, value)
  text <- without_mark(x)
  text[...] <- as.character(value)
  new_legend(text, mark_of(x))
}

#' @export
#' @rawNamespace S3method(print, maskedcauses_candidate, print.maskedcauses_legend)
print.maskedcauses_legend <- function(x, ...) {
  print(without_mark(x), ...)
  invisible(x)
}

#' @rawNamespace S3method(utils::str, maskedcauses_legend, describe_marked)
#' @rawNamespace S3method(utils::str, maskedcauses_candidate, describe_marked)
describe_marked <- function(object, ...) utils::str(without_mark(object), ...)

#' @rawNamespace S3method(vctrs::vec_ptype_abbr, maskedcauses_legend, marked_abbreviation)
#' @rawNamespace S3method(vctrs::vec_ptype_abbr, maskedcauses_candidate, marked_abbreviation)
marked_abbreviation <- function(x, ...) vctrs::vec_ptype_abbr(without_mark(x), ...)

#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_legend.maskedcauses_legend,
#'   common_legend_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, maskedcauses_legend.character, common_legend_type)
#' @rawNamespace S3method(vctrs::vec_ptype2, character.maskedcauses_legend, common_legend_type)
common_legend_type <- function(x, y, ...) {
  check_same_marks(x, y)
  new_legend(character(), mark_of(x) %||% mark_of(y))
}

#' @rawNamespace S3method(vctrs::vec_cast, maskedcauses_legend.maskedcauses_legend, cast_legend)
#' @rawNamespace S3method(vctrs::vec_cast, maskedcauses_legend.character, cast_legend)
#' @rawNamespace S3method(vctrs::vec_cast, character.maskedcauses_legend, cast_legend)
cast_legend <- function(x, to, ...) {
  if (is_legend(to)) new_legend(without_mark(x), mark_of(to)) else without_mark(x)
}
