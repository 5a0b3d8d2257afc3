# Layouts that engineers keep their files in, with their right readings.

books <- test_path("fixtures", paste0("book.", c("xlsx", "xls", "ods")))

life <- function(x, ...) quietly(predict(fit_masked(x), type = "quantile", ...))$.pred_quantile

test_that("an open upper end is a survivor, unless the row has a cause", {
  rows <- c(",200,4", "200,400,12", "400,600,18")
  for (open in c("", "*", "Inf", ".")) {
    lines <- c("from,to,count", rows, paste0("600,", open, ",166"))
    x <- expect_silent(read_text(lines, "from", time_upper = "to", count = "count"))
    expect_close(unname(coef(fit_masked(x))), c(2.005751, 1386.468), 1e-6)
    with_modes <- function(last) {
      read_text(
        paste0(lines, ",", c("mode", "a", "a", "a", last)), "from", "mode", NULL, "to", "count"
      )
    }
    expect_identical(expect_silent(with_modes(""))$omega, x$omega)
    if (open != "Inf") {
      expect_doubt(failed <- with_modes("a"), "exact failure.*Line 5.*survivor.*`status`")
      expect_identical(failed$omega[4], "exact")
    }
  }
})

test_that("cause 0, and its like, is a survivor with a warning", {
  times <- c(150, 320, 410, 560, 700, 880, 200, 350, 500, 650, 800, 950)
  coded <- function(mark, names = 1:2) data.frame(t = times, why = c(rep(names, 3), rep(mark, 6)))
  expect_doubt(x <- read_table(coded(0)), "Rows 7.*`components = c\\(\"0\", \"1\", \"2\"\\)`")
  expect_close(life(x, p = 0.5), 708.814, 1e-6)
  for (mark in c("censor", "S", "c")) {
    expect_doubt(other <- read_table(coded(mark, c("fan", "pump"))), "survivor")
    expect_identical(other$omega, x$omega)
  }
  expect_doubt(other <- read_table(coded("S", c("F", "F"))), "survivor")
  expect_identical(other$omega, x$omega)
  all_failed <- function(...) {
    expect_identical(unique(expect_silent(read_table(...))$omega), "exact")
  }
  all_failed(coded(0), components = 0:2)
  all_failed(coded("C", c("A", "B")))
  all_failed(coded(0, c("0;1", "1")))
  all_failed(cbind(coded(0), s = 1), status = "s")
  expect_identical(expect_silent(read_table(coded(0), components = 1:2))$omega, x$omega)
  expect_doubt(read_table(cbind(coded(0), s = rep(1:0, c(7, 5))), status = "s"), "Row 7.*unknown")
  expect_refusal(read_table(coded(-99)), "negative", "ambiguous")
})

test_that("other programs' marks for a missing value mean an unknown cause", {
  for (mark in c("*", ".", ".a", "NaN", "\u2022", "<NA>", "\\N", "(blank)")) {
    df <- data.frame(
      t = c(100, 150, 220, 300, 350, 380, 420, 500), s = rep(1:0, c(7, 1)),
      why = c("seal", mark, "motor", "seal", mark, "motor", "seal", "censored")
    )
    x <- expect_silent(read_table(df))
    expect_identical(suspects(read_table(df, status = "s")), suspects(x))
    expect_close(
      c(life(x, component = "motor"), life(x, component = "seal")), c(223.789, 145.815), 4e-6
    )
  }
  expect_doubt(read_table(df[1:7, ]), "unknown cause.*survivor")
})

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

