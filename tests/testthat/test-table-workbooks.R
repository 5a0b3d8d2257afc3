# What a workbook hides, leaves uncalculated or has converted.

units <- list(
  c("hours", "mode", "status", "load"), c("100.5", "fan", "failed", "1"),
  c("200", "pump", "failed", "2"), c("300", "fan", "failed", "3")
)
with_cell <- function(row, column, cell) {
  replace(units, row, list(replace(units[[row]], column, cell)))
}
read_units <- function(bytes, ...) read_bytes(bytes, "hours", "mode", "status", ...)
old_book <- readBin(test_path("fixtures", "book.xls"), "raw", 1e6)

test_that("a formula with no stored value is never taken for a blank", {
  read <- function(column, cell, ...) read_units(xlsx_of(list(a = with_cell(3, column, cell)), ...))
  pattern <- "`mode`.*Line 3: in B3.*Open the workbook.*save"
  formulas <- c(
    "<c><f>X1</f><v></v></c>", "<c><f>X1</f><v/></c>", "<c t='str'><f>X1</f></c>",
    "<c><f t='shared' si='0'/></c>"
  )
  for (cell in formulas) expect_refusal(read(2, cell), pattern, "file")
  expect_refusal(read(1, formulas[1]), "`hours`.*in A3", "file")
  expect_warning(x <- read(4, formulas[1]), "`load`.*in D3", class = "maskedcauses_warning_file")
  expect_identical(x$load, c(1, NA, 3))
  zero <- "<c><f>X1</f><v>0</v></c>"
  awaiting <- "<calcPr fullCalcOnLoad='1'/>"
  expect_refusal(read(2, zero, settings = awaiting), pattern, "file")
  expect_identical(expect_silent(read(4, zero))$load, c(1, 0, 3))
  expect_identical(read(1, "<c><f>X1</f><v>7</v></c>", settings = awaiting)$t[2], 7)
  expect_identical(suspects(read(2, "<c t='str'><f>X1</f><v></v></c>"))[2], "fan")

  in_ods <- function(end) {
    read_units(ods_of(with_cell(3, 2, paste0("<table:table-cell table:formula='of:=X1'", end))))
  }
  expect_refusal(in_ods("/>"), pattern, "file")
  expect_identical(suspects(in_ods("><text:p/></table:table-cell>"))[2], "fan")
})

test_that("a number stays one under a format that has letters", {
  rows <- c(units[1], lapply(units[-1], function(row) {
    replace(row, 1, sprintf("<c s='1'><v>%s</v></c>", row[1]))
  }))
  ages <- function(format) read_units(xlsx_of(list(a = rows), format = format))$t
  formats <- c("G/\u6a19\u6e96", "[$-804]G/\u901a\u7528\u683c\u5f0f", "Standard", "0.0 hrs")
  for (format in formats) expect_identical(ages(format), c(100.5, 200, 300))
  expect_identical(ages("[h]:mm"), 24 * c(100.5, 200, 300))

  clock <- grepRaw("[hh]:mm:ss", old_book, fixed = TRUE)
  general <- replace(old_book, clock + 0:9, charToRaw("Standard;@"))
  expect_identical(read_units(general)$t, c(10.5, 36.75, 52, 80) / 24)
})

test_that("hidden rows are read, and named", {
  for (book in list(xlsx_of(list(b = units[1], a = units), 3:4), ods_of(units, 3:4))) {
    expect_message(x <- read_units(book, sheet = "a"), "Lines 3 and 4: hidden")
    expect_identical(x$t, c(100.5, 200, 300))
  }
  expect_silent(read_units(xlsx_of(list(a = c("Title", units)), 1)))
  # The record of the fifth row, whose flags lie 16 bytes in.
  flags <- grepRaw(as.raw(c(8, 2, 16, 0, 4, 0)), old_book, fixed = TRUE) + 16
  hiding <- replace(old_book, flags, old_book[flags] | as.raw(0x20))
  expect_message(read_units(hiding), "Line 5: hidden")
  expect_silent(read_bytes(hiding, "from", "part", "state"))
})

test_that("a hidden sheet gives way to a visible one", {
  book <- function(...) xlsx_of(list(old = units[1:2], "M\u00e4rz" = units), states = c(...))
  for (state in c("hidden", "veryHidden")) {
    expect_message(x <- read_units(book(state, "visible")), "hidden in \"old\"")
    expect_identical(nrow(x), 3L)
  }
  expect_identical(nrow(expect_silent(read_units(book("hidden", "visible"), sheet = "old"))), 1L)
  expect_identical(nrow(read_units(book("visible"), sheet = "Ma\u0308rz")), 3L)
  expect_refusal(read_units(book("hidden")), "`sheet`", "ambiguous")
})

test_that("dates whose day and month a spreadsheet may have swapped are questioned", {
  read <- function(...) {
    dates <- c(...)
    serial <- as.Date(dates, "%Y-%m-%d") - as.Date("1899-12-30")
    cells <- ifelse(is.na(serial), dates, sprintf("<c s='1'><v>%d</v></c>", as.integer(serial)))
    rows <- c(list(c("sold", "back")), lapply(cells, function(cell) c("2024-12-31", cell)))
    read_bytes(xlsx_of(list(a = rows), format = "dd/mm/yyyy"), "back", since = "sold")$t
  }
  expect_doubt(
    ages <- read("2025-02-01", "01/17/2025", "2025-01-01"), "`back`.*swapped.*Line 2:.*01/17/2025"
  )
  expect_identical(ages, c(32, 17, 1))
  expect_doubt(read("2025-02-01", "17.01.2025"), "swapped")
  expect_silent(read("2025-02-01", "01/17/2025", "2025-01-13"))
  expect_silent(read("2025-02-01", "17 Jan 2025"))
  as_imported <- data.frame(sold = "2024-12-31", t = c("45689", "01/17/2025"))
  expect_doubt(read_table(as_imported, cause = NULL, since = "sold"), "swapped.*Row 1")
})
