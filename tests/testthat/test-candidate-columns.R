# Tables as they are read now and as release 1.2.0 saved them, each beside the same plain columns.
tables_and_plain <- function() {
  saved <- readRDS(testthat::test_path("fixtures", "format-3.rds"))
  lapply(list(returns_data(), saved$fits$log$data), function(data) {
    data[!names(data) %in% c("t", "omega", "x1", "x2", "x3", ".legend")] <- NULL
    columns <- lapply(unclass(data)[1:5], function(column) `attributes<-`(column, NULL))
    list(data = data, plain = data.frame(columns))
  })
}

expect_as_plain <- function(verb) {
  for (pair in tables_and_plain()) testthat::expect_identical(verb(pair$data), verb(pair$plain))
}

test_that("candidate columns are plain logical vectors, however they are reached", {
  returns <- returns_data()
  expect_identical(sum(as.data.frame(returns)$x1 %in% 1), 86L)
  fit <- fit_masked(returns)
  saved <- readRDS(test_path("fixtures", "format-3.rds"))$fits$oven
  tables <- list(
    returns, as.data.frame(returns), returns[9:1, ], merge(returns[6], returns), augment(fit),
    rbind(returns, returns), simulate(fit)[[1]], example_log(), read_cars(),
    as.data.frame(saved$data), update(saved)$data
  )
  for (table in tables) {
    expect_type(.subset2(table, "x1"), "logical")
    expect_null(attributes(.subset2(table, "x1")))
    expect_false(is.object(.subset2(table, "omega")))
  }
})

test_that("base R treats them as any logical column", {
  expect_as_plain(function(data) with(data, c(sum(x1 %in% 1), match(0, x2), sum(x3 %in% TRUE))))
  expect_as_plain(function(data) sum(data.frame(data)$x1 %in% 1))
  expect_as_plain(function(data) {
    long <- reshape(data, list(3:5), "suspect", direction = "long")
    list(long$suspect, long$time, long$t)
  })
})

test_that("dplyr takes them as conditions, and across rows", {
  skip_if_not_installed("dplyr")
  expect_as_plain(function(data) dplyr::filter(data, dplyr::if_any(x1:x3))$t)
  expect_as_plain(function(data) dplyr::summarise(data, n = sum(dplyr::if_else(x1, t, 0)))$n)
  expect_as_plain(function(data) dplyr::mutate(data, y = dplyr::if_else(x1, x2, NA))$y)
  expect_as_plain(function(data) dplyr::transmute(data, y = dplyr::if_else(x1, 1, 0))$y)
  expect_as_plain(function(data) {
    dplyr::mutate(dplyr::group_by(data, omega), y = dplyr::case_when(x1 ~ "a", x2 ~ "b"))$y
  })
  expect_as_plain(function(data) {
    dplyr::mutate(dplyr::rowwise(data), y = sum(dplyr::c_across(x1:x3)))$y
  })
})

test_that("tidyr stacks them, and data.table computes with them", {
  skip_if_not_installed("tidyr")
  skip_if_not_installed("data.table")
  expect_as_plain(function(data) as.list(tidyr::pivot_longer(data, x1:x3))[c("t", "name", "value")])
  expect_as_plain(function(data) {
    table <- data.table::as.data.table(data)
    long <- data.table::melt(table, "t", c("x1", "x2", "x3"))
    list(long$value, data.table::fifelse(table$x1, table$x2, TRUE))
  })
})
