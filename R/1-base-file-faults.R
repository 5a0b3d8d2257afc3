# Words for the faults that the reader of tables returns.

fail_file <- function(fault) {
  limits <- native(rust_table_limits())
  gigabytes <- paste(limits[1] / 1e9, "GB")
  smaller <- "Leave out the columns that are not needed, or count equal rows in a column."
  in_lines <- function(rule, found, remedy, class = "file") {
    fail_in_rows(rule, NULL, seq_along(fault$lines), found, remedy, fault$lines, class)
  }
  switch(fault$what,
    Unreadable = fail("file", "The file cannot be read.", fault$text),
    LargeFile = fail("size", paste0("A file can have at most ", gigabytes, "."), NULL, smaller),
    LargeWorkbook = fail(
      "size", paste0("A workbook can have at most ", gigabytes, " once it is unpacked."), NULL,
      "Save its one sheet as CSV."
    ),
    ManyCells = fail(
      "size",
      paste0(
        "A text file can have at most ", format_count(limits[2]), " cells, and a sheet ",
        format_count(limits[3]), "."
      ),
      "Blank cells between those with content count too.", smaller
    ),
    LongLine = fail(
      "size", "A line of the file is longer than 64 MB, so it is no row of a table.",
      remedy = "Export the table again, with one row on each line."
    ),
    NotText = fail(
      "file",
      paste0(
        "The file is neither a workbook nor text in ",
        if (nzchar(fault$text)) fault$text else "a usual encoding", "."
      ),
      paste(
        if (length(fault$lines) > 0) name_rows(fault$lines, noun = "Line") else "It",
        "holds a zero byte, or one that stands for no character."
      ),
      "Give its `encoding`, or save it as CSV (UTF-8) or xlsx."
    ),
    OpenQuote = in_lines(
      "A cell that opens with a quote must close with one.", quoted(fault$text),
      "Close the quote, and double any quote inside the cell."
    ),
    Ditto = in_lines(
      "It is ambiguous whether these lines are rows, or one cell that spans them.",
      "a quote opens on the first and closes on the last", "Replace any ditto mark or stray quote.",
      "ambiguous"
    ),
    ExtraCells = in_lines(
      "No line can have more cells than the header.", quoted(fault$text),
      if (grepl("\t\t", fault$text, fixed = TRUE)) {
        "Put one tab between cells, or write NA in each blank cell."
      } else {
        "Put quotes around any cell that holds the delimiter."
      }
    ),
    MissingCells = in_lines(
      "Where spaces or tabs separate cells that are not lined up, no cell can be blank.",
      "fewer cells than the header", "Write NA in each blank cell, or line up the columns."
    ),
    fail(
      "file", "The workbook cannot be read.", shorten(fault$text, 200),
      "If it opens in a spreadsheet program, save it from there as xlsx or CSV, without a password."
    )
  )
}
