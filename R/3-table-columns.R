# The user's table: finds its columns by their roles.

row_types <- c("exact", "right", "left", "interval")

# The names of the columns by role. The roles `for_all` have none.
wanted_columns <- function(time, cause, status, time_upper, count, entry, since, confirmed,
                           unit, replaced, meter, for_all) {
  if (missing(time)) fail("argument", "`time` must name the column of the ages.")
  check_string(time)
  is_names <- is.character(cause) && length(cause) > 0 && !anyNA(cause) && !anyDuplicated(cause)
  if (!is.null(cause) && !is_names) {
    fail_argument("cause", "the names of one or more columns", cause)
  }
  # A second name is that of the column in `shipped`.
  if (is.character(count) && length(count) == 2 && !anyNA(count)) count <- count[1]
  optional <- list(
    status = status, time_upper = time_upper, count = count, entry = entry, since = since,
    confirmed = confirmed, meter = meter
  )
  optional[for_all] <- NULL
  for (role in names(optional)) check_string(optional[[role]], role, null = TRUE)
  wanted <- c(list(time = time, cause = cause), optional, log_columns(unit, replaced))
  Filter(Negate(is.null), wanted)
}

log_columns <- function(unit, replaced) {
  given <- list(unit = unit, replaced = replaced)
  for (role in names(given)) {
    if (!is.null(given[[role]]) && !isFALSE(given[[role]]) && !is_string(given[[role]])) {
      fail_argument(role, "the name of a column, `FALSE` or `NULL`", given[[role]])
    }
  }
  if (!is.null(replaced) && !is_string(unit)) {
    fail("argument", "`replaced` needs the column that names each row's unit, in `unit`.")
  }
  Filter(is_string, given)
}

# The arguments that say how cells are read.
new_reading <- function(failed, decimal_mark, date_order, as_of) {
  if (!is.null(decimal_mark)) decimal_mark <- choose_one(decimal_mark, c(".", ","))
  if (!is.null(date_order)) date_order <- choose_one(date_order, c("dmy", "mdy", "ymd", "ym"))
  list(failed = failed, decimal_mark = decimal_mark, date_order = date_order, as_of = as_of)
}

#' A table of the user's, with its columns found
#' @param wanted The names of columns, by role.
#' @param reading The `decimal_mark`, the `date_order`, `as_of` and any values `for_all` rows, which
#'   hold for all the tables of one record.
#' @param name The argument that holds a table other than the main one.
#' @return A list: `cells`, `names` and `places` by role, the number of `rows`, the whole `data` and
#'   the `reading`. For a file it has the `origin`: the `lines` of the rows, and as far as they
#'   apply the `delimiter`, the `unit` of the ages, the `sheet_columns` and the `day_zero` of the
#'   workbook's dates. `with_units()` adds the units that the rows name.
#' @noRd
new_table <- function(data, wanted, reading, name = NULL) {
  places <- lapply(wanted, function(names) {
    vapply(names, find_column, integer(1), data = data, USE.NAMES = FALSE)
  })
  cells <- lapply(places, function(place) {
    if (length(place) == 1) as_vector(data[[place]]) else .subset(data, place)
  })
  names <- lapply(places, function(place) names(data)[place])
  for (role in setdiff(names(cells), "cause")) {
    column <- cells[[role]]
    plain <- (is.atomic(column) && is.null(dim(column))) || inherits(column, "POSIXlt")
    if (!plain && !(role == "time" && inherits(column, "Surv"))) {
      fail_argument(role, "the name of a column with one value in each row", names[[role]])
    }
  }
  list(
    cells = cells, names = names, places = places, rows = nrow(data), data = data,
    reading = reading, origin = attr(data, "file_origin", exact = TRUE),
    of = if (!is.null(name)) paste(" of", code(name))
  )
}

# tapply() and table() give arrays of one dimension.
as_vector <- function(column) {
  if (length(dim(column)) != 1) {
    return(column)
  }
  `dim<-`(if (is.table(column)) unclass(column) else column, NULL)
}

matching_columns <- function(name, data) {
  found <- which(names(data) == name)
  if (length(found) == 0) which(header_key(names(data)) == header_key(name)) else found
}

has_column <- function(name, data) !is.null(name) && length(matching_columns(name, data)) > 0

find_column <- function(name, data) {
  found <- matching_columns(name, data)
  if (length(found) == 0) fail_missing_column("variable", name, data)
  if (length(found) > 1) {
    fail(
      "column", paste0("More than one column is called ", code(name), "."),
      paste0("They are columns ", enumerate(found), "."), "Rename all but one.",
      column = name
    )
  }
  found
}

# A column of masked data may have a copy of their meaning: see 4-record-marks.R.
mark_of <- function(column) {
  mark <- attr(column, "mark", exact = TRUE)
  if (inherits(mark, "maskedcauses_mark")) mark
}

without_mark <- function(x) {
  is_classed <- inherits(x, c("maskedcauses_legend", "maskedcauses_candidate"))
  if (is_classed || !is.null(mark_of(x))) `attr<-`(unclass(x), "mark", NULL) else x
}

own_column_pattern <- paste0(
  "^(t|omega|t_upper|t_entry|n_units|cause_confirmed|x_replaced|x[.]?[0-9]+|[.]legend|[.]since|)$"
)

# The unused columns, the unit and the meter, renamed where a model would take them for its own.
other_columns <- function(table) {
  used <- unlist(table$places[!names(table$places) %in% c("unit", "meter")])
  others <- lapply(.subset(table$data, setdiff(seq_along(table$data), used)), without_mark)
  others <- lapply(others, as_vector)
  stats::setNames(others, make.unique(own_name(rlang::names2(others), table)))
}

# A reader lists the further names that it needs as the table's `reserved`.
own_name <- function(names, table) {
  is_taken <- grepl(own_column_pattern, names) | names %in% table$reserved
  paste0(names, ifelse(is_taken, "_original", ""))
}

is_named_like_count <- function(names) {
  number_of <- paste0("(", any_of(vocabulary$column$number), "[ ._]*(of[ ._]*)?)?")
  is_like(tolower(trimws(names)), "^", number_of, any_of(vocabulary$column$count), "$")
}
