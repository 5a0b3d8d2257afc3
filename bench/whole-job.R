# The rows of bench/run.R for the steps around a fit.

# Masked rows whose survivors are all of different ages.
field_rows <- function(n, model = weibull, par = theta) {
  df <- withr::with_seed(1, rdata(model)(par, n, p = 0.3))
  stops <- withr::with_seed(2, stats::runif(n, 1, 120))
  df$omega[df$t > stops] <- "right"
  df$t <- pmin(df$t, stops)
  df
}
delayedAssign("field", field_rows(2e5))
delayedAssign("large_field", field_rows(1e6))
delayedAssign("field_fit", fit_masked(field))
delayedAssign("large_fit", fit_masked(large_field))

# The model and the data of the original's page on contributions. Its derivatives are slow.
lifetimes <- withr::with_seed(
  1235, matrix(stats::rexp(450, rep(c(1.1, 1.2, 1.3), each = 150)), 150)
)
causes <- data.frame(lifetimes, t = apply(lifetimes, 1, min), k = apply(lifetimes, 1, which.min))
bare <- function(df, rates) sum(log(rates[df$k])) - sum(rates) * sum(df$t)
counted <- function(df) dplyr::count(df, df$k)$n
derivatives <- list(
  "with no derivatives" = list(NULL, NULL),
  "with derivatives in dplyr" = list(
    list(all = function(df, rates) counted(df) / rates - sum(df$t)),
    list(all = function(df, rates) diag(-counted(df) / rates^2))
  )
)
by_optim <- function(df, rows) {
  stats::optim(c(1.1, 1.2, 1.3), bare, df = df[rows, ], control = list(fnscale = -1))$par
}
for (name in names(derivatives)) {
  model <- do.call(
    likelihood_contr_model$new, c(function(df) "all", list(list(all = bare)), derivatives[[name]])
  )
  report(
    paste0("500 replicates of a model in R ", name, ": cost over `boot()` around `optim()`"),
    "at most 2",
    relative(
      function() sampler(model, causes, c(1.1, 1.2, 1.3))(500),
      function() suppressWarnings(boot::boot(causes, by_optim, 500))
    )
  )
}

report(
  "A forecast for 12 horizons, 200,000 rows: cost over the fit", "at most 10",
  relative(function() forecast_failures(field_fit, 1:12 * 10), fitting(field, NULL))
)
other_thetas <- list(
  lognormal = c(5, 1.6, 4.8, 1.1, 4.5, 0.6), loglogistic = c(0.9, 150, 1.4, 120, 2.6, 90)
)
for (family in names(other_thetas)) {
  model <- series_model(rep(family, 3))
  report(
    paste("A", family, "fit, 200,000 rows: cost over a Weibull fit"), "at most 4",
    relative(
      fitting(field_rows(2e5, model, other_thetas[[family]]), NULL, model), fitting(field, NULL)
    )
  )
}
report(
  "Profile limits of all parameters, 1 million rows: cost over the fit", "at most 15",
  relative(function() confint(large_fit, method = "profile"), fitting(large_field, NULL))
)
plotting <- function(estimate) {
  force(estimate)
  function() withr::with_png(tempfile(), plot(estimate))
}
report(
  "`plot()` of 1 million rows: cost over 10,000", "at most 2",
  relative(plotting(large_fit), plotting(fit_masked(field_rows(1e4))))
)

delayedAssign("yardstick_rows", field_models[["Three Weibulls"]]$rows(20000))
cpu_seconds <- function(work) sum(system.time(suppressWarnings(work))[c("user.self", "sys.self")])

# `cost()` does the work and returns its CPU seconds. The first turn also loads code.
in_survreg_fits <- local({
  # From its own start it takes over twice as long on these rows, which would flatter the ratios.
  yardstick <- function() cpu_seconds(for (i in 1:10) fit_survreg(yardstick_rows, c(1, 150))) / 10
  function(cost) {
    function(threads) {
      rlang::local_options(maskedcauses.threads = threads)
      times <- replicate(3, c(cost(), yardstick()))
      c(median(times[1, ]), median(times[1, ] / times[2, ]))
    }
  }
})
for (name in names(field_models)) {
  model <- field_models[[name]]
  for (n in c(model$n, if (!model$continuous) 1e6)) {
    delayedAssign("rows", model$rows(n))
    size <- if (n == 1e6) "1 million" else format(n, big.mark = ",")
    report(
      paste0(name, ", the whole job on ", size, " rows: cost over `survreg()` of 20,000"),
      if (n == 1e6) "at most 300" else "at most 100",
      in_survreg_fits(function() sum(whole_job(model, rows)))
    )
  }
}

delayedAssign("yardstick_fit", fit_masked(yardstick_rows))
own_usage <- withr::with_seed(3, stats::rlnorm(20000, 0, 0.5))
report(
  "A forecast with a usage rate for each of 20,000 units: cost over `survreg()` of them", "",
  in_survreg_fits(function() {
    force(yardstick_fit)
    cpu_seconds(forecast_failures(yardstick_fit, 1:12 * 10, usage = own_usage))
  })
)
