# Capturing a backtrace takes far longer than any refusal.
withr::local_options("rlang:::disable_trace_capture" = TRUE)

# For every export, calls that work: a function and its arguments.
good_calls <- function() {
  model <- wei_series_md_c1_c2_c3()
  theta <- c(1, 100, 2, 100)
  df <- simulated(model, theta, 40, p = 0.3, observe = every_row_type())
  estimate <- fit(model)(df)
  single <- likelihood_name("exp", "t")
  lifetimes <- data.frame(t = 1:4)
  contributions <- list(all = function(df, par) -sum(par - 1)^2)
  table <- data.frame(h = 1:3, why = c("a", "b", "a;b"), s = 1, n = 1, e = 0, u = 5)
  file <- system.file("extdata", "returns.csv", package = "maskedcauses")
  steps <- md_cand_sampler(md_bernoulli_cand_c1_c2_c3(
    md_series_lifetime_right_censoring(data.frame(t1 = 1, t2 = 2)), 0.5
  ))
  surv <- function(t, theta) exp(-t)
  resampled <- bootstrap_fit(estimate, 5) |> suppressWarnings()
  use <- function(f, ...) list(f, list(...))
  with_data <- function(generic) function(model, df, par) generic(model)(df, par)
  heated <- fit_masked(oven_data(), formula = ~celsius)
  torn_down <- valve_data(n = 100, torn_down = 0.5)
  covered <- fit_masked(read_cars(car_tables(c(400, 200), 2000)))
  dated_orders <- transform(small_log(), t = as.Date("2025-01-01") + t)
  logged <- quietly(fit_masked(read_log()))
  cool <- data.frame(celsius = 60)
  calls <- list(
    series_model = use(series_model, c("gamma", "pareto"), diag(2), "t", "u", "o", "x"),
    exp_series_md_c1_c2_c3 = use(exp_series_md_c1_c2_c3, 1:2),
    wei_series_md_c1_c2_c3 = use(wei_series_md_c1_c2_c3, 1:2, 1:2),
    wei_series_homogeneous_md_c1_c2_c3 = use(wei_series_homogeneous_md_c1_c2_c3, 1, 1:2),
    loglik = use(with_data(loglik), model, df, theta),
    score = use(with_data(score), single, lifetimes, 1),
    hess_loglik = use(with_data(hess_loglik), model, df, theta),
    fit = use(fit(model), df, theta, NULL, control = list(), fixed = NULL, lower = 0, upper = Inf),
    fit = use(
      fit(model), df, theta, "L-BFGS-B", polish = TRUE, lower = 0, upper = Inf, lifetime = "t"
    ),
    fit = use(
      fit(single), lifetimes, 1, NULL, control = list(), fixed = NULL, lower = 0, upper = Inf
    ),
    fim = use(fim(model), theta, 10, 10, tau = 5),
    rdata = use(rdata(model), theta, 5, 100, 0.3, NULL),
    rdata = use(rdata(exponential_lifetime("t", "c")), 1, 5, 2),
    component_hazard = use(
      function(model, j, t, par) component_hazard(model, j)(t, par), model, 1, 1, theta
    ),
    conditional_cause_probability = use(with_data(conditional_cause_probability), model, 1, theta),
    cause_probability = use(function(model, par) cause_probability(model)(par), model, theta),
    observe_right_censor = use(function(tau, t) observe_right_censor(tau)(t), 1, 1),
    observe_left_censor = use(observe_left_censor, 1),
    observe_periodic = use(
      function(delta, tau) rdata(model)(theta, 3, observe = observe_periodic(delta, tau)), 1, 5
    ),
    observe_mixture = use(observe_mixture, observe_periodic(1), weights = 1),
    md_encode_matrix = use(md_encode_matrix, diag(2), "t"),
    md_series_lifetime_right_censoring = use(
      md_series_lifetime_right_censoring, steps, 1, "t", "t", "d"
    ),
    md_bernoulli_cand_c1_c2_c3 = use(md_bernoulli_cand_c1_c2_c3, steps, 0.5, "q", "t", "delta"),
    md_cand_sampler = use(md_cand_sampler, steps, "q", "x"),
    md_boolean_matrix_to_charsets = use(md_boolean_matrix_to_charsets, steps, "x", "c", TRUE),
    dexp_series = use(dexp_series, 1, 1:2, FALSE),
    pexp_series = use(pexp_series, 1, 1:2, TRUE, FALSE),
    qexp_series = use(qexp_series, 0.5, 1:2), surv.exp_series = use(surv.exp_series, 1, 1:2, FALSE),
    rexp_series = use(rexp_series, 2, 1:2, TRUE),
    hazard_exp_series = use(hazard_exp_series, 1, 1:2, FALSE),
    wei_series_system_scale = use(wei_series_system_scale, 2, 1:2),
    integrate_hazard = use(function(haz, t) integrate_hazard(haz)(t), function(t) exp(-t), 1),
    qcomp = use(qcomp, 0.5, surv, 1, 1e-9, 1e9), rcomp = use(rcomp, 2, surv, 1),
    likelihood_contr_model = use(
      likelihood_contr_model$new, function(df) "all", contributions, NULL, NULL, "iid", globalenv()
    ),
    likelihood_name = use(likelihood_name, "exp", "t", "c", "u"),
    exponential_lifetime = use(
      function(column, df) fit(exponential_lifetime(column))(df), "t", lifetimes
    ),
    weibull_uncensored = use(
      function(column, par) score(weibull_uncensored(column))(lifetimes, par), "t", 1:2
    ),
    fisher_mle = use(
      function(...) format(summary(fisher_mle(...))), 1, matrix(1), -1, matrix(-1), 0, 5, TRUE
    ),
    mle_numerical = use(mle_numerical, list(par = 1, value = 1)),
    support = use(support, estimate, theta, df, model),
    relative_likelihood = use(relative_likelihood, estimate, theta),
    evidence = use(evidence, model, df, theta, theta),
    likelihood_interval = use(likelihood_interval, estimate, df, model, 8, 1),
    profile_loglik = use(profile_loglik, estimate, NULL, NULL, 1, NULL, 3, 2),
    lrt = use(lrt, exp_series_md_c1_c2_c3(), model, df, 1:2, theta, 2),
    sampler = use(
      function(model, df, par, threads, n) sampler(model, df, par, threads)(n), model, df, theta, 1,
      3
    ),
    sampler = use(function(fit, n) sampler(fit)(n), estimate, 3),
    bootstrap_fit = use(bootstrap_fit, estimate, 3, "parametric", tau = 100, p = 0.1),
    empirical_dist = use(empirical_dist, 1:3),
    expectation = use(expectation, empirical_dist(1:3), identity),
    simulation_study = use(simulation_study, model, theta, 30, 2, Inf, 0, NULL, 0.9, "log", NULL),
    plan_sample_size = use(plan_sample_size, exp_series_md_c1_c2_c3(), 1, 0.5, Inf, 0, NULL, 0.9),
    masked_data = use(
      masked_data, table, "h", "why", "s", "u", "n", "e", NULL, NULL, NULL, NULL, NULL, TRUE
    ),
    masked_data = use(
      masked_data, data.frame(t = "2026-03", s = "2026-01", n = 1), "t", count = "n", since = "s",
      date_order = "ym", as_of = "2026-04", shipped = data.frame(s = "2026-01", n = 5)
    ),
    replacement_age = use(replacement_age, heated, 5, c(solder = 1, capacitor = 2), cool, 0.9),
    replacement_age = use(function(side) replacement_age(logged, 5, 1, side = side), "lower"),
    improvement = use(improvement, heated, 2, 0.1, cool, 0.9, "upper"),
    fit_masked = use(function(prior) fit_masked(df, prior = prior), list(shape = c(1, 3))),
    fit_masked = use(function(range) fit_masked(df, prior = list(x1.scale = range)), c(50, 300)),
    fit_masked = use(function(shape) fit_masked(oven_data(), shape_formula = shape), ~supplier),
    series_model = use(function(shape) series_model("weibull", shape_formula = shape), ~z),
    formula = use(function(part) formula(heated, part = part), "shape"),
    terms = use(function(part) terms(heated, part = part), "life"),
    model.matrix = use(function(part) model.matrix(heated, part = part), "life"),
    tidy = use(function(flag) tidy(heated, exponentiate = flag), TRUE),
    warranty_terms = use(warranty_terms, 365, 6e4, c(20, 50), c(0, 9)),
    masked_data = use(
      function(warranty, meter) masked_data(table, "h", "why", warranty = warranty, meter = meter),
      warranty_terms(2, 9, 1:3, 0.5), "u"
    ),
    forecast_failures = use(
      function(...) forecast_failures(covered, ..., method = "delta"), horizon = "2026-12",
      newdata = data.frame(sold = "2026-03", units = 5), max_age = car_terms(), cumulative = FALSE,
      cost = c(clutch = 5, seal = 1)
    ),
    autoplot = use(function(horizon) autoplot(covered, "claims", horizon = horizon), 60),
    read_masked = use(
      read_masked, file, "hours", "suspects", "status", sheet = NULL, encoding = NULL, delim = NULL
    ),
    fit_masked = use(fit_masked, df, "gamma", NULL, NULL, NULL, c(shape = 0.5), c(shape = 9)),
    fit_masked = use(function(formula) fit_masked(oven_data(), formula = formula), ~supplier),
    fit_masked = use(function(...) fit_masked(torn_down, ...), masking = "estimate", defective = 1),
    masked_data = use(
      function(x) masked_data(cbind(table, found = NA), "h", "why", "s", confirmed = x), "found"
    ),
    series_model = use(function(...) series_model("weibull", ...), formula = ~z, defective = 1),
    check_fit = use(check_fit, estimate),
    compare_families = use(compare_families, df, "exponential", fixed = NULL),
    masking_sensitivity = use(masking_sensitivity, heated, 0.5, cool),
    autoplot = use(function(ages) autoplot(estimate, method = "delta", ages = ages), c(0, 9)),
    plan_sample_size = use(
      function(...) plan_sample_size(series_model("exponential", formula = ~z), 1:2, 1, ...),
      newdata = data.frame(z = 0:1), use = data.frame(z = 2)
    ),
    arrhenius = use(arrhenius, 20),
    acceleration_factor = use(acceleration_factor, heated, cool, cool + 9, 0.9, "delta", "lower"),
    predict = use(function(newdata) predict(heated, newdata, p = 0.1), cool),
    summary = use(function(newdata) summary(heated, method = "log", newdata = newdata), cool),
    update = use(function(change) update(heated, change), ~ . + supplier),
    drop1 = use(function(...) drop1(heated, ...), "celsius", "none", 2),
    residuals = use(function(...) residuals(heated, ...), "martingale", 1),
    model.matrix = use(function(...) model.matrix(heated, ...), cool, 1),
    autoplot = use(
      function(...) autoplot(heated, "stress", method = "delta", ...), newdata = cool,
      stress = "celsius", p = 0.5
    ),
    rdata = use(function(newdata) rdata(heated$model)(coef(heated), 5, newdata = newdata), cool),
    forecast_failures = use(
      forecast_failures, estimate, 10, 0.9, "delta", "upper", data.frame(t = 0:1), 50, 2
    ),
    # A fleet that does not run takes no time to simulate.
    forecast_spares = use(
      forecast_spares, estimate, 10, 0.9, "upper", data.frame(t = 1, n_units = 0), 2, 50, TRUE, 1
    ),
    forecast_failures = use(function(x) forecast_failures(estimate, 9, allow_for = x), "none"),
    # A cut before the first failure takes no time to forecast.
    backtest = use(backtest, logged, 100, I(200), 0.9, side = "upper", allow_for = "none"),
    excess_failures = use(excess_failures, logged, "unit", 0.9),
    masked_data = use(
      function(...) masked_data(small_log(), "t", "why", "status", ...), unit = "unit",
      replaced = "why", schedule = data.frame(from = 0, z = 1),
      shipped = data.frame(unit = LETTERS[1:5], t = 2000)
    ),
    masked_data = use(
      function(...) read_log(dated_orders, ...), since = "2024-01-01", entry = "2025-01-01",
      parts_at_entry = "unknown", as_of = "2028-12-31"
    ),
    masked_data = use(function(entry) read_log(entry = entry), 100),
    masked_data = use(function(entry) read_log(dated_orders, entry = entry), "2025-01-01"),
    predict = use(function(...) predict(estimate, ...), NULL, "cuminc", 5, 0.1, 1, NULL, TRUE, 0.9),
    predict = use(function(...) predict(estimate, type = "quantile", ...), p = 0.1, omit = 1),
    predict = use(
      function(...) predict(estimate, ...), data.frame(t = 1), "mean", method = "profile",
      side = "lower", age = "t"
    ),
    summary = use(function(...) format(summary(estimate, ...)), 0.9, "wald", p = 0.5),
    confint = use(function(...) confint(estimate, ...), 1, 0.9, "log"),
    confint = use(function(...) confint(resampled, ...), 1, 0.9, "basic"),
    simulate = use(function(...) simulate(estimate, ...), 1, 1, 5),
    anova = use(function(other) anova(estimate, other), fit_masked(df, "exponential")),
    tidy = use(function(...) tidy(estimate, ...), TRUE, 0.9),
    glance = use(function() glance(estimate)),
    augment = use(function(data) augment(estimate, data), df),
    autoplot = use(function(...) autoplot(estimate, ...), "hazard", 1, NULL, 0.9, method = NULL),
    mse = use(mse, resampled, theta), bias = use(bias, resampled, theta)
  )
  of_fit <- c("se", "params", "nparams", "observed_fim", "score_val", "loglik_val", "aic", "bic")
  of_model <- c("assumptions", "ncomponents", "is_likelihood_model")
  c(
    calls, lapply(mget(of_fit, inherits = TRUE), use, estimate),
    lapply(mget(of_model, inherits = TRUE), use, model)
  )
}