test_that("a column that may count censoring is questioned", {
  named <- function(name, ...) {
    read_table(stats::setNames(data.frame(1:2, "a", 0:1), c("t", "why", name)), status = name, ...)
  }
  expect_refusal(named("CNSR"), "`failed = 0`", "ambiguous")
  expect_identical(expect_silent(named("CNSR", failed = 0))$omega, c("exact", "right"))
  for (name in c("cens", "was_censored", "Susp")) expect_doubt(named(name), "`failed = 0`")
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

test_that("one failure mode needs no cause", {
  df <- data.frame(t = c(310, 520, 640, 900, 1150), status = c(1, 1, 1, 0, 0))
  x <- expect_silent(read_table(df, cause = NULL, status = "status"))
  expect_close(unname(coef(fit_masked(x))), c(1.687, 1008.7), 3e-4)
  expect_named(
    coef(fit_masked(masked_data(df["t"], "t", components = "fan", quiet = TRUE))),
    c("fan.shape", "fan.scale")
  )
  expect_doubt(read_table(df, cause = NULL), "`status = \"status\"`")
  expect_refusal(read_table(df, cause = NULL, components = 1:2), "one name")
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

test_that("dplyr cannot join tables whose columns mean other components", {
  skip_if_not_installed("dplyr")
  one <- read_table(data.frame(t = 1:2, why = c("fan", "pump")))
  other <- read_table(data.frame(t = 1:2, why = c("pump", "valve")))
  expect_refusal(dplyr::bind_rows(one, other), "same components", "model")
  expect_identical(dplyr::bind_rows(one, one), rbind(one, one))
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

test_that("each status code can be given its type of row", {
  df <- data.frame(t = 1:4, why = "a", s = c(0, 2, 3, 3))
  types <- function(failed) read_table(df, status = "s", failed = failed)$omega
  expect_refusal(types(NULL), "left = 2")
  expected <- c("right", "left", "exact", "exact")
  expect_identical(types(c(left = 2, exact = 3)), expected)
  expect_identical(types(list(right = 0, left = 2, exact = c(1, 3))), expected)
  expect_refusal(types(c(right = 0, exact = 3)), "Row 2")
  expect_refusal(types(c(left = 2, exact = 2)), "one type")
})

test_that("the level that Surv() takes as censored is named, and its others are causes", {
  skip_if_not_installed("survival")
  from <- function(...) {
    read_table(data.frame(t = survival::Surv(1:3, factor(c(...)))), cause = NULL)
  }
  expect_doubt(from("failed", "running", "failed"), "\"failed\" is taken as censored")
  expect_identical(suspects(expect_silent(from("pump", "censored", "fan"))), c("pump", "", "fan"))
})

test_that("likely misspellings are pointed out, and not merged", {
  from <- function(...) read_table(data.frame(t = 1, why = c(...)))
  spelling <- "maskedcauses_warning_spelling"
  expect_warning(
    x <- from(rep("controller", 5), "controler"), "\"controler\" \\(1 row\\)", class = spelling
  )
  expect_identical(attr(x, "components"), c("controler", "controller"))
  expect_warning(from(rep("pump", 5), "pmup"), class = spelling)
  expect_warning(from("power supply", "power-supply"), class = spelling)
  expect_silent(
    from(rep(c("bearing 1", "valve A", "seal", "1.1a"), 5), "bearing 2", "valve B", "seal; seat")
  )
  expect_silent(from(rep(c("gear", "wear", "inlet", "outlet"), 3)))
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

test_that("a count that leaves no survivor is questioned", {
  df <- data.frame(t = 1:4, why = "a", s = c(1, 1, 0, 0), parts = c(1, 2, 0, 0))
  expect_doubt(read_table(df, status = "s", count = "parts"), "`parts`.*Rows 3 and 4.*`count` out")
  df$why[3:4] <- "running"
  expect_doubt(read_table(df, count = "parts"), "no survivor is counted")
  expect_silent(read_table(transform(df, parts = c(1, 2, 0, 5)), count = "parts"))
  expect_silent(read_table(df[1:2, ], count = "parts"))
})

test_that("with no status, a no in every indicator column is a survivor", {
  df <- data.frame(t = 1:5, fan = c(1, 0, 1, 0, 0), pump = c(0, 1, 1, 0, 0))
  read <- function(df, ...) read_table(df, cause = c("fan", "pump"), ...)
  for (form in list(df, transform(df, fan = fan == 1, pump = c("no", "yes")[pump + 1]))) {
    expect_doubt(x <- read(form), "survivors.*Rows 4 and 5.*`status`")
    expect_identical(x$omega, rep(c("exact", "right"), 3:2))
    expect_identical(suspects(x), c("fan", "pump", "fan, pump", "", ""))
  }
  inspected <- expect_silent(read(cbind(df, to = c(2:5, NA)), time_upper = "to"))
  expect_identical(inspected$omega[4:5], c("interval", "right"))
  expect_refusal(read(rbind(df, c(6, NA, NA))), "Row 6.*all 0 for a survivor", "ambiguous")
})
