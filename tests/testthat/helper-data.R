weibull_theta <- c(0.7, 200, 1, 150, 2, 100)

family_theta <- list(
  exponential = 0.01, weibull = c(1.8, 110), lognormal = c(4.4, 0.7), gamma = c(2.5, 40),
  pareto = c(0.9, 30), loglogistic = c(2.5, 90), gompertz = c(0.02, 0.004)
)

every_row_type <- function() {
  observe_mixture(observe_right_censor(120), observe_left_censor(60), observe_periodic(25, 120))
}

simulated <- function(model, theta, n, seed = 1, ...) {
  withr::with_seed(seed, rdata(model)(theta, n, ...))
}

weibull_data <- function(n = 300, seed = 1, observe = observe_right_censor(120)) {
  simulated(wei_series_md_c1_c2_c3(), weibull_theta, n, seed, p = 0.3, observe = observe)
}

# Each of `sets` lists a row's candidates.
masked_frame <- function(t, sets, omega = ifelse(lengths(sets) > 0, "exact", "right"),
                         m = max(unlist(sets)), ...) {
  df <- data.frame(t = t, omega = omega, ...)
  for (j in seq_len(m)) df[[paste0("x", j)]] <- vapply(sets, function(set) j %in% set, TRUE)
  df
}

example_fit <- function(...) {
  file <- system.file("extdata", "returns.csv", package = "maskedcauses")
  fit_masked(read_masked(file, "hours", "suspects", "status", quiet = TRUE), ...)
}

reference <- function(name, ...) {
  testthat::skip_if_not_installed("jsonlite")
  jsonlite::fromJSON(testthat::test_path("reference", paste0(name, ".json")), ...)
}

# Unlike expect_equal(), it holds every element to the tolerance.
expect_close <- function(actual, expected, tolerance, scale = abs(expected)) {
  # A misspelt column is NULL on both sides, and would leave nothing to compare.
  if (length(actual) == 0 || length(scale) == 0) {
    return(testthat::fail("There are no values to compare."))
  }
  testthat::expect_identical(length(actual), length(expected))
  error <- ifelse(actual == expected, 0, abs(actual - expected) / scale)
  testthat::expect_lt(max(error), tolerance)
}

expect_refusal <- function(code, pattern = NULL, class = NULL) {
  class <- paste(c("maskedcauses_error", class), collapse = "_")
  testthat::expect_error(code, pattern, class = class)
}

limit_columns <- function(table) cbind(table$.pred_lower, table$.pred_upper)

# The best log-likelihood that nlminb() finds over the logs of the free parameters.
nlminb_best <- function(model, df, start, free = seq_along(start)) {
  value <- loglik(model)
  slope <- score(model)
  whole <- function(x) replace(start, free, exp(x))
  control <- list(rel.tol = 1e-14, iter.max = 500, eval.max = 1000)
  -stats::nlminb(
    log(start[free]), function(x) -value(df, whole(x)),
    function(x) -slope(df, whole(x))[free] * exp(x),
    lower = -100, upper = 100, control = control
  )$objective
}

# Runs `f` in a new R process that has this package attached.
in_new_process <- function(f, ..., attach = TRUE) {
  testthat::skip_if_not_installed("callr")
  environment(f) <- globalenv()
  callr::r(function(f, arguments, attach) {
    if (attach) library(maskedcauses)
    do.call(f, arguments)
  }, list(f, list(...), attach), timeout = 120)
}

# A shell starts a background job with interrupts ignored, and R 4.5 leaves them so.
skip_unless_interruptible <- function() {
  testthat::skip_on_os("windows")
  outcome <- tryCatch(interrupt = identity, {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(1)
  })
  testthat::skip_if_not(inherits(outcome, "interrupt"), "This process ignores interrupts.")
}

oven_data <- function() {
  file <- system.file("extdata", "oven.csv", package = "maskedcauses")
  read_masked(file, "hours", "suspects", "status", count = "units", quiet = TRUE)
}

oven_fit <- function(...) fit_masked(oven_data(), formula = ~ arrhenius(celsius) + supplier, ...)

# Two Weibull components, whose lives depend on a number `z` and a level `g`.
varied_data <- function(n = 300, p = 0.3, seed = 1, tau = 150, ...) {
  conditions <- withr::with_seed(seed, data.frame(z = rnorm(n), g = sample(letters[1:3], n, TRUE)))
  model <- series_model(c("weibull", "weibull"), formula = ~ z + g)
  theta <- c(1.2, 150, 0.5, -0.3, 0.2, 2.5, 120, -0.2, 0.1, 0.4)
  simulated(model, theta, n, seed, tau = tau, p = p, newdata = conditions, ...)
}

# Two Weibull components, whose lives depend on `z`, and whose shapes on `z` and a level `g`.
shaped_data <- function(n = 400, p = 0.3, seed = 1) {
  conditions <- withr::with_seed(seed, data.frame(z = rnorm(n), g = sample(letters[1:2], n, TRUE)))
  model <- series_model(c("weibull", "weibull"), formula = ~z, shape_formula = ~ z + g)
  theta <- c(1.2, 150, 0.5, 0.3, 0, 2.5, 120, -0.2, 0, -0.6)
  simulated(model, theta, n, seed, tau = 150, p = p, newdata = conditions)
}

shaped_fit <- function(df = shaped_data(), ...) {
  fit_masked(df, formula = ~z, shape_formula = ~ z + g, ...)
}

plot_types <- setdiff(
  names(maskedcauses:::plot_arguments), c(maskedcauses:::covariate_plots, "claims", "prior")
)

# A few bad solder joints, a bearing that wears out and a supply that fails at random.
solder_data <- function(seed = 1, n = 5000) {
  withr::local_seed(seed)
  bad_joints <- ifelse(runif(n) < 0.04, rweibull(n, 2, 120), Inf)
  lives <- cbind(bad_joints, rweibull(n, 3, 3000), rexp(n, 1 / 40000))
  life <- apply(lives, 1, min)
  age <- 10 * sample(3:110, n, TRUE)
  df <- data.frame(t = pmin(life, age), omega = ifelse(life < age, "exact", "right"))
  df[c("x1", "x2", "x3")] <- life < age & (lives == life | runif(3 * n) < 0.3)
  structure(df, components = c("solder", "bearing", "supply"))
}

# A failed pump makes the valve a suspect far more often than the reverse.
valve_data <- function(seed = 1, n = 2000, chances = c(0.8, 0.1), torn_down = 0.2) {
  withr::local_seed(seed)
  lives <- cbind(rweibull(n, 2, 1000), rweibull(n, 1.2, 4500))
  cause <- max.col(-lives)
  life <- apply(lives, 1, min)
  is_masked <- runif(n) < chances[cause]
  names <- c("pump", "valve")[cause]
  table <- data.frame(
    hours = pmin(life, 700), failed = life < 700, suspects = ifelse(
      is_masked, "pump; valve", names
    ),
    found = ifelse(life < 700 & is_masked & runif(n) < torn_down, names, "")
  )
  masked_data(table, "hours", "suspects", "failed", quiet = TRUE, confirmed = "found")
}
