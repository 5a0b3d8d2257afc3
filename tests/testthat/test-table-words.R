coded_log <- function() {
  table <- small_log()
  table$status <- c(failed = "PM01", planned = "PM02", end = "END")[table$status]
  table
}

outcomes <- function(data) {
  lapply(as.list(data)[c("t", "omega", "x1", "x2", "x_replaced")], as.vector)
}

test_that("`failed` names every kind of event, and no other name", {
  named <- c(exact = "PM01", planned = "PM02", end = "END")
  expect_identical(outcomes(read_log(coded_log(), failed = named)), outcomes(read_log()))
  shorter <- list(repair = c("PM01", "PM03"), planned = "PM02")
  expect_identical(outcomes(read_log(coded_log(), failed = shorter)), outcomes(read_log()))
  expect_refusal(read_log(coded_log(), failed = c(exact = "PM01", plan = "PM02")), "has `plan`")
  expect_refusal(read_log(coded_log(), failed = c(exact = "PM01", "PM02")), "value with no name")
  expect_refusal(read_log(coded_log(), failed = named[-2]), "\"PM02\"")
  expect_refusal(read_table(coded_log(), status = "status", failed = named), "name the column")
})

test_that("a name in `failed` overrides the usual meaning of a word", {
  table <- small_log()
  table$status[6] <- "overhaul"
  data <- read_log(table, failed = c(planned = "overhaul"))
  expect_identical(outcomes(data), outcomes(read_log()))
})

started_log <- function() {
  data.frame(
    unit = rep(1:3, each = 4), status = c("Start", "Fail", "Fail", "End"),
    t = c(5000, 5600, 6900, 8000, 3000, 4100, 5200, 6000, 7000, 7400, 8800, 9000)
  )
}

test_that("a row for the start of a record is a late entry", {
  read <- function(table, ...) read_log(table, cause = NULL, replaced = FALSE, ...)
  expect_close(unname(coef(quietly(fit_masked(read(started_log()))))), c(1.52828, 2963.24), 1e-5)
  assets <- data.frame(unit = 1:4, t = c(8000, 6000, 9000, 500))
  data <- read(started_log()[-c(4, 8, 12), ], shipped = assets)
  expect_identical(data$t_entry[data$t %in% assets$t], c(5000, 3000, 7000, 0))
  twice <- replace(started_log(), cbind(2, 2), "start")
  expect_refusal(read(twice), "can start only once")
})

test_that("the starts of a dated log without dates of service are entries with unknown parts", {
  table <- transform(started_log(), t = as.Date("2000-01-01") + t)
  data <- read_log(table, cause = NULL)
  expect_identical(history_of(data)$unknown_parts, "all")
  expect_identical(unique(data$t_entry), c(2001, 1, 4001))
  expect_refusal(read_log(table, cause = NULL, parts_at_entry = "original"), "dates of service")
})

retired_of <- function(...) {
  orders <- data.frame(unit = c("A", "B"), t = c("2025-03-01", "2025-04-01"), status = 1, why = "a")
  assets <- data.frame(unit = c("A", "B", "C"), since = "2025-01-01", ..., check.names = FALSE)
  data <- read_log(orders, since = "since", shipped = assets, as_of = "2025-12-31")
  ends <- data[data$omega == "right", ]
  stats::setNames(ends$t, ends$unit)[retired_rows(ends)]
}

test_that("an asset list tells its retired units in words, by yes and no, or by dates", {
  last <- c(NA, "2025-05-01", NA)
  for (word in c("Inactive", "Out of service", "Scrap", "RETIRED")) {
    expect_identical(retired_of(t = last, Condition = c("Active", word, "")), c(B = 120))
  }
  expect_identical(retired_of(t = last, `Is retired` = c("no", "yes", "")), c(B = 120))
  expect_identical(retired_of(t = last, active = c(TRUE, FALSE, TRUE)), c(B = 120))
  for (name in c("Retired on", "date of disposal", "ScrapDate")) {
    dates <- stats::setNames(list(c("9999-12-31", "2025-05-01", "2027-01-01")), name)
    expect_identical(do.call(retired_of, dates), c(B = 120))
  }
  both <- retired_of(status = c("active", "retired", "active"), retired = as.Date(last))
  expect_identical(both, c(B = 120))
  expect_refusal(retired_of(retired = c(NA, "2025-03-15", NA)), "after the end of its unit's")
  expect_refusal(retired_of(retired = c(NA, NA, "2024-03-15")), "before its date of service")
})

