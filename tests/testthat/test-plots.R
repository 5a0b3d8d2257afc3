# Other versions of ggplot2 place things differently.
skip_unless_drawn_alike <- function() {
  testthat::skip_if_not_installed("vdiffr")
  testthat::skip_if(
    utils::packageVersion("ggplot2") != "3.4.1", "The snapshots are of ggplot2 3.4.1"
  )
}

test_that("each plot of a fit looks as it did", {
  skip_unless_drawn_alike()
  estimate <- example_fit()
  for (type in plot_types) vdiffr::expect_doppelganger(type, autoplot(estimate, type))
  inspected <- fit_masked(weibull_data(observe = every_row_type()))
  vdiffr::expect_doppelganger("turnbull", autoplot(inspected))
})

test_that("the plot of a study looks as it did", {
  skip_unless_drawn_alike()
  withr::local_seed(1)
  study <- simulation_study(exp_series_md_c1_c2_c3(), 1:2, c(20, 50, 200), 400, p = c(0, 0.5))
  vdiffr::expect_doppelganger("study", autoplot(study))
})

test_that("the model-free curves are survival's own", {
  curve <- function(df) {
    system_steps(new_scene(quietly(fit_masked(df)), NULL, NULL))$curve
  }
  df <- masked_frame(c(1, 2, 3, 4), list(1, NULL, 1, NULL), n_units = c(1, 2, 1, 1))
  expect_equal(curve(df), data.frame(age = c(0, 1, 3, 4), value = c(1, 0.8, 0.4, 0.4)))
  expect_equal(curve(cbind(df, t_entry = c(0, 0, 2, 0)))$value, c(1, 0.75, 0.375, 0.375))
  df <- simulated(
    series_model("weibull"), c(2, 3), 200,
    observe = observe_mixture(observe_periodic(1, 4), observe_periodic(1.5, 4))
  )
  peer <- survival::survfit(survival::Surv(t, t_upper, type = "interval2") ~ 1, df)
  ours <- curve(df)
  expect_equal(ours$value, summary(peer, ours$age, extend = TRUE)$surv, tolerance = 2e-3)
})

test_that("plots draw for awkward fits and awkward names", {
  withr::local_pdf(NULL)
  late <- transform(weibull_data(observe = observe_periodic(20, 120)), t_entry = t / 2)
  named <- masked_data(
    data.frame(t = 1:9, why = c("100%s {x}", "system", "a")), "t", "why",
    components = c("100%s {x}", "system", "a", "never"), quiet = TRUE
  )
  many <- simulated(exp_series_md_c1_c2_c3(), 1:9, 300)
  fits <- list(
    fit_masked(late), suppressWarnings(fit_masked(named)), fit_masked(many, "exponential")
  )
  for (estimate in fits) {
    for (type in plot_types) expect_silent(plot(estimate, type))
  }
  expect_identical(levels(autoplot(fits[[2]], "hazard")$data$component), attr(named, "components"))
  expect_s3_class(plot(fit(exponential_lifetime("t"))(many)), "ggplot")
  expect_silent(plot(simulation_study(exp_series_md_c1_c2_c3(), 1, 10, 10), "rmse"))
})

test_that("a long curve is thinned to points of the Kaplan-Meier estimate", {
  df <- transform(weibull_data(2e4), t_entry = t * (seq_along(t) %% 3) / 4)
  ours <- system_steps(new_scene(fit_masked(df), NULL, NULL))$curve
  outcome <- survival::Surv(df$t_entry, df$t, df$omega == "exact")
  peer <- survival::survfit(outcome ~ 1, timefix = FALSE, se.fit = FALSE)
  expect_lt(nrow(ours), 2010)
  expect_equal(ours$value, c(1, peer$surv)[findInterval(ours$age, peer$time) + 1])
})
