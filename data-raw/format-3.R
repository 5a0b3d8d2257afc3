# Made tests/testthat/fixtures/format-3.rds: objects as version 1.2.0 saves them, and its answers.
# Never run it again. A later format gets a fixture of its own, and this one must keep opening.

library(maskedcauses)

file <- function(name) system.file("extdata", name, package = "maskedcauses")
set.seed(1)
log <- read_masked(
  file("work-orders.csv"), "hours", "suspects", "work", unit = "machine", replaced = "parts",
  shipped = file("machines.csv"), schedule = data.frame(from = c(0, 5000), load = c(1, 2))
)
terms <- warranty_terms(1095, 60000, usage = c(25, 40, 50, 60, 100), report_lag = c(10, 30, 60))
claims <- read_masked(
  file("claims.csv"), "failed", "suspects", since = "sold", shipped = file("sales.csv"),
  as_of = "2025-12-31", warranty = terms, meter = "km"
)
oven <- read_masked(file("oven.csv"), "hours", "suspects", "status", count = "units")
fits <- list(
  log = fit_masked(log, formula = ~load),
  claims = fit_masked(claims, formula = ~ log(usage), prior = list(seal.shape = c(1, 3))),
  oven = fit_masked(oven, formula = ~ I(celsius - mean(celsius)), shape_formula = ~supplier)
)
use <- data.frame(load = 1, usage = 50, celsius = 55, supplier = "B")
saveRDS(
  list(
    fits = fits, terms = terms, bootstrap = bootstrap_fit(fits$oven, 20), use = use,
    summary = summary(fits$claims), ages = replacement_age(fits$log, 5, 1, use),
    gains = improvement(fits$oven, newdata = use), claims = forecast_failures(fits$claims, 365),
    lives = lapply(fits, predict, use, p = 0.1, conf.int = TRUE)
  ),
  file.path("tests", "testthat", "fixtures", "format-3.rds"),
  compress = "xz"
)
