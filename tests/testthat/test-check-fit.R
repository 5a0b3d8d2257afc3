test_that("the test of a family is the likelihood ratio of a bent hazard", {
  df <- simulated(series_model("lognormal"), c(4, 0.6), 150, tau = 90)
  estimate <- fit_masked(df)
  failed <- df$omega == "exact"
  midlife <- mean((df$t[failed] / coef(estimate)[2])^coef(estimate)[1])
  bent <- function(logs) {
    par <- exp(logs)
    factor <- function(spent) {
      s <- 1 - exp(-spent / midlife)
      (par[3] * (1 - 2 * s)^2 + 4 * s * (1 - s)) * 3 / (par[3] + 2)
    }
    spent <- (df$t / par[2])^par[1]
    total <- vapply(spent, function(to) integrate(factor, 0, to, rel.tol = 1e-11)$value, 0)
    sum(log(factor(spent) * par[1] * spent / df$t)[failed]) - sum(total)
  }
  top <- nlminb(c(log(coef(estimate)), 0), function(x) -bent(x), lower = -6.9, upper = 6.9)
  checks <- check_fit(estimate)
  expect_named(checks, c("component", "test", "statistic", "df", "p.value"))
  expect_close(
    checks$statistic, 2 * (-top$objective - estimate$loglik) / (1 + 5 / sum(failed)), 1e-5
  )
  expect_equal(checks$p.value, 2 * pnorm(-sqrt(checks$statistic)))
})

test_that("the check names the solder and the next step, and passes the right model", {
  families <- c("weibull", "weibull", "exponential")
  wrong <- check_fit(quietly(fit_masked(solder_data(), families)))
  expect_lt(wrong$p.value[1], 1e-6)
  printed <- gsub("\\s+", " ", capture_output(print(wrong)))
  expect_match(printed, "does not fit component \"solder\".*defective = \"solder\"")
  expect_match(printed, "masking is not tested")
  right <- check_fit(fit_masked(solder_data(), families, defective = "solder"))
  expect_gt(min(right$p.value), 0.05)
  expect_output(print(right), "No family is rejected")
})

test_that("the check rejects masking that favours the valve, but not the true matrix", {
  checks <- check_fit(fit_masked(valve_data()))
  expect_lt(checks$p.value[checks$test == "masking"], 1e-6)
  expect_output(print(checks), "masking = \"estimate\"")
  known <- check_fit(fit_masked(valve_data(), masking = matrix(c(1, 0.8, 0.1, 1), 2)))
  expect_true(known$p.value[3] > 0.05 && known$df[3] == 2)
})

test_that("what the data cannot test is not tested", {
  few <- check_fit(quietly(fit_masked(weibull_data(12))))
  expect_true(all(is.na(few$p.value)))
  expect_output(print(few), "too few failures")
  inspected <- function(step, family = "weibull") {
    df <- simulated(series_model("weibull"), c(1, 100), 500, observe = observe_periodic(step, 120))
    check_fit(fit_masked(df, family))
  }
  expect_identical(c(inspected(60)$df, inspected(40)$df), c(0, 1))
  expect_identical(c(inspected(60, "exponential")$df, inspected(40, "exponential")$df), c(1, 2))
  expect_identical(inspected(60)$p.value, NA_real_)
  expect_gt(min(check_fit(oven_fit())$p.value), 0.01)
})

test_that("the extremes of masking_sensitivity() are fits of one cause", {
  skip_if_not_installed("survival")
  data <- valve_data(torn_down = 0)
  ranges <- masking_sensitivity(fit_masked(data))
  b10 <- function(failed) {
    predict(survival::survreg(survival::Surv(data$t, failed) ~ 1), type = "quantile", p = 0.1)[[1]]
  }
  alone <- data$x2 & !data$x1
  expect_equal(c(ranges$failures_none[2], ranges$failures_all[2]), c(sum(alone), sum(data$x2)))
  expect_close(c(ranges$life_none[2], ranges$life_all[2]), c(b10(alone), b10(data$x2)), 1e-6)
  expect_false(attr(ranges, "stays_worst"))
  expect_output(print(ranges), "could be the\\s+worst")
  clear <- masking_sensitivity(fit_masked(valve_data(chances = c(0.1, 0.1))))
  expect_identical(
    attributes(clear)[c("worst", "stays_worst")], list(worst = "pump", stays_worst = TRUE)
  )
  settled <- masking_sensitivity(fit_masked(valve_data(torn_down = 1), masking = "estimate"))
  expect_equal(settled$life_none, settled$life_all)
  use <- data.frame(celsius = 55, supplier = "A")
  expect_equal(
    masking_sensitivity(oven_fit(), 0.01, use)$life[2],
    predict(oven_fit(), use, p = 0.01, component = 2)$.pred_quantile
  )
})

