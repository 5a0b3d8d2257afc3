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
new_fit <- function(...) suppressWarnings(fit_masked(many_parts(...)))
printed <- function(estimate) {
  utils::capture.output(print(estimate))
  estimate
}
per_survreg <- function(work) paste0(work, ": cost over `survreg()` of 20,000")
sizes <- function(m, failures) {
  paste(m, "Weibulls with about", format(failures, big.mark = ","), "failures")
}

report(
  per_survreg(paste("Printing a fit of", sizes(40, 300))), "at most 30",
  in_survreg_fits(function() {
    estimate <- new_fit(40, 300)
    cpu_seconds(printed(estimate))
  })
)
for (m in c(40, 200)) {
  report(
    per_survreg(paste("A fit and the profile limits of one life,", sizes(m, 7.5 * m))), "",
    in_survreg_fits(function() {
      df <- many_parts(m, 7.5 * m)
      cpu_seconds(
        predict(fit_masked(df), p = 0.001, component = 3, conf.int = TRUE, method = "profile")
      )
    })
  )
}
for (job in list(c(40, 300, 300), c(15, 60, 150))) {
  report(
    per_survreg(paste("The whole job and printing,", sizes(job[1], job[2]))),
    paste("at most", job[3]),
    in_survreg_fits(function() {
      df <- many_parts(job[1], job[2])
      sum(whole_job(list(fit = function(df) printed(fit_masked(df))), df))
    })
  )
}
report(
  per_survreg(paste("A forecast for 12 horizons,", sizes("15 equal", 60))), "at most 300",
  in_survreg_fits(function() {
    estimate <- new_fit(15, 60, rep(1 / 15, 15))
    cpu_seconds(forecast_failures(estimate, 1:12 * 10))
  })
)

delayedAssign("loaded_cars", withr::with_seed(1, cars$fit_with_loads()))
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
