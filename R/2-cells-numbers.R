# Reads numbers and flags.

# The columns in `roles` as doubles, NA where blank. Those that are text share one decimal mark.
read_numbers <- function(table, roles) {
  columns <- table$cells[roles]
  are_text <- !vapply(columns, is.numeric, logical(1))
  columns[!are_text] <- Map(as_doubles, columns[!are_text], table$names[roles][!are_text])
  if (!any(are_text)) {
    return(columns)
  }
  coded <- lapply(columns[are_text], function(x) as_coded(if (is.factor(x)) x else as.character(x)))
  # A factor's level that no row has must not count.
  text <- lapply(
    coded, function(x) clean_text(replace(x$values, tabulate(x$places, length(x$values)) == 0, ""))
  )
  rows_with <- function(role, chosen) which(coded[[role]]$places %in% chosen)
  marks <- table$reading$decimal_mark %||% c(".", ",")
  readings <- lapply(stats::setNames(nm = marks), function(mark) lapply(text, parse_numbers, mark))
  unread <- lapply(readings, function(reading) {
    lapply(reading, function(values) which(is.nan(values)))
  })
  faults <- vapply(unread, function(rows) sum(lengths(rows)), numeric(1))
  if (all(faults > 0)) {
    unread <- lapply(unread, function(chosen) Map(rows_with, names(chosen), chosen))
    best <- which.min(vapply(unread, function(rows) sum(lengths(rows)), numeric(1)))
    role <- names(which(lengths(unread[[best]]) > 0))[1]
    fail_in_cells(
      table, role, unread[[best]][[role]], "every cell must be a number.",
      c(
        "Write plain numbers with one decimal mark, or lengths of time all as 36:45:00.",
        if (role %in% c("time", "time_upper", "entry") && is.null(table$of)) {
          "For dates, name the dates of service in `since`."
        }
      )
    )
  }
  readings <- readings[faults == 0]
  # Counts are whole, which can rule out a mark.
  whole <- vapply(readings, function(reading) all(reading$count %% 1 == 0, na.rm = TRUE), TRUE)
  if (any(whole)) readings <- readings[whole]
  if (length(readings) == 2) check_one_reading(table, text, readings, rows_with)
  columns[are_text] <- Map(function(values, x) values[x$places], readings[[1]], coded)
  columns
}

# Both decimal marks read every cell. They must then agree.
check_one_reading <- function(table, text, readings, rows_with) {
  for (role in names(text)) {
    differing <- which(readings[[1]][[role]] != readings[[2]][[role]])
    # Where commas separate the cells a dot is a decimal mark, unless it stands in a count, or in
    # "12.500" beside "950", which no format of decimals writes.
    padded <- any(endsWith(text[[role]][differing], "0")) && any(grepl("^[0-9]+$", text[[role]]))
    if (identical(table$origin$delimiter, ",") && role != "count" && !padded) {
      differing <- differing[grepl(",", text[[role]][differing], fixed = TRUE)]
    }
    if (length(differing) > 0) {
      values <- format(
        sort(vapply(readings, function(x) x[[role]][differing[1]], 0)), drop0trailing = TRUE,
        trim = TRUE
      )
      fail_in_cells(
        table, role, rows_with(role, differing),
        paste0("the numbers are ambiguous: ", values[1], " or ", values[2], "?"),
        "Give `decimal_mark = \".\"` or `decimal_mark = \",\"`.", "ambiguous"
      )
    }
  }
}

# NA for a blank, and NaN for text that is no number with this decimal mark.
parse_numbers <- function(text, mark) {
  values <- native(rust_parse_numbers(text, mark == ","))
  other <- which(is.nan(values))
  values[other] <- by_distinct(text[other], function(text) {
    is_endless <- tolower(text) %in% vocabulary$cell$infinite
    ifelse(is_blank(text), NA, ifelse(is_endless, Inf, NaN))
  })
  values
}

# A double vector, or NULL if the column is absent. Lengths of time take the unit of column `like`.
number_column <- function(df, name, like = name) {
  column <- .subset2(df, name)
  if (is.null(column) || (is.double(column) && is.null(attributes(column)))) {
    return(column)
  }
  is_numbers <- is.numeric(column) || !is.null(own_time_unit(column)) || all(is.na(column))
  if (is_numbers && NCOL(column) == 1 && is.atomic(column)) {
    return(as_doubles(column, name, own_time_unit(.subset2(df, like))))
  }
  text <- if (is.atomic(column) && is.null(dim(column))) as.character(column) else character()
  rows <- which(!is.na(text) & is.na(suppressWarnings(as.numeric(text))))
  if (length(rows) == 0) rows <- seq_len(nrow(df))
  fail_in_rows(
    paste0("Column ", code(name), " must hold numbers, but it is ", class(column)[1], "."), name,
    rows, if (length(text) > 0) paste("text such as", quoted(text[rows[1]])) else "not numbers",
    "Convert the column, or let `masked_data()` read it."
  )
}

# Plain doubles. A `difftime` is counted in `units`, if they are given.
as_doubles <- function(column, name, units = NULL) {
  # Without its package, a 64-bit integer would be read as the bits of a double.
  if (inherits(column, "integer64") && !requireNamespace("bit64", quietly = TRUE)) {
    fail(
      "column", paste0("Column ", code(name), " holds 64-bit integers, which need a package."),
      remedy = "Install bit64.", column = name
    )
  }
  as.double(as_lengths(column, units, name))
}

# 1 for true and 0 for false. Anything else becomes NA, which Rust refuses where it matters.
as_flags <- function(column) {
  if (is.logical(column)) {
    column
  } else if (is.numeric(column)) {
    match(column, c(0, 1)) - 1L
  } else {
    (match(as.character(column), c("FALSE", "TRUE", "F", "T", "0", "1")) - 1L) %% 2L
  }
}

check_complete <- function(column, name) {
  if (!is.atomic(column)) {
    fail_argument(name, "a column with one value in each row", column)
  }
  is_numbers <- is.double(column)
  if (if (is_numbers) !native(rust_are_finite(column)) else anyNA(column)) {
    bad <- if (is_numbers) !is.finite(column) else is.na(column)
    rows <- which(rowSums(as.matrix(bad)) > 0)
    if (length(rows) > 0) {
      fail_in_rows(
        paste0("Every row needs a finite value of the covariate ", code(name), "."), name, rows,
        "missing or infinite", "Fill these in, give them a level of their own, or remove the rows."
      )
    }
  }
}
