paced_log <- function(...) {
  read_log(swapped_log(n = 30, pace = rep(c(0.7, 1, 1.6), 10), ...))
}

test_that("each row has the ages of its parts, and the residual of its span", {
  estimate <- quietly(fit_masked(read_log()))
  rows <- augment(estimate)
  expect_identical(rows$.age_seal, c(300, 400, 250, 250, 450, 600, 500, 520, 360, 480, 900))
  expect_identical(rows$.age_motor, c(300, 700, 250, 500, 450, 150, 650, 520, 880, 120, 900))
  par <- unname(coef(estimate))
  spent <- function(motor, seal) (motor / par[2])^par[1] + (seal / par[4])^par[3]
  expect_equal(rows$.resid[2], spent(700, 400) - spent(300, 0))
  expect_equal(sum(rows$.resid), 6)
  hazards <- par[c(1, 3)] / c(700, 400) * c(spent(700, 0), spent(0, 400))
  causes <- quietly(predict(estimate, type = "cause"))
  expect_equal(causes$.pred_cause[2:3], proportions(hazards))
  expect_equal(augment(estimate, newdata = small_log()[11:1, ])$.resid, rev(rows$.resid))
})

test_that("sandwich errors take a unit's whole history as one case", {
  skip_if_not_installed("sandwich")
  table <- transform(swapped_log(n = 15), upper = NA, entry = 0, z = 0, parts = why)
  estimate <- fit_masked(read_log(transform(table, site = nchar(unit))))
  by_unit <- function(par) {
    lives <- lapply(list(par[1:2], par[3:4]), function(own) {
      function(age) by_definition$weibull(age, own)
    })
    defined_histories(table, lives)
  }
  scores <- numDeriv::jacobian(by_unit, coef(estimate))
  expected <- vcov(estimate) %*% crossprod(scores) %*% vcov(estimate)
  expect_equal(sandwich::sandwich(estimate), expected, tolerance = 1e-6)
  clustered <- sandwich::vcovCL(estimate, ~unit, type = "HC0", cadjust = FALSE)
  expect_equal(clustered, expected, tolerance = 1e-6)
  expect_refusal(sandwich::vcovCL(estimate, ~t), "same in all the rows of a unit")
})

test_that("the case bootstrap draws whole units", {
  table <- data.frame(
    unit = c(1, 1, 1, 1, 2, 2), t = c(3, 5, 9, 10, 4, 20), status = c(1, 1, 1, 0, 1, 0)
  )
  estimate <- fit_masked(read_log(table, cause = NULL), "exponential")
  expect_warning(
    drawn <- withr::with_seed(1, bootstrap_fit(estimate, 60))$replicates,
    "has 2 units", class = "maskedcauses_warning_imprecise"
  )
  alone <- update(estimate, data = estimate$data[1:4, ])
  expect_refusal(bootstrap_fit(alone), "only one", "history")
  expect_setequal(round(drawn, 8), round(c(3 / 10, 4 / 30, 1 / 20), 8))
})

test_that("simulated histories are watched and repaired as the data were, and give back the fit", {
  estimate <- fit_masked(paced_log(), formula = ~ log(pace))
  drawn <- simulate(estimate, seed = 1, n = 3000)[[1]]
  expect_identical(sum(drawn$omega == "right" & drawn$t == 250), 3000L)
  expect_identical(drawn$x_replaced == "a; b", as.vector(drawn$x1 & drawn$x2))
  again <- update(estimate, data = drawn)
  expect_lt(max(abs(coef(again) - coef(estimate)) / se(again)), 3.5)
  resampled <- withr::with_seed(1, bootstrap_fit(estimate, 150, "parametric"))
  expect_close(se(resampled)[1:3], se(estimate)[1:3], 0.25)
  expect_refusal(simulate(estimate, tau = 10), "as they were watched")

  planned <- simulate(fit_masked(example_log()), seed = 1)[[1]]
  expect_identical(sum(planned$omega == "right" & planned$x_replaced == "seal"), 8L)
  expect_null(planned$date)
})

test_that("simulated step tests follow their schedule", {
  schedule <- data.frame(from = c(0, 60), z = c(0, 1))
  table <- data.frame(t = c(20, 45, 62, 70, 81, 93, 100), status = c(rep(1, 6), 0), n = c(1:6, 9))
  data <- read_table(table, cause = NULL, status = "status", count = "n", schedule = schedule)
  estimate <- fit_masked(data, formula = ~z)
  again <- update(estimate, data = simulate(estimate, seed = 1, n = 5000, tau = 100)[[1]])
  expect_lt(max(abs(coef(again) - coef(estimate)) / se(again)), 3.5)
})

