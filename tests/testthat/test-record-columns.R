value <- function(df, model = wei_series_md_c1_c2_c3(), par = c(1.5, 2, 0.8, 3)) {
  loglik(model)(df, par)
}
good <- masked_frame(c(1, 2, 3, 4), list(1, 1:2, NULL, 2))
edited <- function(column, rows, to, df = good) {
  df[[column]][rows] <- to
  df
}

test_that("a bad time is named by its column and rows", {
  for (bad in c(NA, NaN, -1, Inf)) {
    error <- expect_refusal(value(edited("t", c(2, 3), bad)), "`t`.*Rows 2 and 3", "data")
    expect_identical(error[c("column", "rows")], list(column = "t", rows = 2:3))
  }
  expect_refusal(value(edited("t", 4, "4 h")), "`t` must hold numbers.*Row 4")
})

test_that("messages hold the fragments that programs match", {
  withr::local_options(width = 20, cli.width = 20, cli.condition_width = 20)
  expect_refusal(value(good[0, ]), "df is empty")
  expect_refusal(value(good[-1]), "lifetime variable")
  expect_refusal(value(good[-2]), "omega variable")
  expect_refusal(value(good[1:2]), "no candidate set")
  expect_refusal(value(edited("omega", 1, "interval")), "t_upper")
  expect_refusal(value(edited("omega", 1, "gone")), "invalid omega")
  expect_refusal(value(edited("omega", 1, NA)), "invalid omega")
  expect_refusal(value(edited("omega", 3, "exact")), "C1 violated.*Row 3")
  expect_refusal(value(edited("omega", 3, "left")), "non-empty candidate set")
  expect_refusal(value(cbind(edited("omega", 1, "interval"), t_upper = 1)), "t_upper > t")
})

test_that("candidates must be known for failures only", {
  expect_refusal(value(edited("x2", 1, NA)), "`x2`.*Row 1")
  expect_refusal(value(edited("x2", 1, 2)), "Row 1")
  expect_identical(value(edited("x2", 3, NA)), value(good))
})

test_that("candidate columns are ordered by number, and may have no gap", {
  wide <- masked_frame(1:11, as.list(1:11))
  rates <- seq(0.1, 1.1, 0.1)
  expected <- sum(log(rates)) - sum(rates) * 66
  expect_equal(value(wide[sort(names(wide))], exp_series_md_c1_c2_c3(), rates), expected)
  expect_identical(value(setNames(good, c("t", "omega", "x.1", "x.2"))), value(good))
  expect_refusal(value(setNames(good, c("t", "omega", "x1", "x3"))), "gap.*`x2`", "column")
})

test_that("other types of column and of table give the same answer", {
  skip_if_not_installed("data.table")
  skip_if_not_installed("tibble")
  forms <- list(
    transform(good, t = as.integer(t)), transform(good, omega = factor(omega)),
    transform(good, x1 = as.numeric(x1), x2 = as.integer(x2)), transform(good, x1 = factor(x1)),
    transform(good, t = as.difftime(t, units = "days")), cbind(good, t_upper = NA),
    transform(good, delta = omega == "exact", omega = NULL),
    transform(good, delta = as.numeric(omega == "exact"), omega = NULL),
    tibble::as_tibble(good), data.table::as.data.table(good)
  )
  for (df in forms) expect_identical(value(df), value(good))
  renamed <- wei_series_md_c1_c2_c3(lifetime = "hours", omega = "type", candset = "c")
  expect_identical(value(setNames(good, c("hours", "type", "c1", "c2")), renamed), value(good))
})

test_that("a failure at time 0 is right for the exponential model and explained for others", {
  df <- edited("t", 1, 0)
  expect_equal(value(df, exp_series_md_c1_c2_c3(), 1:2), log(1 * 3 * 2) - 27)
  expect_refusal(value(df), "time 0.*Row 1.*left-censored")
})

test_that("bad counts, entries and impossible sets are named by their rows", {
  expect_refusal(value(cbind(good, n_units = c(1, -1, 0, 0.5))), "`n_units`.*Rows 2 and 4")
  expect_refusal(value(cbind(good, t_entry = c(0, 3, 3, 0))), "`t_entry`.*Row 2")
  expect_refusal(value(cbind(good, t_entry = c(NA, 0, 0, 0))), "`t_entry`.*Row 1")
  never_together <- series_model(c("weibull", "weibull"), masking = diag(2))
  expect_refusal(value(good, never_together), "`masking`.*Row 2")
})

test_that("users' text stays text", {
  name <- "95% {done} %s"
  error <- expect_refusal(value(good, wei_series_md_c1_c2_c3(lifetime = name)))
  expect_match(conditionMessage(error), name, fixed = TRUE)
})

test_that("there can be 1,000 components and no more", {
  model <- exp_series_md_c1_c2_c3()
  df <- masked_frame(rep(1, 1000), as.list(1:1000))
  expect_close(unname(coef(fit(model)(df))), rep(1e-3, 1000), 1e-7)
  expect_equal(value(df, par = rep(c(1, 1000), 1000)), 1000 * log(1e-3) - 1000)
  expect_refusal(value(cbind(df, x1001 = FALSE), model, 1), "at most 1,000", "size")
})

test_that("columns that data.table reorders or renames in place are found anew", {
  skip_if_not_installed("data.table")
  model <- exp_series_md_c1_c2_c3()
  df <- simulated(model, c(1, 3), 200, p = 0.2)
  expected <- coef(fit(model)(df))
  table <- data.table::as.data.table(df)
  data.table::set(table, j = "note", value = 1)
  expect_equal(coef(fit(model)(table)), expected)
  data.table::setcolorder(table, c("t", "omega", "x2", "x1"))
  expect_equal(coef(fit(model)(table)), expected)
  data.table::setnames(table, c("x1", "x2"), c("x2", "x1"))
  expect_equal(unname(coef(fit(model)(table))), unname(rev(expected)))
})
