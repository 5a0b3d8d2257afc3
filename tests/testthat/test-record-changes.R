# The classes of the package's warnings that some code gives, and its value.
heard <- function(code) {
  classes <- character()
  value <- withCallingHandlers(code, maskedcauses_warning = function(warning) {
    classes <<- c(classes, sub("maskedcauses_warning_", "", class(warning)[1]))
    invokeRestart("muffleWarning")
  })
  list(value = value, classes = unique(classes))
}

fit_warnings <- function(data, ...) heard(fit_masked(data, ...))$classes

test_that("a log that was joined, doubled or thinned gets a warning at the fit", {
  skip_if_not_installed("dplyr")
  log <- read_log(swapped_log())
  other <- read_log(swapped_log(2))
  expect_identical(fit_warnings(dplyr::bind_rows(log, other)), "changed_log")
  doubled <- merge(log, data.frame(unit = rep(unique(log$unit), 2), site = "A"))
  expect_identical(fit_warnings(doubled), "doubled_rows")
  one_doubled <- merge(log, data.frame(unit = c("u1", unique(log$unit)), site = "A"))
  expect_identical(fit_warnings(one_doubled), "doubled_rows")
  expect_identical(fit_warnings(log[log$omega == "exact", ]), "lost_time")
  expect_setequal(fit_warnings(log[c(TRUE, FALSE), ]), c("changed_log", "lost_time"))
  expect_warning(fit(series_model(c("weibull", "weibull")))(log[-1, ]), "Work was taken out")
})

test_that("harmless changes to a log get no warning", {
  log <- read_log(swapped_log())
  other <- transform(read_log(swapped_log(2)), unit = paste("other", unit))
  changed <- list(
    log[rev(seq_len(nrow(log))), ], log[log$unit > "u2", ], rbind(log, other),
    transform(log, unit = as.integer(factor(unit))), transform(log, t = t / 24),
    rbind(log[log$t < 100, ], log[log$t >= 100, ]), simulate(fit_masked(log), seed = 1)[[1]]
  )
  for (data in changed) expect_identical(fit_warnings(data), character())
})

test_that("a changed log is fitted as its rows would be if read afresh, with their warnings", {
  withr::local_seed(1)
  for (turn in 1:24) {
    table <- swapped_log(turn, n = 25)
    table$status[table$status == "end"] <- "running"
    log <- read_log(table)
    all <- seq_len(nrow(table))
    some_units <- which(table$unit %in% sample(table$unit, 12))
    rows <- switch(turn %% 6 + 1,
      some_units, c(all, all), c(all, some_units), sample(all, 0.6 * nrow(table)),
      which(table$status == "failed"), sample(all)
    )
    changed <- heard(fit_masked(if (turn %% 2 == 0) log[rows, ] else as.data.frame(log)[rows, ]))
    afresh <- heard(fit_masked(read_log(table[rows, ], components = c("a", "b"))))
    expect_equal(coef(changed$value), coef(afresh$value), tolerance = 1e-6)
    # Only the changed log can know that rows were taken out. A table may be in any order.
    expect_setequal(setdiff(changed$classes, "changed_log"), setdiff(afresh$classes, "ambiguous"))
  }
})

yearly_log <- function(extra) {
  withr::local_seed(2)
  ages <- as.vector(replicate(4, cumsum(rweibull(4, 6, 365))))
  table <- data.frame(unit = rep(1:4, each = 4), t = ages, status = 1, why = "a")
  second <- transform(table[c(2, 7)[seq_along(extra)], ], t = t + extra)
  rbind(table, second, data.frame(unit = 1:4, t = 1700, status = 0, why = ""))
}

test_that("two tickets minutes apart get a warning that names the rows", {
  read <- function(extra) heard(read_log(yearly_log(extra)))$classes
  warning <- expect_warning(
    read_log(yearly_log(c(5, 9) / 1440)), class = "maskedcauses_warning_repeated_tickets"
  )
  expect_identical(warning$rows, c(17L, 18L))
  expect_false("repeated_tickets" %in% c(read(numeric()), read(20)))
  early <- swapped_log(3, n = 300, shapes = c(0.6, 1))
  expect_identical(heard(read_log(early))$classes, character())
})

test_that("ages that differ only by rounding are one moment", {
  table <- function(second) {
    data.frame(unit = 1, t = c(0.3, second, 0.55, 0.9, 1.2), status = c(1, 1, 1, 1, 0))
  }
  expect_identical(read_log(table(0.1 + 0.2), cause = NULL)$t, table(0.3)$t)
  ended <- data.frame(unit = 1, t = c(0.1 + 0.2, 0.3), status = c("failed", "end"))
  expect_identical(expect_silent(read_log(ended, cause = NULL))$t, c(0.3, 0.3))
})

test_that("ages that were given another unit no longer go with dates or a schedule", {
  data <- read_dated()
  for (ratio in c(1 / 30.4, 24)) {
    changed <- transform(data[-1, ], t = t * ratio)
    expect_warning(fit <- fit_masked(changed), "no longer in days")
    expect_equal(forecast_failures(fit, 5)$.pred_upper, model_failures(fit, 5)$.pred_upper)
    expect_refusal(forecast_failures(fit, "2026-06"), "no longer in days")
  }
  expect_false("units" %in% fit_warnings(transform(data, t = pmin(t, 200))))
  table <- data.frame(t = c(90, 150, 220, 260, 310, 330, 350, 380), why = "a")
  stepped <- read_table(table, schedule = data.frame(from = c(0, 200), z = 0:1))
  expect_true("units" %in% fit_warnings(transform(stepped, t = t / 24), formula = ~z))
})

test_that("warranty data whose ages were given another unit are refused, or get a warning", {
  in_months <- function(data) {
    transform(data, t = t / 30.4, t_now = t_now / 30.4, t_limit = t_limit / 30.4)
  }
  expect_refusal(fit_masked(in_months(read_cars())), "no longer in days.*samples of the warranty")
  plain <- read_lots(three_lots(), warranty = warranty_terms(365))
  expect_true("units" %in% fit_warnings(in_months(plain)))
  expect_false("units" %in% fit_warnings(plain[-1, ]))
})

test_that("a usage or readings in other units than the terms are told", {
  tables <- car_tables(units = 4000)
  samples <- car_samples()
  read <- function(usage) {
    read_lots(tables, cause = "suspects", warranty = warranty_terms(1095, 60000, usage))
  }
  expect_silent(read(samples$usage))
  expect_refusal(read(30.4 * samples$usage), "different units.*claims came later")
  expect_silent(read_cars(tables))
  tables$claims$km <- tables$claims$km / 1.609
  expect_warning(read_cars(tables), "all in miles", class = "maskedcauses_warning_units")
})

test_that("fits under different terms or repairs are not tested against each other", {
  terms <- warranty_terms(1095, 60000, car_samples()$usage)
  fits <- list(fit_masked(read_cars(), "exponential"), fit_masked(read_cars(terms = terms)))
  expect_refusal(anova(fits[[1]], fits[[2]]), "same `warranty`")
  expect_s3_class(anova(fits[[1]], fit_masked(read_cars())), "anova")
  renewed <- fit_masked(read_log(swapped_log()))
  unrenewed <- fit_masked(read_log(swapped_log(), replaced = FALSE), "exponential")
  expect_warning(anova(unrenewed, renewed), class = "maskedcauses_warning_not_nested")
})
