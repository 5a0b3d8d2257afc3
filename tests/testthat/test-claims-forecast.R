car_fit <- function(...) fit_masked(read_cars(...), formula = ~ log(usage))

system_rows <- function(forecast) forecast[forecast$.component == "system", ]

test_that("a forecast holds the claims that will be on record, as plain R counts them", {
  tables <- car_tables()
  ages <- as.double(cutoff - tables$sales$sold)
  for (size in list(c(40, 25, 1e-8), c(600, 100, 1e-3))) {
    samples <- car_samples(size[1], size[2])
    fit <- car_fit(tables, car_terms(samples))
    expected <- vapply(c(10, 365, Inf), function(horizon) {
      plain_car_claims(unname(coef(fit)), ages, unclaimed_units(tables), horizon, samples)
    }, numeric(1))
    found <- model_failures(fit, c(10, 365, Inf), method = "delta")
    expect_close(system_rows(found)$.pred_failures, expected, size[3])
    expect_equal(sum(found$.pred_failures[4:5]), found$.pred_failures[6])
    each <- model_failures(fit, c(10, 365, Inf), method = "delta", cumulative = FALSE)
    expect_close(system_rows(each)$.pred_failures, diff(c(0, expected)), size[3])
  }
})

test_that("a period, or a longer cover, counts only the units that last until it begins", {
  fit <- fit_masked(read_lots(three_lots(), warranty = warranty_terms(365)))
  expect_identical(forecast_failures(fit, 100)$.pred_upper, c(0, 0))
  claims <- function(par, from, to) {
    survival <- function(age) stats::pweibull(pmin(age, 1000), par[1], par[2], FALSE)
    sum(98 * (survival(c(730, 365) + from) - survival(c(730, 365) + to)) / survival(365))
  }
  found <- model_failures(fit, c(100, 400), max_age = 1000, cumulative = FALSE)[c(2, 4), ]
  expect_equal(found$.pred_failures, c(claims(coef(fit), 0, 100), claims(coef(fit), 100, 400)))
  expect_identical(found$.at_risk, c(196, 196))
  skip_if_not_installed("numDeriv")
  slope <- numDeriv::grad(claims, coef(fit), from = 100, to = 400)
  expect_close(found$.std_error[2], sqrt(drop(slope %*% vcov(fit) %*% slope)), 1e-6)
})

test_that("a horizon may be a date, and units may be yet to be sold", {
  fit <- car_fit()
  dated <- forecast_failures(fit, c("2026-03-31", "2026-12"), method = "delta")
  expect_identical(unique(dated$.horizon), as.Date(c("2026-03-31", "2026-12-31")))
  expect_equal(dated[-2], forecast_failures(fit, c(90, 365), method = "delta")[-2])
  by_days <- forecast_failures(fit, as.Date("2026-03-31") - cutoff, method = "delta")
  expect_equal(by_days$.pred_failures, dated$.pred_failures[1:3])
  expect_refusal(forecast_failures(fit, "2025-06-30"), "after `as_of`")
  expect_refusal(forecast_failures(example_fit(), as.Date("2030-01-01")), "`as_of`")
  plan <- data.frame(sold = cutoff + c(100, 300), units = c(1000, 500))
  planned <- model_failures(fit, c(50, 700), newdata = plan, method = "delta")
  expected <- plain_car_claims(unname(coef(fit)), -c(100, 300), plan$units, 700, car_samples())
  expect_equal(system_rows(planned)$.pred_failures, c(0, expected))
  expect_output(print(planned), "1,500 units yet to be sold")
  by_age <- data.frame(t = -c(100, 300), n_units = plan$units)
  expect_equal(model_failures(fit, c(50, 700), newdata = by_age, method = "delta"), planned)
  spares <- model_spares(fit, cutoff + c(50, 700), newdata = plan)
  expect_close(system_rows(spares)$.pred_failures, c(0, expected), 0.03)
})

test_that("other terms change the limits of a forecast", {
  fit <- car_fit()
  new <- data.frame(t = 0, n_units = 1000)
  longer <- car_terms(max_age = 1500, max_meter = 90000)
  found <- model_failures(fit, Inf, newdata = new, max_age = longer, method = "delta")
  failed <- function(...) 1 - car_survival(unname(coef(fit)), ...)
  expect_equal(found$.pred_failures[3], 1000 * over_samples(failed, Inf, car_samples(), 1500, 9e4))
  expect_refusal(model_failures(fit, 1, max_age = car_terms(car_samples(9))), "own samples")
  expect_refusal(model_failures(fit, 1, usage = "usage"), "from the terms")
  known <- model_failures(fit, Inf, newdata = cbind(new, usage = 100), method = "delta")
  expect_equal(known$.pred_failures[3], 1000 * failed(600, 100))
})

