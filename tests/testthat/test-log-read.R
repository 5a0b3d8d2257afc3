log_lines <- function(table) {
  c(paste(names(table), collapse = ","), do.call(paste, c(table, sep = ",")))
}

read_log_text <- function(table, ...) {
  read_text(log_lines(table), "t", "why", "status", unit = "unit", ...)
}

small_fit <- function(data) coef(quietly(fit_masked(data)))

expect_repeats <- function(code, pattern = "unit = FALSE") {
  testthat::expect_warning(code, pattern, class = "maskedcauses_warning_repeated_units")
}

test_that("the report counts units, failures and replacements", {
  report <- capture_messages(masked_data(small_log(), "t", "why", "status", unit = "unit"))
  expect_match(report, "Histories of 4 units")
  expect_match(report, "6 failures\n8 parts replaced: 7 at failures, and 1 in planned work")
  expect_output(print(read_awkward()), "11 failures, 3 of them within an interval; 1 before entry")
})

test_that("`replaced` has the last word on what is new", {
  replaced <- function(...) as.character(read_log(...)$x_replaced[1:7])
  expect_identical(replaced(), c("seal", "motor; seal", "seal", "", "motor", "seal", ""))
  expect_identical(replaced(replaced = FALSE), character(7))
  parts <- c("Seal ", "", "ALL", "", "seal/motor", "none", "", "", "", "", "")
  expect_identical(
    replaced(cbind(small_log(), parts), replaced = "parts"),
    c("seal", "", "motor; seal", "", "motor; seal", "", "")
  )
  expect_identical(
    replaced(cbind(small_log(), new = 1:11 == 2), replaced = "new"),
    c("", "motor; seal", character(5))
  )
})

test_that("a file, dates and an asset list give the same histories", {
  table <- small_log()
  expected <- small_fit(read_log(table))
  expect_equal(small_fit(read_log_text(table[11:1, ])), expected)

  orders <- table[table$status != "end", ]
  assets <- data.frame(Unit = c("D", "c", "B", "A"), t = c(900, 1000, 1100, 1200), site = 4:1)
  listed <- expect_silent(read_log(orders, shipped = assets))
  expect_equal(small_fit(listed), expected)
  expect_identical(listed$site, match(listed$unit, LETTERS))

  today <- as.Date("2026-01-01")
  assets <- data.frame(unit = assets$Unit, since = today - assets$t)
  orders$t <- assets$since[match(orders$unit, toupper(assets$unit))] + orders$t
  dated <- read_log(orders, since = "since", shipped = assets, as_of = today)
  expect_equal(small_fit(dated), expected)
})

test_that("a count in a log is that of the failures at one moment", {
  table <- transform(small_log(), n = c(2, 1, 1, 0, 1, NA, 1, 1, 1, 0, 0))
  expect_equal(
    small_fit(read_log(table, count = "n")), small_fit(read_log(small_log()[c(1, 1:11), ]))
  )
})

test_that("faults in a log name the unit and the lines", {
  changed <- function(...) transform(small_log(), ...)
  dated <- changed(date = as.Date("2025-01-01") + t, t = replace(t, 3, 95))
  expect_refusal(read_log_text(dated), "meter runs backwards.*Lines 2 and 4, of unit \"A\"")
  expect_refusal(
    read_log_text(changed(t = replace(t, 9, 1880))), "after the end.*Lines 10 and 11, of unit \"C\""
  )
  expect_refusal(
    read_log_text(changed(parts = replace(why, 5, "moter")), replaced = "parts"),
    "must be a component.*Line 6, of unit \"B\": \"moter\""
  )
  assets <- data.frame(unit = c("A", "B", "D"), t = 2000)
  expect_refusal(read_log_text(small_log(), shipped = assets), "asset list.*9, 10 and 11: \"C\"")
  assets <- data.frame(unit = LETTERS[1:4], t = c(900, 1100, 1000, 900))
  expect_refusal(read_log(shipped = assets), "after the end.*Rows 3 and 4, of unit \"A\"")
  expect_refusal(read_log(shipped = assets[c(1:4, 2), ]), "only one row")
  expect_refusal(read_log(changed(unit = replace(unit, 2, NA))), "must name its unit.*Row 2")
  expect_refusal(read_log(changed(why = replace(why, 6, ""))), "planned work.*of unit \"B\"")
  expect_refusal(read_table(small_log(), replaced = FALSE), "needs the column", "argument")
  expect_refusal(read_table(small_log(), unit = TRUE), "`unit` must be", "argument")
  within <- transform(awkward_log(), t = replace(t, 12, 140), status = sub("end", "check", status))
  expect_refusal(read_awkward(within), "within the interval.*Rows 11 and 12, of unit \"B\"")
})

