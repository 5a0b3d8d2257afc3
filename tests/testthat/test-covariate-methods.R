use <- data.frame(celsius = 55, supplier = "A")

test_that("an acceleration factor is the ratio of lives, with the limits of the energy", {
  estimate <- oven_fit()
  hot <- transform(use, celsius = 125)
  found <- acceleration_factor(estimate, hot, use)
  heat <- 11604.518 / (55 + 273.15) - 11604.518 / (125 + 273.15)
  energies <- paste0(c("capacitor", "solder"), ".arrhenius(celsius)")
  expect_close(found$.pred_factor, exp(heat * unname(coef(estimate)[energies])), 1e-10)
  expect_close(limit_columns(found), exp(heat * unname(confint(estimate, energies))), 1e-6)
  lives <- predict(estimate, rbind(hot, use), p = 0.3, component = 1)$.pred_quantile
  expect_equal(found$.pred_factor[1], lives[2] / lives[1])
  expect_refusal(acceleration_factor(example_fit(), hot, use), "covariates")
  expect_refusal(acceleration_factor(estimate, rbind(hot, use), use), "one row")
})

test_that("the limits of a life at the use condition are those of a plain profile", {
  data <- oven_data()
  data$heat <- arrhenius(data$celsius) - arrhenius(55)
  limits <- limit_columns(predict(oven_fit(), use, p = 1 - exp(-1), component = 1, conf.int = TRUE))
  centred <- fit_masked(data, formula = ~ heat + supplier)
  for (limit in limits) {
    held <- fit_masked(data, fixed = c(capacitor.scale = limit), formula = ~ heat + supplier)
    expect_close(2 * (centred$loglik - held$loglik), qchisq(0.95, 1), 1e-5)
  }
  profile <- profile_loglik(centred, param = "capacitor.scale", grid = c(limits))
  expect_close(-2 * profile$support, rep(qchisq(0.95, 1), 2), 1e-5)
})

test_that("a forecast follows each survivor's own covariates", {
  df <- varied_data(600)
  estimate <- fit_masked(df, formula = ~ z + g)
  left <- df[df$omega == "right", ]
  par <- matrix(coef(estimate), 5)
  spent <- function(t, j) {
    (t / (par[2, j] * exp(model.matrix(~ z + g, left)[, -1] %*% par[3:5, j])))^par[1, j]
  }
  expected <- sum(1 - exp(spent(150, 1) + spent(150, 2) - spent(200, 1) - spent(200, 2)))
  found <- forecast_failures(estimate, 50)
  expect_close(c(found$.pred_failures[3], sum(found$.pred_failures[1:2])), rep(expected, 2), 1e-8)
  expect_close(
    limit_columns(found), limit_columns(forecast_failures(estimate, 50, method = "delta")), 2.1, 1
  )
  new <- forecast_failures(estimate, 50, newdata = data.frame(t = 0, n_units = 9, z = 1, g = "b"))
  survival <- predict(estimate, data.frame(z = 1, g = "b"), times = 50)$.pred_survival
  expect_equal(new$.pred_failures[3], 9 * (1 - survival))
})

test_that("summaries and tables say what the effects mean", {
  estimate <- oven_fit()
  printed <- capture_output(print(summary(estimate, newdata = use)))
  expect_match(printed, "capacitor: the activation energy is 0.[67][0-9]* eV")
  expect_match(printed, "supplier B in place of A multiplies life by 0.[56]")
  expect_match(printed, "at celsius = 55, supplier = A")
  expect_equal(
    summary(estimate, newdata = use)$components$b10[3], predict(estimate, use, p = 0.1)[[3]]
  )
  table <- tidy(estimate, conf.int = TRUE)
  expect_equal(table$time.ratio[4], exp(coef(estimate)[["capacitor.supplierB"]]))
  expect_equal(table$time.ratio.low[4], exp(confint(estimate)[4, 1]))
  expect_true(all(is.na(table$time.ratio[1:2])))
  rows <- augment(estimate)
  expect_equal(rows$.resid, -log(rows$.pred_survival))
  expect_equal(rows$.pred_survival, predict(estimate, estimate$data)$.pred_survival)
  expect_equal(residuals(estimate), rows$.resid)
  # These sums are the scores of the scale and of an effect.
  left <- rows$n_units * residuals(estimate, "martingale", "solder")
  expect_lt(max(abs(rowsum(left, rows$supplier))), 1e-6)
})

