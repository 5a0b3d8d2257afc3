#' Read masked data from a CSV, TSV or Excel file
#'
#' Reads a table as people save it, and passes it to [masked_data()]. The header is the first of the
#' top 100 lines that holds the named columns, so a title above it does no harm. The delimiter, the
#' encoding and the kind of file are found from its content. Empty rows are skipped, and errors give
#' line numbers of the file.
#'
#' Text that is neither UTF-8 nor UTF-16 is read as Windows-1252, with a message. Numbers or dates
#' that could be read in two ways, such as `1,234` or `03/04/2026` all the way down, are an error
#' that names the argument that settles them.
#'
#' @param file The path of a file: one string.
#' @param ... The arguments of [masked_data()], from `time` on.
#' @param sheet The name or number of a sheet of a workbook. The default is the one that has the
#'   columns.
#' @param encoding A string that [iconv()] knows, or `NULL`.
#' @param delim The character between cells, or `NULL` to try comma, semicolon, tab and bar.
#' @inherit masked_data return
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' writeLines(readLines(file, n = 5))
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' @export
read_masked <- function(file, ..., sheet = NULL, encoding = NULL, delim = NULL) {
  check_string(file)
  check_string(encoding, null = TRUE)
  if (!is.null(delim) && !(is_string(delim) && grepl("^[ \t!#-/:-@^_|~]$", delim, perl = TRUE))) {
    fail_argument("delim", "one punctuation character, a space or a tab", delim)
  }
  unknown <- setdiff(...names(), c("", names(formals(masked_data))[-1]))
  if (length(unknown) > 0) fail_argument("...", "arguments of `masked_data()`", unknown)
  wanted <- unlist(wanted_columns(...), use.names = FALSE)
  if (!utils::file_test("-f", file) || file.access(file, 4) != 0) {
    fail(
      "file", paste0("There is no file ", encodeString(file, quote = "\""), " that can be read.")
    )
  }
  format <- readxl::format_from_signature(file)
  found <- if (is.na(format)) {
    read_delimited(file, wanted, encoding, delim)
  } else {
    read_workbook(file, format, wanted, sheet)
  }
  if (length(found$lines) == 0) fail("empty", "The file has a header, but no rows under it.")
  header <- clean_text(found$header)
  # A column with neither a name nor a value is only a stray delimiter or margin.
  kept <- nzchar(header) | !vapply(found$columns, function(x) all(is.na(x) | x %in% ""), logical(1))
  unused <- !header_key(header) %in% header_key(wanted)
  found$columns[unused] <- lapply(found$columns[unused], plain_numbers, found$delimiter)
  header[!nzchar(header)] <- paste0("column", which(!nzchar(header)))
  table <- new_frame(stats::setNames(found$columns, header)[kept])
  attr(table, "file_origin") <- found[c("lines", "delimiter")]
  masked_data(table, ...)
}

header_search_lines <- 100

#' Which of some rows is the header
#' @param rows A list of character vectors.
#' @return The position of the first that holds all the `wanted` names, or NA.
#' @noRd
find_header <- function(rows, wanted) match(length(wanted), header_matches(rows, wanted))

header_matches <- function(rows, wanted) {
  vapply(rows, function(row) sum(header_key(wanted) %in% header_key(row)), numeric(1))
}

fail_no_header <- function(rows, wanted) {
  filled <- lapply(rows, function(row) Filter(nzchar, clean_text(row)))
  likeliest <- unlist(filled[order(-header_matches(rows, wanted), -lengths(filled))[1]])
  absent <- wanted[!header_key(wanted) %in% header_key(likeliest)]
  fail(
    "column", paste0("The file has no header with the column ", enumerate(code(absent)), "."),
    if (length(likeliest) > 0) {
      paste0("The likeliest header has ", enumerate(code(likeliest), most = 12), ".")
    } else {
      "It is empty."
    },
    "Give the names as they stand in the file. For an unusual delimiter, give `delim`.",
    column = absent
  )
}

# An unused column becomes numbers only where that can lose nothing, unlike "007" or "1,5".
plain_numbers <- function(cells, delimiter) {
  if (!is.character(cells)) {
    return(cells)
  }
  pattern <- paste0(
    "^(-?(0|[1-9][0-9]{0,14})", if (identical(delimiter, ",")) "([.][0-9]+)?", "|NA|)$"
  )
  numeric <- all(grepl(pattern, cells, perl = TRUE)) && any(nzchar(cells))
  if (numeric) suppressWarnings(as.numeric(cells)) else cells
}
