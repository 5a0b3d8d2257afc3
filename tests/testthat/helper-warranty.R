# Warranty data, and their likelihood and forecasts in plain R.

cutoff <- as.Date("2025-12-31")

# Three lots of 100, and seven returns within a year of their sale.
three_lots <- function(...) {
  sales <- data.frame(sold = cutoff - c(1095, 730, 365), units = 100)
  claims <- data.frame(sold = rep(sales$sold, c(3, 2, 2)))
  claims$failed <- claims$sold + c(150, 240, 290, 330, 355, 200, 310)
  list(claims = claims, sales = sales)
}

read_lots <- function(lots, ..., shipped = lots$sales) {
  masked_data(
    lots$claims, "failed", since = "sold", shipped = shipped, as_of = cutoff, quiet = TRUE, ...
  )
}

# A clutch that wears by the meter, and a seal that wears by the calendar: shape, scale and effect.
car_theta <- c(2, 2e5, -1, 1.5, 9000, 0)

car_samples <- function(usages = 40, lags = 25) {
  withr::with_seed(usages, list(
    usage = stats::rlnorm(usages, log(50), 0.5), report_lag = round(stats::rgamma(lags, 2, 1 / 15))
  ))
}

car_terms <- function(samples = car_samples(), max_age = 1095, max_meter = 60000) {
  warranty_terms(max_age, max_meter, samples$usage, samples$report_lag)
}

# The `claims` and the `sales` of lots of those ages.
car_tables <- function(ages = c(1500, 1110, 1000, 700, 300, 20), units = 400, seed = 1,
                       samples = car_samples()) {
  withr::with_seed(seed, {
    age <- rep(ages, each = units)
    draw <- function(values) values[sample.int(length(values), length(age), TRUE)]
    usage <- draw(samples$usage)
    lives <- cbind(
      stats::rweibull(length(age), car_theta[1], car_theta[2] / usage),
      stats::rweibull(length(age), car_theta[4], car_theta[5])
    )
    life <- ceiling(pmin(lives[, 1], lives[, 2]))
    suspects <- ifelse(lives[, 1] < lives[, 2], "clutch", "seal")
    suspects[stats::runif(length(age)) < 0.3] <- "clutch; seal"
    is_claim <- life <= pmin(1095, 60000 / usage, age - draw(samples$report_lag))
    claims <- data.frame(sold = cutoff - age, failed = cutoff - age + life, km = usage * life)
    list(
      claims = cbind(claims, suspects)[is_claim, ],
      sales = data.frame(sold = cutoff - ages, units = units)
    )
  })
}

read_cars <- function(tables = car_tables(), terms = car_terms(), ...) {
  read_lots(tables, cause = "suspects", warranty = terms, meter = "km", ...)
}

# The example of claims, as the fixtures of formats 3 and 4 read it.
example_claims <- function(...) {
  file <- function(name) system.file("extdata", name, package = "maskedcauses")
  terms <- warranty_terms(1095, 60000, c(25, 40, 50, 60, 100), c(10, 30, 60))
  suppressWarnings(read_masked(
    file("claims.csv"), "failed", "suspects", since = "sold", shipped = file("sales.csv"),
    as_of = "2025-12-31", warranty = terms, meter = "km", quiet = TRUE, ...
  ))
}

car_cumulative <- function(theta, j, age, usage) {
  own <- theta[3 * j - 2:0]
  (pmax(age, 0) / (own[2] * usage^own[3]))^own[1]
}

car_hazard <- function(theta, j, age, usage) {
  theta[3 * j - 2] * car_cumulative(theta, j, age, usage) / age
}

car_survival <- function(theta, age, usage) {
  exp(-car_cumulative(theta, 1, age, usage) - car_cumulative(theta, 2, age, usage))
}

# The mean of `f(age on record, usage)` over both samples, for a unit of one age.
over_samples <- function(f, age, samples, max_age = 1095, max_meter = 60000) {
  pairs <- expand.grid(usage = samples$usage, lag = samples$report_lag)
  mean(f(pmax(pmin(max_age, max_meter / pairs$usage, age - pairs$lag), 0), pairs$usage))
}

unclaimed_units <- function(tables) {
  tables$sales$units - tabulate(match(tables$claims$sold, tables$sales$sold), nrow(tables$sales))
}

plain_car_loglik <- function(theta, tables, samples) {
  life <- as.double(tables$claims$failed - tables$claims$sold)
  usage <- tables$claims$km / life
  named <- function(j, part) grepl(part, tables$claims$suspects) * car_hazard(theta, j, life, usage)
  unclaimed <- vapply(as.double(cutoff - tables$sales$sold), function(age) {
    over_samples(function(...) car_survival(theta, ...), age, samples)
  }, numeric(1))
  sum(log((named(1, "clutch") + named(2, "seal")) * car_survival(theta, life, usage))) +
    sum(unclaimed_units(tables) * log(unclaimed))
}

# The claims of any cause that come on record within a horizon.
plain_car_claims <- function(theta, ages, units, horizon, samples) {
  survival <- function(age) over_samples(function(...) car_survival(theta, ...), age, samples)
  sum(units * vapply(ages, function(age) 1 - survival(age + horizon) / survival(age), numeric(1)))
}
