# A skipped test must announce its snapshots, or testthat deletes them.
skip_unless_drawn_alike <- function(names) {
  for (name in names) testthat::announce_snapshot_file(name = paste0(name, ".svg"))
  testthat::skip_if_not_installed("vdiffr")
  testthat::skip_if(
    utils::packageVersion("ggplot2") != "3.4.1", "Other versions of ggplot2 draw differently"
  )
}

test_that("each plot of a fit looks as it did", {
  skip_unless_drawn_alike(c(plot_types, "turnbull", "sensitivity"))
  estimate <- example_fit()
  repaired <- fit_masked(example_log())
  for (type in plot_types) {
    shown <- if (type %in% c("cumulative", "timeline")) repaired else estimate
    vdiffr::expect_doppelganger(type, autoplot(shown, type))
  }
  inspected <- fit_masked(weibull_data(observe = every_row_type()))
  vdiffr::expect_doppelganger("turnbull", autoplot(inspected))
  vdiffr::expect_doppelganger("sensitivity", autoplot(masking_sensitivity(estimate)))
})

test_that("the plot of a study looks as it did", {
  skip_unless_drawn_alike("study")
  withr::local_seed(1)
  study <- simulation_study(exp_series_md_c1_c2_c3(), 1:2, c(20, 50, 200), 400, p = c(0, 0.5))
  vdiffr::expect_doppelganger("study", autoplot(study))
})

test_that("eight components with long names each get a panel with the whole name", {
  names <- paste0(strrep("relief_valve_", 3), 1:8)
  df <- structure(simulated(exp_series_md_c1_c2_c3(), 1:8, 400), components = names)
  estimate <- fit_masked(df)
  ranked <- names[order(-summary(estimate, method = "log")$components$failures[1:8])]
  for (type in c("components", "hazard", "cause", "probability")) {
    expect_identical(levels(autoplot(estimate, type, method = "delta")$data$component), ranked)
  }
  expect_identical(nlevels(autoplot(estimate, "profile")$data$term), 16L)
  lines <- strsplit(wrap_names(c(names, strrep("x", 45))), "\n")
  expect_identical(vapply(lines, paste, "", collapse = ""), c(names, strrep("x", 45)))
  expect_lte(max(nchar(unlist(lines))), name_width + 1)
})

test_that("bands are the limits of predict(), over the ages that were asked for", {
  estimate <- example_fit()
  hazard <- autoplot(estimate, "hazard", "fan", ages = c(100, 5000))$data
  expect_identical(range(hazard$age), c(100, 5000))
  expected <- predict(estimate, type = "hazard", times = 100, component = "fan", conf.int = TRUE)
  expect_close(c(hazard$lower[1], hazard$upper[1]), c(limit_columns(expected)), 1e-5)
  cause <- autoplot(estimate, "cause", "fan", ages = c(100, 5000))$data
  unknown <- masked_frame(100, list(1:3))
  expected <- predict(estimate, unknown, "cause", component = "fan", conf.int = TRUE)
  expect_close(c(cause$lower[1], cause$upper[1]), c(limit_columns(expected)), 1e-5)
})

test_that("each family is straight on its own paper", {
  for (family in names(family_theta)) {
    df <- simulated(series_model(family), family_theta[[family]], 200)
    line <- na.omit(autoplot(fit_masked(df, family), "probability", method = "delta")$data[1:2])
    expect_lt(max(abs(residuals(lm(value ~ log(age), line)))), 1e-6)
  }
})

test_that("one wild design does not flatten the plot of a study", {
  study <- withr::with_seed(1, simulation_study(exp_series_md_c1_c2_c3(), 1, 1:4 * 20, 50))
  study$rmse[1] <- 1e30
  expect_identical(autoplot(study, "rmse")$data$value, c(Inf, study$rmse[-1]))
})

