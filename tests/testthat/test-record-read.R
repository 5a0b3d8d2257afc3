from_causes <- function(why, ...) {
  suspects(read_table(list2DF(list(t = seq_along(why), why = why)), ...))
}

test_that("causes are split on any separator, whatever their case and spacing", {
  expected <- c("fan, pump", "fan, pump", "fan, pump", "fan, pump", "fan, pump", "fan", "")
  why <- c(
    "pump; fan", " PUMP ,Fan", "fan|pump|fan", "pump / fan;", "pump\r\nfan", "fan\u00a0",
    "Suspended"
  )
  expect_identical(from_causes(why), expected)
  expect_identical(from_causes(factor(why)), expected)
  expect_identical(from_causes(list(c("pump", "fan"), "fan", "none")), expected[5:7])
  expect_identical(from_causes(c("{1, 4}", "10", "[2]")), c("1, 4", "10", "2"))
  expect_identical(from_causes(c("m10;m9", "unknown")), c("m9, m10", "m9, m10"))
  expect_identical(from_causes(c("a?", "b; n/a", "TBD", "not_failed")), c("a", "a, b", "a, b", ""))
  expect_identical(from_causes("pump\uff1bfan\u3001seal"), "fan, pump, seal")
  expect_identical(from_causes(c(2, 1)), c("2", "1"))
  expect_identical(from_causes(c("L\u00fcfter", "l\u00fcfter ")), rep("L\u00fcfter", 2))
})

test_that("`components` fixes names and order, and protects separators", {
  components <- c("Pump", "I/O (main)", "I/O (main), rear", "none")
  expect_identical(
    from_causes(
      c("i / o (MAIN); pump", "I/O (main), rear", "{1, 4}", "none", "censored"),
      components = components
    ),
    c("Pump, I/O (main)", "I/O (main), rear", "Pump, none", "none", "")
  )
  expect_refusal(from_causes(c("pump", "pmup"), components = "pump"), "`why`.*Row 2.*pmup")
  expect_refusal(from_causes("a", components = c("a", "A")), "different name")
  expect_refusal(from_causes(c(1.2, 1)), "Row 1", "ambiguous")
})

test_that("a failure of unknown cause is never a survivor", {
  df <- data.frame(t = 1:6, why = c("a", "b", "", NA, "a; Unknown", "c"), s = c(1, 1, 1, 1, 1, 0))
  x <- read_table(df, status = "s")
  expect_identical(suspects(x), c("a", "b", "a, b", "a, b", "a, b", ""))
  expect_identical(x$omega, rep(c("exact", "right"), c(5, 1)))
  expect_refusal(read_table(df), "no `status`.*ambiguous.*Rows 3 and 4", "ambiguous")
  df$why[2] <- "censored"
  expect_refusal(read_table(df, status = "s"), "marks a survivor.*Row 2")
})

test_that("indicator columns are read in their usual forms", {
  df <- data.frame(
    t = 1:4, s = c(1, 1, 1, 0), pump = c("x", "", "", "x"), fan = c(1, 1, 0, NA),
    seal = c("No", "yes", "no", "?")
  )
  x <- read_table(df, cause = c("pump", "fan", "seal"), status = "s")
  expect_identical(suspects(x), c("pump, fan", "fan, seal", "pump, fan, seal", ""))
  reordered <- read_table(df, cause = c("pump", "fan"), status = "s", components = c("Fan", "Pump"))
  expect_identical(suspects(reordered)[1:2], c("Fan, Pump", "Fan"))
  expect_refusal(read_table(df[1:3, ], cause = c("pump", "fan")), "Row 3", "ambiguous")
  renamed <- function(...) read_table(df, cause = c("pump", "fan"), status = "s", ...)
  expect_identical(suspects(renamed(components = c("P-1", "F-1")))[2], "F-1")
  expect_refusal(renamed(components = c("fan", "main pump")), "order of `cause`", "ambiguous")
  df$fan[1] <- NA
  expect_refusal(read_table(df, cause = c("pump", "fan"), status = "s"), "`fan`.*Row 1")
})

