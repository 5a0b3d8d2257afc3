test_that("the likelihood with estimated masking is that of the definition", {
  families <- c("weibull", "lognormal", "exponential")
  lives <- list(c(1.2, 150), c(4.6, 0.8), 0.005)
  df <- simulated(series_model(families), unlist(lives), 50, p = 0.3, observe = every_row_type())
  df <- with_counts_and_entry(df)
  df$n_units[df$n_units == 0] <- 2
  flags <- as.matrix(df[c("x1", "x2", "x3")])
  is_torn_down <- rowSums(flags) > 1 & seq_len(50) %% 2 == 0
  df$cause_confirmed <- ifelse(is_torn_down, max.col(flags, "last"), NA)
  model <- quietly(fit_masked(df, families, masking = "estimate"))$model
  names <- series_layout(model, 3)$names[-(1:5)]
  labels <- apply(flags, 1, function(row) sprintf("{%s}", toString(paste0("x", which(row)))))
  theta <- c(unlist(lives), seq(0.1, 0.3, length.out = length(names)))
  defined <- function(par) {
    chances <- setNames(par[-(1:5)], names)
    weights <- vapply(1:3, function(j) {
      rest <- 1 - sum(chances[startsWith(names, paste0("x", j))])
      own <- ifelse(rowSums(flags) == 1, rest, chances[paste0("x", j, ".masking", labels)])
      ifelse(flags[, j] & df$cause_confirmed %in% c(NA, j), own, 0)
    }, numeric(50))
    by_family <- relist(par, lives)
    parts <- function(i, t) Map(function(f, p) f(t, p), by_definition[families], by_family)
    sum(df$n_units * defined_terms(df, parts, weights))
  }
  expect_length(names, 9)
  expect_defined(model, df, theta, defined)
})

test_that("with constant hazards, the estimates are those of simple proportions", {
  counts <- c(30, 50, 100, 18, 2)
  df <- masked_frame(
    rep(1, 5), list(1, 2, 1:2, 1:2, 1:2), n_units = counts, cause_confirmed = c(NA, NA, NA, 1, 2)
  )
  estimate <- expect_silent(fit_masked(df, "exponential", masking = "estimate"))
  expected <- c(138 / 200, 62 / 200, 108 / 138, 12 / 62)
  names(expected) <- c("x1.rate", "x2.rate", "x1.masking{x1, x2}", "x2.masking{x1, x2}")
  expect_equal(coef(estimate), expected)
  expect_equal(summary(estimate)$components$failures, c(138, 62, 200))
  causes <- predict(estimate, df[3:4, ], "cause", conf.int = TRUE)
  expect_equal(causes$.pred_cause, c(0.9, 0.1, 1))
  # Only the teardowns speak of that share, so its limits are a binomial's.
  falls <- dbinom(18, 20, 0.9, log = TRUE) - dbinom(18, 20, limit_columns(causes)[1, ], log = TRUE)
  expect_close(falls, rep(qchisq(0.95, 1) / 2, 2), 1e-5)
  # The usual assumption leaves a table of known causes, by whether they were masked.
  table <- rbind(c(30, 50), c(18, 2))
  even <- outer(rowSums(table), colSums(table)) / sum(table)
  for (tested in list(estimate, update(estimate, masking = NULL))) {
    checks <- check_fit(tested)
    expect_equal(unlist(checks[3, 3:4]), c(statistic = 2 * sum(table * log(table / even)), df = 1))
  }
})

test_that("a confirmed cause is a known one, with the chance of its set", {
  data <- valve_data(n = 400)
  known <- data[names(data) != "cause_confirmed"]
  found <- !is.na(data$cause_confirmed)
  known[found, c("x1", "x2")] <- outer(as.integer(data$cause_confirmed[found]), 1:2, `==`)
  expect_equal(coef(fit_masked(data)), coef(fit_masked(known)))
  expect_equal(fit_masked(transform(data, z = 1))$loglik, fit_masked(data)$loglik)
  model <- series_model(c("weibull", "weibull"), matrix(c(1, 0.8, 0.1, 1), 2))
  par <- c(2, 1000, 1, 4000)
  odds <- c(0.8 / 0.2, 0.1 / 0.9)[data$cause_confirmed[found]]
  expect_equal(loglik(model)(data, par), loglik(model)(known, par) + sum(log(odds)))
})

