# One length of time in every class and spelling that is read.
lengths_of <- function(hours) {
  seconds <- 3600 * hours
  clock <- c(seconds %/% 3600, seconds %% 3600 %/% 60, seconds %% 60)
  fields <- split(clock, rep(1:3, each = length(hours)))
  list(
    hours, as.difftime(hours / 24, units = "days"), as.difftime(seconds, units = "secs"),
    lubridate::dseconds(seconds), lubridate::seconds_to_period(seconds),
    do.call(sprintf, c("%d:%02d:%02d", unname(fields))),
    do.call(sprintf, c("PT%dH%dM%dS", unname(fields)))
  )
}

test_that("one length of time gives one result in every column and argument that takes it", {
  skip_if_not_installed("lubridate")
  withr::local_seed(1)
  ages <- sort(sample(40:4000, 30)) / 4
  with_column <- function(table, name, values) replace(table, name, list(values))
  results <- lapply(seq_along(lengths_of(1)), function(k) {
    spelt <- function(hours) lengths_of(hours)[[k]]
    table <- with_column(data.frame(failed = ages < 800, serial = 1:30), "hours", spelt(ages))
    table <- with_column(table, "cover", spelt(rep(900, 30)))
    table <- with_column(table, "gain", spelt(rep(7.5, 30)))
    read <- function(...) masked_data(table, "hours", status = "failed", quiet = TRUE, ...)
    estimate <- fit_masked(read(entry = spelt(2.5)))
    steps <- with_column(data.frame(z = 1:2), "from", spelt(c(0, 200.5)))
    list(
      coef(estimate), history_of(read(schedule = steps))$schedule$table$from,
      read(warranty = warranty_terms(spelt(850.25)))$t_limit,
      read(warranty = warranty_terms("cover"))$t_limit,
      predict(estimate, times = spelt(c(100.5, 300)), age = spelt(50.25)),
      predict(estimate, table, times = 2000, age = "cover"),
      forecast_failures(estimate, spelt(36.75), max_age = spelt(950))$.pred_failures,
      forecast_failures(estimate, 3, usage = "gain")$.pred_failures,
      forecast_failures(estimate, 3, usage = spelt(7.5))$.pred_failures,
      change_ages(length_argument(spelt(300.5), "hours"), fit_layout(estimate)),
      autoplot(estimate, "hazard", ages = spelt(c(10, 500)))$data$age
    )
  })
  for (found in results[-1]) expect_equal(found, results[[1]], tolerance = 1e-9)
})

test_that("lubridate's lengths of time are no seconds, and other classes are refused", {
  skip_if_not_installed("lubridate")
  table <- data.frame(hours = lubridate::hm(c("10:30", "20:15")), why = "a")
  expect_identical(read_table(table, "hours")$t, c(10.5, 20.25))
  expect_identical(warranty_terms(lubridate::years(1))$max_age, 365.25)
  estimate <- fit_masked(read_dated())
  expect_equal(model_failures(estimate, lubridate::days(90)), model_failures(estimate, 90))
  unitless <- fit_masked(read_log(swapped_log()))
  expect_refusal(predict(unitless, times = lubridate::days(1)), "no time unit to convert `times`")
  expect_refusal(observe_right_censor(lubridate::days(1)), "Period")
  table$hours <- structure(c(1, 2), class = "furlongs")
  expect_refusal(read_table(table, "hours"), "`hours` must be plain numbers.*furlongs")
})

age_between <- function(since, t, ...) {
  read_table(data.frame(since, t, why = "a"), since = "since", ...)$t
}

test_that("one moment gives one age in any zone, class or spelling", {
  withr::local_seed(1)
  zones <- c("UTC", "Asia/Tokyo", "America/Los_Angeles", "Europe/Berlin")
  start <- as.POSIXct("2025-01-01", "UTC") + 60 * sample(2e5, 20)
  end <- start + 60 * sample(2e5, 20)
  last <- as.POSIXct("2025-12-01 10:30", "UTC")
  spellings <- function(x) {
    local <- lapply(zones, function(zone) `attr<-`(x, "tzone", zone))
    c(local, lapply(local, format, "%Y-%m-%dT%H:%M:%S%z"), lapply(local, format, "%d %b %Y %T %Z"))
  }
  withr::local_locale(c(LC_TIME = "C"))
  for (turn in 1:25) {
    pick <- function(x) sample(spellings(x), 1)[[1]]
    found <- age_between(pick(start), pick(end), as_of = pick(last))
    expect_close(found, as.double(end - start, "days"), 1e-9)
    survivors <- data.frame(since = pick(start), t = NA, why = "")
    found <- read_table(survivors, cause = NULL, since = "since", as_of = pick(last))$t
    expect_close(found, as.double(last - start, "days"), 1e-9)
  }
})