test_that("a cost has the limits of a sum of priced counts", {
  # With every parameter held, only chance is left, and the truth can be drawn.
  held <- stats::setNames(coef(example_fit()), names(coef(example_fit())))
  fit <- example_fit(fixed = held)
  prices <- c(pump = 40, controller = 1000, fan = 0)
  new <- data.frame(t = 0, n_units = 2000)
  found <- forecast_failures(fit, 3000, newdata = new, cost = prices)
  own <- prices[found$.component[1:3]]
  expect_equal(
    found$.pred_cost, unname(c(own * found$.pred_failures[1:3], sum(found$.pred_cost[1:3])))
  )
  expect_equal(found$.cost_upper[1:3], unname(own * found$.pred_upper[1:3]))
  chances <- found$.pred_failures[1:3] / 2000
  counts <- withr::with_seed(1, stats::rmultinom(2e4, 2000, c(chances, 1 - sum(chances))))
  truth <- stats::quantile(colSums(counts[1:3, ] * own), c(0.025, 0.975), names = FALSE)
  expect_close(c(found$.cost_lower[4], found$.cost_upper[4]), truth, 0.01)
  flat <- forecast_failures(example_fit(), c(500, 1000), cost = 7, cumulative = FALSE)
  expect_equal(flat$.cost_lower, 7 * flat$.pred_lower)
  expect_equal(flat$.cost_upper, 7 * flat$.pred_upper)
  expect_refusal(forecast_failures(fit, 1, cost = c(pump = 1)), "one for each component")
  expect_refusal(forecast_failures(fit, 2:1, cumulative = FALSE), "rising")
})

test_that("a log's forecast has periods and costs too", {
  fit <- fit_masked(example_log())
  whole <- forecast_failures(fit, c(500, 1000))
  each <- forecast_failures(fit, c(500, 1000), cumulative = FALSE, cost = 10)
  expect_close(each$.pred_failures[1:4] + each$.pred_failures[5:8], whole$.pred_failures[5:8], 0.01)
  expect_equal(each$.pred_cost, 10 * each$.pred_failures)
})

test_that("a forecast takes a limit for each lot, and says which limits it follows", {
  sales <- data.frame(
    sold = "2025-06-01", plan = c("basic", "long"), units = 500, cover = c(365, 730)
  )
  claims <- data.frame(
    sold = "2025-06-01", plan = sales$plan, failed = as.Date("2025-06-01") + 1:10 * 20
  )
  data <- masked_data(
    claims, "failed", since = "sold", count = "units", shipped = sales, as_of = "2025-12-31",
    warranty = warranty_terms("cover"), quiet = TRUE
  )
  fit <- fit_masked(data, "exponential")
  expected <- function(limits) sum(495 * stats::pexp(limits - 213, coef(fit)))
  found <- function(...) {
    forecast <- suppressWarnings(
      model_failures(fit, Inf, ...), classes = "maskedcauses_warning_extrapolation"
    )
    forecast$.pred_failures[1]
  }
  expect_equal(found(), expected(c(365, 730)))
  expect_equal(found(max_age = c(long = 1095, basic = 365)), expected(c(365, 1095)))
  data$cover <- 1095
  expect_warning(
    same <- found(newdata = data), "max_age = \"cover\"", class = "maskedcauses_warning"
  )
  expect_equal(same, found())
  expect_equal(found(newdata = data, max_age = "cover"), expected(c(1095, 1095)))
  unsold <- data.frame(sold = "2026-02-01", units = 1000)
  expect_equal(found(newdata = unsold, max_age = 365), 1000 * stats::pexp(365, unname(coef(fit))))
  expect_refusal(model_failures(fit, "2026-01", usage = 30), "`horizon` is a date")
})

test_that("the spares of one car under a warranty are for all of its failures", {
  fit <- car_fit()
  car <- data.frame(t = 400)
  failures <- model_failures(fit, 365, newdata = car)$.pred_failures
  spares <- model_spares(fit, 365, newdata = car)
  # A part that was replaced can fail again, which is rare here.
  expect_close(spares$.pred_failures / failures, rep(1, 3), 0.05)
})

test_that("over a thousand kinds of unit give the claims of plain R, in any order", {
  tables <- car_tables()
  tables$sales$load <- c(1, 3, 2, 1, 3, 2)
  tables$claims$load <- tables$sales$load[match(tables$claims$sold, tables$sales$sold)]
  fit <- fit_masked(read_cars(tables, count = "units"), formula = ~ log(usage) + load)
  fleet <- data.frame(t = rep_len(c(0, 200, 700, 1000), 1200), load = seq(1, 3, length.out = 1200))
  par <- matrix(coef(fit), 4)
  samples <- car_samples()
  claims <- function(age, load) {
    theta <- c(par[1:3, ] * rbind(1, exp(par[4, ] * load), 1))
    plain_car_claims(theta, age, 1, 365, samples)
  }
  forecast <- function(rows) model_failures(fit, 365, newdata = fleet[rows, ], method = "delta")
  found <- forecast(1:1200)
  expect_close(system_rows(found)$.pred_failures, sum(mapply(claims, fleet$t, fleet$load)), 5e-3)
  expect_equal(forecast(1200:1), found)
})
