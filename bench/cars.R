# Simulated cars under a warranty of 36 months or 60,000 km, for the benchmark and the studies.

as_of <- as.Date("2025-12-31")
max_age <- 1095
max_meter <- 60000

# The clutch wears by the meter, and its scale is in km. The seal's is in days.
shapes <- c(clutch = 2.5, seal = 1.5)
scales <- c(clutch = 250000, seal = 14000)
costs <- c(clutch = 900, seal = 150)

draw_usage <- function(n) stats::rlnorm(n, log(50), 0.5)
draw_lag <- function(n) round(stats::rgamma(n, 2, 1 / 15))

# The first failure of each of `units` cars in each of `lots` months, and when it is on record.
run_cars <- function(units, lots = 48, by_month = FALSE, scale = 1) {
  starts <- rev(seq(as_of + 1, by = "-1 month", length.out = lots + 1))
  lot <- rep(seq_len(lots), each = units)
  n <- length(lot)
  days <- if (by_month) floor(stats::runif(n) * as.double(diff(starts))[lot]) else 14
  usage <- draw_usage(n)
  clutch <- stats::rweibull(n, shapes[1], scale * scales[1] / usage)
  seal <- stats::rweibull(n, shapes[2], scale * scales[2])
  life <- pmin(clutch, seal)
  cars <- data.frame(
    lot, sold = starts[lot] + days, life, km = usage * life, is_clutch = clutch < seal
  )
  cars <- cars[life <= max_age & cars$km <= max_meter, ]
  cars$known <- cars$sold + cars$life + draw_lag(nrow(cars))
  labels <- if (by_month) format(starts[-(lots + 1)], "%Y-%m") else starts[-(lots + 1)] + 14
  list(cars = cars, sales = data.frame(sold = labels, units = units))
}

# The claims that are on record. The other part is a suspect too with the chance 0.3.
claims_of <- function(fleet) {
  cars <- fleet$cars[fleet$cars$known <= as_of, ]
  suspects <- ifelse(cars$is_clutch, "clutch", "seal")
  suspects[stats::runif(nrow(cars)) < 0.3] <- "clutch; seal"
  data.frame(
    sold = fleet$sales$sold[cars$lot], failed = cars$sold + pmax(round(cars$life), 1),
    km = ceiling(cars$km), suspects = suspects
  )
}

car_terms <- function(usage = draw_usage(10000)) {
  maskedcauses::warranty_terms(max_age, max_meter, usage, draw_lag(2000))
}

# Each of 10,000 cars has a load of its own, so no two share their points of quadrature.
fit_with_loads <- function() {
  fleet <- run_cars(250, 40)
  sales <- data.frame(sold = rep(fleet$sales$sold, each = 250), units = 1, load = stats::rnorm(1e4))
  claims <- claims_of(fleet)
  claims$load <- sales$load[as.integer(row.names(fleet$cars))[fleet$cars$known <= as_of]]
  claims <- maskedcauses::masked_data(
    claims, "failed", "suspects", since = "sold", as_of = as_of, shipped = sales, count = "units",
    warranty = car_terms(), meter = "km", quiet = TRUE
  )
  maskedcauses::fit_masked(claims, formula = ~ log(usage) + load)
}
