for (family in names(family_theta)) {
  own <- family_theta[[family]]
  first <- seq_along(own)

  test_that(paste("the", family, "likelihood of histories is that of the definition"), {
    # No age of a part may lie at the Pareto's jump.
    if (family == "pareto") own[2] <- 14
    defined <- function(par) {
      lives <- list(life_of(family, par[first]), life_of("weibull", par[-first]))
      sum(defined_histories(awkward_log(), lives, jumps = if (family == "pareto") par[2]))
    }
    expect_defined(series_model(c(family, "weibull")), read_awkward(), c(own, 1.4, 70), defined)
  })

  if (family == "pareto") next
  test_that(paste("the wear of a defective", family, "part accumulates as conditions change"), {
    model <- series_model(c(family, "lognormal"), formula = ~z, defective = 1)
    defined <- function(par) {
      rest <- par[-first]
      defective <- function(age) with_fraction(by_definition[[family]](age, par[first]), rest[2])
      lives <- list(defective, life_of("lognormal", rest[3:4]))
      sum(defined_histories(awkward_log(), lives, rest[c(1, 5)]))
    }
    expect_defined(model, read_awkward(), c(own, 0.3, 0.7, 4.2, 0.9, -0.4), defined)
  })
}

test_that("histories take a known masking, and conditions that stay the same", {
  table <- transform(awkward_log(), z = match(unit, LETTERS) / 3)
  chances <- c(0.8, 0.1)
  model <- series_model(c("weibull", "gamma"), matrix(c(1, chances, 1), 2), formula = ~z)
  weight <- function(suspects) suspects * if (all(suspects)) chances else 1 - chances
  defined <- function(par) {
    lives <- list(life_of("weibull", par[1:2]), life_of("gamma", par[4:5]))
    sum(defined_histories(table, lives, par[c(3, 6)], weight))
  }
  expect_defined(model, read_awkward(table), c(0.8, 90, 0.3, 2, 40, -0.2), defined)
})

test_that("a part that is never replaced fails as a power-law process", {
  table <- data.frame(unit = 1, t = c(12, 55, 70, 91, 98, 100), status = c(rep(1, 5), 0))
  estimate <- quietly(fit_masked(read_log(table, cause = NULL, replaced = FALSE)))
  shape <- 5 / sum(log(100 / table$t))
  expect_close(unname(coef(estimate)), c(shape, 100 / 5^(1 / shape)), 1e-7)
})

test_that("four repaired units give each part's life", {
  estimate <- quietly(fit_masked(read_log()))
  expect_close(unname(coef(estimate)), c(4.33717, 897.566, 1.91559, 840.043), 3e-6)
  expect_close(estimate$loglik, -45.50173, 2e-7)
  expect_identical(nobs(estimate), 4)
})

test_that("a log with one row for each unit gives the fit of those units", {
  table <- transform(random_table(3), serial = seq_along(hours), units = NULL)
  read <- function(...) read_table(table, "hours", "why", "failed", confirmed = "found", ...)
  for (family in c("weibull", "lognormal")) {
    fits <- lapply(list(read(), quietly(read(unit = "serial"))), function(data) {
      quietly(fit_masked(data, family, formula = ~ log(load)))
    })
    expect_equal(coef(fits[[2]]), coef(fits[[1]]), tolerance = 1e-7)
    expect_equal(vcov(fits[[2]]), vcov(fits[[1]]), tolerance = 1e-6)
    expect_equal(logLik(fits[[2]]), logLik(fits[[1]]))
  }
})

test_that("inspections that find nothing, and the order of the rows, change no fit", {
  table <- swapped_log()
  looks <- data.frame(unit = unique(table$unit), t = 111, status = "inspection", why = "", pace = 1)
  mixed <- withr::with_seed(1, rbind(table, looks)[sample(nrow(table) + 40), ])
  expected <- fit_masked(read_log(table))
  expect_equal(coef(fit_masked(read_log(mixed))), coef(expected), tolerance = 1e-8)
  expect_lt(max(abs(coef(expected) - c(2.5, 100, 1.2, 220)) / se(expected)), 3)
})

step_test <- function() {
  data.frame(
    t = c(130, 215, 240, 262, 305, 318, 330, 350, 350), status = rep(1:0, c(7, 2)), serial = 1:9
  )
}

steps <- data.frame(from = c(0, 200, 300), celsius = c(85, 105, 125))

