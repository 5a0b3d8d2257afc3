# How masked data are cut, changed and joined.

# A column on its own needs no mark. The legend is there to carry one.
as_own_column <- function(x) if (is_legend(x)) x else without_mark(x)

#' @export
`$.masked_data` <- function(x, name) as_own_column(NextMethod())

#' @export
`[[.masked_data` <- function(x, ...) as_own_column(NextMethod())

#' @export
`$<-.masked_data` <- function(x, name, value) after_assignment(NextMethod(), x)

#' @export
`[[<-.masked_data` <- function(x, ..., value) after_assignment(NextMethod(), x)

#' @export
`[<-.masked_data` <- function(x, ..., value) after_assignment(NextMethod(), x)

# The legend follows edited candidates. In a few rows, an edit could otherwise pass for a renaming.
after_assignment <- function(result, x) {
  candidates <- paste0("x", seq_along(attr(x, "components", exact = TRUE)))
  is_edited <- !identical(.subset(result, candidates), .subset(x, candidates))
  if (is_edited && has_masked_columns(result) && !is.na(legend_place(result))) {
    result <- restore_masked(result, x)
  }
  result
}

# Without a legend, nothing would show later that a column had been given another's number.
#' @export
`names<-.masked_data` <- function(x, value) {
  numbers <- sub("^\\D*", "", names(x))
  x <- NextMethod()
  is_moved <- grepl("^x[0-9]+$", names(x)) & substring(names(x), 2) != numbers
  if (any(is_moved, na.rm = TRUE) && is.na(legend_place(x)) && !has_candidate_class(x)) {
    x <- structure(x, components = NA_character_, class = "data.frame")
  }
  x
}

#' @export
as.list.masked_data <- function(x, ...) {
  columns <- NextMethod()
  replace(columns, TRUE, lapply(columns, as_own_column))
}

#' @export
`[.masked_data` <- function(x, ...) {
  classes <- class(x)
  # Base R would take each column with `[[`, and so without its mark.
  class(x) <- "data.frame"
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(as_own_column(part))
  }
  meaning <- attributes_named(x, meaning_fields)
  part <- with_marked_omega(part, mark_of(x[["omega"]]))
  if (has_masked_columns(part, meaning$components)) {
    `class<-`(with_meaning(part, meaning), classes)
  } else {
    as_masked(part, NULL)
  }
}

# Base R's verbs begin here. Only a legend outlasts merge(), so a table without one gets one there,
# and so does a table of an earlier format. Functions that give more arguments, such as aggregate(),
# count on the same columns as before.
#' @export
as.data.frame.masked_data <- function(x, ...) {
  is_merging <- sys.parent() > 0 && identical(sys.function(sys.parent()), merge.data.frame)
  adds_legend <- is_merging || (!has_legend_format(x) && ...length() == 0)
  if (adds_legend || !has_candidate_class(x)) x <- freshly_marked(x, adds_legend = adds_legend)
  NextMethod()
}

# Data that were edited into something invalid must still be seen and mended.
freshly_marked <- function(x, ...) {
  tryCatch(with_marks(x, table_meaning(x), ...), maskedcauses_error = function(error) x)
}

#' @rawNamespace S3method(tibble::as_tibble, masked_data, masked_tibble)
masked_tibble <- function(x, ...) tibble::as_tibble(as.data.frame(x, ...), ...)

#' @rawNamespace S3method(dplyr::group_by, masked_data, masked_groups)
masked_groups <- function(.data, ...) dplyr::group_by(as.data.frame(.data), ...)

#' @rawNamespace S3method(data.table::as.data.table, masked_data, masked_data_table)
masked_data_table <- function(x, ...) data.table::as.data.table(as.data.frame(x), ...)

#' @rawNamespace S3method(dplyr::dplyr_reconstruct, masked_data, masked_again)
masked_again <- function(data, template) restore_masked(data, template)

# The result of a verb on `x`, which may have edited, added or removed columns but renamed none.
# If its meaning is in doubt, it is left for a fit to refuse.
restore_masked <- function(result, x, ...) {
  result <- with_meaning(result, attributes_named(x, meaning_fields))
  tryCatch(maskedcauses_error = function(error) `class<-`(result, "data.frame"), {
    table_meaning(x)
    as_masked(result, table_meaning(result, is_assigned = TRUE), ...)
  })
}

#' @export
transform.masked_data <- function(`_data`, ...) restore_masked(NextMethod(), `_data`)

#' @export
merge.masked_data <- function(x, y, ...) restore_masked(NextMethod(), x)

#' @export
cbind.masked_data <- function(..., deparse.level = 1) {
  restore_masked(cbind.data.frame(...), Find(is_masked_data, list(...)))
}

#' @export
rbind.masked_data <- function(...) {
  parts <- list(...)
  tables <- vapply(parts, is.data.frame, logical(1))
  first <- Find(is_masked_data, parts)
  check_joinable(parts[tables])
  parts[tables] <- lapply(parts[tables], like_table, first)
  # Rows that a user types have no legend, so the whole gets a new one.
  if (has_masked_columns(first)) parts[tables] <- lapply(parts[tables], without_legend)
  parts[tables] <- joinable_tables(first, parts[tables])
  joined <- restore_masked(do.call(rbind.data.frame, parts), first, adds_legend = TRUE)
  joined[order(match(names(joined), names(first)))]
}

# A table with its components in the order that `first` has them in.
like_table <- function(table, first, ...) {
  components <- table_meaning(first)$components
  if (is.null(table_meaning(table)$components)) {
    return(table)
  }
  table <- in_order_of(table, components)
  with_marks(table, attributes_named(table, meaning_fields), ...)
}

# A table without teardowns or retired units has none, and one that an earlier release read has no
# dates of service. Any other column that some table lacks is an error.
with_same_columns <- function(tables) {
  optional <- lapply(c(cause_confirmed = "cause_confirmed", .since = ".since"), function(name) {
    Find(Negate(is.null), lapply(tables, `[[`, name))
  })
  all_names <- unique(unlist(lapply(tables, names)))
  lapply(tables, function(table) {
    for (name in setdiff(names(optional), names(table))) {
      table[[name]] <- optional[[name]][rep(NA_integer_, nrow(table))]
    }
    if ("is_retired" %in% setdiff(all_names, names(table))) table$is_retired <- logical(nrow(table))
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
  x <- like_table(x, to, adds_legend = !is.na(legend_place(to)))
  as_masked(vctrs::df_cast(x, to, ...), table_meaning(to))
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
  if (warn) warn_of_mixed_units(distinct("time_label", identity))
}
