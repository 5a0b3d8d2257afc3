test_that("with exponential parts, failures and parts are in proportion to time", {
  table <- swapped_log(shapes = c(1, 1))
  estimate <- fit_masked(read_log(table), "exponential")
  rates <- unname(coef(estimate))
  found <- model_spares(estimate, c(30, 400), usage = 2)
  expect_named(
    found,
    c(".component", ".horizon", ".pred_failures", ".pred_parts", ".pred_lower", ".pred_upper")
  )
  time <- 40 * 2 * c(30, 400)
  expect_close(found$.pred_failures, c(outer(c(rates, sum(rates)), time)), 1e-9)
  # The parts are used as often as they were.
  used <- c(sum(grepl("a", table$why)), sum(grepl("b", table$why))) / (40 * 250)
  expect_close(found$.pred_parts, c(outer(c(used, sum(used)), time)), 1e-6)
  failures <- model_failures(estimate, c(30, 400), usage = 2)
  expect_equal(failures$.pred_failures, found$.pred_failures)
})

test_that("a gamma of shape 2 renews as its closed form has it, from each part's age", {
  data <- read_log(swapped_log(shapes = 1.5, scales = 100), cause = NULL)
  estimate <- fit_masked(data, "gamma", fixed = c(shape = 2))
  scale <- coef(estimate)[[2]]
  ages <- augment(estimate)$.age_unit[data$omega == "right"]
  # Such a life has two exponential stages, and this is the chance of being in the first.
  early <- 1 / (1 + ages / scale)
  renewals <- function(t, early) {
    sum(t / (2 * scale) + (1 - 2 * early) * (1 - exp(-2 * t / scale)) / 4)
  }
  horizons <- c(10, 80, 600)
  expected <- vapply(horizons, renewals, 0, early)
  found <- model_spares(estimate, horizons)
  expect_close(found$.pred_parts, rep(expected, each = 2), 0.005)
  errors <- attr(found, "simulation_error")$.pred_parts
  expect_true(all(abs(found$.pred_parts - rep(expected, each = 2)) < 4 * errors))
  fleet <- data.frame(t = 0, n_units = 1e6)
  found <- model_failures(estimate, horizons, newdata = fleet)
  expect_close(found$.pred_failures, 1e6 * rep(vapply(horizons, renewals, 0, 1), each = 2), 0.005)
})

test_that("planned changes are counted, also for a fit of first failures", {
  estimate <- fit_masked(masked_frame(c(80, 120), list(1, 1), n_units = 500), "exponential")
  fleet <- data.frame(t = 0, n_units = 50)
  found <- forecast_spares(estimate, 170, newdata = fleet, replace_at = 40)
  # A part is changed once it, and each before it since a failure or the start, has lasted to 40.
  planned <- sum(exp(-0.4 * 1:4) * (1 + (170 - 40 * 1:4) / 100))
  expect_close(found$.pred_failures[1], 50 * 1.7, 1e-6)
  expect_close(found$.pred_parts[1], 50 * (1.7 + planned), 0.005)
})

test_that("a part that is never replaced goes on as a power-law process", {
  data <- read_log(swapped_log(shapes = 1.5, scales = 100), cause = NULL, replaced = FALSE)
  estimate <- fit_masked(data)
  spent <- (c(250, 300, 280) / coef(estimate)[[2]])^coef(estimate)[[1]]
  found <- model_spares(estimate, 50)
  expect_close(found$.pred_failures[1], 40 * (spent[2] - spent[1]), 1e-9)
  expect_identical(found$.pred_upper, c(0, 0))
  capped <- model_failures(estimate, Inf, max_age = 280)
  expect_close(capped$.pred_failures[1], 40 * (spent[3] - spent[1]), 1e-9)
  expect_refusal(forecast_failures(estimate, Inf), "finite", "argument")
})

test_that("limits allow for chance and for the fit, in small fleets and in large", {
  estimate <- fit_masked(masked_frame(100, list(1), n_units = 200), "exponential")
  for (units in c(20, 1e5)) {
    found <- forecast_spares(estimate, 150, newdata = data.frame(t = 0, n_units = units))
    expected <- qnbinom(c(0.025, 0.975), 200, mu = 1.5 * units)
    expect_close(limit_columns(found)[1, ], expected, 0.06, diff(expected))
  }
})

test_that("a forecast is repeatable, and leaves R's random numbers alone", {
  data <- example_log()
  withr::local_seed(1)
  before <- .Random.seed
  found <- forecast_spares(fit_masked(data), 500)
  expect_identical(.Random.seed, before)
  withr::local_options(maskedcauses.threads = 1)
  sorted <- fit_masked(data[sample(nrow(data)), ])
  expect_equal(forecast_spares(sorted, 500), found, tolerance = 1e-6)
  expect_output(print(found), "simulation's standard error is at most")
})