test_that("a step-stress test gives its activation energy, from a schedule or from rows", {
  spans <- merge(step_test(), data.frame(celsius = steps$celsius, to = c(200, 300, Inf), steps[1]))
  spans <- transform(spans[spans$from < spans$t, ], status = status * (t < to), t = pmin(t, to))
  tables <- list(
    read_table(step_test(), cause = NULL, status = "status", schedule = steps),
    quietly(read_table(spans, cause = NULL, status = "status", unit = "serial"))
  )
  for (data in tables) {
    estimate <- quietly(fit_masked(data, formula = ~ arrhenius(celsius)))
    expect_close(unname(coef(estimate)[c(1, 3)]), c(1.54629, 0.692096), 4e-6)
    expect_close(estimate$loglik, -42.19443, 2e-7)
    life <- quietly(predict(estimate, data.frame(celsius = 55), p = 0.1))
    expect_close(life$.pred_quantile, 1326.72, 5e-6)
  }
})

test_that("an interval that spans steps of a schedule has the likelihood of its wear", {
  table <- data.frame(
    t = c(20, 10, 75, 130, 95), upper = c(NA, 120, NA, NA, NA), rig = c(1, 1, 2, 2, 2),
    status = c("exact", "interval", "left", "right", "exact"), why = c("a", "a;b", "b", "", "a;b")
  )
  schedule <- data.frame(
    rig = c(1, 2, 1, 2, 1), from = c(0, 0, 40, 60, 90), z = c(0, 1, 0.5, 0, -1)
  )
  data <- read_table(table, status = "status", time_upper = "upper", schedule = schedule)
  defined <- function(par) {
    sum(defined_terms(data, function(i, t) {
      own <- schedule[schedule$rig == table$rig[i], ]
      lapply(list(par[1:3], par[4:6]), function(part) {
        pace <- exp(-part[3] * own$z)
        step <- pmax(findInterval(t, own$from, left.open = TRUE), 1)
        wear <- cumsum(c(0, diff(own$from) * pace[-nrow(own)]))[step] +
          (t - own$from[step]) * pace[step]
        by_definition$weibull(wear, part) * cbind(pace[step], 1)
      })
    }, jumps = schedule$from))
  }
  model <- series_model(c("weibull", "weibull"), formula = ~z)
  expect_defined(model, data, c(1.5, 120, 0.4, 2.5, 150, -0.3), defined)
})

test_that("parts that live through many steps of shared schedules have the wear of each step", {
  schedule <- data.frame(rig = rep(1:2, each = 150), from = 0:149, z = sin(1:300))
  schedule$w <- cos(1:300 / 9)
  table <- data.frame(
    unit = rep(1:3, each = 3), rig = rep(c(1, 2, 1), each = 3), status = c(1, 1, 0),
    t = c(33.5, 128, 170, 64, 66.2, 149.5, 100.7, 140, 141), Load = rep(c(0, 0, 1), each = 3)
  )
  fitted <- c(0, table$t[-9]) * duplicated(table$unit)
  defined <- function(par) {
    sum(vapply(1:9, function(i) {
      own <- schedule[schedule$rig == table$rig[i], ]
      pace <- exp(-par[3] * own$z - par[4] * own$w - par[5] * table$Load[i])
      hours <- pmax(pmin(c(own$from[-1], Inf), table$t[i]) - pmax(own$from, fitted[i]), 0)
      wear <- sum(hours * pace)
      if (table$status[i] == 0) {
        return(stats::pweibull(wear, par[1], par[2], FALSE, TRUE))
      }
      stats::dweibull(wear, par[1], par[2], TRUE) + log(pace[max(which(hours > 0))])
    }, numeric(1)))
  }
  data <- read_log(table, cause = NULL, schedule = schedule)
  model <- series_model("weibull", formula = ~ z + w + load)
  expect_defined(model, data, c(1.5, 60, 0.4, -0.7, 0.3), defined)
})

test_that("an activation energy below 0, and a schedule that nothing uses, get warnings", {
  read <- function(steps) read_table(step_test(), cause = NULL, status = "status", schedule = steps)
  fit_quietly <- function(...) {
    suppressWarnings(fit_masked(...), classes = "maskedcauses_warning_few_failures")
  }
  expect_warning(
    fit_quietly(read(transform(steps, celsius = rev(celsius))), formula = ~ arrhenius(celsius)),
    "below 0", class = "maskedcauses_warning_activation_energy"
  )
  expect_warning(fit_quietly(read(steps)), "schedule has no effect")
})

test_that("the shape of a part cannot change during its life", {
  expect_refusal(fit_masked(read_awkward(), shape_formula = ~z), "of units \"A\", \"B\" and \"C\"")
})
