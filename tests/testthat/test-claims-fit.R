car_model <- function() {
  series_model(c(clutch = "weibull", seal = "weibull"), formula = ~ log(usage))
}

test_that("the likelihood with all three causes is that of plain R, with its derivatives", {
  skip_if_not_installed("numDeriv")
  tables <- car_tables()
  for (size in list(c(1, 1), c(5, 4), c(250, 150))) {
    samples <- car_samples(size[1], size[2])
    cars <- read_cars(tables, car_terms(samples))
    plain <- function(theta) plain_car_loglik(theta, tables, samples)
    for (theta in list(car_theta, c(4, 3e4, -0.7, 0.6, 2e5, 0.2))) {
      expect_close(loglik(car_model())(cars, theta), plain(theta), 1e-9)
    }
  }
  scale <- pmax(abs(car_theta), 1)
  scaled <- function(x) plain(car_theta + x * scale)
  score <- score(car_model())(cars, car_theta) * scale
  expect_close(score, numDeriv::grad(scaled, numeric(6)), 1e-6, max(abs(score)))
  hessian <- hess_loglik(car_model())(cars, car_theta) * outer(scale, scale)
  steps <- list(eps = 1e-2, r = 3)
  expect_close(hessian, numDeriv::hessian(scaled, numeric(6), method.args = steps), 1e-5)
})

test_that("a large sample is kept as a few values that give its likelihood", {
  samples <- car_samples(5000, 40)
  terms <- car_terms(samples)
  expect_lte(length(terms$usage$values), 300)
  found <- loglik(car_model())(read_cars(terms = terms), car_theta)
  expect_close(found, plain_car_loglik(car_theta, car_tables(), samples), 0.01, 1)
})

test_that("each kind of model takes the mean of its survival over both samples", {
  samples <- car_samples(30, 12)
  tables <- car_tables()
  tables$sales$plant <- rep(c("north", "south"), 3)
  tables$claims$plant <- tables$sales$plant[match(tables$claims$sold, tables$sales$sold)]
  cars <- read_cars(tables, car_terms(samples), count = "units")
  is_claim <- cars$omega == "exact"
  claims <- data.frame(lapply(cars[is_claim, c("t", "omega", "x1", "x2", "usage", "plant")], c))
  models <- list(
    list("exponential"), list("weibull"), list("weibull_homogeneous"),
    list(c("gamma", "lognormal")),
    list(defective = "seal", fixed = c(seal.fraction = 0.3)), list(formula = ~ plant + log(usage)),
    list(formula = ~ I(usage > 55)), list(shape_formula = ~ log(usage)),
    list(masking = matrix(c(1, 0.2, 0.4, 1), 2))
  )
  for (arguments in models) {
    fit <- suppressWarnings(do.call(fit_masked, c(list(cars), arguments)))
    unclaimed <- vapply(which(!is_claim), function(row) {
      survival <- function(age, usage) {
        units <- data.frame(t = age, usage = usage, plant = cars$plant[row])
        suppressWarnings(predict(fit, units))$.pred_survival
      }
      over_samples(survival, cars$t_now[row], samples)
    }, numeric(1))
    expected <- loglik(fit$model)(claims, coef(fit)) + sum(cars$n_units[!is_claim] * log(unclaimed))
    expect_close(fit$loglik, expected, 1e-9)
    expect_true(fit$converged)
  }
})

test_that("a survivor with its own reading is watched to its own limit", {
  units <- data.frame(
    days = c(200, 400, 900, 900, 900), km = c(9000, 30000, 90000, 18000, NA),
    failed = c(TRUE, TRUE, FALSE, FALSE, FALSE)
  )
  terms <- warranty_terms(800, 60000, c(30, 120))
  df <- masked_data(units, "days", status = "failed", warranty = terms, meter = "km", quiet = TRUE)
  expected <- sum(stats::dexp(c(200, 400), 1e-3, log = TRUE)) - 0.6 - 0.8 +
    log(mean(exp(-c(0.8, 0.5))))
  expect_equal(loglik(exp_series_md_c1_c2_c3())(df, 1e-3), expected)
})

