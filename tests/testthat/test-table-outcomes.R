# How a table says which units failed, and of what.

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

test_that("a column that may count censoring is questioned", {
  named <- function(name, ...) {
    read_table(stats::setNames(data.frame(1:2, "a", 0:1), c("t", "why", name)), status = name, ...)
  }
  expect_refusal(named("CNSR"), "`failed = 0`", "ambiguous")
  expect_identical(expect_silent(named("CNSR", failed = 0))$omega, c("exact", "right"))
  for (name in c("cens", "was_censored", "Susp")) expect_doubt(named(name), "`failed = 0`")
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
