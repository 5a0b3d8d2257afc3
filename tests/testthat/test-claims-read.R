test_that("the end of cover turns infant mortality into wear-out", {
  fit <- expect_silent(fit_masked(read_lots(three_lots(), warranty = warranty_terms(365))))
  expect_close(coef(fit), c(2.89565, 1330.67), 5e-6)
  readings <- "355 days.*293 survivors.*cover ended.*max_age.*levelled off.*defective"
  class <- "maskedcauses_warning_end_of_cover"
  expect_warning(blind <- read_lots(three_lots()), readings, class = class)
  expect_warning(wrong <- fit_masked(blind), readings, class = class)
  expect_close(coef(wrong), c(0.908, 44687), 3e-4)
  expect_output(print(check_fit(wrong)), "If the\\s+cover\\s+ended")
  expect_silent(fit_masked(read_lots(three_lots(), warranty = warranty_terms())))
})

test_that("check_fit() names the end of cover before it advises a fraction", {
  ages <- rep(30 * 1:48, each = 200)
  life <- withr::with_seed(1, stats::rweibull(length(ages), 2, 2000))
  # One goodwill repair hides the stop from the warning, but not from the test.
  is_claim <- life < pmin(ages, 365) | seq_along(ages) == length(ages)
  df <- data.frame(days = ifelse(is_claim, pmin(life, 1430), ages), failed = is_claim)
  read <- function(...) masked_data(df, "days", status = "failed", quiet = TRUE, ...)
  verdict <- attr(check_fit(fit_masked(read())), "note")$text
  expect_match(verdict[1], "end of cover.*`warranty`.*`defective")
  expect_warning(covered <- read(warranty = warranty_terms(365)), "^1 of 282")
  expect_false(any(attr(check_fit(fit_masked(covered)), "rejected")))
  cut <- data.frame(t = pmin(life, ages, 365), delta = life < pmin(ages, 365), x1 = TRUE)
  expect_equal(unname(coef(fit_masked(covered))), unname(coef(fit_masked(cut))))
})

test_that("the limit of age may differ by lot, however that is said", {
  lots <- three_lots()
  lots$sales$cover <- c(365, 500, 400)
  lots$sales$plan <- c("basic", "long", "middle")
  limits <- function(max_age, ...) {
    read_lots(lots, count = "units", warranty = warranty_terms(max_age), ...)[c("t", "t_limit")]
  }
  expected <- limits("cover")
  expect_identical(expected$t[8:10], c(365, 500, 365))
  expect_identical(expected$t_limit[1:7], rep(c(365, 500, 400), c(3, 2, 2)))
  expect_identical(limits(c(365, 500, 400)), expected)
  expect_identical(limits(c(middle = 400, Long = 500, basic = 365)), expected)
  expect_identical(limits(as.difftime(c(365, 500, 400) * 24, units = "hours")), expected)
  expect_identical(limits("Cover", shipped = lots$sales[3:1, ])$t[10:8], expected$t[8:10])
  expect_refusal(limits("term"), "`term`.*Add it to `shipped`")
  expect_refusal(limits(c(365, 500)), "one for each of 3 rows")
  expect_refusal(limits(c(basic = 365, long = 500)), "all the values of some column")
  expect_refusal(limits("cover", shipped = transform(lots$sales, cover = c(365, NA, 0))), "2 and 3")
  twice <- rbind(lots$sales, transform(lots$sales[1, ], cover = 700))
  expect_refusal(limits("cover", shipped = twice), "different limits.*Row 4")
})

test_that("returns past the limits are counted, and their units have no claim", {
  tables <- car_tables()
  plain <- read_cars(tables)
  goodwill <- data.frame(
    sold = cutoff - 1500, failed = cutoff - c(300, 900), km = c(30000, 61000), suspects = "seal"
  )
  tables$claims <- rbind(goodwill, tables$claims)
  warning <- expect_warning(
    mixed <- read_cars(tables), "2 of 130 returns.*goodwill",
    class = "maskedcauses_warning_past_limits"
  )
  expect_identical(warning$rows, 1:2)
  fits <- lapply(list(mixed, plain), fit_masked, formula = ~ log(usage))
  expect_equal(logLik(fits[[1]]), logLik(fits[[2]]))
  expect_refusal(read_cars(terms = car_terms(max_age = 36)), "ages are in days", "past_limits")
})

test_that("missing and absurd readings, and terms that do not add up, name the remedy", {
  with_reading <- function(km, failed = NULL) {
    tables <- car_tables()
    tables$claims$km[2] <- km
    if (!is.null(failed)) tables$claims$failed[2] <- failed
    read_cars(tables)
  }
  expect_refusal(with_reading(NA), "`km`.*needs its reading.*Row 2.*Fill")
  expect_refusal(with_reading(0), "`km`.*over 0.*Row 2")
  expect_refusal(with_reading("n/a km"), "`km`.*must be a number.*Row 2")
  expect_refusal(with_reading(999999), "`km`.*absurd.*Row 2.*Correct")
  expect_identical(with_reading(12, cutoff - 1500)$usage[2], 24)
  yearly <- warranty_terms(1095, 60000, 365 * car_samples()$usage)
  expect_refusal(read_cars(terms = yearly), "one unit.*a day")
  expect_refusal(warranty_terms(max_meter = 60000), "needs a sample.*Give `usage`")
  expect_refusal(read_cars(terms = warranty_terms(1095)), "`meter` needs a sample")
  expect_refusal(read_cars(terms = 1095), "`warranty_terms")
  expect_refusal(warranty_terms(usage = c(3, 0, NA)), "Elements 2 and 3")
  expect_refusal(warranty_terms(report_lag = -1), "0 or more")
  expect_refusal(read_log(warranty = warranty_terms(5)), "first failures")
  unread <- read_lots(car_tables(), cause = "suspects", warranty = car_terms())
  expect_refusal(fit_masked(unread, formula = ~ log(usage)), "`meter`")
  expect_equal(coef(fit_masked(unread)), coef(fit_masked(read_cars())))
})