test_that("a status in an asset list that is not understood is never taken for running", {
  expect_refusal(retired_of(Status = c("A1", "A1", "X9")), "whether the unit still runs")
  expect_refusal(retired_of(`Asset state` = c("active", "mothballed", "active")), "mothballed")
  expect_refusal(retired_of(Active = c("yes", "mothballed", "yes")), "mothballed")
  expect_length(retired_of(running = c(0, 120, 1)), 0)
  expect_length(retired_of(state = c("TX", "CA", "NY"), sold = "2024-12-01"), 0)
})

test_that("a retired unit is a survivor that is in no forecast", {
  table <- data.frame(
    t = c(100, 250, 300, 380, 400, 420), why = c("a", "a", "", "a", "", ""),
    status = c("failed", "failed", "retired", "failed", "running", "scrapped")
  )
  expect_message(masked_data(table, "t", "why", "status"), "1 still running.*2 retired")
  data <- read_table(table, status = "status")
  plain <- read_table(transform(table, status = status == "failed"), status = "status")
  fits <- lapply(list(data, plain), function(own) quietly(fit_masked(own, "exponential")))
  expect_equal(coef(fits[[1]]), coef(fits[[2]]))
  expected <- 1 - exp(-100 * 3 / 1850)
  expect_close(model_failures(fits[[1]], 100)$.pred_failures[1], expected, 1e-9)
  expect_close(model_failures(fits[[1]], 100, newdata = table)$.pred_failures[1], expected, 1e-9)
  expect_identical(sum(rbind(plain, data)$is_retired), 2L)
  table$why[6] <- "a"
  expect_doubt(read_table(table, status = "status"), "retired units have a cause")
  codes <- c(exact = "scrapped", retired = "retired")
  failed <- expect_silent(read_table(table, status = "status", failed = codes))
  expect_identical(sum(failed$omega == "exact"), 4L)
  expect_refusal(read_table(transform(table, status = "sold"), status = "status"), "\"sold\"")
})

test_that("a serial number names units whatever stands before it", {
  table <- data.frame(t = c(310, 120, 450, 200), id = c("S1", "S1", "S1", "S2"), why = "a")
  named <- function(name) read_table(stats::setNames(table, c("t", name, "why")))
  for (name in c("customer_serial", "Model Serial No", "part SN")) {
    expect_warning(named(name), "times between", class = "maskedcauses_warning_repeated_units")
  }
  expect_silent(named("asset type"))
})

test_that("names of units that a spreadsheet has rounded get a warning", {
  with_units <- function(names) read_log(transform(small_log(), unit = rep(names, c(4, 3, 3, 1))))
  serials <- 320117000000 + c(0, 1, 2, 3) * 1e6
  expect_doubt(with_units(sprintf("%.5E", serials)), "long numbers that were rounded")
  expect_doubt(with_units(serials), "long numbers that were rounded")
  expect_silent(with_units(serials + 0:3))
  expect_silent(with_units(c("1E5", "2E5", "3E11", "4")))
})

test_that("a percentage in `newdata` is read as the fit's own cells were", {
  withr::local_seed(1)
  load <- rep(c(50, 70, 90), 20)
  table <- data.frame(t = rweibull(60, 2, exp(8 - load / 30)), why = "a")
  life_at <- function(cells, new) {
    fit <- quietly(fit_masked(read_table(cbind(table, load = cells)), formula = ~load))
    predict(fit, data.frame(load = new), type = "quantile", p = 0.1)$.pred_quantile
  }
  for (cells in list(load / 100, paste0(load, "%"), format(load / 100))) {
    expect_close(life_at(cells, "85%"), life_at(load, 85), 1e-6)
  }
  expect_refusal(life_at(load / 60, "85%"), "85 or 0.85")
})
