# Layouts that engineers keep their files in, with their right readings.

books <- test_path("fixtures", paste0("book.", c("xlsx", "xls", "ods")))

test_that("lengths of time are in the unit that their label states", {
  clock <- c("10:30:00", "36:45:00", "52:00:00", "80:00:00")
  hours <- c(10.5, 36.75, 52, 80)
  x <- read_text(c("hours,s", paste0(clock, c(",F", ",F", ",F", ",S"))), "hours", status = "s")
  expect_close(life(x), 10.8449, 1e-5)
  ages <- function(name, values) {
    x <- read_table(stats::setNames(data.frame(values), name), name, NULL)
    list(x$t, attr(x, "time_label"))
  }
  seconds <- as.difftime(3600 * hours, units = "secs")
  expect_identical(ages("hours", seconds), list(hours, "hours"))
  expect_identical(ages("age", seconds), list(3600 * hours, "seconds"))
  expect_identical(ages("RunMinutes", clock), list(60 * hours, "RunMinutes"))
  expect_identical(ages("age", c("1 days 12:45:00", "0")), list(c(36.75, 0), "hours"))
  expect_identical(ages("minutes", "10:30")[[1]], 10.5)
  expect_refusal(ages("age", "10:30"), "minutes and seconds", "ambiguous")
  expect_message(masked_data(data.frame(from = 1), "from"), "on 1 unit\n")
  expect_identical(
    autoplot(fit_masked(read_table(data.frame(from = 1:5), "from", NULL)))$labels$x, "Age"
  )
})

test_that("columns that spaces separate are read, with blanks, long names and names of rows", {
  skip_if_not_installed("knitr")
  table <- data.frame(
    hours = c(310, 5200.5, 90, 12), mode = c("power supply", "", "fan; pump", "fan"),
    status = c("failed", "running", "failed", "failed")
  )
  expected <- read_table(table, "hours", "mode", status = "status")
  forms <- list(
    capture.output(print(table)), capture.output(print(table[4:1, ][4:1, ], right = FALSE)),
    capture.output(print(table, row.names = FALSE)), capture.output(write.table(table)),
    capture.output(write.table(table, sep = ",")),
    capture.output(write.table(table, row.names = FALSE)),
    capture.output(write.table(table, sep = "\t", quote = FALSE)), format(knitr::kable(table)),
    c(
      "A title, which spans the columns", format(knitr::kable(table, "simple")), "(4 rows affected)"
    ),
    c(
      "hours  mode  status", "310 \"power supply\"   failed", "5200.5\t*  running",
      "90 \"fan; pump\" failed", "12 fan failed"
    )
  )
  for (lines in forms) {
    x <- suppressMessages(read_text(lines, "hours", "mode", "status"))
    expect_identical(x[names(expected)], expected)
  }
  expect_message(read_text(forms[[4]], "hours", "mode", "status"), "names of the rows")
  spaced <- c("Run hours   Failure mode", "      310   fan", "       12   pump")
  expect_identical(read_text(spaced, "run hours", "failure mode", delim = " ")$t, c(310, 12))
  expect_refusal(read_text(c(forms[[10]], "7  running"), "hours", "mode", "status"), "Line 6")
  expect_refusal(read_text(c("hours,mode", "10,5,fan", "12,25,fan"), "hours", "mode"), "more cells")
})

test_that("a spreadsheet's error is named by its cell, unless it does not matter", {
  for (book in books) {
    read <- function(...) read_masked(book, "from", ..., quiet = TRUE)
    expect_refusal(read("part", "state", "to"), "`to`.*Line 3: \"#DIV/0!\", in B3", "data")
    expect_refusal(read("lookup", "state"), "`lookup`.*error.*in D3", "data")
    expect_identical(read("part", "state")$spare, c(1.5, NA, 2))
  }
  for (error in c("#REF!", "#VALUE!", "#BEZUG!", "#NAME?", "#####", "Err:502")) {
    lines <- c("t,why,s", "1,#3,F", paste0("2,", error, ",S"))
    expect_identical(suspects(read_text(lines, "t", "why", "s")), c("#3", ""))
    expect_refusal(read_text(lines, "t", "why"), "Line 3", "data")
    expect_refusal(read_text(lines, "t", "s", "why", failed = "#3"), "Line 3", "data")
  }
  expect_doubt(read_text(c("t,why,s", "1,a,F", "2,#N/A,F"), "t", "why", "s"), "look-up")
})

