# Finds the columns of masked data and checks their types. Rust checks their values.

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
    log = NULL, mixtures = NULL
  )
  rows <- list(values = values, m = length(flags), source = source)
  core_rows(df, rows, apparent_kind(df, found$shown_kinds))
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
    fail_missing_column("omega variable", kind, df, "Add it, or a column `delta`: TRUE if failed.")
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
    has_confirmed = has(source$confirmed), shown_kinds = kinds_shown_by(names(df))
  )
}

check_column_names <- function(columns) {
  if (!is.character(columns) || length(columns) != 4 || anyNA(columns)) {
    fail("argument", "`lifetime`, `lifetime_upper`, `omega` and `candset` must each be one string.")
  }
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

# The distinct `lists` of the columns that are TRUE in a row, and the `places` of the rows.
distinct_sets <- function(flags) {
  found <- native(rust_distinct_sets(flags))
  members <- lapply(unname(flags), function(own) which(own[found$firsts] == 1))
  sets <- factor(unlist(members), seq_along(found$firsts))
  list(lists = unname(split(rep(seq_along(flags), lengths(members)), sets)), places = found$places)
}

# The column `cause_confirmed` for Rust: 0 where there is none. It is NULL if `df` has no such
# column.
confirmed_numbers <- function(df, candidates) {
  column <- .subset2(df, "cause_confirmed")
  if (is.null(column)) {
    return(NULL)
  }
  if (!is.atomic(column) || !is.null(dim(column))) {
    fail_argument("cause_confirmed", "a column with one value in each row", column)
  }
  if (is.numeric(column)) {
    # The core refuses a number that is no component's.
    return(
      replace(match(column, seq_along(candidates), length(candidates) + 1L), is.na(column), 0L)
    )
  }
  lists <- list(
    attr(df, "components", exact = TRUE), if (has_ordered_levels(df, candidates)) levels(column),
    candidates
  )
  known <- Find(function(names) length(names) == length(candidates), lists)
  found <- by_distinct(column, function(names) match(spelt_as(as.character(names), known), known))
  found <- replace(found, is.na(column) | column %in% "", 0L)
  if (anyNA(found)) {
    fail_in_rows(
      "Column `cause_confirmed` must hold the names or the numbers of components.",
      "cause_confirmed", which(is.na(found)), paste(
        "not one of", enumerate(quoted(known), most = 12)
      ),
      c(
        "Correct these, or let `masked_data()` read the column.",
        if (identical(known, candidates)) {
          "Give the components, in the order of the candidate columns, as the names of `family`."
        }
      )
    )
  }
  found
}

# Whether the levels of the confirmed causes are in the order of the candidate columns. Sorted
# levels are only R's default, so the candidate sets must then rule out every other order.
has_ordered_levels <- function(df, candidates) {
  column <- .subset2(df, "cause_confirmed")
  if (nlevels(column) != length(candidates) || !identical(levels(column), sort(levels(column)))) {
    return(nlevels(column) == length(candidates))
  }
  possible <- vapply(.subset(df, candidates), function(flags) {
    tabulate(column[!as_flags(flags) %in% 1], nlevels(column)) == 0
  }, logical(length(candidates)))
  open <- seq_along(candidates)
  repeat {
    among <- as.matrix(possible)[open, open, drop = FALSE]
    is_settled <- diag(among) & rowSums(among) == 1
    open <- open[!is_settled]
    if (!any(is_settled) || length(open) == 0) break
  }
  length(open) == 0
}

count_teardowns <- function(df) {
  column <- df[["cause_confirmed"]]
  if (is.null(column)) 0 else sum(unit_counts(df)[!is.na(column) & !column %in% ""])
}

unit_counts <- function(df) number_column(df, "n_units") %||% rep(1, nrow(df))

fleet_counts <- function(df) {
  counts <- unit_counts(df)
  rows <- which(!is_count(counts))
  if (length(rows) > 0) fail_rows("BadCount", rows, frame_source(NULL, NULL, NULL, NULL))
  counts
}

unit_column <- function(df, name, noun, infinite = FALSE) {
  values <- number_column(df, name)
  rows <- which(is.na(values) | values < 0 | (values == Inf & !infinite))
  if (length(rows) > 0) {
    fail_in_rows(
      paste0("The ", noun, " in column ", code(name), " must be finite and not negative."), name,
      rows, "missing, negative or infinite", "Correct these, or leave the rows out."
    )
  }
  values
}

# A model that reads the rows of any table with `m` components, whatever their candidate sets.
reading_spec <- function(m) list(families = rep("exponential", m), masking = TRUE)
