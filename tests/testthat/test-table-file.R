clean <- c(
  "hours,suspects,status", "1200.5,L\u00fcfter,failed", "30,pump|L\u00fcfter,failed",
  "45000,,running"
)

read_lines_as <- function(lines, ..., to = "UTF-8", ending = "\n", mark = NULL) {
  file <- withr::local_tempfile()
  writeBin(
    c(as.raw(mark), iconv(paste(lines, collapse = ending), "UTF-8", to, toRaw = TRUE)[[1]]), file
  )
  read_masked(file, "hours", "suspects", "status", ..., quiet = TRUE)
}

read_sheets <- function(tables, ..., start_row = 1) {
  file <- withr::local_tempfile(fileext = ".xlsx")
  book <- openxlsx::createWorkbook()
  for (name in names(tables)) {
    openxlsx::addWorksheet(book, name)
    if (start_row > 1) openxlsx::writeData(book, name, "Field returns")
    openxlsx::writeData(book, name, tables[[name]], startRow = start_row, startCol = start_row)
  }
  openxlsx::saveWorkbook(book, file)
  read_masked(file, "hours", "suspects", "status", ..., quiet = TRUE)
}

expect_clean <- function(x) {
  testthat::expect_identical(attr(x, "components"), c("L\u00fcfter", "pump"))
  testthat::expect_identical(lapply(x[1:4], identity), list(
    t = c(1200.5, 30, 45000), omega = c("exact", "exact", "right"),
    x1 = c(TRUE, TRUE, FALSE), x2 = c(FALSE, TRUE, FALSE)
  ))
}

test_that("encodings and line endings make no difference", {
  expect_clean(read_lines_as(clean))
  expect_clean(read_lines_as(clean, mark = c(0xef, 0xbb, 0xbf), ending = "\r\n"))
  expect_clean(read_lines_as(clean, ending = "\r"))
  expect_clean(read_lines_as(clean, to = "UTF-16LE", mark = c(0xff, 0xfe)))
  expect_clean(read_lines_as(clean, to = "UTF-16BE", mark = c(0xfe, 0xff)))
  expect_clean(read_lines_as(clean, to = "UTF-16LE"))
  expect_message(expect_clean(read_lines_as(clean, to = "CP1252")), "Windows-1252")
  pasted <- charToRaw(paste0(clean[1:2], "\n", collapse = ""))
  expect_message(expect_clean(read_lines_as(clean[3:4], to = "CP1252", mark = pasted)), "Line 3")
  expect_clean(read_lines_as(clean, to = "CP850", encoding = "CP850"))
})

test_that("delimiters, marks, titles, empty rows and header spellings make no difference", {
  forms <- list(
    chartr(",", "\t", clean), c("sep=;", chartr(",.", ";,", clean)),
    replace(clean, c(2, 4), c("\"1,200.5\",L\u00fcfter,failed", "\"45,000\",,running")),
    replace(chartr(",", ";", clean), c(2, 4), c("1.200,5;L\u00fcfter;failed", "45.000;;running")),
    c("Returns, \"2026\" (hours)", "\"open quote", "", clean),
    c(clean[1:2], "", ",,", " , ,\"\"", clean[3:4], "", ""),
    replace(clean, 1, " Hours ,\"SUSPECTS\", Status"), paste0(",", clean, ",,"),
    replace(clean, 3, "30, \"pump\nL\u00fcfter\" ,failed"),
    paste0(clean, c(",note", ",12\" pipe", ",\"said \"\"no\"\", twice\"", ","))
  )
  for (lines in forms) expect_clean(read_lines_as(lines))
  expect_identical(read_lines_as(forms[[10]])$note, c("12\" pipe", "said \"no\", twice", ""))
})

test_that("other columns lose nothing", {
  x <- read_lines_as(paste0(clean, c(",serial,load", ",007,1.5", ",8,", ",9,2")))
  expect_identical(list(x$serial, x$load), list(c("007", "8", "9"), c(1.5, NA, 2)))
})

test_that("errors give the lines of the file", {
  lines <- c("Title", "", clean[1], "1,\"pump\nfan\",failed", "", clean[2])
  error <- expect_refusal(read_lines_as(c(lines, "-5,pump,failed")), "`hours`.*Line 8")
  expect_equal(error$lines, 8)
  expect_refusal(read_lines_as(c(lines, "Total,,")), "Line 8: \"Total\"")
  expect_refusal(read_lines_as(c(lines, "5,pump,fan,failed")), "more cells.*Line 8")
  expect_refusal(read_lines_as(c(lines, "5,\"pump,failed", "6,\"fan\",failed")), "quote.*Line 8")
  expect_refusal(read_lines_as(c(lines, "5,pump,failed,")), "more cells.*Line 8")
  expect_message(expect_refusal(read_lines_as(c(lines, "5,pump")), "`status`.*Line 8"), "Line 8")
  dittos <- c(clean[1], "1,pump,F", "2,\",F", "3,fan,F", "4,\",F")
  expect_refusal(read_lines_as(dittos), "Lines 3, 4 and 5.*ditto", "ambiguous")
})