test_that("the test of the masking is that of the free fit, whatever chance is held", {
  free <- check_fit(fit_masked(valve_data(), masking = "estimate"))[3, ]
  expect_gt(free$statistic, 50)
  held <- list(fixed = c(masking = 0.5), upper = c("pump.masking{pump, valve}" = 0.3))
  for (name in names(held)) {
    arguments <- c(list(valve_data(), masking = "estimate"), held[name])
    estimate <- quietly(do.call(fit_masked, arguments))
    expect_equal(check_fit(estimate)[3, ], free, tolerance = 1e-6)
  }
})

test_that("too many sets leave the masking untested, and the families tested", {
  withr::local_seed(1)
  sets <- utils::combn(letters[1:11], 5, simplify = FALSE)
  df <- data.frame(
    t = rexp(length(sets)), why = vapply(sets, paste, "", collapse = ";"),
    found = vapply(sets, sample, "", size = 1)
  )
  checks <- check_fit(fit_masked(read_table(df, confirmed = "found"), "exponential"))
  expect_identical(checks$test, rep("family", 11))
  expect_match(note_of(checks), "not tested: there are too many sets")
})

test_that("the verdict allows for the number of tests, and lists possible causes", {
  df <- simulated(wei_series_md_c1_c2_c3(), rep(c(1.5, 100), 14), 420, seed = 3)
  checks <- check_fit(fit_masked(df))
  expect_true(min(checks$p.value) < 0.05 && min(checks$p.value) > 0.05 / 14)
  expect_false(any(attr(checks, "rejected")))
  expect_output(print(checks), "p.adjusted.*No family is rejected at the 5% level, given")
  wrong <- check_fit(example_fit("exponential"))
  expect_identical(attr(wrong, "rejected"), p.adjust(wrong$p.value, "holm") < 0.05)
  expect_match(attr(wrong, "note")$text[1], "another family.*records may be wrong")
})

test_that("anova() warns unless the smaller model is a special case of the larger", {
  data <- transform(varied_data(), w = exp(z))
  fit_of <- function(...) fit_masked(data, ...)
  apart <- list(
    list(fit_of(), fit_of("weibull_homogeneous", formula = ~z)),
    list(fit_of(formula = ~ I(z^2)), fit_of(formula = ~ z + g)),
    list(fit_of(), fit_of(formula = ~z, fixed = c(x1.shape = 1.2))),
    list(fit_of("exponential"), fit_of(formula = ~z, fixed = c(shape = 1.5))),
    list(fit_of(formula = ~ offset(z / 9)), fit_of(formula = ~g))
  )
  for (fits in apart) {
    expect_warning(anova(fits[[1]], fits[[2]]), class = "maskedcauses_warning_not_nested")
  }
  nested <- list(
    list(fit_of("weibull_homogeneous"), fit_of(formula = ~z)),
    list(fit_of("exponential"), fit_of("weibull_homogeneous")),
    list(fit_of(formula = ~ log(w)), fit_of(formula = ~ poly(z, 2))),
    list(fit_of(fixed = c(shape = 2)), fit_of(fixed = c(x2.shape = 2))),
    list(fit_of(formula = ~ offset(z)), fit_of(formula = ~z))
  )
  for (fits in nested) expect_silent(anova(fits[[1]], fits[[2]]))
})

test_that("a verdict blames no masking where there is none, and advises no fraction of 100%", {
  withr::local_seed(1)
  ages <- c(rweibull(150, 0.7, 100), rweibull(150, 6, 3000))
  verdict <- note_of(check_fit(fit_masked(read_table(data.frame(t = ages, why = c("a", "b"))))))
  expect_match(verdict, "also rejects the family")
  expect_no_match(verdict, "masked")
  stray <- data.frame(t = c(rweibull(600, 4, 100), 1000), why = rep(c("a", "none"), c(600, 1)))
  verdict <- note_of(check_fit(quietly(fit_masked(read_table(stray)))))
  expect_match(verdict, "does not fit")
  expect_no_match(verdict, "defective")
})
