begun_at_6000 <- function(...) {
  table <- data.frame(
    unit = rep(c("A", "B", "C"), c(4, 3, 3)), entry = 6000,
    t = c(6400, 7100, 8050, 8500, 6900, 7750, 8200, 6200, 7300, 7600),
    status = c(1, 1, 1, 0, 1, 1, 0, 1, 1, 0)
  )
  read_log(table, cause = NULL, ...)
}

read_late <- function(table = late_log(), ...) {
  read_log(table, entry = 500, parts_at_entry = "unknown", ...)
}

# The same with a day for each unit of time, as an export has it.
late_export <- function(table = late_log()) {
  table$t <- as.POSIXct("2024-01-01", "UTC") + round(86400 * table$t)
  table[table$status == "failed", ]
}
export_end <- as.Date("2024-01-01") + 750

test_that("parts of unknown age leave the lives to those that were fitted in the log", {
  estimate <- quietly(fit_masked(begun_at_6000(entry = "entry", parts_at_entry = "unknown")))
  expect_close(unname(coef(estimate)), c(7.11019, 963.238, 3 / 1500), 2e-6)
  expect_named(coef(estimate), c("unit.shape", "unit.scale", "unit.rate_at_entry"))
  for_all <- quietly(fit_masked(begun_at_6000(entry = 6000, parts_at_entry = "unknown")))
  expect_equal(coef(for_all), coef(estimate))
  overview <- summary(estimate)
  expect_equal(overview$components$failures, c(4, 4))
  expect_match(unlist(overview$notes), "unknown age had 3 more failures", all = FALSE)
  expect_identical(is.na(augment(estimate)$.age_unit), c(1:10) %in% c(1, 5, 8))
})

test_that("first parts that cannot have lasted until the entry get a warning", {
  expect_warning(
    fit_masked(begun_at_6000(entry = "entry")), "In 3 units.*parts_at_entry = \"unknown\"",
    class = "maskedcauses_warning_late_start"
  )
  expect_silent(fit_masked(begun_at_6000(entry = "entry", parts_at_entry = "original")))
  # Nothing was replaced, or the replacements before the entry are on record.
  expect_silent(fit_masked(begun_at_6000(entry = "entry", replaced = FALSE), "exponential"))
  expect_silent(fit_masked(read_log(swapped_log(end = 750), entry = 500)))
  expect_warning(fit_masked(read_log(late_log(), entry = 500)), "unlikely to be as old")
})

late_awkward <- transform(awkward_log(), entry = pmax(entry, 5 * (unit != "D")))

test_that("parts of unknown age have the likelihood of plain R, in every kind of row", {
  data <- read_awkward(late_awkward, parts_at_entry = "unknown")
  for (families in list(c("weibull", "weibull"), c("gamma", "exponential"))) {
    defined <- function(par) {
      lives <- list(life_of(families[1], par[1:2]), life_of(families[2], head(par[-(1:2)], -2)))
      sum(defined_histories(late_awkward, lives, rates = tail(par, 2)))
    }
    second <- if (families[2] == "weibull") c(1.4, 70) else 0.02
    expect_defined(series_model(families), data, c(2, 40, second, 0.03, 0.01), defined)
  }
  chances <- c(0.8, 0.1)
  weight <- function(suspects) suspects * if (all(suspects)) chances else 1 - chances
  defined <- function(par) {
    defective <- function(age) with_fraction(by_definition$weibull(age, par[1:2]), par[4])
    lives <- list(defective, life_of("lognormal", par[5:6]))
    sum(defined_histories(late_awkward, lives, par[c(3, 7)], weight, rates = par[8:9]))
  }
  model <- series_model(
    c("weibull", "lognormal"), matrix(c(1, chances, 1), 2), formula = ~z, defective = 1
  )
  expect_defined(model, data, c(2, 40, 0.3, 0.7, 4.2, 0.9, -0.4, 0.03, 0.01), defined)
})

test_that("a late log with masked causes gives the true lives, and the rates of renewal", {
  estimate <- expect_silent(fit_masked(read_late(late_log(n = 300))))
  expect_lt(max(abs(coef(estimate) - c(2.5, 100, 1.2, 220, 0, 0))[1:4] / se(estimate)[1:4]), 3)
  expect_close(sum(residuals(estimate, "martingale")), 0, 1e-5, 1)
  expect_false(any(attr(check_fit(estimate), "rejected")))
  limits <- confint(estimate)
  expect_close(log(limits), log(confint(estimate, method = "log")), 0.02, 1)
})

test_that("estimated masking weighs a part of unknown age as its component", {
  table <- late_log(n = 100)
  table$found <- ifelse(table$why == "a; b", rep_len(c("a", "", "a", "b", ""), nrow(table)), "")
  data <- read_late(table, confirmed = "found")
  estimate <- quietly(fit_masked(data, masking = "estimate"))
  par <- coef(estimate)
  known <- series_model(c(a = "weibull", b = "weibull"), matrix(c(1, par[7:8], 1), 2))
  expect_close(loglik(known)(data, par[1:6]), estimate$loglik, 1e-10)
})

