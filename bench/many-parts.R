# The rows of bench/run.R on products with many parts, and on long schedules.

#' 20,000 units of `m` Weibull parts with about so many `failures`, in these `shares`
#'
#' A failure has 0.6 sound suspects on average, as it has among three parts with p = 0.3.
many_parts <- function(m, failures, shares = proportions(1 / seq_len(m)), n = 20000) {
  withr::local_seed(2)
  shapes <- sample(seq(0.7, 3, length.out = m))
  # Units have run to ages from 0 to 120.
  scales <- 120 * (failures / n * shares * (shapes + 1))^(-1 / shapes)
  df <- rdata(series_model(rep("weibull", m)))(c(rbind(shapes, scales)), n, p = 0.6 / (m - 1))
  ages <- stats::runif(n, 0, 120)
  df$omega[df$t > ages] <- "right"
  df$t <- pmin(df$t, ages)
  df
}

# A fit keeps some of what its limits find, so each turn has a new one.
on_new_fit <- function(df, work) {
  in_survreg_fits(function() {
    estimate <- suppressWarnings(fit_masked(df))
    cpu_seconds(work(estimate))
  })
}
printing <- function(estimate) utils::capture.output(print(estimate))
forecasting <- function(estimate) forecast_failures(estimate, 1:12 * 10)
printed_job <- function(df) {
  fit_and_print <- function(df) {
    estimate <- fit_masked(df)
    printing(estimate)
    estimate
  }
  in_survreg_fits(function() sum(whole_job(list(fit = fit_and_print), df)))
}
per_survreg <- function(work) paste0(work, ": cost over `survreg()` of 20,000")

report(
  per_survreg("Printing a fit of 40 Weibulls with about 300 failures"), "at most 30",
  on_new_fit(many_parts(40, 300), printing)
)
report(
  per_survreg("Printing a fit of 200 Weibulls with about 1,500 failures"), "",
  on_new_fit(many_parts(200, 1500), printing)
)
report(
  per_survreg("The whole job and printing, 40 Weibulls with about 300 failures"), "at most 300",
  printed_job(many_parts(40, 300))
)
report(
  per_survreg("The whole job and printing, 15 Weibulls with about 60 failures"), "at most 150",
  printed_job(many_parts(15, 60))
)
report(
  per_survreg("A forecast for 12 horizons, 15 equal Weibulls with about 60 failures"),
  "at most 300", on_new_fit(many_parts(15, 60, rep(1 / 15, 15)), forecasting)
)

# Each car has a load of its own, so no two share their points of quadrature.
delayedAssign("loaded_cars", withr::with_seed(1, {
  fleet <- cars$run_cars(250, 40)
  sales <- data.frame(sold = rep(fleet$sales$sold, each = 250), units = 1, load = stats::rnorm(1e4))
  claims <- cars$claims_of(fleet)
  claims$load <- sales$load[as.integer(row.names(fleet$cars))[fleet$cars$known <= cars$as_of]]
  claims <- masked_data(
    claims, "failed", "suspects", since = "sold", as_of = cars$as_of,
    shipped = sales, count = "units", warranty = cars$car_terms(), meter = "km", quiet = TRUE
  )
  fit_masked(claims, formula = ~ log(usage) + load)
}))
next_year <- function(estimate) {
  forecast_failures(estimate, sprintf("2026-%02d", 1:12), cumulative = FALSE)
}
report(
  per_survreg("A warranty forecast for 10,000 cars with a continuous covariate"), "at most 200",
  in_survreg_fits(function() {
    force(loaded_cars)
    cpu_seconds(next_year(loaded_cars))
  })
)
report(
  "A warranty forecast for 10,000 cars with a continuous covariate: extra peak memory in MB",
  "at most 500",
  function(threads) in_new_process(next_year, loaded_cars, threads)[c("time", "peak")] / c(1, 1e6)
)

# Two years of hourly temperatures, with their seasons and their days.
delayedAssign("hourly_fit", {
  hours <- 0:17519
  cycles <- 10 * sin(2 * pi * hours / 8760) + 5 * sin(2 * pi * hours / 24)
  celsius <- round(15 + cycles + withr::with_seed(1, stats::rnorm(length(hours))), 1)
  log <- as_log(orders_of(40), schedule = data.frame(from = hours, celsius))
  fit_masked(log, formula = ~celsius)
})
report(
  per_survreg("Spares for 40 units under an hourly schedule of 17,520 rows"), "at most 100",
  in_survreg_fits(function() {
    force(hourly_fit)
    cpu_seconds(forecast_spares(hourly_fit, 1:12 * 250))
  })
)