test_that("status is read in its usual words", {
  types <- function(s, ...) {
    read_table(data.frame(t = seq_along(s), why = "a", s = s), status = "s", ...)$omega
  }
  spellings <- list(
    c(TRUE, FALSE), 1:0, c("Failed ", "suspended"), c("F", "S"), c("T", "F"), c("yes", "NO"),
    factor(c("exact", "right_censored")), c("1.0", "0.0")
  )
  for (s in spellings) expect_identical(types(s), c("exact", "right"))
  expect_identical(types(c("F", "left")), c("exact", "left"))
  expect_identical(types(c(2, 1), failed = 2), c("exact", "right"))
  expect_identical(types(c("no", "yes"), failed = FALSE), c("exact", "right"))
  expect_refusal(types(c(1, 2, NA)), "Rows 2 and 3.*`failed`")
  expect_refusal(types(c("T", "F", "S")), "Row 2")
  df <- data.frame(t = 1:2, why = "a", censored = 0:1)
  expect_refusal(read_table(df, status = "censored"), "`failed = 0`", "ambiguous")
  df <- data.frame(t = 1:3, why = c("a", "b", ""), s = c("no", "no", "yes"))
  expect_refusal(read_table(df, status = "s"), "the causes say the opposite", "ambiguous")
  expect_warning(types(c("RMA", "Swap"), failed = c("rma", "swapped")), "survivors: \"swap\"")
  expect_identical(types(c("RMA", "left", "new"), failed = "RMA"), c("exact", "left", "right"))
})

test_that("upper ends make intervals", {
  df <- data.frame(
    t = c(1, 2, 3, NA, 5, 6), to = c(2, 2, NA, 4, Inf, NA), why = "a", s = c(1, 1, 1, 1, 1, 0)
  )
  x <- read_table(df, status = "s", time_upper = "to")
  expect_identical(x$omega, c("interval", "exact", "exact", "left", "right", "right"))
  expect_identical(cbind(x$t, x$t_upper), cbind(1:6, c(2, rep(NA, 5))))
  expect_refusal(read_table(transform(df, to = 9), status = "s", time_upper = "to"), "`to`.*Row 6")
  expect_refusal(
    read_table(transform(df, to = replace(to, 1, 0.5)), status = "s", time_upper = "to"),
    "`to`.*Row 1"
  )
})

test_that("a Surv column of any type gives the times and the status", {
  skip_if_not_installed("survival")
  from_surv <- function(surv) {
    x <- read_table(data.frame(t = surv, why = "a"))
    lapply(x[setdiff(names(x), c("x1", ".legend"))], identity)
  }
  Surv <- survival::Surv
  expect_identical(from_surv(Surv(1:2, 1:0)), list(t = c(1, 2), omega = c("exact", "right")))
  expect_identical(from_surv(Surv(1:2, 1:0, type = "left"))$omega, c("exact", "left"))
  expect_identical(quietly(from_surv(Surv(1:2, factor(c("b", "a")))))$omega, c("exact", "right"))
  expect_identical(
    from_surv(Surv(0:1, 3:4, 1:0)),
    list(t = c(3, 4), omega = c("exact", "right"), t_entry = c(0, 1))
  )
  expect_identical(
    from_surv(Surv(c(1, NA, 3, 4), c(1, 2, NA, 6), type = "interval2")),
    list(
      t = c(1, 2, 3, 4), omega = c("exact", "left", "right", "interval"), t_upper = c(NA, NA, NA, 6)
    )
  )
})