test_that("a claim that is dated by its month ends at the limit", {
  claims <- data.frame(sold = "2023-01", failed = c("2023-06", "2024-01", "2024-03"), km = 9000)
  terms <- warranty_terms(365, usage = c(20, 40))
  expect_warning(
    found <- masked_data(
      claims, "failed", since = "sold", shipped = data.frame(sold = "2023-01", units = 50),
      as_of = "2025-12", warranty = terms, meter = "km", quiet = TRUE
    ),
    "1 of 3"
  )
  expect_identical(found$t, c(135.5, 349.5, 365, 365))
  expect_identical(found$t_upper, c(165.5, 365, NA, NA))
  expect_identical(found$usage, c(9000 / 150.5, 9000 / 365, NA, NA))
})

test_that("the terms outlast what users do to a table, or the fit refuses it", {
  cars <- read_cars()
  height <- function(df) logLik(fit_masked(df, formula = ~ log(usage)))[1]
  file <- withr::local_tempfile()
  saveRDS(cars, file)
  changed <- list(
    readRDS(file), cars[rev(seq_len(nrow(cars))), ], transform(as.data.frame(cars), extra = 1),
    merge(data.frame(omega = c("exact", "right"), code = 1:2), cars),
    rbind(cars[1:50, ], cars[-(1:50), ]), cbind(id = seq_len(nrow(cars)), cars)
  )
  if (requireNamespace("dplyr", quietly = TRUE)) {
    changed$grouped <- dplyr::mutate(dplyr::group_by(cars, omega), rank = rank(t))
  }
  for (df in changed) expect_equal(height(df), height(cars))
  utils::write.csv(cars, file, row.names = FALSE)
  expect_refusal(height(utils::read.csv(file)), "no longer has its terms", "warranty")
  expect_refusal(height(cars[names(cars) != "t_now"]), "`t_now`", "warranty")
  expect_refusal(height(transform(cars, t = t / 365)), "lesser of", "warranty")
  expect_refusal(height(transform(cars, usage = usage * 365)), "one unit", "warranty")
  expect_refusal(rbind(cars, read_cars(terms = car_terms(max_age = 1200))), "same", "warranty")
})

test_that("files are read under terms, and a user's own columns keep their values", {
  tables <- car_tables()
  tables$claims$usage <- "private"
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  Map(utils::write.csv2, tables, files, row.names = FALSE)
  expect_message(
    found <- read_masked(
      files[1], "failed", "suspects", since = "sold", shipped = files[2], as_of = cutoff,
      warranty = car_terms(), meter = "KM"
    ),
    "without a claim.*Cover ends at an age of 1,095 days or a reading of 60,000"
  )
  expect_equal(found$usage, read_cars()$usage)
  expect_identical(found$usage_original[1], "private")
})

nevada_chart <- function() {
  chart <- expand.grid(sold = c("2024-01", "2024-04"), failed = c("2024-02", "2024-07"))
  cbind(chart, returns = c(5, 0, 12, 20))
}

read_chart <- function(chart = nevada_chart(), ...) {
  sales <- data.frame(sold = c("2024-01", "2024-04"), units = 1000)
  masked_data(
    chart, "failed", since = "sold", shipped = sales, as_of = "2024-10", quiet = TRUE, ...
  )
}

test_that("the counts of a Nevada chart have their own name, and its empty half is no fault", {
  data <- read_chart(count = c("returns", "units"), warranty = warranty_terms(365))
  expect_identical(sum(data$n_units[data$omega != "right"]), 37)
  expect_identical(data$n_units[data$omega == "right"], c(983, 980))
  filled <- read_chart(
    nevada_chart()[-2, ], count = c("returns", "units"), warranty = warranty_terms(365)
  )
  expect_equal(coef(fit_masked(data)), coef(fit_masked(filled)))
  expect_warning(
    read_chart(nevada_chart()[-2, ], count = "units"), "`returns` is not used",
    class = "maskedcauses_warning_ambiguous"
  )
  expect_refusal(read_chart(count = "returns"), "`shipped` has no column `returns`")
  expect_refusal(read_chart(count = c("qty", "units")), "qty")
  expect_refusal(masked_data(data.frame(t = 1, n = 1), "t", count = c("n", "n")), "one name")
})

test_that("a filter that drops every survivor is noticed", {
  data <- read_chart(count = c("returns", "units"), warranty = warranty_terms(365))
  expect_warning(
    fit_masked(data[data$omega != "right", ], "exponential"),
    class = "maskedcauses_warning_no_survivors"
  )
})

test_that("late entry is refused beside a sample of lags, however it is given", {
  skip_if_not_installed("survival")
  df <- data.frame(days = c(120, 200, 310, 400, 400), failed = c(1, 1, 1, 0, 0), from = 50)
  df$span <- survival::Surv(df$from, df$days, df$failed)
  terms <- warranty_terms(report_lag = c(10, 30))
  read <- function(...) masked_data(df, ..., warranty = terms, quiet = TRUE)
  expect_refusal(read("days", status = "failed", entry = "from"), "Late entry cannot")
  expect_refusal(read("days", status = "failed", entry = 50), "Late entry cannot")
  expect_refusal(read("span"), "Late entry cannot")
  claims <- read("days", status = "failed")
  claims$t_entry <- 50
  expect_refusal(fit_masked(claims), "Late entry cannot")
})
