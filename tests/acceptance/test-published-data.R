expect_published <- function(estimate, par, loglik, tolerance) {
  testthat::expect_lt(max(abs(coef(estimate) / par - 1)), tolerance)
  testthat::expect_lt(abs(estimate$loglik - loglik), 5e-5)
}

guo <- c(1.2576, 994.3661, 1.1635, 908.9458, 1.1308, 840.1141)

test_that("Guo, Niu and Szidarovszky's example gives their estimates, on the vectorised path", {
  estimate <- fit(wei_series_md_c1_c2_c3())(read.csv(shared("data", "guo2013_table2.csv")))
  expect_identical(estimate$series$path, "vectorised Weibull")
  expect_published(estimate, guo, -228.6851, 1e-4)
})

test_that("the three files go through read_masked() and fit_masked() as they are", {
  from_file <- function(name, ...) fit_masked(read_masked(shared("data", name), ..., quiet = TRUE))
  expect_published(
    from_file("guo2013_table2.csv", "t", c("x1", "x2", "x3"), "delta"), guo, -228.6851, 1e-4
  )
  device <- from_file("device_g.csv", "kilocycles", "mode")
  expect_named(coef(device), c("Surge.shape", "Surge.scale", "Wearout.shape", "Wearout.scale"))
  expect_published(device, c(0.670993, 449.469, 4.337282, 340.384), -148.5264, 2e-6)
  for (status in list(NULL, "status")) {
    absorber <- from_file("shock_absorber.csv", "distance", "failure_mode", status)
    expect_published(absorber, c(3.383946, 31205.80, 2.822211, 40865.86), -131.1341, 2e-6)
  }
})

test_that("the bearing cage data give the published B10 life and its likelihood limits", {
  data <- read_masked(shared("data", "bearing_cage.csv"), "hours", NULL, "event", count = "count")
  estimate <- expect_silent(fit_masked(data))
  life <- summary(estimate)$components[1, c("b10", "b10_lower", "b10_upper")]
  expected <- c(2.035319, 11792.18, 3903.13, 2094.28, 22144.43)
  expect_lt(max(abs(c(coef(estimate), unlist(life)) / expected - 1)), 2e-6)
  believed <- expect_silent(update(estimate, prior = list(shape = c(1.5, 3))))
  life <- summary(believed)$components[1, c("b10", "b10_lower", "b10_upper")]
  expected <- c(2.10125, 3739.06, 2393.09, 7509.56)
  expect_lt(max(abs(c(coef(believed)[1], unlist(life)) / expected - 1)), 3e-6)
})

test_that("every other published file is read as it is", {
  units_of <- function(name, ...) {
    data <- expect_silent(read_masked(shared("data", name), ..., count = "count", quiet = TRUE))
    c(sum(data$n_units), sum(data$n_units[data$omega != "right"]))
  }
  counted <- function(name, survivor) {
    table <- read.csv(shared("data", name))
    c(sum(table$count), sum(table$count[table$event != survivor]))
  }
  expect_equal(units_of("lfp1370.csv", "hours", status = "event"), c(4156, 28))
  expect_equal(
    units_of("device_a.csv", "hours", status = "event"), counted("device_a.csv", "Censored")
  )
  expect_equal(
    units_of("ic_device.csv", "lower", status = "event", time_upper = "upper"),
    counted("ic_device.csv", "Right")
  )
  expect_equal(
    units_of("appliance_b.csv", "days", "mode", "event"), counted("appliance_b.csv", "Censored")
  )
})

