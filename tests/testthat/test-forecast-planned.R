# Parts that all but never fail, so that the planned work alone uses them.
planned_log <- function(planned, units = 20, end = 1000) {
  failures <- data.frame(unit = 0, t = c(1, 2, 3), status = c("failed", "failed", "retired"))
  failures$why <- c("a", "b", "")
  ends <- data.frame(unit = seq_len(units), t = end, status = "end", why = "")
  read_log(rbind(failures, merge(data.frame(unit = seq_len(units)), planned), ends))
}

lasting_fit <- function(data) {
  quietly(fit_masked(data, "exponential", fixed = c(a.rate = 1e-9, b.rate = 1e-9)))
}

planned_spares <- function(...) quietly(forecast_spares(..., allow_for = "planned"))

# A new `a` every 100, and an overhaul in place of every third.
strict_plan <- data.frame(t = 1:9 * 100, status = c("planned", "planned", "overhaul"), why = "a")

test_that("a strict plan goes on, and an overhaul takes the place of the work that is due", {
  estimate <- lasting_fit(planned_log(strict_plan, end = 950))
  found <- planned_spares(estimate, c(40, 260, 1000))
  expect_close(found$.pred_parts, 20 * c(0, 0, 0, 3, 1, 4, 10, 3, 13), 1e-4, 1)
  expect_equal(found$.pred_upper, found$.pred_lower)
  expect_match(note_of(found), "follows the model, with the log's planned work")
  expect_match(note_of(quietly(forecast_spares(estimate, 100))), "and for the log's planned work")
  alone <- quietly(model_spares(estimate, 1000))
  expect_lt(max(alone$.pred_parts), 1e-3)
  expect_match(note_of(alone), "leaves out the log's planned work")
})

test_that("`replace_at` takes the place of planned work for the parts that it names", {
  estimate <- lasting_fit(planned_log(strict_plan, end = 950))
  parts <- function(...) planned_spares(estimate, 1000, ...)$.pred_parts[1:2] / 20
  expect_close(parts(replace_at = c(a = 500)), c(2, 3), 1e-4)
  expect_close(parts(replace_at = c(b = Inf)), c(10, 0), 1e-4, 1)
  expect_close(parts(replace_at = 200), c(5, 5), 1e-4)
})

test_that("a part that is overdue is changed at once", {
  estimate <- lasting_fit(planned_log(strict_plan, end = 950))
  found <- planned_spares(estimate, 10, newdata = data.frame(t = c(50, 170, 400)))
  expect_close(found$.pred_parts, c(2, 1, 3), 1e-4)
})

test_that("an overhaul at random is one event, so its parts vary together", {
  times <- withr::with_seed(1, runif(2000, 0, 1000))
  table <- data.frame(unit = rep(1:200, 10), t = times, status = "overhaul", why = "")
  ends <- data.frame(unit = 1:200, t = 1000, status = "end", why = "")
  failures <- data.frame(unit = 1, t = 1:2, status = "failed", why = c("a", "b"))
  found <- planned_spares(lasting_fit(read_log(rbind(table, ends, failures))), 50)
  expect_close(found$.pred_parts, c(100, 100, 200), 0.06)
  expect_close(found$.pred_upper[3], 2 * found$.pred_upper[1], 0.02)
  expect_close(found$.pred_upper[1] - found$.pred_lower[1], 2 * 1.96 * sqrt(100), 0.12)
})

test_that("planned work competes with failures, as in the theory of age replacement", {
  withr::local_seed(1)
  lives <- matrix(pmin(rweibull(60 * 300, 3, 100), 70), 300)
  table <- data.frame(unit = c(row(lives)), t = c(t(apply(lives, 1, cumsum))))
  table$status <- ifelse(c(lives) < 70, "failed", "planned")
  table <- rbind(table[table$t < 1000, ], data.frame(unit = 1:300, t = 1000, status = "end"))
  estimate <- fit_masked(read_log(table, cause = NULL))
  lasts <- function(t) pweibull(t, coef(estimate)[1], coef(estimate)[2], FALSE)
  cycles <- 300 * 2000 / integrate(lasts, 0, 70)$value
  found <- planned_spares(estimate, 2000)
  expect_close(c(found$.pred_parts[1], found$.pred_failures[1]), cycles * c(1, 1 - lasts(70)), 0.01)
  failures <- forecast_failures(estimate, 2000, allow_for = "planned")
  expect_close(failures$.pred_failures, found$.pred_failures, 0.01)
  shuffled <- fit_masked(read_log(table[sample(nrow(table)), ], cause = NULL))
  expect_equal(planned_spares(shuffled, 2000), found, tolerance = 1e-6)
})

test_that("parts of unknown age get planned work at the rate that such parts had", {
  table <- data.frame(unit = 1:40, t = rep(1:10 * 10, 4), status = "planned", why = "a")
  table <- rbind(
    table, data.frame(unit = 1:100, t = 100, status = "end", why = ""),
    data.frame(unit = 0, t = 1:4, status = "failed", why = c("a", "b"))
  )
  fixed <- c(rate = 1e-9, rate_at_entry = 1e-9)
  estimate <- quietly(fit_masked(read_log(table, parts_at_entry = "unknown"), "exponential", fixed))
  rate <- 40 / (4 * 550 + 60 * 100 + 1)
  expect_close(planned_spares(estimate, 200)$.pred_parts[1], 60 * pexp(200, rate), 0.01)
})

test_that("a result of replacement_age() serves as `replace_at`", {
  estimate <- fit_masked(example_log())
  ages <- replacement_age(estimate, 900, 150)
  named <- stats::setNames(ages$.pred_age, ages$.component)
  expect_equal(
    model_spares(estimate, 1000, replace_at = ages[3:1, ]),
    model_spares(estimate, 1000, replace_at = named)
  )
  ages$.pred_age[1] <- NA
  expect_refusal(forecast_spares(estimate, 1000, replace_at = ages), "has no age for")
  expect_refusal(
    forecast_spares(fit_masked(read_log(swapped_log())), 10, allow_for = "planned"), "no planned"
  )
})

test_that("a part that is in a failure and in a planned row of that moment is one part", {
  twice <- rbind(small_log(), data.frame(unit = "A", t = 300, status = "planned", why = "seal"))
  expect_message(
    data <- masked_data(twice, "t", "why", "status", unit = "unit"),
    "8 parts replaced: 7 at failures, and 1 in.*1 part in both a failure and"
  )
  expect_identical(as.character(data$x_replaced[12]), "")
  twice$why[12] <- "seal; motor"
  expect_identical(as.character(read_log(twice)$x_replaced[c(1, 12)]), c("seal", "motor"))
})

test_that("a failure that names no part does not renew them all in silence", {
  table <- transform(small_log(), why = replace(why, 2, ""))
  parts <- c("seal", "motor", paste0("p", 1:98))
  expect_warning(read_log(table, components = parts), "replacing all 100 parts")
  expect_silent(read_log(table, components = parts, replaced = FALSE))
})