test_that("the model-free curves are survival's own", {
  skip_if_not_installed("survival")
  curve <- function(df) {
    system_steps(quietly(fit_masked(df)))$curve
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
  skip_if_not_installed("survival")
  df <- transform(weibull_data(2e4), t_entry = t * (seq_along(t) %% 3) / 4)
  ours <- system_steps(fit_masked(df))$curve
  outcome <- survival::Surv(df$t_entry, df$t, df$omega == "exact")
  peer <- survival::survfit(outcome ~ 1, timefix = FALSE, se.fit = FALSE)
  expect_lt(nrow(ours), 2010)
  expect_equal(ours$value, c(1, peer$surv)[findInterval(ours$age, peer$time) + 1])
})

test_that("a thinned curve is nowhere a pixel from the whole, though few units reach its tail", {
  skip_if_not_installed("survival")
  df <- weibull_data(5e4)
  stops <- seq(1, 120, length.out = nrow(df))
  df <- transform(df, omega = ifelse(t > stops, "right", omega), t = pmin(t, stops))
  ours <- system_steps(fit_masked(df))$curve
  outcome <- survival::Surv(df$t, df$omega == "exact")
  peer <- survival::survfit(outcome ~ 1, timefix = FALSE, se.fit = FALSE)
  expect_lt(nrow(ours), 2010)
  expect_lt(max(abs(ours$value[findInterval(peer$time, ours$age)] - peer$surv)), 1e-3)
})

test_that("a long name keeps its two ends, unless that makes two names alike", {
  names <- c(
    "short", paste("Hydraulic pressure relief valve", c("of the left boom", "on the right"))
  )
  shown <- fitted_names(names, 16, 2)
  expect_identical(shown[1], "short")
  expect_match(shown[2], "^Hydraulic[^\n]*\n[^\n]*left boom$")
  alike <- paste0(strrep("a", 30), 1:2, strrep("b", 30))
  expect_identical(gsub("\n", "", fitted_names(alike, 16, 2)), alike)
})

test_that("narrow panels have few ticks, with short numbers", {
  expect_identical(spaced_breaks(c(200, 40000), 3, TRUE), c(1000, 10000))
  expect_identical(short_number(c(0, 500, 2e4, 1.5e6)), c("0", "500", "20k", "1.5M"))
  for (ends in list(c(0, 3150), c(1e-4, 3e-4), c(3, 9e9), c(810, 830))) {
    for (is_log in c(FALSE, ends[1] > 0)) {
      expect_true(length(spaced_breaks(ends, 3, is_log)) %in% 1:3)
    }
  }
})

test_that("an idle component flattens no other, and twins show no parameters and no band", {
  df <- transform(
    weibull_data(600, observe = observe_right_censor(5)), x3 = x2, x4 = FALSE, x1 = x1 | x3
  )
  df[1:300, c("x1", "x2", "x3")] <- list(TRUE, FALSE, FALSE)
  fit <- suppressWarnings(fit_masked(df))
  plot <- autoplot(fit, "components", ages = c(0, 12))
  expect_identical(levels(plot$data$component), c("x1", "x4"))
  expect_identical(min(plot$data$lower), 0)
  expect_gt(plot$coordinates$limits$y[1], 0.5)
  expect_match(plot$labels$caption, "cannot\\sbe\\stold\\sapart")
  asked <- autoplot(fit, "probability", component = 2)
  expect_true(all(is.na(asked$data[c("value", "lower", "upper")])))
  expect_identical(component_details(2, list(fit = fit)), "cannot be told apart")
})

test_that("each component of a test has its own points and line at each level", {
  fit <- oven_fit()
  layers <- lapply(autoplot(fit, "probability")$layers, `[[`, "data")
  points <- Find(function(own) !is.null(own$level) && !anyNA(own$value), rev(layers))
  counts <- table(points$component, points$level)
  expect_identical(dim(counts), c(2L, 6L))
  expect_close(rowSums(counts), summary(fit)$components$failures[1:2], 0.1)
})

test_that("a stress plot moves each unit to the conditions of its lines", {
  fit <- oven_fit()
  ages <- function(supplier) {
    plot <- autoplot(fit, "stress", "capacitor", newdata = data.frame(celsius = 55, supplier))
    Find(function(own) !is.null(own$kind), lapply(plot$layers, `[[`, "data"))$value
  }
  expect_close(
    ages("B") / ages("A"), rep(exp(coef(fit)[["capacitor.supplierB"]]), length(ages("A"))), 1e-6
  )
  is_own <- (fit$data$x1 | fit$data$omega == "right") & fit$data$supplier == "A"
  expect_true(all(fit$data$t[is_own] %in% round(ages("A"), 6)))
})