test_that("the summary says which clock each part wears by", {
  fit <- fit_masked(read_cars(car_tables(units = 2000)), formula = ~ log(usage))
  effects <- summary(fit)$effects
  expect_match(effects[1], "clutch: life is proportional to usage to the power.*by the meter")
  expect_match(effects[2], "seal: .*by the calendar")
  expect_match(clock_verdict(c(-0.5, -1.2, 0.1)), "do not tell")
  expect_match(clock_verdict(c(-0.5, -0.6, -0.4)), "partly")
  notes <- unlist(summary(fit_masked(read_cars()))$notes)
  expect_match(notes, "formula = ~ log\\(usage\\)", all = FALSE)
  expect_match(notes, "sample of 40 usages as exact", all = FALSE)
  expect_match(assumptions(fit), "sample stands for", all = FALSE)
})

test_that("residuals, scores and resampling take a survivor's unknown age into account", {
  cars <- read_cars()
  fit <- fit_masked(cars, formula = ~ log(usage))
  # The score of a scale is the sum of its component's martingale residuals.
  expect_lt(abs(sum(residuals(fit, "martingale", "clutch") * cars$n_units)), 1e-5)
  withr::local_seed(1)
  shapes <- c(1, 3, 4, 6)
  expect_close(se(bootstrap_fit(fit, 200))[shapes], se(fit)[shapes], 0.3)
  expect_refusal(bootstrap_fit(fit, 5, "parametric", tau = 1, p = 0), "warranty")
  raw <- car_tables()$claims[1:3, ]
  expect_equal(predict(fit, raw, "cause"), predict(fit, cars[1:3, ], "cause"))
  drawn <- simulate(fit, tau = 500, p = 0)[[1]]
  expect_true(all(drawn$usage %in% car_samples()$usage) && is.null(warranty_of(drawn)))
  skip_if_not_installed("sandwich")
  expect_close(sqrt(diag(sandwich::sandwich(fit)))[shapes], se(fit)[shapes], 0.3)
})

test_that("plots put the survivors where the terms and the fit have them", {
  tables <- car_tables(units = 5000)
  cars <- fit_masked(read_cars(tables), formula = ~ log(usage))
  watched <- with_known_ages(cars)$data
  mean_age <- function(age) {
    survival <- function(...) car_survival(unname(coef(cars)), ...)
    over_samples(function(age, usage) age * survival(age, usage), age, car_samples()) /
      over_samples(survival, age, car_samples())
  }
  expected <- unclaimed_units(tables) * vapply(as.double(cutoff - tables$sales$sold), mean_age, 1)
  expect_close(sum((watched$t * watched$n_units)[watched$omega == "right"]), sum(expected), 1e-3)
  for (type in c("survival", "probability", "stress", "residuals", "cumulative")) {
    expect_s3_class(ggplot2::ggplot_build(autoplot(cars, type)), "ggplot_built")
  }
  claims <- autoplot(cars, "claims")$data
  expect_equal(sum(claims$observed), sum(cars$data$omega == "exact"))
  expect_close(sum(claims$value), sum(claims$observed), 0.01)
  expect_lt(mean((claims$observed - claims$value)^2 / pmax(claims$value, 1)), 1.5)
  expect_identical(levels(autoplot(cars, "claims", "seal")$data$component), "seal")
  expect_refusal(autoplot(example_fit(), "claims"), "`warranty`")
})

test_that("the derivatives of survivors hold where some usages overflow the hazard", {
  data <- read_cars(car_tables(c(400, 200), 2000))
  survivors <- data[data$omega == "right", ]
  model <- fit_masked(data, formula = ~ log(usage))$model
  # The clutch's life is far too short above 50 a day, and endless under it.
  par <- c(20, 400 * 50^100, -100, 1.5, 5000, 0)
  expect_lt(loglik(model)(survivors, par), 0)
  expect_true(all(is.finite(hess_loglik(model)(survivors, replace(par, 2:3, c(1e70, -40))))))
  expect_true(all(is.finite(score(model)(survivors, par))))
})
