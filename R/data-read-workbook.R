# Reads a sheet of an Excel workbook, keeping the row number of each row.

#' @return What `read_delimited()` returns, with the columns in their own types.
#' @noRd
read_workbook <- function(file, format, wanted, sheet) {
  reader <- if (format == "xlsx") readxl::read_xlsx else readxl::read_xls
  read <- function(sheet, last_row = NA) {
    tryCatch(
      unname(as.list(reader(
        file, sheet,
        range = readxl::cell_limits(c(1, 1), c(last_row, NA)), col_names = FALSE,
        col_types = "list",
        .name_repair = "minimal", progress = FALSE
      ))),
      error = function(error) fail("file", "The workbook cannot be read.", conditionMessage(error))
    )
  }
  top_rows <- function(sheet) {
    cells <- do.call(cbind, lapply(read(sheet, header_search_lines), cell_text))
    lapply(seq_len(NROW(cells)), function(row) cells[row, ])
  }
  sheets <- choose_sheets(file, sheet)
  tops <- lapply(sheets, top_rows)
  places <- vapply(tops, find_header, integer(1), wanted)
  if (all(is.na(places))) fail_no_header(unlist(tops, recursive = FALSE), wanted)
  chosen <- which(!is.na(places))
  if (length(chosen) > 1) {
    fail(
      "ambiguous", "It is ambiguous which sheet to read, as more than one has these columns.",
      paste0("They are ", enumerate(quoted(sheets[chosen])), "."), "Choose one with `sheet`."
    )
  }
  columns <- lapply(read(sheets[chosen]), function(cells) {
    typed_column(cells[-seq_len(places[chosen])])
  })
  filled <- Reduce(`|`, lapply(columns, function(cells) !is.na(cells) & !cells %in% ""))
  list(
    header = tops[[chosen]][[places[chosen]]], columns = lapply(columns, `[`, filled),
    lines = places[chosen] + which(filled), delimiter = NULL
  )
}

choose_sheets <- function(file, sheet) {
  sheets <- tryCatch(
    readxl::excel_sheets(file),
    error = function(error) {
      fail(
        "file", "The workbook cannot be read.", conditionMessage(error), "Save it as xlsx or CSV."
      )
    }
  )
  if (is.null(sheet)) {
    return(sheets)
  }
  found <- if (is_number(sheet)) {
    match(sheet, seq_along(sheets))
  } else {
    if (is_string(sheet)) match(sheet, sheets)
  }
  if (!isTRUE(found > 0)) {
    fail_argument("sheet", enumerate(quoted(sheets), most = 12, last = "or"), sheet)
  }
  sheets[found]
}

cell_types <- function(cells) vapply(cells, function(cell) class(cell)[1], character(1))

# Numbers, dates or flags if all the cells are of that type; otherwise text.
typed_column <- function(cells) {
  types <- unique(cell_types(cells)[!is.na(cells)])
  if (identical(types, "POSIXct")) {
    .POSIXct(unlist(cells), "UTC")
  } else if (length(types) == 1 && types != "character") {
    unlist(cells)
  } else {
    cell_text(cells)
  }
}

cell_text <- function(cells) {
  types <- cell_types(cells)
  text <- character(length(cells))
  for (type in unique(types)) {
    values <- unlist(cells[types == type])
    text[types == type] <- switch(type,
      POSIXct = format(.POSIXct(values, "UTC"), "%Y-%m-%d %H:%M:%S"),
      # A fourth decimal keeps 1.234 from looking like a thousand.
      numeric = sub("([.][0-9]{3})$", "\\10", sprintf("%.15g", values)),
      as.character(values)
    )
  }
  replace(text, is.na(text), "")
}