test_that("an ambiguity is named with the argument that settles it", {
  semicolons <- c("hours;suspects;status", "1.234;a;F", "987;a;F")
  expect_refusal(read_lines_as(semicolons), "Line 2.*decimal_mark", "ambiguous")
  expect_identical(read_lines_as(semicolons, decimal_mark = ",")$t, c(1234, 987))
  expect_identical(read_lines_as(chartr(";", ",", semicolons))$t, c(1.234, 987))
  expect_refusal(read_lines_as(c(clean[1], "\"1,234\",a,F")), "decimal_mark", "ambiguous")
  expect_refusal(read_lines_as(c(clean[1], "12.500,a,F", "950,a,F")), "decimal_mark", "ambiguous")
  dated <- c("hours,suspects,status,from", "03/04/2026,a,F,01/02/2026")
  expect_refusal(read_lines_as(dated, since = "from"), "date_order", "ambiguous")
})

test_that("files that are not tables of units are explained", {
  expect_refusal(read_masked(tempfile(), "a", "b"), "no file", "file")
  expect_refusal(read_lines_as(""), "empty")
  expect_refusal(read_lines_as(clean[1]), "no rows")
  expect_refusal(
    read_lines_as(sub("hours", "km", clean)), "`hours`.*`km`, `suspects` and `status`", "column"
  )
  expect_refusal(read_lines_as(paste0(clean, ",hours")), "More than one")
  expect_refusal(read_lines_as("", mark = c(0x81, 0x8d, 0, 0x90, 1:20)), "encoding", "file")
  expect_refusal(read_lines_as("", mark = c(0x50, 0x4b, 3, 4, 1:20)), "workbook", "file")
})

test_that("workbooks are read as their text twins are", {
  skip_if_not_installed("openxlsx")
  table <- read.csv(text = clean, encoding = "UTF-8")
  expect_clean(read_sheets(list(notes = data.frame(a = 1), units = table), start_row = 3))
  expect_clean(read_sheets(list(units = transform(table, hours = c("1.200,5", "30", "45.000")))))
  expect_clean(read_sheets(list(units = table[c(1, NA, 2, 3), ])))
  expect_refusal(read_sheets(list(a = table, b = table)), "`sheet`", "ambiguous")
  expect_clean(read_sheets(list(a = table[1, ], b = table), sheet = "b"))
  expect_refusal(
    read_sheets(list(a = transform(table, hours = c(1, -1, 1))), start_row = 3), "Line 5"
  )
  dated <- transform(table, from = as.Date("2026-01-01"), hours = as.Date("2026-01-01") + 1:3)
  expect_identical(read_sheets(list(a = dated), since = "from")$t, c(1, 2, 3))
})

test_that("a byte-order mark is heeded where the text has few zero bytes", {
  title <- strrep("\u6545\u969c", 400)
  expect_clean(read_lines_as(c(title, clean), to = "UTF-16LE", mark = c(0xff, 0xfe)))
})

test_that("an encoding may name its byte-order mark", {
  for (encoding in c("UTF-8-BOM", "utf-8-sig", "UTF8BOM")) {
    expect_clean(read_lines_as(clean, mark = c(0xef, 0xbb, 0xbf), encoding = encoding))
  }
  expect_refusal(read_lines_as(clean, encoding = "UTF-9"), "\"UTF-9\" is not known", "file")
})

test_that("a tab at the end of a line is no cell", {
  tabbed <- chartr(",", "\t", clean)
  quoted <- sub("([a-z]+)$", "\"\\1\"", clean)
  for (lines in list(tabbed, quoted)) {
    for (i in 1:4) {
      expect_clean(expect_silent(read_lines_as(replace(lines, i, paste0(lines[i], "\t")))))
    }
  }
})

test_that("tabs that line columns up are one gap, unless a cell's column is in doubt", {
  rows <- c("1200.5\t\tL\u00fcfter\t\tfailed", "30\t\tpump|L\u00fcfter\tfailed")
  header <- "hours\t\tsuspects\tstatus"
  forms <- list(
    c(header, rows, "45000\t\t\t\trunning"),
    c("hours\tsuspects\tstatus", rows, "45000\tNA\trunning")
  )
  for (lines in forms) expect_message(expect_clean(read_lines_as(lines)), "Tabs line")
  expect_refusal(read_lines_as(c(forms[[2]], "7\t\t\t\t\t\tfailed")), "one tab between", "file")
  expect_clean(expect_silent(read_lines_as(gsub(",", "\t\t", clean))))
})

test_that("a quoted cell can have any lines, with a warning if they look like rows", {
  with_note <- function(note) {
    read_lines_as(paste0(clean, c(",note", paste0(",\"", note, "\""), ",", ",")))
  }
  long <- paste(rep("said \"\"no\"\"", 5000), collapse = "\n")
  expect_clean(x <- expect_silent(with_note(long)))
  expect_identical(x$note[1], gsub("\"\"", "\"", long))
  listing <- "checked:\nseal, shaft, fan, cable"
  expect_doubt(x <- with_note(listing), "look like rows.*Line 2")
  expect_clean(x)
  expect_identical(x$note[1], listing)
})

test_that("a fence of Markdown around a table is set aside", {
  expect_message(expect_clean(read_lines_as(c("```csv", clean, "```"))), "Line 6: set aside")
})