test_that("estimated masking clears the valve, and works with all that follows a fit", {
  withr::local_seed(1)
  data <- valve_data()
  estimate <- expect_silent(fit_masked(data, masking = "estimate"))
  truth <- c(2, 1000, 1.2, 4500, 0.8, 0.1)
  limits <- confint(estimate, level = 0.99)
  expect_true(all(limits[, 1] < truth & truth < limits[, 2]))
  failures <- function(fit) summary(fit)$components$failures[2]
  expect_gt(failures(fit_masked(data)), 1.4 * failures(estimate))
  held <- update(estimate, fixed = c("valve.masking{pump, valve}" = confint(estimate)[6, 2]))
  expect_close(2 * (estimate$loglik - held$loglik), qchisq(0.95, 1), 1e-5)
  for (design in list(list(), list(type = "parametric", tau = 700))) {
    expect_close(se(do.call(bootstrap_fit, c(list(estimate, 150), design))), se(estimate), 0.3)
  }
  again <- update(estimate, data = simulate(estimate, n = 2e4, tau = 700)[[1]])
  expect_lt(max(abs(coef(again) - coef(estimate)) / se(again)), 4)
  forecast <- forecast_failures(estimate, 100)
  expect_true(all(forecast$.pred_lower < forecast$.pred_failures))
  expect_output(print(summary(estimate)), "estimated from\\s+teardowns")
  expect_match(assumptions(estimate), "torn down", all = FALSE)
  data$z <- sin(seq_len(nrow(data)))
  joint <- quietly(update(estimate, ~z, data = data, defective = "pump"))
  expect_true(joint$converged && joint$loglik > estimate$loglik)
  expect_equal(loglik(joint$model)(data, coef(joint)), joint$loglik)
})

test_that("the fit names the sets that need teardowns", {
  expect_refusal(
    fit_masked(valve_data(torn_down = 0), masking = "estimate"), "\\{pump, valve\\}", "teardowns"
  )
  df <- weibull_data()
  df$cause_confirmed <- ifelse(df$x1 & df$x2 & seq_along(df$t) %% 2 == 0, 1 + (df$t > 30), NA)
  warning <- expect_warning(
    suppressWarnings(
      fit_masked(df, masking = "estimate"), classes = "maskedcauses_warning_boundary"
    ),
    "\\{x1, x3\\} and \\{x2, x3\\}", class = "maskedcauses_warning_teardowns"
  )
  expect_identical(warning$sets, list(c("x1", "x3"), c("x2", "x3")))
  expect_refusal(rdata(series_model("weibull", "estimate"))(1:2, 5), "needs data")
})

test_that("confirmed causes are read from a file, and bad ones are refused by their lines", {
  read <- function(...) {
    file <- withr::local_tempfile()
    writeLines(c("h,state,why,Lab result", "1,F,pump,", "2,F,pump/fan, FAN", "3,S,,-", ...), file)
    read_masked(file, "h", "why", "state", confirmed = "lab_result", quiet = TRUE)
  }
  data <- read("4,F,unknown,pump", "5,F,fan; pump,no")
  expect_identical(as.character(data$cause_confirmed), c(NA, "fan", NA, "pump", NA))
  expect_output(print(data), "Teardowns confirmed the cause of 2 failures")
  untorn <- data[names(data) != "cause_confirmed"]
  expect_identical(count_teardowns(rbind(untorn, data, untorn)), 2)
  expect_refusal(rbind(data, cbind(data, plant = "A")), "lacks `plant`")
  error <- expect_refusal(read("4,S,,fan", "5,S,,pump"), "Only a failure.*Lines 5 and 6", "data")
  expect_identical(error$column, "Lab result")
  expect_refusal(read("4,F,pump,seal"), "Line 5: \"seal\"")
  df <- masked_frame(1:3, list(1, 2, 1:2), cause_confirmed = c(2, 7, 1))
  expect_refusal(fit_masked(df), "must be a component.*Row 2", "data")
})

test_that("a set that the fitted masking has never seen is refused by its row", {
  df <- masked_frame(1:5, list(1, 2, 3, 1:2, 1:2), cause_confirmed = c(NA, NA, NA, 1, 2))
  estimate <- quietly(fit_masked(df, "exponential", masking = "estimate"))
  later <- masked_frame(1:3, list(1, 2:3, 1:2))
  expect_refusal(loglik(estimate$model)(later, coef(estimate)), "`masking`.*Row 2", "data")
})
