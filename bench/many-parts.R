# The rows of bench/run.R on products with many parts, and on long schedules.

#' 20,000 units of `m` Weibull parts with about so many `failures`, whose shares fall as 1 / rank
#'
#' A failure has 0.6 sound suspects on average, as it has among three parts with p = 0.3.
many_parts <- function(m, failures, n = 20000) {
  withr::local_seed(1)
  shapes <- sample(seq(0.7, 3, length.out = m))
  shares <- proportions(1 / seq_len(m))
  # Units have run to ages from 0 to 120.
  scales <- 120 * (failures / n * shares * (shapes + 1))^(-1 / shapes)
  df <- rdata(series_model(rep("weibull", m)))(c(rbind(shapes, scales)), n, p = 0.6 / (m - 1))
  ages <- stats::runif(n, 0, 120)
  df$omega[df$t > ages] <- "right"
  df$t <- pmin(df$t, ages)
  df
}

delayedAssign("forty_parts", suppressWarnings(fit_masked(many_parts(40, 300))))
report(
  "Printing a fit of 40 Weibulls with about 300 failures: cost over `survreg()` of 20,000",
  "at most 30",
  in_survreg_fits(function() {
    force(forty_parts)
    cpu_seconds(utils::capture.output(print(forty_parts)))
  })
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
  "Spares for 40 units under an hourly schedule of 17,520 rows: cost over `survreg()` of 20,000",
  "at most 100",
  in_survreg_fits(function() {
    force(hourly_fit)
    cpu_seconds(forecast_spares(hourly_fit, 1:12 * 250))
  })
)
