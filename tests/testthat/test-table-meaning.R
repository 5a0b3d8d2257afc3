returns_table <- function() {
  file <- system.file("extdata", "returns.csv", package = "maskedcauses")
  utils::read.csv(file, skip = 1)
}

returns_data <- function(...) read_table(returns_table(), "hours", "suspects", "status", ...)

mixed <- c(pump = "weibull", fan = "lognormal", controller = "exponential")

pump_life <- function(data) {
  predict(fit_masked(data, mixed), p = 0.1, component = "pump")$.pred_quantile
}

test_that("components and the unit of age outlast base R's verbs, from either side", {
  returns <- returns_data()
  sites <- data.frame(serial = rev(returns$serial), site = 1:2)
  changed <- list(
    transform(returns, old = t > 100), merge(returns, sites), merge(sites, returns),
    cbind(returns, site = 1), cbind(sites[2], returns), data.frame(returns, site = 1),
    within(returns, site <- 1), subset(returns, t > 0), unsplit(split(returns, 1:2), rep(1:2, 200)),
    cbind(returns[1:2], returns[-(1:2)]), rev(returns)[order(returns$t), ],
    transform(merge(sites, returns), x1 = ifelse(x2, x1, x1))
  )
  for (data in changed) {
    expect_close(pump_life(data), 3804.755, 1e-6)
    expect_identical(fit_masked(data)$time_label, "hours")
  }
  for (data in changed[c(1, 2, 4)]) expect_s3_class(data, "masked_data")
  expect_identical(returns$x1, as.vector(returns$x1))
})

test_that("they outlast dplyr's verbs and data.table's too", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  returns <- returns_data()
  sites <- data.frame(serial = rev(returns$serial), site = 1:2)
  grouped <- dplyr::mutate(dplyr::group_by(returns, omega), n = dplyr::n(), both = x1 & x2)
  changed <- list(
    grouped, dplyr::ungroup(grouped), dplyr::left_join(returns, sites, by = "serial"),
    dplyr::left_join(sites, returns, by = "serial"), dplyr::bind_cols(sites[2], returns),
    dplyr::arrange(dplyr::filter(returns, x1 | !x1), t), dplyr::select(returns, x3:t),
    dplyr::bind_rows(grouped[1:100, ], grouped[-(1:100), ]), tibble::as_tibble(returns),
    dplyr::transmute(returns, t, omega, x1, x2, x3), dplyr::mutate(dplyr::rowwise(returns), u = t),
    dplyr::count(returns, t, omega, x1, x2, x3, name = "n_units"),
    dplyr::mutate(returns, x1 = dplyr::if_else(t < 0, TRUE, x1), x2 = dplyr::coalesce(x2, FALSE)),
    merge(data.table::as.data.table(sites), data.table::as.data.table(returns), by = "serial")
  )
  for (data in changed) expect_close(pump_life(data), 3804.755, 1e-6)
})

test_that("data that an earlier release saved keep their components through verbs", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))$data
  sites <- data.frame(serial = saved$serial, site = 1)
  expect_close(pump_life(merge(sites, saved)), pump_life(saved), 1e-7)
  expect_close(pump_life(transform(saved, site = 1)), pump_life(saved), 1e-7)
})

test_that("a table whose components are in doubt is refused, but `family` names a plain one's", {
  returns <- returns_data()
  swapped <- `names<-`(returns, names(returns)[c(1, 2, 5, 4, 3, 6)])
  expect_refusal(fit_masked(swapped, mixed), "no longer clear", "components")
  attr(swapped, "components") <- c("pump", "fan", "controller")
  expect_close(pump_life(swapped), 3804.755, 1e-6)
  reordered <- returns_data(components = c("pump", "fan", "controller"))
  expect_refusal(rbind(data.frame(returns), data.frame(reordered)), "same component", "components")
  expect_equal(rbind(returns, reordered), rbind(returns, returns))
  plain <- data.frame(lapply(reordered, identity))
  expect_close(pump_life(plain), 3804.755, 1e-6)
})

test_that("teardowns that a text file has sorted are matched by name, or refused", {
  table <- data.frame(
    t = c(100, 220, 310, 400, 520, 640, 700), why = c("pump", "fan", rep("pump; fan", 5)),
    found = c("", "", "pump", "pump", "pump", "fan", "")
  )
  data <- read_table(table, components = c("pump", "fan"), confirmed = "found")
  through_text <- function(data) {
    file <- withr::local_tempfile()
    utils::write.csv(data, file, row.names = FALSE)
    utils::read.csv(file, stringsAsFactors = TRUE)
  }
  expect_refusal(fit_masked(through_text(data), "exponential"), "names of `family`")
  family <- c(pump = "exponential", fan = "exponential")
  expect_close(coef(fit_masked(through_text(data), family)), 7 * c(4, 2) / 6 / sum(table$t), 1e-7)
  # A teardown of a failure with one suspect settles the order.
  table$found[1:2] <- c("pump", "fan")
  sorted <- through_text(read_table(table, confirmed = "found"))
  expect_close(coef(fit_masked(sorted, "exponential")), 7 * c(2, 4) / 6 / sum(table$t), 1e-7)
})

test_that("a user's own table is read as the fit's data were", {
  table <- utils::read.csv(system.file("extdata", "oven.csv", package = "maskedcauses"))
  table$status <- ifelse(table$status == "failed", "K", "L")
  data <- read_table(table, "hours", "suspects", "status", count = "units", failed = "K")
  estimate <- fit_masked(data, formula = ~ arrhenius(celsius))
  forecast <- function(...) forecast_failures(estimate, 500, method = "delta", ...)
  expect_identical(forecast()$.at_risk[1], as.double(sum(table$units[table$status == "L"])))
  expect_equal(forecast(newdata = table), forecast())
  expect_equal(forecast(newdata = table[names(table) != "suspects"]), forecast())
  running <- table[table$status == "L", c("celsius", "hours", "units")]
  expect_equal(forecast(newdata = running), forecast())
  running$hours <- as.difftime(running$hours / 24, units = "days")
  expect_equal(forecast(newdata = running), forecast())
  expect_equal(predict(estimate, running), predict(estimate, data[data$omega == "right", ]))
  expect_equal(predict(estimate, table, "cause"), predict(estimate, type = "cause"))
  added <- c(".pred_survival", ".resid", ".pred_cause")
  expect_equal(augment(estimate, newdata = table)[added], augment(estimate)[added])
  expect_named(augment(estimate, newdata = table), c(names(table), added, ".prob_cause"))
})

test_that("a fleet may be given in the dates that the fit's data were", {
  table <- data.frame(
    sold = c("2025-01-01", "2025-02-01", "2025-03-15", "2025-04-02", "2025-05-20"),
    back = c("2025-06-01", "2025-09-11", "", "2025-05-01", ""), why = c("a", "a", "", "a", "")
  )
  data <- read_table(table, "back", since = "sold", as_of = "2025-12-31")
  estimate <- fit_masked(data, "exponential")
  expect_equal(forecast_failures(estimate, 30, newdata = table), forecast_failures(estimate, 30))
})

test_that("the ends of an interval may be lengths of time in different units", {
  df <- masked_frame(c(1, 2, 3), list(1, 1, 1), "interval", t_upper = c(2, 4, 5))
  timed <- transform(df, t = .difftime(t, "days"), t_upper = .difftime(24 * t_upper, "hours"))
  expect_equal(coef(fit_masked(timed, "exponential")), coef(fit_masked(df, "exponential")))
})