test_that("limits of a life are where the profile has fallen, with Bartlett's factor", {
  data <- read_log(swapped_log())
  estimate <- fit_masked(data)
  life <- predict(estimate, p = 0.1, component = "a", conf.int = TRUE)
  value <- loglik(estimate$model)
  failures <- summary(estimate)$components$failures[1]
  for (limit in limit_columns(life)) {
    top <- nlminb_top(function(x) {
      value(data, c(exp(x[1]), limit / (-log(0.9))^exp(-x[1]), exp(x[2:3])))
    }, log(unname(coef(estimate)))[-2])
    expect_close(2 * (estimate$loglik - top), qchisq(0.95, 1) * (1 + 1.5 / failures), 1e-3)
  }
})

test_that("the check finds a wrong family in histories", {
  data <- read_log(swapped_log())
  expect_false(any(attr(check_fit(fit_masked(data)), "rejected")))
  expect_true(attr(check_fit(fit_masked(data, "exponential")), "rejected")[1])
})

test_that("the mean cumulative plot counts the failures of the units that are watched", {
  curves <- quietly(autoplot(fit_masked(read_log(cause = NULL, replaced = FALSE))))$data
  observed <- curves$observed[findInterval(c(400, 600, 940, 1200), curves$age)]
  expect_equal(observed, c(1 / 4, 3 / 4, 5 / 4, 5 / 4 + 1 / 3))
  estimate <- fit_masked(read_log(swapped_log()))
  ends <- subset(autoplot(estimate)$data, age == 250)
  expect_equal(ends$value, summary(estimate)$components$failures[1:2] / 40, tolerance = 1e-6)
  expect_equal(ends$observed, ends$value, tolerance = 1e-6)
})

test_that("a time line has each event of each unit", {
  events <- autoplot(read_log())$data
  expect_identical(events$age, small_log()$t)
  expect_identical(as.character(events$event[c(1, 2, 4, 6)]), c(
    "Failure", "Masked failure", "Seen running", "Planned replacement"
  ))
})

test_that("a probability plot of histories goes by the age of each part", {
  skip_if_not_installed("survival")
  estimate <- quietly(fit_masked(read_log(transform(small_log(), why = sub("[|].*", "", why)))))
  seals <- survival::survfit(survival::Surv(
    c(300, 400, 250, 250, 600, 500, 520, 480, 900), c(1, 1, 1, 0, 0, 0, 1, 0, 0)
  ) ~ 1)
  curve <- component_steps(estimate)[[2]]$curve
  expect_equal(curve$value[match(c(250, 300, 400, 520), curve$age)], seals$surv[seals$n.event > 0])
})

mixes <- list(
  "a covariate and a fraction" = function() {
    fit_masked(paced_log(), c("lognormal", "weibull"), formula = ~pace, defective = "b")
  },
  "estimated masking" = function() {
    table <- swapped_log()
    table$found <- ifelse(table$why == "a; b", rep_len(c("a", "", "b", "a"), nrow(table)), "")
    fit_masked(read_log(table, confirmed = "found"), c("gamma", "gompertz"), masking = "estimate")
  },
  "every kind of row" = function() fit_masked(read_awkward(), formula = list(a = ~z)),
  "a Pareto" = function() fit_masked(paced_log(), c("pareto", "loglogistic")),
  "shapes that differ" = function() fit_masked(paced_log(), shape_formula = ~pace)
)

for (name in names(mixes)) {
  test_that(paste("all that follows a fit serves histories with", name), {
    withr::local_seed(1)
    quietly({
      estimate <- mixes[[name]]()
      expect_true(estimate$converged)
      expect_output(print(summary(estimate)), "first failure")
      expect_identical(nrow(augment(estimate)), nrow(estimate$data))
      expect_s3_class(check_fit(estimate), "data.frame")
      spares <- forecast_spares(estimate, 50)
      expect_true(all(spares$.pred_lower <= spares$.pred_parts))
      expect_true(all(spares$.pred_parts <= spares$.pred_upper))
      expect_identical(nobs(update(estimate, data = simulate(estimate)[[1]])), nobs(estimate))
      expect_gt(nrow(bootstrap_fit(estimate, 10)$replicates), 0)
      for (type in c("cumulative", "probability", "survival")) {
        expect_s3_class(ggplot2::ggplot_build(autoplot(estimate, type)), "ggplot_built")
      }
    })
  })
}