test_that("workbooks give merged cells their value, and day numbers their own origin", {
  for (book in books) {
    x <- expect_silent(read_masked(book, "hours", "mode", "status", quiet = TRUE))
    expect_identical(x$t, c(10.5, 36.75, 52, 80))
    expect_identical(suspects(x), c("seal", "seal", "L\u00fcfter", ""))
    expect_identical(read_masked(book, "returned", since = "sold", quiet = TRUE)$t, c(60, 1))
  }
})

test_that("a very long line is read", {
  note <- strrep("\u00e9x", 1e5)
  x <- read_text(c("t,why,note", paste0("1,L\u00fcfter,\"", note, "\"")), "t", "why")
  expect_identical(c(suspects(x), x$note), c("L\u00fcfter", note))
})

test_that("the usual Windows code pages are detected and named", {
  names <- list(
    "Windows-1251" = c(
      "\u041d\u0430\u0441\u043e\u0441",
      "\u0412\u0435\u043d\u0442\u0438\u043b\u044f\u0442\u043e\u0440"
    ),
    GBK = c("\u6c34\u6cf5", "\u98ce\u6247"), GBK = c("\u8f74\u627f", "\u7535\u673a"),
    Big5 = c("\u8ef8\u627f", "\u98a8\u6247"), Shift_JIS = c("\u30dd\u30f3\u30d7", "\u8ef8\u53d7"),
    "EUC-KR" = c("\ud38c\ud504", "\ubca0\uc5b4\ub9c1"),
    "Windows-1250" = c("\u0141o\u017cysko", "Wa\u0142"),
    "Windows-1252" = c("V\u00e1lvula", "pi\u00e8ce \u00e0 main"),
    "Windows-1253" = c(
      "\u0391\u03bd\u03c4\u03bb\u03af\u03b1", "\u0392\u03b1\u03bb\u03b2\u03af\u03b4\u03b1"
    )
  )
  for (i in seq_along(names)) {
    lines <- c("t,why", paste0(1:4, ",", names[[i]]))
    expect_message(x <- read_text(lines, "t", "why", to = names(names)[i]), names(names)[i])
    expect_identical(suspects(x), rep(names[[i]], 2))
  }
})

test_that("units under the header and totals at the end are set aside, and named", {
  rows <- c("A,100,fan,failed.,1", "B,200,fan,Failed.,2", "C,400,,running,7")
  read <- function(lines) {
    read_text(c("id,age,mode,status,n", lines), "age", "mode", "status", count = "n")
  }
  plain <- expect_silent(read(rows))
  expect_identical(plain$omega, c("exact", "exact", "right"))
  totals <- c("Total,700,,,10", ",Total,,,10", "Summe:,,,2,10", ",700,,,10", ",,Grand total,,10")
  for (last in totals) {
    expect_message(x <- read(c(rows, last)), "Line 5: set aside as totals")
    expect_identical(x, plain)
  }
  expect_message(x <- read(c(",[km],-,-,pcs", rows)), "Line 2: set aside as units")
  expect_identical(list(x$t, attr(x, "time_label")), list(plain$t, "km"))
  expect_identical(nrow(expect_silent(read(c(rows, "Total,50,fan,failed,1")))), 4L)
  expect_refusal(read(c(rows, "D,50,,,1")), "Line 5")
  expect_refusal(read(c("Z,h,fan,failed,1", rows)), "Line 2")
  expect_doubt(read_text(c("id,t", "a,1", "Subtotal,1", "b,2"), "t"), "Line 3")
})

test_that("a file or a workbook that is too large is refused at once, under a memory cap", {
  skip_on_os(c("windows", "mac"))
  huge <- withr::local_tempfile()
  connection <- file(huge, "wb")
  seek(connection, 2e10, rw = "write")
  writeBin(as.raw(10), connection)
  close(connection)
  # The directory of a zip file states the size of each part, 24 bytes into its entry.
  bytes <- readBin(books[1], "raw", 1e6)
  bytes[grepRaw(as.raw(c(0x50, 0x4b, 1, 2)), bytes) + 27] <- as.raw(0xf0)
  bomb <- withr::local_tempfile()
  writeBin(bytes, bomb)
  refusals <- in_new_process(c(huge, bomb), f = function(files) {
    mem.maxVSize(100)
    lapply(
      files,
      function(file) tryCatch(read_masked(file, "t"), maskedcauses_error_size = conditionMessage)
    )
  })
  expect_match(unlist(refusals), "at most 2 GB")
})
