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
      ages = replacement_age(saved$fits$log, 5, 1, saved$use)[names(saved$ages)],
      claims = forecast_failures(saved$fits$claims, 365, allow_for = "none"),
      par = lapply(saved$fits, function(fit) coef(update(fit)))
    )
  })
  saved <- readRDS(path)
  expect_identical(saved$fits$log$format_version, 3L)
  numbers <- function(x) unlist(rapply(x, identity, "numeric"))
  expect_equal(numbers(found[1:3]), numbers(saved[c("lives", "ages", "claims")]), tolerance = 1e-5)
  expect_equal(found$par, lapply(saved$fits, coef), tolerance = 1e-6)
})

test_that("tables and fits of format 3 give the answers of tables that are read now", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  expect_s3_class(.subset2(saved$fits$oven$data, "x1"), "maskedcauses_candidate")
  fresh <- update(saved$fits$oven, data = oven_data())
  uses <- function(fit) {
    list(c(masking_sensitivity(fit, newdata = saved$use)), c(check_fit(fit)), residuals(fit))
  }
  expect_equal(uses(saved$fits$oven), uses(fresh), tolerance = 1e-5)
  for (fit in saved$fits) {
    data <- fit$data
    changed <- list(
      merge(data.frame(omega = unique(data$omega), code = 1), data), data.frame(data, code = 1),
      transform(data, code = 1), rbind(data[1:9, ], as.data.frame(data)[-(1:9), ]),
      data.frame(data)[rev(seq_len(nrow(data))), rev(names(data))]
    )
    for (table in changed) {
      expect_equal(coef(expect_silent(update(fit, data = table))), coef(fit), tolerance = 1e-6)
    }
  }
  swapped <- `names<-`(fresh$data, chartr("12", "21", names(fresh$data)))
  old <- `names<-`(saved$fits$oven$data, chartr("12", "21", names(saved$fits$oven$data)))
  for (table in list(swapped, old)) expect_refusal(fit_masked(table), "no longer clear")
})

test_that("fits of formats 1 to 3 have drift and back-tests, or say what their record lacks", {
  saved <- lapply(paste0("format-", 1:3, ".rds"), function(name) {
    readRDS(test_path("fixtures", name))
  })
  for (fit in list(saved[[1]]$fit, saved[[2]]$fit, saved[[3]]$fits$oven)) {
    expect_refusal(backtest(fit), "`since`")
    expect_refusal(excess_failures(fit), "`since`")
  }
  uses <- function(fit) {
    quietly(c(
      forecast_failures(fit, 100)$.pred_failures, excess_failures(fit)$.pred_ratio,
      backtest(fit, origins = 1)$.pred_failures
    ))
  }
  for (fit in saved[[3]]$fits[c("log", "claims")]) {
    expect_close(uses(fit), uses(quietly(update(fit))), 1e-3)
  }
})

test_that("a table of format 3 joins one that is read now, unless their components differ", {
  skip_if_not_installed("dplyr")
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  old <- saved$fits$claims$data
  height <- function(data) quietly(fit_masked(data, "exponential"))$loglik
  for (join in list(rbind, dplyr::bind_rows)) {
    expect_close(height(join(old, example_claims())), 2 * height(old), 1e-9)
  }
  reversed <- tibble::as_tibble(example_claims(components = rev(attr(old, "components"))))
  expect_refusal(height(dplyr::bind_rows(data.frame(old), reversed)), "same components")
})

test_that("tables of format 3 that data.table has joined cannot be checked, and the fit says so", {
  skip_if_not_installed("data.table")
  data <- readRDS(test_path("fixtures", "format-3.rds"))$fits$oven$data
  halves <- list(data[1:9, ], data[-(1:9), ])
  expect_warning(
    fit_masked(data.table::rbindlist(halves)), "no such join",
    class = "maskedcauses_warning_components"
  )
  expect_silent(fit_masked(data.table::rbindlist(lapply(halves, as.data.frame))))
  expect_silent(fit_masked(as.data.frame(data.table::rbindlist(halves))))
  expect_silent(fit_masked(data.table::as.data.table(data)))
})

test_that("objects of format 4 open whole in a new process, and give the answers that they gave", {
  path <- normalizePath(test_path("fixtures", "format-4.rds"))
  found <- in_new_process(path, f = function(path) {
    saved <- readRDS(path)
    for (object in c(saved$tables, saved$fits)) utils::capture.output(print(object))
    options(warn = 2)
    list(
      tables = lapply(saved$tables, function(table) coef(fit_masked(table))),
      fits = lapply(saved$fits, function(fit) coef(update(fit)))
    )
  })
  saved <- readRDS(path)
  expect_identical(saved$fits$log$format_version, 4L)
  expected <- lapply(saved$fits, coef)
  expect_equal(found, list(tables = expected, fits = expected), tolerance = 1e-6)
})

test_that("a table that another version of R saved is of the same kind as one that is read now", {
  skip_if_not_installed("data.table")
  saved <- readRDS(test_path("fixtures", "format-4.rds"))$fits
  fresh <- list(log = example_log(), claims = example_claims())
  for (name in names(fresh)) {
    tables <- list(saved[[name]]$data[1:20, ], fresh[[name]][-(1:20), ])
    joined <- data.table::rbindlist(tables, fill = TRUE)
    expect_equal(coef(fit_masked(joined)), coef(saved[[name]]), tolerance = 1e-6)
  }
})

test_that("saved claims and logs have the drift and the back-tests of those that are read now", {
  saved <- readRDS(test_path("fixtures", "format-4.rds"))$fits
  fresh <- list(log = example_log(), claims = example_claims())
  for (name in names(fresh)) {
    found <- lapply(list(saved[[name]], fit_masked(fresh[[name]])), function(fit) {
      c(excess_failures(fit)$.pred_ratio, backtest(fit, origins = 1)$.pred_failures)
    })
    expect_close(found[[1]], found[[2]], 1e-3)
  }
})
