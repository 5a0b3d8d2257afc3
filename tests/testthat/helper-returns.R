# The example of returns, and a fit that goes wrong if its components are mixed up.

returns_table <- function() {
  file <- system.file("extdata", "returns.csv", package = "maskedcauses")
  utils::read.csv(file, skip = 1)
}

returns_data <- function(...) read_table(returns_table(), "hours", "suspects", "status", ...)

mixed <- c(pump = "weibull", fan = "lognormal", controller = "exponential")

pump_life <- function(data) {
  predict(fit_masked(data, mixed), p = 0.1, component = "pump")$.pred_quantile
}
