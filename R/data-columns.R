# Finds the columns of masked data and checks their types. Rust checks their values.

row_types <- c("exact", "right", "left", "interval")

usual_columns <- c("t", "t_upper", "omega", "x")

#' The columns of `df`, as the native routines take them
#' @param columns The names for `lifetime`, `lifetime_upper`, `omega` and `candset`.
#' @return A list: `values` for Rust, with room for a design and mixtures; the number `m` of
#'   components; and a `frame_source()`.
#' @noRd
series_columns <- function(df, columns) {
  check_data_frame(df)
  check_has_rows(df)
  # Finding them takes as long as a small fit, and loops give the same names again and again.
  key <- list(attr(df, "names"), columns)
  if (!identical(key, registry$last_columns$key)) {
    # A copy is kept, since data.table changes the names in place.
    key[[1]] <- c(key[[1]])
    registry$last_columns <- c(find_series_columns(df, columns), key = list(key))
  }
  found <- registry$last_columns
  source <- found$source
  kinds <- .subset2(df, source$kind)
  is_flags <- source$kind == "delta" && !any(row_types %in% kinds[1])
  if (!is_flags && !is.character(kinds)) kinds <- as.character(kinds)
  flags <- .subset(df, found$candidates)
  for (j in seq_along(flags)) if (!is.logical(flags[[j]])) flags[[j]] <- as_flags(flags[[j]])
  values <- list(
    time = number_column(df, source$time),
    kinds = if (is_flags) as_flags(kinds) else kinds,
    upper = if (found$has_upper) number_column(df, source$upper, source$time),
    entry = if (found$has_entry) number_column(df, source$entry, source$time),
    counts = if (found$has_counts) number_column(df, source$count),
    candidates = flags, design = NULL,
    confirmed = if (found$has_confirmed) confirmed_numbers(df, source$candidates),
    log = if (found$has_replaced || is_history(df)) event_log(df, found$has_replaced),
    mixtures = NULL
  )
  if (found$has_limits || !is.null(warranty_of(df))) check_warranty_kept(df, values)
  if (!is.null(values$log)) source$units <- unit_names(df)
  list(values = values, m = length(flags), source = source)
}

# What the names of `df` alone tell.
find_series_columns <- function(df, columns) {
  check_column_names(columns)
  has <- function(name) name %in% names(df) & nzchar(name)
  if (!has(columns[1])) {
    fail_missing_column(
      "lifetime variable", columns[1], df, "`masked_data()` prepares a raw table."
    )
  }
  kind <- if (!has(columns[3]) && has("delta")) "delta" else columns[3]
  if (!has(kind)) {
    fail_missing_column("omega variable", kind, df, "A logical column `delta` serves too.")
  }
  candidates <- numbered_columns(names(df), columns[4])
  if (length(candidates) == 0) {
    fail(
      "column", "The data have no candidate set columns.",
      paste0("There is no column ", code(paste0(columns[4], 1)), "."),
      "Give one logical column for each component, or make them with `masked_data()`.",
      column = columns[4]
    )
  }
  source <- frame_source(columns[1], kind, columns[2], candidates)
  list(
    source = source, candidates = match(candidates, names(df)), has_upper = has(source$upper),
    has_entry = has(source$entry), has_counts = has(source$count),
    has_confirmed = has(source$confirmed), has_replaced = has("x_replaced"),
    has_limits = all(has(warranty_columns))
  )
}

check_column_names <- function(columns) {
  if (!is.character(columns) || length(columns) != 4 || anyNA(columns)) {
    fail("argument", "`lifetime`, `lifetime_upper`, `omega` and `candset` must each be one string.")
  }
}

check_has_rows <- function(df) {
  if (.row_names_info(df, 2L) == 0) {
    fail("empty", "The data frame df is empty.", remedy = "Give at least one row.")
  }
}

fail_missing_column <- function(role, name, df, remedy = NULL) {
  fail(
    "column", paste0("The ", role, " ", code(name), " is not a column of the data."),
    paste0("The columns are ", enumerate(code(names(df)), most = 12), "."), remedy,
    column = name
  )
}

# The names `<prefix>1`, `<prefix>2`, ... (or `<prefix>.1`, ...) in the order of their numbers.
numbered_columns <- function(names, prefix) {
  names <- names[startsWith(names, prefix) & !is.na(names) & names != "x_replaced"]
  expected <- paste0(prefix, seq_along(names))
  if (length(names) > max_components || !identical(names, expected)) {
    suffix <- substring(names, nchar(prefix) + 1)
    numbered <- grepl("^[.]?[0-9]+$", suffix)
    numbers <- as.numeric(sub(".", "", suffix[numbered], fixed = TRUE))
    names <- names[numbered][order(numbers)]
    check_numbering(names, sort(numbers), prefix)
  }
  names
}

check_numbering <- function(names, numbers, prefix) {
  check_component_count(length(names))
  if (any(numbers != seq_along(numbers))) {
    absent <- paste0(prefix, setdiff(seq_along(numbers), numbers))
    fail(
      "column",
      paste0("Columns ", code(paste0(prefix, 1)), " and on must be numbered without a gap."),
      paste0(
        "Found ", enumerate(code(names), most = 12), ", but not ", enumerate(code(absent)), "."
      ),
      "Give each component exactly one column, and rename any column that is not a component's.",
      column = absent
    )
  }
}

check_component_count <- function(m, remedy = "Merge rare components into one.") {
  if (m > max_components) {
    fail(
      "size", paste0("A system can have at most ", format_count(max_components), " components."),
      paste0("There are at least ", format_count(m), "."), remedy
    )
  }
}

# A double vector, or NULL if the column is absent. Lengths of time take the unit of column `like`.
number_column <- function(df, name, like = name) {
  column <- .subset2(df, name)
  if (is.null(column) || (is.double(column) && is.null(attributes(column)))) {
    return(column)
  }
  is_numbers <- is.numeric(column) || inherits(column, "difftime") || all(is.na(column))
  if (is_numbers && NCOL(column) == 1 && is.atomic(column)) {
    return(as_doubles(column, name, attr(.subset2(df, like), "units", exact = TRUE)))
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
  if (inherits(column, "difftime") && is_string(units)) units(column) <- units
  as.double(column)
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

# The distinct `lists` of the columns that are TRUE in a row, and the `places` of the rows.
distinct_sets <- function(flags) {
  found <- native(rust_distinct_sets(flags))
  members <- lapply(unname(flags), function(own) which(own[found$firsts] == 1))
  sets <- factor(unlist(members), seq_along(found$firsts))
  list(lists = unname(split(rep(seq_along(flags), lengths(members)), sets)), places = found$places)
}

# A data frame from a named list of columns and any attributes, without the cost of data.frame().
new_frame <- function(columns, rows = length(columns[[1]]), ...) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(as.integer(rows)), ...
  )
  columns
}
