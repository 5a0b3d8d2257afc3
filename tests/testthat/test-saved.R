test_that("objects of format 1 open whole in a new process, and work", {
  found <- in_new_process(normalizePath(test_path("fixtures", "format-1.rds")), f = function(path) {
    saved <- readRDS(path)
    grDevices::pdf(NULL)
    for (object in saved) utils::capture.output(print(object))
    plot(saved$fit)
    plot(saved$study)
    fresh <- fit_masked(saved$data, fixed = c(controller.shape = 0.7))
    uses <- function(fit) {
      list(
        coef(fit), vcov(fit), summary(fit)$components, confint(fit, 6, method = "profile"),
        AIC(fit),
        predict(fit, type = "quantile", conf.int = TRUE), forecast_failures(fit, 500),
        withr::with_seed(1, se(bootstrap_fit(fit, 10))), check_fit(fit), masking_sensitivity(fit),
        residuals(fit), assumptions(fit), autoplot(fit, "probability", method = "delta")$data,
        logLik(update(fit, ~ I(seq_along(serial) %% 2), defective = "controller"))
      )
    }
    one_failure <- data.frame(t = 1, omega = "exact", x1 = TRUE, x2 = TRUE)
    list(
      versions = vapply(
        saved, function(x) if (is.data.frame(x)) attr(x, "format_version") else x$format_version, 1L
      ),
      saved = uses(saved$fit), fresh = uses(fresh), components = ncomponents(saved$preset),
      loglik = loglik(saved$model)(one_failure, c(1, 1, 2)),
      limits = confint(saved$bootstrap, 6, type = "bca"), replicates = saved$bootstrap$t[, 6],
      support = support(saved$single_fit, coef(saved$single_fit))
    )
  })
  expect_identical(unname(found$versions), rep(1L, 7))
  expect_equal(found$saved, found$fresh, tolerance = 1e-6)
  expect_equal(c(found$components, found$loglik, found$support), c(3, log(0.2 + 0.4 * 2) - 3, 0))
  expect_true(all(found$limits >= min(found$replicates) & found$limits <= max(found$replicates)))
})

test_that("objects of format 2 open whole in a new process, and give the answers that they gave", {
  path <- normalizePath(test_path("fixtures", "format-2.rds"))
  found <- in_new_process(path, f = function(path) {
    saved <- readRDS(path)
    grDevices::pdf(NULL)
    for (object in saved) utils::capture.output(print(object))
    plot(saved$sensitivity)
    list(
      life = predict(saved$fit, saved$use, p = 0.1, conf.int = TRUE), checks = check_fit(saved$fit),
      loglik = loglik(saved$model)(saved$data, coef(saved$fit)), par = coef(update(saved$fit)),
      resampled = predict(saved$bootstrap, saved$use, p = 0.1, conf.int = TRUE)
    )
  })
  saved <- readRDS(path)
  expect_identical(saved$fit$format_version, 2L)
  expect_equal(lapply(found[1:2], c), lapply(saved[c("life", "checks")], c), tolerance = 1e-5)
  expect_equal(found[c("loglik", "par")], saved$fit[c("loglik", "par")], tolerance = 1e-6)
  expect_lt(found$resampled$.pred_lower, found$resampled$.pred_upper)
})

test_that("fits of formats 1 and 2 work with the later features as fresh ones do", {
  for (name in c("format-1.rds", "format-2.rds")) {
    saved <- readRDS(test_path("fixtures", name))
    halves <- if (is.null(saved$use)) ~ I(seq_along(serial) %% 2) else ~supplier
    uses <- function(fit) {
      withr::local_seed(1)
      quietly(lapply(FUN = c, list(
        replacement_age(fit, 9, 1, saved$use), improvement(fit, newdata = saved$use),
        forecast_failures(fit, c(100, 200), method = "delta", cumulative = FALSE, cost = 5),
        forecast_spares(fit, 100, newdata = utils::head(fit$data[fit$data$omega == "right", ], 3)),
        coef(update(fit, prior = list(shape = c(0.5, 4)))),
        coef(update(fit, shape_formula = halves))
      )))
    }
    expect_equal(uses(saved$fit), uses(quietly(update(saved$fit))), tolerance = 1e-3)
    expect_output(print(saved$fit), "^The lives of")
    expect_refusal(forecast_failures(saved$fit, "2030-01"), "as_of")
    expect_refusal(autoplot(saved$fit, "claims"), "read with")
  }
})

test_that("objects of format 3 open whole in a new process, and give the answers that they gave", {
  path <- normalizePath(test_path("fixtures", "format-3.rds"))
  found <- in_new_process(path, f = function(path) {
    saved <- readRDS(path)
    grDevices::pdf(NULL)
    for (object in saved) utils::capture.output(print(object))
    for (object in saved[c("ages", "gains")]) plot(object)
    list(
      lives = lapply(saved$fits, predict, saved$use, p = 0.1, conf.int = TRUE),
      ages = replacement_age(saved$fits$log, 5, 1, saved$use),
      claims = forecast_failures(saved$fits$claims, 365),
      par = lapply(saved$fits, function(fit) coef(update(fit)))
    )
  })
  saved <- readRDS(path)
  expect_identical(saved$fits$log$format_version, 3L)
  numbers <- function(x) unlist(rapply(x, identity, "numeric"))
  expect_equal(numbers(found[1:3]), numbers(saved[c("lives", "ages", "claims")]), tolerance = 1e-5)
  expect_equal(found$par, lapply(saved$fits, coef), tolerance = 1e-6)
})