test_that("a log that starts late without saying so gets a warning, with dates or without", {
  table <- late_log(1000, n = 60)
  expect_warning(data <- read_log(table), "last 250 of", class = "maskedcauses_warning_late_start")
  expect_warning(fit_masked(data), "seems to start late")
  export <- transform(late_export(table), t = t - 500 * 86400, since = as.Date("2022-08-19"))
  expect_warning(read_log(export, since = "since", as_of = export_end), "entry = \"2025-05-1")
  expect_silent(read_log(table, parts_at_entry = "original"))
  expect_silent(read_log(table, entry = 1000))
  # These parts all wear out late, and were seen from new.
  expect_silent(read_log(swapped_log(n = 200, end = 110, shapes = 12, scales = 100)))
})

test_that("a dated log needs no dates of service", {
  export <- late_export()
  expect_message(
    masked_data(export, "t", "why", unit = "unit", as_of = export_end, status = "status"),
    "unknown age.*There are no dates of service, so ages count from 2025-05-15"
  )
  expected <- coef(fit_masked(read_late(late_log()[late_log()$unit %in% export$unit, ])))
  from <- "2025-05-15"
  ways <- list(
    read_log(export, as_of = export_end, entry = from),
    read_log(transform(export, t = format(t, "%d/%m/%Y %T")), as_of = export_end, entry = from),
    read_log(transform(export, from = from), as_of = export_end, entry = "from"),
    read_log(
      export, since = as.Date("2024-01-01"), as_of = export_end, entry = from,
      parts_at_entry = "unknown"
    )
  )
  for (data in ways) expect_close(coef(fit_masked(data)), expected, 1e-5)
  expect_close(coef(fit_masked(read_log(export, as_of = export_end)))[1:4], expected[1:4], 0.01)
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(export, file, row.names = FALSE)
  data <- quietly(read_masked(file, "t", "why", unit = "unit", entry = from, as_of = export_end))
  expect_close(coef(fit_masked(data)), expected, 1e-5)
})

test_that("an asset list needs no dates of service either, and its idle units count", {
  export <- late_export()
  assets <- data.frame(unit = c(unique(export$unit), "idle"))
  data <- read_log(export, as_of = export_end, entry = "2025-05-15", shipped = assets)
  expect_equal(unlist(data[data$unit == "idle", c("t_entry", "t")]), c(t_entry = 1, t = 251))
})

test_that("one date of service serves a table of units", {
  table <- data.frame(failed = as.Date("2025-03-01") + c(9, 40, NA), why = c("a", "b", ""))
  data <- read_table(table, "failed", since = "1 March 2025", as_of = "2025-05-01")
  expect_identical(data$t, c(9, 40, 61))
  estimate <- quietly(fit_masked(data, "exponential"))
  expect_equal(model_failures(estimate, 10, newdata = table), model_failures(estimate, 10))
})

test_that("a part of unknown age fails at its own rate in a forecast, until it is replaced", {
  estimate <- fit_masked(read_late(late_log(shapes = 8, scales = 150)))
  rate <- coef(estimate)[["a.rate_at_entry"]]
  idle <- data.frame(unit = 1:200, t = 510, status = "running", why = "")
  found <- model_spares(estimate, 40, newdata = idle)
  # A new part is all but sure to last for so long.
  expect_close(found$.pred_parts[1], 200 * pexp(40, rate), 0.005)
  changed <- model_spares(estimate, 40, newdata = idle, replace_at = 45)
  expect_close(changed$.pred_failures[1], 200 * pexp(35, rate), 0.005)
  expect_refusal(
    forecast_spares(fit_masked(read_log(swapped_log())), 10, newdata = read_late()), "no rate for"
  )
})

test_that("every method takes a late log", {
  estimate <- fit_masked(read_log(late_export(), as_of = export_end))
  expect_silent({
    tried <- backtest(estimate, origins = 1)
    excess_failures(estimate, "unit")
    causes <- predict(estimate, type = "cause", conf.int = TRUE)
    for (type in c("cumulative", "timeline", "survival", "probability")) {
      ggplot2::ggplot_build(autoplot(estimate, type))
    }
  })
  expect_true(system_row(tried)$.held)
  expect_true(all(causes$.pred_lower <= causes[[3]] + 1e-9))
  for (type in c("cases", "parametric")) {
    replicates <- withr::with_seed(1, bootstrap_fit(estimate, 60, type = type))$replicates
    expect_close(apply(replicates, 2, median), coef(estimate), 0.1)
  }
  expect_equal(coef(update(estimate)), coef(estimate))
  copy <- merge(estimate$data, data.frame(unit = paste0("u", 1:40), site = "north"))
  expect_equal(coef(fit_masked(copy)), coef(estimate), tolerance = 1e-6)
  expect_refusal(simulation_study(estimate$model, coef(estimate), 50, 10), "for new units")
})

test_that("what cannot be read or fitted is refused with its reason", {
  expect_refusal(read_log(parts_at_entry = "new"), "\"original\" or \"unknown\"")
  expect_refusal(read_table(small_log(), parts_at_entry = "unknown"), "in `unit`")
  expect_refusal(read_log(entry = -1), "one age of 0 or more")
  expect_refusal(read_log(entry = "2025-01-01"), "an age, as the times are")
  expect_refusal(read_log(late_export(), entry = 5), "a date, as the times are")
  expect_refusal(read_log(late_export(), since = "2025-02-30"), "one date such as")
  expect_refusal(
    fit_masked(read_log(late_export(), as_of = export_end, replaced = FALSE)),
    "No part of known age has failed"
  )
  expect_refusal(rbind(read_late(), read_log(late_log(), entry = 500)), "`parts_at_entry`")
})
