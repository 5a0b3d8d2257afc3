# How masked data are cut, changed and joined.

# A column on its own needs no mark.
#' @export
`$.masked_data` <- function(x, name) without_mark(NextMethod())

#' @export
`[[.masked_data` <- function(x, ...) without_mark(NextMethod())

#' @export
as.list.masked_data <- function(x, ...) {
  columns <- NextMethod()
  replace(columns, TRUE, lapply(columns, without_mark))
}

#' @export
`[.masked_data` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(without_mark(part))
  }
  meaning <- attributes_named(x, meaning_fields)
  if (has_masked_columns(part, meaning$components)) {
    with_meaning(part, meaning)
  } else {
    as_masked(part, NULL)
  }
}

# Base R's verbs begin here, so data that were saved without marks get theirs in time.
#' @export
as.data.frame.masked_data <- function(x, ...) {
  x <- freshly_marked(x)
  NextMethod()
}

# Data that were edited into something invalid must still be seen and mended.
freshly_marked <- function(x) {
  tryCatch(with_marks(x, table_meaning(x)), maskedcauses_error = function(error) x)
}

#' @rawNamespace S3method(tibble::as_tibble, masked_data, masked_tibble)
masked_tibble <- function(x, ...) tibble::as_tibble(as.data.frame(x), ...)

#' @rawNamespace S3method(dplyr::group_by, masked_data, masked_groups)
masked_groups <- function(.data, ...) dplyr::group_by(as.data.frame(.data), ...)

# Before release 1.1 of dplyr, if_else() refuses a marked column beside a plain one.
#' @rawNamespace S3method(dplyr::mutate, masked_data, mutate_masked)
mutate_masked <- function(.data, ...) {
  .data[] <- lapply(.data, without_mark)
  NextMethod()
}

#' @rawNamespace S3method(dplyr::dplyr_reconstruct, masked_data, masked_again)
masked_again <- function(data, template) restore_masked(data, template)

# The result of a verb on `x`. Its marks may tell of columns that the verb moved or took away.
restore_masked <- function(result, x) {
  result <- with_meaning(result, attributes_named(x, meaning_fields))
  tryCatch(
    as_masked(result, table_meaning(result)),
    maskedcauses_error = function(error) `class<-`(result, "data.frame")
  )
}

#' @export
transform.masked_data <- function(`_data`, ...) restore_masked(NextMethod(), `_data`)

#' @export
merge.masked_data <- function(x, y, ...) restore_masked(NextMethod(), x)

#' @export
cbind.masked_data <- function(..., deparse.level = 1) {
  restore_masked(cbind.data.frame(...), Find(is_masked_data, list(...)))
}

is_masked_data <- function(x) inherits(x, "masked_data")

#' @export
rbind.masked_data <- function(...) {
  parts <- list(...)
  tables <- vapply(parts, is.data.frame, logical(1))
  first <- Find(is_masked_data, parts)
  check_joinable(parts[tables])
  parts[tables] <- with_same_columns(lapply(parts[tables], like_table, first))
  if (has_units(first)) warn_of_shared_units(parts[tables], history_of(first)$unit)
  restore_masked(do.call(rbind.data.frame, parts), first)
}

# A table with its components in the order that `first` has them in.
like_table <- function(table, first) {
  components <- table_meaning(first)$components
  if (is.null(table_meaning(table)$components)) table else in_order_of(table, components)
}

# A table without teardowns or retired units has none. Any other column that some table lacks is
# an error.
with_same_columns <- function(tables) {
  confirmed <- Find(Negate(is.null), lapply(tables, `[[`, "cause_confirmed"))
  all_names <- unique(unlist(lapply(tables, names)))
  lapply(tables, function(table) {
    if (is.null(table[["cause_confirmed"]])) {
      table$cause_confirmed <- confirmed[rep(NA_integer_, nrow(table))]
    }
    if (has_units(table) && "is_retired" %in% setdiff(all_names, names(table))) {
      table$is_retired <- logical(nrow(table))
    }
    absent <- setdiff(all_names, names(table))
    if (length(absent) > 0 && ncol(table) > 0) {
      fail(
        "column", "Masked data can be joined only if they have the same columns.",
        paste0("One table lacks ", enumerate(code(absent)), "."),
        "Add those columns, or leave them out of the others.", column = absent
      )
    }
    table
  })
}

# dplyr::bind_rows() and its like ask for the type that two tables have in common.
#' @rawNamespace S3method(vctrs::vec_ptype2, masked_data.masked_data, common_masked_type)
common_masked_type <- function(x, y, ...) {
  check_joinable(list(x, y))
  as_masked(vctrs::df_ptype2(freshly_marked(x), like_table(y, x), ...), table_meaning(x))
}

#' @rawNamespace S3method(vctrs::vec_cast, masked_data.masked_data, cast_masked)
cast_masked <- function(x, to, ...) {
  check_joinable(list(x, to), warn = FALSE)
  as_masked(vctrs::df_cast(like_table(x, to), to, ...), table_meaning(to))
}

# A failure of unknown cause suspects only the components of its own table.
check_joinable <- function(tables, warn = TRUE) {
  meanings <- lapply(tables, table_meaning)
  distinct <- function(name, key) {
    unique(Filter(Negate(is.null), lapply(meanings, function(meaning) key(meaning[[name]]))))
  }
  if (length(distinct("components", sort)) > 1) {
    fail(
      "model", "Masked data can be joined only if they have the same components.",
      remedy = "Read each table with the same `components`."
    )
  }
  check_same_kind(Filter(length, meanings))
  units <- unlist(distinct("time_label", named_clock_unit))
  if (warn && length(units) > 1) {
    caution(
      "units", paste0("These tables have ages in ", enumerate(units), ", and none was converted.")
    )
  }
}