test_that("any bad argument of any export gets an answer or an error of ours", {
  withr::local_seed(1)
  calls <- good_calls()
  expect_setequal(
    setdiff(names(calls), c("summary", getNamespaceExports("stats"))),
    getNamespaceExports("maskedcauses")
  )
  unclear <- character()
  for (i in seq_along(calls)) {
    arguments <- calls[[i]][[2]]
    suppressMessages(suppressWarnings(do.call(calls[[i]][[1]], arguments)))
    for (place in seq_along(arguments)) {
      for (bad in bad_values) {
        message <- unclear_error(do.call(calls[[i]][[1]], replace(arguments, place, list(bad))))
        unclear <- c(
          unclear,
          sprintf("%s, argument %d = %s: %s", names(calls)[i], place, deparse1(bad), message)
        )
      }
    }
  }
  expect_identical(unclear, character())
})

test_that("a whole number gives the same answer as an integer and as a double", {
  answer <- function(f, arguments) {
    found <- withr::with_seed(1, suppressMessages(suppressWarnings(do.call(f, arguments))))
    if (inherits(found, "ggplot")) found$data else if (!is.function(found)) found
  }
  other_type <- function(x) {
    is_whole <- is.numeric(x) && !is.object(x) && all(is.finite(x) & x == round(x))
    if (is_whole) storage.mode(x) <- if (is.double(x)) "integer" else "double"
    x
  }
  calls <- withr::with_seed(1, good_calls())
  for (i in seq_along(calls)) {
    given <- calls[[i]][[2]]
    changed <- lapply(given, other_type)
    if (identical(changed, given)) next
    expect_equal(
      answer(calls[[i]][[1]], changed), answer(calls[[i]][[1]], given),
      ignore_function_env = TRUE, ignore_formula_env = TRUE, info = names(calls)[i]
    )
  }
})