test_that("dates become ages in days", {
  ages <- function(t, since, ...) {
    read_table(data.frame(t = t, since = since, why = "a"), since = "since", ...)$t
  }
  spellings <- list(
    as.Date("2026-03-31"), as.POSIXct("2026-03-31", "Asia/Tokyo"), "2026/3/31", "31/03/2026",
    "3/31/26", "31.03.2026",
    "31-Mar-26", "March 31st, 2026", "Tue, 31 Mar 2026", "31. M\u00e4rz 2026", "31MAR2026",
    20260331, "2026-03-31T00:00:00+02:00", "3/31/2026 12:00 AM", "31MAR2026:00:00:00"
  )
  for (t in spellings) expect_identical(ages(t, "2026-03-01"), 30)
  expect_identical(ages(46112, 46082), 30)
  expect_identical(ages("2026-03-01 6:00 pm", "2026-03-01"), 0.75)
  expect_identical(ages("03/04/2026", "13/03/2026"), 21)
  expect_refusal(ages("03/04/2026", "01/02/2026"), "ambiguous.*`date_order = \"dmy\"`", "ambiguous")
  expect_identical(ages("03/04/2026", "01/02/2026", date_order = "mdy"), 61)
  expect_refusal(ages(c("13/04/2026", "04/13/2026"), "2026-01-01"), "one order.*Row 2")
  expect_refusal(ages("2026-02-30", "2026-01-01"), "2026-02-30")
  expect_refusal(ages("9999-12-31", "2026-01-01"), "placeholder")
  expect_refusal(ages("2025-12-31", "2026-01-01"), "before")
  expect_refusal(ages(c("2026-02-01", ""), "2026-01-01"), "Row 2.*last known")
  expect_refusal(read_table(data.frame(t = as.Date("2026-01-01"), why = "a")), "`since`")
})

test_that("numbers are read with any marks, unless they are ambiguous", {
  times <- function(t, ...) read_table(data.frame(t = t, why = "a"), ...)$t
  for (t in c("1,234.5", "1.234,5", "1 234,5", "1'234.5", "1\u202f234.50", "1.2345e3", "1234,5")) {
    expect_identical(times(t), 1234.5)
  }
  expect_identical(times(c("1,234", "1,23,456", "1,234,567")), c(1234, 123456, 1234567))
  expect_identical(times(c("1,234", "0,5")), c(1.234, 0.5))
  expect_refusal(times(c("987", "1,234")), "1.234 or 1234.*Row 2.*`decimal_mark", "ambiguous")
  expect_identical(times("1,234", decimal_mark = "."), 1234)
  counted <- read_table(data.frame(t = 1, why = "a", n = "1.500"), count = "n")
  expect_identical(counted$n_units, 1500)
  expect_refusal(times(c("1.5", "2.5", "3,5")), "Row 3")
  expect_refusal(times(c("12", "12 h")), "Row 2: \"12 h\"")
})

test_that("other columns are kept, out of the model's way", {
  df <- data.frame(
    Hours = 1:2, "Why not" = "a", t = c("u", "v"), x2 = 3:4, n_units = 0, site = "A",
    check.names = FALSE
  )
  x <- read_table(df, "hours", "why_not")
  expect_named(
    x, c("t", "omega", "x1", "t_original", "x2_original", "n_units_original", "site", ".legend")
  )
  expect_identical(attr(x[2, ], "components"), "a")
  expect_s3_class(x["site"], "data.frame", exact = TRUE)
  expect_identical(nrow(rbind(x, x)), 4L)
  expect_refusal(rbind(x, read_table(replace(df, 2, "b"), "hours", "why_not")), "same components")
})

test_that("it says what it understood, and faults name the user's own columns", {
  df <- data.frame(
    h = 1:3, why = c("{a} 5%s; b", "b", "none"), n = c(2, 6, 1000), from = c(0, 1, 4)
  )
  expect_snapshot(masked_data(df, "h", "why", count = "n"))
  expect_snapshot_error(masked_data(df, "h", "why", entry = "from"))
})

test_that("free text is refused at the limit of components", {
  df <- data.frame(t = 1, why = paste("the customer said", 1:20000))
  expect_refusal(read_table(df), "at most 1,000.*free text", "size")
  expect_warning(read_table(df[1:50, ]), class = "maskedcauses_warning_free_text")
})

test_that("entry dates and durations in other units become ages", {
  dated <- data.frame(t = "2026-03-01", since = c("2026-01-01", "2026-02-11"), why = "a")
  x <- read_table(cbind(dated, from = "2026-02-01"), since = "since", entry = "from")
  expect_identical(cbind(x$t, x$t_entry), cbind(c(59, 18), c(31, 0)))
  timed <- data.frame(t = as.difftime(2, units = "days"), from = as.difftime(12, units = "hours"))
  expect_identical(read_table(cbind(timed, why = "a"), entry = "from")$t_entry, 0.5)
})