test_that("periods add up, and costs and usage go by name", {
  estimate <- fit_masked(example_log())
  prices <- c(seal = 40, bearing = 120, motor = 900)
  whole <- forecast_spares(estimate, c(3, 6), usage = "hours_a_month", cost = prices)
  rates <- rev(with(estimate$data, tapply(hours_a_month, machine, max)))
  periods <- forecast_spares(estimate, c(3, 6), usage = c(rates), cumulative = FALSE)
  expect_close(periods$.pred_parts[1:4] + periods$.pred_parts[5:8], whole$.pred_parts[5:8], 0.005)
  costs <- whole$.pred_parts[5:7] * c(120, 900, 40)
  expect_equal(whole$.pred_cost[5:8], c(costs, sum(costs)))
  expect_lt(whole$.cost_upper[8], sum(whole$.cost_upper[5:7]))
  stock <- forecast_spares(estimate, 6, usage = "hours_a_month", side = "upper")
  expect_true(all(stock$.pred_lower == 0 & stock$.pred_upper <= whole$.pred_upper[5:8]))
})

test_that("units under a schedule are run on through its later steps", {
  schedule <- data.frame(from = c(0, 60, 120), z = c(0, 1, 2))
  table <- data.frame(t = c(20, 45, 62, 70, 81, 93, 100), status = c(rep(1, 6), 0), n = c(1:6, 30))
  data <- read_table(table, cause = NULL, status = "status", count = "n", schedule = schedule)
  estimate <- fit_masked(data, formula = ~z)
  par <- unname(coef(estimate))
  spent <- function(spans) (sum(spans * exp(-par[3] * 0:2)) / par[2])^par[1]
  share <- 1 - exp(spent(c(60, 40, 0)) - spent(c(60, 60, 10)))
  expect_close(quietly(forecast_failures(estimate, 30))$.pred_failures[1], 30 * share, 0.005)
  later <- quietly(forecast_failures(estimate, 30, newdata = data.frame(t = 100, n_units = 60)))
  expect_close(later$.pred_failures[1], 60 * share, 0.005)
  expect_refusal(predict(estimate, times = 10), "follow a schedule")
})

test_that("a fleet without running units needs no spares", {
  data <- read_log(transform(small_log(), status = sub("end", "sold", status)))
  estimate <- quietly(fit_masked(data))
  found <- quietly(forecast_spares(estimate, 100))
  expect_identical(c(found$.pred_parts, found$.pred_upper), numeric(6))
})

test_that("bad arguments of a forecast of spares are refused", {
  estimate <- fit_masked(example_log())
  refused <- function(pattern, ..., horizon = 10, class = NULL) {
    expect_refusal(forecast_spares(estimate, horizon, ...), pattern, class)
  }
  refused("`horizon`", horizon = Inf)
  refused("rising", horizon = 2:1, cumulative = FALSE)
  refused("`cumulative`", cumulative = NA)
  refused("`replace_at`", replace_at = 0)
  refused("named by component", replace_at = c(100, 200, 300))
  refused("pump", replace_at = c(pump = 100))
  refused("`replace_at`", replace_at = c(seal = 100, seal = 200))
  refused("one for each component", cost = c(seal = 1))
  refused("`cost`", cost = -1)
  refused("It lacks", usage = c("P-01" = 1, "P-02" = 2))
  refused("at most 10,000 events", horizon = 1e9, class = "size")
  refused("at most 10,000 events", replace_at = 1e-9, class = "size")
  refused("named by unit", usage = 1:60)
})

test_that("a fleet that lacks the replacements of the fit's log gets a warning", {
  table <- swapped_log(n = 12)
  estimate <- fit_masked(read_log(table))
  fleets <- list(
    subset(estimate$data, omega == "right"), table[table$status == "end", ],
    table[table$status == "end", c("unit", "t")]
  )
  for (fleet in fleets) {
    expect_warning(forecast_spares(estimate, 1, newdata = fleet), "lacks replacements")
  }
  expect_silent(forecast_spares(estimate, 1, newdata = table[table$unit == "u3", ]))
})

test_that("a level that the futures cannot reach gets a warning, and no error of its limits", {
  fit <- fit_masked(read_log(swapped_log()))
  expect_warning(
    found <- forecast_spares(fit, 100, conf.level = 0.99999), "too few for this `conf.level`"
  )
  expect_no_match(note_of(found), "in a limit")
  expect_silent(forecast_spares(fit, 100, conf.level = 0.999, side = "upper"))
})