test_that("edited models and columns get an answer or an error of ours", {
  withr::local_seed(1)
  model <- series_model(c(a = "weibull", b = "loglogistic"), matrix(c(1, 0.3, 0.3, 1), 2))
  theta <- c(1, 100, 2, 50)
  df <- cbind(simulated(model, theta, 12, observe = every_row_type()), n_units = 1, t_entry = 0)
  table <- data.frame(h = 1:12, why = "a", s = 1, n = 1, from = 0)
  unclear <- character()
  attempt <- function(field, code) {
    unclear <<- c(unclear, sprintf("%s = %s: %s", field, deparse1(bad), unclear_error(code)))
  }
  with_column <- function(df, name) {
    structure(replace(unclass(df), name, list(column)), class = "data.frame")
  }
  for (bad in bad_values) {
    for (base in list(model, wei_series_md_c1_c2_c3())) {
      for (field in c(names(base), "common_shape")) {
        edited <- base
        edited[field] <- list(bad)
        attempt(field, summary(fit(edited)(df)))
        attempt(field, rdata(edited)(theta, 3))
      }
    }
    column <- if (is.atomic(bad) || is.list(bad)) {
      rep(bad, length.out = 12 * !is.null(bad))
    } else {
      list(bad)[rep(1, 12)]
    }
    for (name in names(df)) attempt(name, summary(fit(model)(with_column(df, name))))
    for (name in names(table)) {
      attempt(name, masked_data(with_column(table, name), "h", "why", "s", count = "n"))
      attempt(name, masked_data(with_column(table, name), "h", c("why", "s"), since = "from"))
    }
  }
  expect_identical(unclear, character())
})

