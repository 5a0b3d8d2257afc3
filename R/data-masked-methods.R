# How masked data print, and how they are cut and joined.

# `census` is from rust_census(), and `notes` say how the table was read.
describe_masked <- function(x, census, notes = NULL) {
  components <- attr(x, "components", exact = TRUE)
  unit <- unit_label(attr(x, "time_label", exact = TRUE))
  words <- c(
    "failed at a known time", "still running", "failed before an inspection",
    "failed in an interval"
  )
  by_type <- census$by_type
  failures <- sum(by_type[-2])
  c(
    paste0(
      "Masked data on ", count_of(sum(by_type), "unit"), if (!is.null(unit)) ", with ages in ", unit
    ),
    paste0(
      count_of(length(components), "component"), ": ", enumerate(shorten(components), most = 20)
    ),
    paste0(format_count(by_type), " ", words, " (", row_types, ")")[by_type > 0],
    if (failures > 0 && length(components) > 1) {
      paste0(
        format_count(census$masked), " of ", count_of(failures, "failure"), " masked (",
        round(100 * census$masked / failures), "%): more than one candidate",
        if (census$anyone > 0) paste0("; for ", format_count(census$anyone), ", every component")
      )
    },
    if (count_teardowns(x) > 0) {
      paste("Teardowns confirmed the cause of", count_of(count_teardowns(x), "failure"))
    },
    notes
  )
}

take_census <- function(x, source = NULL) {
  found <- series_columns(x, usual_columns)
  native(rust_census(found$values, found$m), source %||% found$source)
}

# Whether the columns that make it masked data are all there.
has_masked_columns <- function(x, components = attr(x, "components", exact = TRUE)) {
  length(components) > 0 && all(c("t", "omega", paste0("x", seq_along(components))) %in% names(x))
}

#' @export
print.masked_data <- function(x, n = 10, ...) {
  # Rows that were edited into something invalid must still be seen.
  census <- if (has_masked_columns(x)) tryCatch(
    take_census(x), maskedcauses_error = function(error) NULL
  )
  if (!is.null(census)) writeLines(c(describe_masked(x, census), ""))
  print_head(as.data.frame(x), n, ...)
  invisible(x)
}

#' @export
`[.masked_data` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  whole <- has_masked_columns(part, attr(x, "components", exact = TRUE))
  for (name in c("components", "time_label", "format_version")) {
    attr(part, name) <- if (whole) attr(x, name)
  }
  if (whole) part else as.data.frame(part)
}

#' @export
rbind.masked_data <- function(...) {
  parts <- list(...)
  check_joinable(parts)
  tables <- vapply(parts, is.data.frame, logical(1))
  parts[tables] <- with_same_columns(parts[tables])
  do.call(rbind.data.frame, parts)
}

# A table without teardowns has none. Any other column that some table lacks is an error.
with_same_columns <- function(tables) {
  confirmed <- Find(Negate(is.null), lapply(tables, `[[`, "cause_confirmed"))
  all_names <- unique(unlist(lapply(tables, names)))
  lapply(tables, function(table) {
    if (is.null(table[["cause_confirmed"]])) {
      table$cause_confirmed <- confirmed[rep(NA_integer_, nrow(table))]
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
  common <- vctrs::df_ptype2(x, y, ...)
  kept <- c("components", "time_label", "format_version", "class")
  attributes(common)[kept] <- attributes(x)[kept]
  common
}

#' @rawNamespace S3method(vctrs::vec_cast, masked_data.masked_data, cast_masked)
cast_masked <- function(x, to, ...) {
  check_joinable(list(x, to))
  vctrs::vec_restore(vctrs::df_cast(x, to, ...), to)
}

# Column `x1` means another component in a table with other components.
check_joinable <- function(tables) {
  each <- function(name) lapply(tables, attr, name, exact = TRUE)
  distinct <- function(values) unique(Filter(Negate(is.null), values))
  if (length(distinct(each("components"))) > 1) {
    fail(
      "model", "Masked data can be joined only if they have the same components, in one order.",
      remedy = "Read each table with the same `components`."
    )
  }
  units <- unlist(distinct(lapply(each("time_label"), named_clock_unit)))
  if (length(units) > 1) {
    caution(
      "units", paste0("These tables have ages in ", enumerate(units), ", and none was converted.")
    )
  }
}
