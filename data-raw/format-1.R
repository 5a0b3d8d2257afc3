# Made tests/testthat/fixtures/format-1.rds: objects as version 1.0.0 saves them.
# Never run it again. A later format gets a fixture of its own, and this one must keep opening.

library(maskedcauses)

set.seed(1)
file <- system.file("extdata", "returns.csv", package = "maskedcauses")
data <- read_masked(file, time = "hours", cause = "suspects", status = "status")[1:120, ]
fit <- fit_masked(data, fixed = c(controller.shape = 0.7))
saveRDS(
  list(
    model = series_model(c(pump = "weibull", seal = "exponential"), matrix(c(1, 0.2, 0.4, 1), 2)),
    preset = exp_series_md_c1_c2_c3(rates = 1:3),
    data = data,
    fit = fit,
    bootstrap = bootstrap_fit(fit, 50),
    study = simulation_study(exp_series_md_c1_c2_c3(), 1:2, c(20, 40), 50),
    single_fit = fit(exponential_lifetime("t", "omega"))(data)
  ),
  file.path("tests", "testthat", "fixtures", "format-1.rds"),
  compress = "xz"
)