test_that("R's usual methods work on the formulas", {
  estimate <- oven_fit()
  expect_equal(formula(estimate), ~ arrhenius(celsius) + supplier, ignore_formula_env = TRUE)
  expect_identical(labels(terms(estimate)), c("arrhenius(celsius)", "supplier"))
  expect_named(model.frame(estimate), c("arrhenius(celsius)", "supplier"))
  expect_equal(
    model.matrix(estimate), model.matrix(~ arrhenius(celsius) + supplier, estimate$data),
    ignore_attr = TRUE
  )
  smaller <- update(estimate, list(solder = ~ . - supplier))
  expect_identical(labels(terms(smaller, "solder")), "arrhenius(celsius)")
  expect_named(formula(smaller), c("capacitor", "solder"))
  expect_named(model.frame(smaller), c("arrhenius(celsius)", "supplier"))
  expect_refusal(model.matrix(smaller), "component")
  expect_length(coef(update(estimate, formula = NULL)), 4)
  tests <- drop1(estimate)
  expect_equal(tests["solder: supplier", "LRT"], 2 * (estimate$loglik - smaller$loglik))
  expect_equal(tests["solder: supplier", "Pr(>Chi)"], anova(smaller, estimate)[2, "Pr(>Chisq)"])
  expect_equal(
    coef(update(fit_masked(oven_data()), ~ . + arrhenius(celsius) + supplier)), coef(estimate)
  )
  expect_identical(coef(update(oven_fit(fixed = c(shape = 2)), ~ . - supplier))[[1]], 2)
  expect_warning(
    anova(fit_masked(oven_data(), formula = list(solder = ~supplier)), update(estimate, ~celsius)),
    class = "maskedcauses_warning_not_nested"
  )
})

test_that("both bootstraps agree with the information", {
  withr::local_seed(1)
  estimate <- oven_fit()
  effects <- c(1, 3:5, 7:8)
  life <- predict(estimate, use, p = 0.1, method = "delta")
  for (design in list(list(), list(type = "parametric", tau = 3000, p = 0.3))) {
    resampled <- do.call(bootstrap_fit, c(list(estimate, 300), design))
    expect_close(se(resampled)[effects], se(estimate)[effects], 0.25)
    found <- predict(resampled, use, p = 0.1, conf.int = TRUE)
    expect_close(limit_columns(found), limit_columns(life), 0.15)
  }
  expect_false(anyNA(confint(bootstrap_fit(estimate, 50), effects, type = "bca")))
})

test_that("simulations, studies and sample sizes take a planned design", {
  withr::local_seed(1)
  estimate <- oven_fit()
  drawn <- simulate(estimate, n = 24000, tau = 3000, p = 0.3)[[1]]
  expect_true(all(table(drawn$celsius, drawn$supplier) == 4000))
  again <- update(estimate, data = drawn)
  expect_lt(max(abs(coef(again) - coef(estimate))[-c(2, 6)] / se(again)[-c(2, 6)]), 4)
  model <- series_model("exponential", formula = ~level)
  plan <- data.frame(level = c("a", "b"), n_units = c(1, 3))
  study <- simulation_study(model, c(0.01, 0.5), 400, 400, newdata = plan)
  expect_close(study$rmse[2], sqrt(1 / 100 + 1 / 300), 0.1)
  expect_close(study$coverage, c(0.95, 0.95), 0.04)
  # A rate from r failures has a relative variance of 1 / r.
  needed <- plan_sample_size(model, c(0.01, 0.5), 0.2, newdata = plan, use = plan[2, ])
  expect_close(needed, (2 * qnorm(0.975) / 0.2)^2 / 0.75, 0.03)
  expect_refusal(rdata(model)(c(1, 1), 10), "newdata")
})