test_that("instants are subtracted across zones and changes of the clocks, and days stay whole", {
  tokyo <- as.POSIXct("2026-03-01 09:00", "Asia/Tokyo")
  expect_equal(age_between(tokyo, as.POSIXct("2026-03-01 12:00", "UTC")), 0.5)
  expect_equal(24 * age_between(tokyo, as.POSIXct("2026-03-01 01:00", "UTC")), 1)
  eve <- as.POSIXct("2026-03-28", "Europe/Berlin")
  expect_equal(24 * age_between(eve, eve + 48 * 3600), 48)
  expect_identical(age_between(eve, as.POSIXct("2026-03-30", "Europe/Berlin")), 2)
  log <- data.frame(unit = 1, t = eve + c(12, 60) * 3600, status = c(1, 0), why = "a")
  expect_equal(24 * diff(quietly(read_log(log, since = "2026-03-01"))$t), 48)
})

test_that("a day and a month each last to their end", {
  table <- dated_table()
  days_to <- function(as_of, horizon) {
    new_periods(quietly(fit_masked(read_dated(table, as_of))), horizon, TRUE)$horizon
  }
  for (as_of in c("2025-12-31", "2025-12")) {
    expect_identical(days_to(as_of, c("2026-01", "2026-01-31", "2026-01-01")), c(31, 31, 1))
  }
  expect_equal(age_between("2025-12-01", "2025-12-31 14:00", as_of = "2025-12-31"), 30 + 14 / 24)
  late <- age_between("2025-12-01", "2025-12-31T17:30-08:00", as_of = "2025-12-31")
  expect_equal(late, 30 + 17.5 / 24)
  expect_refusal(age_between("2025-12-01", "2025-12-31 14:00", as_of = "2025-12-31 12:00"), "after")
  order <- data.frame(unit = "A", t = "2025-12-31 14:00", status = 1, why = "a")
  assets <- data.frame(unit = "A", since = "2025-12-01", t = "2025-12-31")
  for (listed in list(list(shipped = assets), list(shipped = assets[1:2], as_of = "2025-12-31"))) {
    data <- expect_silent(do.call(read_log, c(list(order, since = "since"), listed)))
    expect_equal(data$t, rep(30 + 14 / 24, 2))
  }
  expect_silent(read_log(order, since = "2025-12-01", as_of = "2025-12-31"))
  order$t <- "2026-01-01 00:30"
  expect_refusal(read_log(order, since = "since", shipped = assets), "after the end")
})

test_that("months may be stored as their last days", {
  months <- data.frame(since = c("2025-01", "2025-02"), t = c("2025-04", "2025-06"), why = "a")
  lasts <- data.frame(since = c("31/01/2025", "28/02/2025"), t = c("2025-04-30", "2025-06-30"))
  read <- function(table, ...) read_table(table, since = "since", ...)[c("t", "t_upper")]
  expect_equal(read(cbind(lasts, why = "a"), date_order = "ym"), read(months))
  expect_warning(age_between("2025-01-15", "2025-04-15", date_order = "ym"), "has no effect")
})

test_that("every forecast names the unit of its horizon", {
  estimate <- fit_masked(read_dated())
  expect_match(note_of(forecast_failures(estimate, 12)), "The horizon is in days")
  expect_match(note_of(model_failures(estimate, "2026-01")), "horizon is 31 days away")
  expect_match(note_of(model_spares(example_fit(), 12, usage = 200)), "gains its `usage`")
})

test_that("the readings of a meter are not taken for dates in silence", {
  expect_doubt(age_between("2020-03-01", c(44800, 45310)), "read as a spreadsheet's dates")
  table <- data.frame(sold = 43900, odometer = c(44800, 45310))
  expect_doubt(masked_data(table, "odometer", since = "sold", quiet = TRUE), "leave out `since`")
})

test_that("zones by name, old years, SAS's moments and a failure on the first day are read", {
  expect_equal(age_between("2026-01-01 00:00:00 UTC", "2026-01-01 12:00:00 CET"), 11 / 24)
  expect_refusal(age_between("2026-01-01", "2026-01-01 12:00:00 XYZT"), "zones that are known")
  expect_identical(age_between("08/20/65", "08/20/66"), 365)
  expect_identical(age_between("08/20/65", "08/20/05"), 14610)
  expect_equal(age_between("2026-03-01", "04MAR2026:08:00:00"), 3 + 1 / 3)
  table <- data.frame(since = "2026-03-01", t = c("2026-03-01", "2026-03-20", "2026-04-09"))
  expect_message(data <- masked_data(table, "t", since = "since"), "1 row failed on the day of")
  expect_identical(data$t, c(0.5, 19, 39))
  expect_true(quietly(fit_masked(data))$converged)
})

test_that("a duration in an ods file needs none of its parts", {
  cell <- "<table:table-cell office:value-type='time' office:time-value='%s'/>"
  header <- "<table:table-cell office:value-type='string'><text:p>hours</text:p></table:table-cell>"
  cells <- c(header, sprintf(cell, c("PT36H45M", "P1DT30M", "PT90S")))
  rows <- paste0("<table:table-row>", cells, "</table:table-row>", collapse = "")
  expect_equal(read_bytes(ods_with(rows), "hours")$t, c(36.75, 24.5, 0.025))
})
