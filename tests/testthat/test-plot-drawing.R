# ggplot2 does most of its work, and gives most of its warnings, only as a plot is drawn.
# MASKEDCAUSES_PICTURES names a folder in which to keep the pictures.
expect_drawn <- function(name, object, ...) {
  folder <- Sys.getenv("MASKEDCAUSES_PICTURES", withr::local_tempdir())
  file <- file.path(folder, paste0(name, ".png"))
  withr::local_options(lifecycle_verbosity = "warning")
  withr::with_png(file, testthat::expect_silent(plot(object, ...)), 700, 480, res = 100)
  # A blank page takes 1 or 2 kB.
  testthat::expect_gt(file.size(file), 5000, label = name)
}

test_that("every type of plot of a fit is drawn without a warning, for each kind of data", {
  skip_if_not(capabilities("png"))
  of_parts <- c("survival", "components", "hazard", "cause", "probability")
  cases <- list(
    returns = list(example_fit(), c(of_parts, "profile", "cumulative", "timeline")),
    prior = list(example_fit(prior = list(pump.shape = c(2, 4))), "prior"),
    inspected = list(fit_masked(weibull_data(observe = every_row_type())), of_parts[c(1, 5)]),
    oven = list(oven_fit(), c(of_parts, covariate_plots)),
    log = list(fit_masked(example_log()), c(of_parts, "cumulative", "timeline")),
    cars = list(fit_masked(read_cars(), formula = ~ log(usage)), c(of_parts, "claims"))
  )
  expect_setequal(unlist(lapply(cases, `[[`, 2)), names(plot_arguments))
  for (kind in names(cases)) {
    for (type in cases[[kind]][[2]]) expect_drawn(paste0(kind, "-", type), cases[[kind]][[1]], type)
  }
  expect_drawn("cars-claims-by-part", cases$cars[[1]], "claims", component = 1:2)
})

test_that("every other result that has a plot is drawn without a warning", {
  skip_if_not(capabilities("png"))
  fit <- example_fit()
  model <- exp_series_md_c1_c2_c3()
  study <- withr::with_seed(1, simulation_study(model, 1:2, c(20, 50), 50, p = c(0, 0.5)))
  dated <- fit_masked(read_dated(dated_table(late = 2)))
  results <- list(
    maskedcauses_backtest = backtest(dated), maskedcauses_excess = excess_failures(dated),
    masked_data = example_log(), maskedcauses_fit = fit(exponential_lifetime("t"))(fit$data),
    maskedcauses_improvement = improvement(fit),
    maskedcauses_replacement = replacement_age(fit, 5, 1),
    maskedcauses_sensitivity = masking_sensitivity(fit), maskedcauses_study = study
  )
  methods <- ls(asNamespace("maskedcauses"), pattern = "^plot[.]")
  expect_setequal(paste0("plot.", names(results)), methods)
  for (class in names(results)) expect_drawn(class, results[[class]])
  expect_drawn("excess-lots", excess_failures(dated, "sold"))
  expect_drawn("excess-units", excess_failures(fit_masked(example_log()), "machine"))
  for (type in names(study_measures)) expect_drawn(paste0("study-", type), study, type)
})

test_that("the plot of claims marks the cut-off as a date", {
  layers <- autoplot(fit_masked(read_cars()), "claims", method = "delta")$layers
  expect_identical(Find(length, lapply(layers, function(own) own$data[["xintercept"]])), cutoff)
})
