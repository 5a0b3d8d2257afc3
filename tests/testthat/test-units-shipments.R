day <- function(...) as.double(as.Date(c(...)))

test_that("units with no date of their own are survivors at the cut-off", {
  df <- data.frame(
    sold = c("2024-01-10", "2024-02-20"), back = c("2024-01-25", ""), why = c("a", "")
  )
  read <- function(data = df, ...) read_table(data, "back", since = "sold", ...)
  for (as_of in list("2024-03-01", as.Date("2024-03-01"), "2024-02", "1 March 2024")) {
    x <- read(as_of = as_of)
    expect_identical(list(x$t, x$omega), list(c(15, 10), c("exact", "right")))
  }
  expect_identical(read(cause = NULL, as_of = "2024-02")$omega, x$omega)
  expect_refusal(read(), "Row 2.*`as_of`")
  expect_refusal(read(as_of = "2024-02-01"), "`sold`.*after `as_of`.*Row 2")
  expect_refusal(read(transform(df, why = "a"), as_of = "2024-02"), "needs its date.*Row 2")
  expect_refusal(read(as_of = "01/03/2024"), "`as_of` must be one date")
  expect_refusal(read_table(df, "back", as_of = "2024-02"), "`since`")
})

test_that("dates that are known to the month make intervals, and the report says how", {
  ends <- function(sold, back, ...) {
    x <- read_table(data.frame(sold, back), "back", NULL, since = "sold", as_of = "2024-06", ...)
    c(x$t, x$t_upper)
  }
  middle <- mean(day("2024-01-01", "2024-02-01"))
  for (sold in list("2024-01", "Jan 2024", "01/2024", "Jan-24", 202401, "2024M01")) {
    expect_identical(ends(sold, "2024-03"), day("2024-03-01", "2024-04-01") - middle)
  }
  expect_identical(ends("2024-01", "2024-01"), c(0, 15.5))
  expect_identical(ends("2024-01", ""), day("2024-07-01") - middle)
  expect_identical(ends("2024-01-20", "2024-02"), c(12, 41))
  expect_identical(ends("2024-01", "2024-02-11"), c(10, 41))
  expect_refusal(ends("2024-02", "2024-01"), "before")
  expect_message(
    masked_data(data.frame(a = "2024-01", b = "2024-03"), "b", since = "a"), "middle of their month"
  )
  firsts <- as.Date(c("2024-01-01", "2024-02-01", "2024-03-01"))
  expect_doubt(ends(firsts, "2024-04-09"), "`date_order = \"ym\"`")
  months <- ends(format(firsts, "%Y-%m"), "2024-04-09")
  expect_identical(ends(firsts, "2024-04-09", date_order = "ym"), months)
  expect_identical(ends(format(firsts, "%m/%d/%Y"), "2024-04-09", date_order = "ym"), months)
  expect_identical(expect_silent(ends(firsts, "2024-04-09", date_order = "ymd")), c(99, 68, 39))
})

returns <- data.frame(
  sold = c("2024-01-10", "2024-01-10", "2024-02-20"), why = c("fan", "", "pump"),
  back = c("2024-01-25", "2024-03-10", "2024-03-01"), plant = c("A", "B", "A"), serial = 1:3
)

with_shipments <- function(shipped, data = returns, as_of = "2024-03-31", ...) {
  read_table(data, "back", since = "sold", as_of = as_of, shipped = shipped, ...)
}

test_that("the units that were shipped and not returned are survivors", {
  shipped <- data.frame(
    sold = c("2024-01-10", "2024-02-20", "2024-03-30", "2024-01-10"), n = c(60, 1, 7, 40)
  )
  x <- with_shipments(shipped)
  expect_identical(as.list(x[c("t", "omega", "n_units", "serial")]), list(
    t = c(15, 60, 10, 81, 1), omega = rep(c("exact", "right"), 3:2), n_units = c(1, 1, 1, 98, 7),
    serial = c(1:3, NA, NA)
  ))
  expect_identical(suspects(x), c("fan", "fan, pump", "pump", "", ""))
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  write.csv(returns, files[1], row.names = FALSE)
  write.csv2(cbind(shipped, note = "x"), files[2], row.names = FALSE)
  from_files <- read_masked(
    files[1], "back", "why", count = "n", since = "sold", as_of = "2024-03-31", shipped = files[2],
    quiet = TRUE
  )
  expect_equal(from_files, x)
  by_plant <- with_shipments(cbind(shipped, plant = c("A", "A", "B", "B")), count = "n")
  expect_identical(paste(by_plant$plant, by_plant$n_units)[4:6], c("A 59", "B 7", "B 39"))
  monthly <- with_shipments(data.frame(sold = c("2024-01", "2024-02"), n = 10))
  expect_identical(cbind(monthly$t, monthly$n_units)[4:5, ], cbind(c(74.5, 44.5), c(8, 9)))
})

test_that("returns that the shipments cannot explain are errors that name their rows", {
  shipped <- data.frame(sold = c("2024-01-10", "2024-02-20"), n = c(5, 5))
  expect_refusal(
    with_shipments(transform(shipped, n = 1)), "more units.*Rows 1 and 2.*1 unit and.*2 returns"
  )
  expect_refusal(with_shipments(shipped[1, ]), "among those of `shipped`.*Row 3")
  expect_refusal(with_shipments(shipped, transform(returns, back = "2024-02-01")), "before.*Row 3")
  expect_refusal(with_shipments(shipped, transform(returns, back = "")), "needs its date")
  expect_refusal(with_shipments(shipped, as_of = "2024-03-05"), "`back`.*after `as_of`.*Row 2")
  expect_refusal(with_shipments(transform(shipped, n = c(5, NA))), "`n` of `shipped`.*Row 2")
  expect_refusal(with_shipments(rbind(shipped, list("soon", 1))), "`sold` of `shipped`.*Row 3")
  expect_refusal(with_shipments(cbind(shipped, m = 1)), "`count` must name")
  expect_refusal(with_shipments(shipped, as_of = NULL), "`as_of`")
})

test_that("monthly returns and shipments give back the life that made them", {
  withr::local_seed(1)
  sold <- runif(2e5, day("2023-01-01"), day("2024-01-01"))
  back <- sold + rweibull(2e5, 1.5, 900)
  month <- function(days) by_distinct(floor(days), function(days) format(.Date(days), "%Y-%m"))
  is_back <- back < day("2024-04-01")
  x <- masked_data(
    data.frame(sold = month(sold), back = month(back))[is_back, ], "back", since = "sold",
    as_of = "2024-03", shipped = as.data.frame(table(sold = month(sold))), quiet = TRUE
  )
  expect_close(unname(coef(fit_masked(x))), c(1.5, 900), 0.02)
})

test_that("a column that the survivors cannot keep is named, with the rows that prevent it", {
  returns <- data.frame(sold = "2026-01-05", failed = "2026-02-01", plant = c("A", "B", "C"))
  shipped <- data.frame(sold = "2026-01-05", plant = c("A", "B"), n = 50)
  expect_warning(
    masked_data(
      returns, "failed", since = "sold", count = "n", as_of = "2026-03-01", shipped = shipped,
      quiet = TRUE
    ),
    "Row 3", class = "maskedcauses_warning_ambiguous"
  )
})