test_that("extreme parameters and times never crash or hang", {
  withr::local_seed(1)
  extreme <- function(n) 10^(runif(n, -1, 1) * sample(c(1, 10, 300), n, replace = TRUE))
  unclear <- character()
  for (round in 1:50) {
    model <- series_model(sample(names(family_theta), 2, replace = TRUE))
    df <- masked_frame(
      extreme(6), sample(list(1, 2, 1:2), 6, TRUE), sample(row_types, 6, TRUE), m = 2
    )
    df$t_upper <- df$t * (1 + extreme(6))
    par <- extreme(sum(lengths(family_theta[model$families])))
    unclear <- c(
      unclear, unclear_error(hess_loglik(model)(df, par)),
      unclear_error(cause_probability(model)(par)),
      unclear_error(stopifnot(loglik(model)(df, par) < Inf)), unclear_error(rdata(model)(par, 5)),
      unclear_error(capture.output(summary(fit(model)(df))))
    )
  }
  expect_identical(unclear, character())
})

test_that("absurd sizes are refused at once, under a memory cap", {
  classes <- in_new_process(function() {
    mem.maxVSize(300)
    model <- exp_series_md_c1_c2_c3()
    estimate <- fit(model)(rdata(model)(1, 9))
    refusal <- function(code) tryCatch(code, error = function(error) class(error)[2])
    c(
      refusal(rdata(model)(1, 1e12)), refusal(rdata(model)(rep(1, 500), 1e8)),
      refusal(rexp_series(1e12, 1)),
      refusal(bootstrap_fit(estimate, 1e12)), refusal(simulate(estimate, 1e12)),
      refusal(simulation_study(model, 1, 1e12, 9)), refusal(simulation_study(model, 1, 9, 1e12)),
      refusal(fim(model)(1, 9, 1e12)), refusal(profile_loglik(estimate, param = 1, n_grid = 1e12))
    )
  })
  expect_identical(unique(classes), "maskedcauses_error")
})
