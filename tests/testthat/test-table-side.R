test_that("a side table reads as the main table does, under any delimiter, decimal mark and case", {
  withr::local_seed(1)
  orders <- data.frame(unit = c(1.1, 1.1, 2.5), hours = c(10.5, 31.25, 12), why = "a")
  assets <- data.frame(unit = c(1.1, 2.5, 3), hours = c(40.5, 20.25, 7), rate = c(310.5, 2, 0.25))
  sales <- data.frame(sold = c("2024-01-13", "2024-02-13"), units = 50, cover = c(365.5, 730))
  claims <- data.frame(sold = sales$sold, failed = "2024-11-20")
  steps <- data.frame(from = c(0, 11.5), load = c(0.5, 1.25))
  results <- function(saved) {
    read <- function(...) quietly(read_table(orders, "hours", ...))
    data <- read(unit = "unit", shipped = saved(assets))
    terms <- warranty_terms("cover")
    heated <- read(unit = FALSE, schedule = saved(steps))
    list(
      data$t, unit_text(data$unit),
      fleet_usage(list(data = data, time_label = "hours"), "rate", data, TRUE),
      read_table(
        claims, "failed", NULL, since = "sold", as_of = "2024-12-31", shipped = saved(sales),
        warranty = terms
      )$t_limit,
      coef(quietly(fit_masked(heated, "exponential", formula = ~load)))
    )
  }
  expected <- results(identity)
  folder <- withr::local_tempdir()
  for (turn in 1:12) {
    mark <- sample(c(".", ","), 1)
    delimiter <- sample(setdiff(c(",", ";", "\t", "|"), mark), 1)
    spell <- sample(c(toupper, tolower, tools::toTitleCase), 1)[[1]]
    padding <- sample(c("", " "), 1)
    saved <- function(table) {
      is_measure <- names(table) != "unit" & vapply(table, is.numeric, TRUE)
      written <- function(x) paste0(padding, chartr(".", mark, x))
      table[is_measure] <- lapply(table[is_measure], written)
      file <- tempfile(tmpdir = folder)
      names(table) <- spell(names(table))
      utils::write.table(table, file, sep = delimiter, quote = FALSE, row.names = FALSE)
      file
    }
    expect_equal(results(saved), expected)
  }
})

test_that("a column from tapply() is a column", {
  table <- small_log()[small_log()$status != "end", ]
  assets <- data.frame(unit = c("A", "B", "C"))
  assets$t <- tapply(table$t, table$unit, max) + 100
  assets$rate <- table(table$unit)
  data <- read_log(table, shipped = assets)
  expect_identical(utils::tail(data$t, 3), c(1050, 700, 980))
  expect_identical(utils::tail(data$rate, 3), c(3L, 2L, 2L))
})

test_that("a log and its asset list may each have a row of units, which need not agree", {
  assets <- withr::local_tempfile(lines = c("machine,run", ",days", "A,10"))
  lines <- c("machine,run,part", ",run hours,", "A,100,seal")
  data <- quietly(read_text(lines, "run", "part", unit = "machine", shipped = assets))
  expect_identical(data$t, c(100, 240))
})