test_that("histories that end at a failure get a warning, unless the unit was retired", {
  table <- small_log()[-c(4, 10), ]
  expect_warning(
    read_log(table), "2 of 4 units.*\"A\" and \"C\"", class = "maskedcauses_warning_lost_time"
  )
  ends <- data.frame(unit = c("A", "C"), t = c(950, 880), status = "scrapped", why = "")
  retired <- expect_silent(read_log(rbind(table, ends)))
  expect_identical(quietly(forecast_failures(fit_masked(retired), 10))$.at_risk[1], 2)
})

test_that("repeated units get a warning without `unit`, and lots, plants and suppliers do not", {
  table <- transform(small_log(), status = status == "failed", why = replace(why, 6, ""))
  read <- function(table, ...) read_table(table, status = "status", ...)
  expect_repeats(read(table), "unit = \"unit\"")
  expect_silent(read(table, unit = FALSE))
  long <- transform(swapped_log(), status = status == "failed", pace = NULL)
  for (name in c("Serial No.", "S/N", "machine_id", "kessel")) {
    expect_repeats(read(setNames(long, c(name, names(long)[-1]))))
  }
  frame <- masked_frame(c(5, 9, 7, 8), list(1, NULL, 1, NULL), vin = c(1, 1, 2, 2))
  expect_repeats(fit_masked(frame, "exponential"))
  returns <- random_table(1, 300)
  for (name in c("lot", "plant", "supplier", "unit", "system", "id", "colour")) {
    for (groups in c(3, 20, 100)) {
      returns[[name]] <- rep_len(seq_len(groups), 300)
      table <- returns[c("hours", "why", "failed", name)]
      expect_silent(read_table(table, "hours", "why", "failed"))
    }
  }
})

test_that("spans that were cut from one life are one unit's", {
  skip_if_not_installed("survival")
  lives <- data.frame(t = c(150, 260, 340, 420, 500, 500), event = c(1, 1, 1, 1, 0, 0))
  spans <- withr::with_package("survival", {
    survival::survSplit(Surv(t, event) ~ ., lives, cut = c(100, 200, 300), id = "id")
  })
  read <- function(...) read_table(spans, cause = NULL, status = "event", entry = "tstart", ...)
  expect_repeats(read())
  estimate <- quietly(fit_masked(read(unit = "id")))
  expect_equal(coef(estimate), small_fit(read_table(lives, cause = NULL, status = "event")))
  expect_identical(quietly(forecast_failures(estimate, 50))$.at_risk, c(2, 2))
  spans$id <- NULL
  expect_repeats(read(), "one unit had several rows")
})

test_that("faults in a schedule are errors", {
  table <- data.frame(t = 1:3, rig = c("a", "b", "b"), status = 1)
  read <- function(...) {
    read_table(table, cause = NULL, status = "status", schedule = data.frame(...))
  }
  expect_refusal(read(from = 1:2, z = 1:2), "must begin at 0")
  expect_refusal(read(from = c(0, 2, 2), z = 1:3), "Rows 2 and 3")
  expect_refusal(read(from = c(0, -2), z = 1:2), "0 or more")
  expect_refusal(read(from = 0, rig = "a", z = 1), "needs a schedule.*Rows 2 and 3: \"b\"")
  expect_refusal(read(from = 0, rig = "a"), "column of conditions", "column")
  expect_refusal(read(from = 0:1, z = c(1, NA)), "`z`")
  expect_refusal(read(start = 0, z = 1), "`from`", "column")
  expect_refusal(read(from = 0:1e5, z = 1), "at most 100,000 rows", "size")
})

