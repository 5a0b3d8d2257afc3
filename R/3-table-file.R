# Reads a text file or a workbook as a data frame.

#' The table in a file
#' @param wanted The names of columns, by role.
#' @param optional The roles whose columns may be absent.
#' @return A data frame whose wanted columns of text are factors. Its attribute `file_origin` holds
#'   what `new_table()` passes on.
#' @noRd
read_table_file <- function(file, wanted, optional = NULL, sheet = NULL, encoding = NULL,
                            delim = NULL) {
  source <- open_table(file, encoding)
  on.exit(close_table(source))
  needed <- unlist(wanted[setdiff(names(wanted), optional)], use.names = FALSE)
  if (is.null(source$sheets)) {
    if (!is.null(sheet)) warn_of_unused("sheet", "for a text file")
    header <- find_text_header(source, needed, delim)
  } else {
    warn_of_unused(c("encoding", "delim")[lengths(list(encoding, delim)) > 0], "for a workbook")
    header <- find_sheet_header(source, needed, sheet)
  }
  body <- read_body(source, header, wanted)
  aside <- lines_to_set_aside(body)
  if (length(aside$lines) > 0) body <- read_body(source, header, wanted, aside$lines)
  check_calculated(body)
  if (length(body$lines) == 0) fail("empty", "The file has a header, but no rows under it.")
  report_reading(body, aside)
  as_file_table(body, header$layout, aside$unit)
}

open_table <- function(file, encoding) {
  if (!utils::file_test("-f", file) || file.access(file, 4) != 0) {
    fail(
      "file", paste0("There is no file ", encodeString(file, quote = "\""), " that can be read.")
    )
  }
  encode <- if (.Platform$OS.type == "unix") enc2native else enc2utf8
  # R and Python name the byte-order mark too, which is skipped in any case.
  if (!is.null(encoding)) encoding <- sub("[-_ ]?(bom|sig)$", "", encoding, ignore.case = TRUE)
  source <- rust_open_table(charToRaw(encode(normalizePath(file))), encoding)
  if (!is.object(source) || !identical(source$what, "ForeignEncoding")) {
    return(native(source))
  }
  # Such as the code pages of DOS, which only iconv() knows.
  text <- tryCatch(
    iconv(list(readBin(file, "raw", file.size(file))), source$text, "UTF-8"),
    error = function(error) {
      fail(
        "file", paste0("The encoding ", quoted(source$text), " is not known."),
        remedy = "Give a name from `iconvlist()` as `encoding`, or leave it out."
      )
    }
  )
  if (is.na(text)) fail_file(replace(source, "what", "NotText"))
  copy <- tempfile()
  writeBin(charToRaw(text), copy)
  c(open_table(copy, "UTF-8"), copy = copy)
}

close_table <- function(source) {
  rust_close_table(source$pointer)
  unlink(source$copy)
}

# The body under a header, with its `columns` as R's vectors and their `roles`.
read_body <- function(source, header, wanted, skipped = integer()) {
  roles <- column_roles(header$cells, wanted)
  quantities <- c("count", "meter", if (is.null(wanted$since)) c("time", "time_upper", "entry"))
  body <- native(rust_table_body(
    source$pointer, header$layout, header$line,
    ifelse(is.na(roles), 0L, ifelse(roles %in% quantities, 1L, 2L)), skipped
  ))
  body$header <- clean_text(body$header)
  body$roles <- column_roles(body$header, wanted)
  for (j in seq_along(body$columns)) {
    body$columns[[j]] <- as_column(body$columns[[j]], is.na(body$roles[j]))
  }
  body
}

# A formula with no stored value would pass for a blank. That is an error in a wanted column, and a
# warning in any other.
check_calculated <- function(body) {
  lines <- body$uncalculated_lines
  columns <- body$uncalculated_columns
  is_wanted <- !is.na(body$roles[columns])
  first <- columns[c(which(is_wanted), which(lines %in% body$lines))[1]]
  if (is.na(first)) {
    return(invisible())
  }
  name <- c(Filter(nzchar, stats::na.omit(body$header[first])), column_letters(first))[1]
  lines <- lines[columns == first & (is_wanted | lines %in% body$lines)]
  addresses <- paste0(column_letters(first), utils::head(lines, 3))
  (if (any(is_wanted)) fail else caution)(
    "file", paste0("In column ", code(name), ", the workbook holds no value for some formulas."),
    paste0(
      name_rows(lines, noun = "Line"), ": in ", enumerate(addresses, length(lines)), ".",
      if (!any(is_wanted)) " They were read as blank."
    ),
    "Open the workbook in a spreadsheet program, let it calculate, and save it.",
    column = name, lines = lines
  )
}

# For each name of a header, the role that it is wanted for, or NA.
column_roles <- function(header, wanted) {
  rep(names(wanted), lengths(wanted))[match(header_key(header), header_key(unlist(wanted)))]
}

as_column <- function(column, is_unused) {
  values <- column$values
  switch(column$kind,
    numbers = values,
    flags = values == 1,
    dates = .POSIXct(round(86400 * values, 3), "UTC"),
    durations = .difftime(round(86400 * values, 3) / 3600, "hours"),
    if (is_unused) levels(values)[values] else values
  )
}

as_file_table <- function(body, layout, unit) {
  header <- body$header
  # A column with neither a name nor a value is only a stray delimiter or margin.
  has_values <- function(j) !all(is.na(body$columns[[j]]) | body$columns[[j]] %in% "")
  kept <- Filter(function(j) nzchar(header[j]) || has_values(j), seq_along(header))
  header[!nzchar(header)] <- paste0("column", which(!nzchar(header)))
  table <- new_frame(stats::setNames(body$columns, header)[kept], length(body$lines))
  attr(table, "file_origin") <- list(
    lines = body$lines, delimiter = if (is.character(layout)) layout, unit = unit,
    sheet_columns = if (!is.character(layout)) kept, day_zero = if (!is.na(body$origin)) body$origin
  )
  table
}

report_reading <- function(body, aside) {
  say <- function(lines, ..., remedy = NULL) {
    if (length(lines) > 0) inform(paste0(name_rows(lines, noun = "Line"), ": ", ...), remedy)
  }
  if (nzchar(body$encoding)) {
    news <- paste0("not UTF-8, so read as ", sub("^windows", "Windows", body$encoding), ".")
    remedy <- "If names look wrong, give `encoding`, such as \"CP1250\" or \"Shift_JIS\"."
    if (length(body$legacy_lines) == 0) inform(paste("The file is", news), remedy)
    say(body$legacy_lines, news, remedy = remedy)
  }
  if (body$has_row_names) {
    inform("The header is one cell short, so the first column was read as the names of the rows.")
  }
  for (reason in unique(aside$reasons)) {
    say(aside$lines[aside$reasons == reason], "set aside as ", reason, ".")
  }
  say(body$short_lines, "fewer cells than the header, so the last ones were read as blank.")
  if (body$has_tab_runs) inform("Tabs line the columns up, so a run of them was read as one gap.")
  say(
    body$hidden_lines, "hidden in the sheet, but read like the others.",
    remedy = "To leave out rows that are hidden or filtered, delete them."
  )
  if (length(body$spanning_lines) > 0) {
    caution(
      "ambiguous", "Lines that look like rows were read as part of a quoted cell.",
      paste0(name_rows(body$spanning_lines, noun = "Line"), ": such a cell opens here."),
      "That is right for a note of several lines. If they are rows, remove the stray quotes.",
      lines = body$spanning_lines
    )
  }
}
