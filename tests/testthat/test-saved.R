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