test_that("sandwich gives survreg()'s robust errors, and counts are repeated rows", {
  skip_if_not_installed("survival")
  skip_if_not_installed("sandwich")
  df <- transform(varied_data(p = 0), site = rep(1:30, 10), n_units = rep(1:3, each = 100))
  repeated <- df[rep(seq_len(nrow(df)), df$n_units), names(df) != "n_units"]
  counted <- fit_masked(df, formula = ~z)
  plain <- fit_masked(repeated, formula = ~z)
  expect_equal(sandwich::sandwich(counted), sandwich::sandwich(plain))
  clustered <- sandwich::vcovCL(counted, df$site, cadjust = FALSE)
  expect_equal(clustered, sandwich::vcovCL(plain, repeated$site, cadjust = FALSE))
  theirs <- survival::survreg(
    survival::Surv(t, x1 & omega == "exact") ~ z, repeated, cluster = site, robust = TRUE
  )
  expect_close(clustered["x1.z", "x1.z"], vcov(theirs)[2, 2], 1e-6)
})

test_that("emmeans gives survreg()'s means", {
  skip_if_not_installed("survival")
  skip_if_not_installed("emmeans")
  df <- varied_data(p = 0)
  ours <- summary(emmeans::emmeans(fit_masked(df, formula = ~ z + g), ~ g | component))
  single <- survival::survreg(survival::Surv(t, x2 & omega == "exact") ~ z + g, df)
  theirs <- summary(emmeans::emmeans(single, ~g, data = df))
  expect_close(ours$emmean[4:6], theirs$emmean, 1e-6)
  expect_close(ours$SE[4:6], theirs$SE, 1e-6)
})

test_that("a saved fit with covariates predicts the same in a new process", {
  formula <- as.formula("~ splines::ns(celsius, df = 2) + supplier", globalenv())
  estimate <- fit_masked(oven_data(), formula = formula)
  file <- withr::local_tempfile()
  saveRDS(estimate, file)
  found <- in_new_process(function(file, use) predict(readRDS(file), use, p = 0.1), file, use)
  expect_identical(found, predict(estimate, use, p = 0.1))
})

test_that("the plots of an accelerated test show what predict() gives", {
  estimate <- oven_fit()
  stress <- autoplot(estimate, "stress", newdata = use)
  life <- predict(estimate, use, p = 0.1, component = 1, conf.int = TRUE)
  expect_equal(
    unlist(stress$data[1, c("stress", "value", "lower", "upper")]),
    c(55, life$.pred_quantile, limit_columns(life)), ignore_attr = TRUE, tolerance = 1e-6
  )
  expect_identical(nlevels(autoplot(estimate, "survival")$data$level), 6L)
  for (type in c("stress", "probability", "survival", "residuals", "hazard", "cause", "profile")) {
    for (shown in list(estimate, fit_masked(varied_data(), formula = list(x1 = ~ z + g)))) {
      expect_silent(withr::with_pdf(NULL, plot(shown, type)))
    }
  }
  expect_refusal(autoplot(example_fit(), "stress"), "covariates")
})

test_that("update() keeps names and constraints where they still mean the same", {
  df <- setNames(weibull_data(), c("age", "omega", "c1", "c2", "c3"))
  model <- wei_series_md_c1_c2_c3(lifetime = "age", candset = "c")
  held <- fit(model)(df, fixed = c(c3.shape = 1))
  expect_equal(coef(update(held)), coef(held))
  expect_output(print(check_fit(held)), "does not fit component")
  ranges <- masking_sensitivity(held)
  expect_true(all(ranges$life_all < ranges$life & ranges$life < ranges$life_none))
  expect_warning(update(held, family = "gamma"), "`fixed` is dropped")
  common <- fit_masked(weibull_data(), "weibull_homogeneous", fixed = c(shape = 2))
  expect_identical(unname(coef(update(common, family = "weibull"))[c(1, 3, 5)]), rep(2, 3))
})