test_that("histories survive what users do to a table, or the fit refuses it", {
  skip_if_not_installed("dplyr")
  data <- read_log(swapped_log(n = 12))
  expected <- coef(quietly(fit_masked(data)))
  sites <- data.frame(unit = unique(data$unit), site = 1:12)
  file <- withr::local_tempfile()
  saveRDS(data, file)
  tables <- list(
    merge(data, sites), merge(sites, data), transform(data, more = 1), cbind(more = 1, data),
    data[order(data$t), ], data[rev(names(data))], rbind(data[-(1:9), ], data[1:9, ]),
    dplyr::left_join(sites, data, "unit", multiple = "all"), dplyr::arrange(data, -t),
    dplyr::mutate(dplyr::group_by(data, unit), n = dplyr::n()), readRDS(file),
    dplyr::bind_rows(data[1:9, ], data[-(1:9), ]), as.data.frame(data), tibble::as_tibble(data)
  )
  for (table in tables) expect_equal(small_fit(table), expected, tolerance = 1e-7)
  utils::write.csv(data, file, row.names = FALSE)
  broken <- list(
    dplyr::rename(data, machine = unit), dplyr::select(data, -x_replaced), utils::read.csv(file)
  )
  for (table in broken) expect_refusal(fit_masked(table), class = "history")
  plain <- read_table(data.frame(t = 1:2, why = c("a", "b"), unit = "z", pace = 1), unit = FALSE)
  expect_refusal(rbind(data, plain))
})

test_that("work that is dated by its month loses no running time", {
  days <- c(10, 20, 45, 100, 160)
  table <- data.frame(unit = 1, t = format(as.Date("2025-01-01") + days, "%Y-%m"))
  read <- function(...) {
    masked_data(
      table, "t", since = "since", unit = "unit", as_of = "2025-07-20", ...,
      shipped = data.frame(unit = 1, since = "2025-01-01")
    )
  }
  expect_equal(unname(coef(fit_masked(read(quiet = TRUE), "exponential"))), 5 / 200)
  expect_message(read(), "1 failure at the same moment")
})

test_that("an asset list says which units are retired, whatever its column is called", {
  orders <- small_log()[small_log()$status == "failed", c("unit", "t", "why")]
  assets <- data.frame(unit = LETTERS[1:4], t = 1200, state = c("idle", "Scrapped", "", "running"))
  data <- read_table(orders, unit = "unit", shipped = assets)
  expect_identical(unique(data$unit[data$is_retired]), "B")
  dated <- transform(assets, t = NULL, since = "2020-01-01")
  expect_refusal(
    read_table(
      transform(orders, t = as.Date("2020-01-01") + t), unit = "unit", since = "since",
      shipped = dated, as_of = "2025-01-01"
    ),
    "needs its date of retirement.*of unit \"B\""
  )
})

test_that("planned work can mark its parts in indicator columns", {
  table <- transform(small_log(), seal = +grepl("seal", why), motor = +grepl("motor", why))
  data <- read_log(table, cause = c("seal", "motor"), components = c("motor", "seal"))
  expect_identical(data$x_replaced, read_log()$x_replaced)
})

test_that("planned work can name its parts in a list column", {
  table <- small_log()
  table$why <- strsplit(table$why, "|", fixed = TRUE)
  expect_identical(expect_silent(read_log(table))$x_replaced, read_log()$x_replaced)
})

test_that("times between failures, and two fleets with the same names, get warnings", {
  table <- swapped_log()
  gaps <- transform(table, t = ave(t, unit, FUN = function(t) diff(c(0, t))))
  ends <- table[table$status == "end", c("unit", "t")]
  expect_warning(read_log(gaps[gaps$status == "failed", ], shipped = ends), "between failures")
  expect_doubt(rbind(read_log(table), read_log(swapped_log(2))), "same units over the same ages")
})

test_that("conditions that the end of a record lacks are asked for by unit", {
  orders <- transform(small_log()[small_log()$status != "end", ], z = 1:7)
  data <- read_log(orders, shipped = data.frame(unit = LETTERS[1:3], t = 1200))
  expect_refusal(fit_masked(data, formula = ~z), "last event to the end.*of units \"A\"")
})