test_that("the accelerated tests give the published effects", {
  from_file <- function(name, ...) {
    read_masked(shared("data", name), ..., status = "event", count = "count", quiet = TRUE)
  }
  heated <- function(data) fit_masked(data, "lognormal", formula = ~ arrhenius(celsius))
  device <- heated(from_file("device_a.csv", "hours"))
  expect_published(device, c(-13.46865, 0.977823, 0.627879), -321.7028, 1e-6)
  life <- predict(device, data.frame(celsius = 10), p = 0.1)$.pred_quantile
  expect_lt(abs(life / 60535.7 - 1), 1e-6)
  circuit <- heated(from_file("ic_device.csv", "lower", time_upper = "upper"))
  expect_published(circuit, c(-10.17184, 0.516508, 0.826531), -88.3578, 1e-6)
  data <- from_file("appliance_b.csv", "days", "mode")
  data$source <- relevel(factor(data$source), "Field")
  expect_warning(
    appliance <- fit_masked(data, formula = ~source), class = "maskedcauses_warning_infinite_effect"
  )
  wear <- coef(appliance)[startsWith(names(coef(appliance)), "Wear")]
  expect_lt(max(abs(wear / c(1.76035, exp(7.430254), -0.428113, -1.786377) - 1)), 3e-6)
  expect_identical(unname(coef(appliance)[4]), Inf)
})

test_that("the circuits give the published defective fraction, with no start", {
  data <- read_masked(
    shared("data", "lfp1370.csv"), "hours", NULL, "event", count = "count", quiet = TRUE
  )
  estimate <- expect_silent(fit_masked(data, defective = 1))
  expect_published(estimate, c(0.495976, 28.3672, 0.00674445), -293.0329, 2e-6)
})

test_that("the superalloy gives the published shapes, which change with stress", {
  data <- read_masked(shared("data", "superalloy.csv"), "kilocycles", NULL, "event", quiet = TRUE)
  estimate <- expect_silent(
    fit_masked(data, formula = ~ log(pstress) + I(log(pstress)^2), shape_formula = ~ log(pstress))
  )
  expect_lt(abs(estimate$loglik + 92.5809), 5e-5)
  shape_at <- function(pstress) {
    summary(estimate, newdata = data.frame(pstress = pstress))$components$shape[1]
  }
  life <- predict(estimate, data.frame(pstress = 100), p = 0.1)$.pred_quantile
  expect_lt(max(abs(c(shape_at(80), shape_at(140), life) / c(1.98477, 3.83230, 15.8594) - 1)), 5e-6)
})

test_that("the truck engines give the published figures, with repairs that replace nothing", {
  table <- utils::read.csv(shared("data", "offroad_engines.csv"))
  table <- transform(table, failed = Type == -1, overhauled = Type == 1)
  expect_warning(
    data <- masked_data(
      table, "Time", NULL, "failed", unit = "System", replaced = "overhauled", quiet = TRUE
    ),
    class = "maskedcauses_warning_lost_time"
  )
  expect_published(expect_silent(fit_masked(data)), c(2.151327, 16777.71), -2124.5952, 2e-6)
})

test_that("half a year of Microsoft's maintenance sample forecasts the next within a tenth", {
  orders_in <- function(name, work) {
    table <- utils::read.csv(shared("data", name))
    cbind(stats::setNames(table, c("when", "machine", "part")), work)
  }
  orders <- rbind(
    orders_in("pdm_failures.csv", "failed"), orders_in("pdm_maintenance.csv", "planned")
  )
  data <- masked_data(
    orders[orders$when < "2020-07-01", ], "when", "part", "work", unit = "machine",
    entry = "2020-01-01", as_of = "2020-06-30", quiet = TRUE
  )
  found <- forecast_spares(fit_masked(data), "2020-12-31")[5, ]
  came <- orders[orders$when >= "2020-07-01" & orders$when < "2021-01-01", ]
  parts <- nrow(unique(came[1:3]))
  expect_lt(abs(found$.pred_parts / parts - 1), 0.1)
  expect_lt(abs(found$.pred_failures / sum(came$work == "failed") - 1), 0.1)
  expect_true(found$.pred_lower <= parts && parts <= found$.pred_upper)
})

test_that("the Halfbeak's engine has a trend, and fits better as a power-law process", {
  read <- function(...) {
    file <- shared("fleets", "halfbeak.csv")
    read_masked(file, "age", "part", "event", unit = "unit", quiet = TRUE, ...)
  }
  verdict <- attr(check_fit(fit_masked(read())), "note")$text[1]
  expect_match(verdict, "There is a trend.*`replaced = FALSE`. The AIC is then 21 less")
  expect_lt(abs(coef(fit_masked(read(replaced = FALSE)))[[1]] - 2.76031), 5e-6)
})
