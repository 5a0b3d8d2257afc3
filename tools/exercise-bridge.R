# Calls every native routine, on its good and its failing paths, for tools that hunt memory faults:
#
#     Rscript tools/exercise-bridge.R torture
#     R -d "valgrind --error-exitcode=1" --no-echo -f tools/exercise-bridge.R

library(maskedcauses)

native <- asNamespace("maskedcauses")
model <- series_model(c("weibull", "weibull"), matrix(c(1, 0.3, 0.3, 1), 2))
theta <- c(1, 100, 2, 100)
observe <- observe_mixture(observe_right_censor(120), observe_periodic(30, 120))
set.seed(1)
df <- rdata(model)(theta, 600, observe = observe)
spec <- native$series_layout(model, 2)$spec
columns <- native$series_columns(df, c("t", "t_upper", "omega", "x"))$values
job <- list(model = spec, start = theta, constraints = native$no_constraints)
fitted <- list(par = theta, constraints = job$constraints)
few_steps <- native$newton_limits(list(maxit = 9))
scheme <- attr(observe, "scheme")
life <- native$new_curves("quantile", 1:2, points = native$curve_points(0.1))
fleet <- native$new_curves("share", 1:2, 1:2, list(
  cohorts = list(age = 5, pace = 1, count = 10, recorded = 2, counted = Inf), idle = 3, starts = 10,
  ends = 50, weights = c(1, 0.5), trials = 20, par = theta
))
decisions <- c(
  native$new_curves("replacement_age", 2, NULL, native$curve_points(0.25), setting = c(0.5, 1, 1)),
  native$new_curves("improvement", 1:2, 1:2, native$curve_points(0.1), setting = 2)
)
prior <- list(prior_lower = c(0.5, NA, NA, NA), prior_upper = c(2, NA, NA, NA))
causes <- native$new_curves("cause", 1:2, 1:2, columns)
level <- native$new_confidence(0.9)$spec
varied <- fit_masked(transform(df, z = sin(t)), formula = ~z)
varied_spec <- native$fit_layout(varied)$spec
varied_columns <- native$frame_with_design(varied$model, varied$data)$values
varied_sample <- list(model = varied_spec, columns = varied_columns)
orders <- data.frame(t = c(4, 9, 12, 7, 15), why = c("a", "a;b", "", "b", ""), id = rep(1:2, 3:2))
log <- masked_data(transform(orders, failed = why != ""), "t", "why", "failed", unit = "id",
  quiet = TRUE
)
events <- native$series_columns(log, c("t", "t_upper", "omega", "x"))$values
outcomes <- list(
  causes = 1:2, outcomes = c(1L, 1L), failures = c(1, 1), replaced = c(1L, 1L, 1L),
  lists = list(1:2)
)
running <- list(columns = events, duties = list(
  pace = rep(1, 5), wait = numeric(5), max_age = rep(Inf, 5), recorded = rep(Inf, 5),
  clock = log$t, group = log$id - 1, units = rep(1, 5)
))
cells <- list(starts = numeric(5), ends = c(5, 10, 15), groups = log$id - 1L)
# The last row of the first unit is planned work, and the first parts are of unknown age.
late <- events
late$log[c("replaced", "unknown")] <- list(events$log$replaced[c(1, 2, 1, 4, 5)], "all")
late_spec <- c(spec, has_stand_ins = TRUE)
straying <- list(allowance = list(
  columns = late, planned = TRUE,
  straying = list(cells = cells, width = 5, drift = TRUE, groups = TRUE, are_units = TRUE)
))
plan <- list(
  horizons = c(5, 10), cumulative = TRUE, replace_at = c(NA, 8), prices = c(1, 2),
  counts_parts = TRUE, tail = 0.05
)
lots <- list(age = 12, max_age = 10, usage = NA_real_)
groups <- list(max_age = 10, usage = NA_real_, ends = 2L)
design <- list(theta = theta, n = 200, p = 0, scheme = scheme)
terms <- warranty_terms(10, 25, 1:9, 0:8)
covered <- masked_data(transform(orders, t = t / 2, failed = why != ""), "t", "why", "failed",
  unit = FALSE, warranty = terms, quiet = TRUE
)
mixed <- native$frame_with_design(model, covered)$values
terms <- native$terms_spec(terms, model, "usage")
file <- tempfile()
writeLines(c("t,why,note", "1,a,x", "2,b,y", "3,a,z"), file)

exercise <- function() {
  set.seed(2)
  pointer <- native$rust_prepare(spec, columns)
  fitted$findings <- native$rust_findings()
  table <- native$rust_open_table(charToRaw(file), NULL)$pointer
  list(
    native$rust_top_rows(table, ","), native$rust_table_body(table, ",", 1L, 1:2, 3L),
    native$rust_table_body(table, 1L, 1L, 1:2, NULL), native$rust_close_table(table),
    native$rust_open_table(charToRaw(tempdir()), NULL),
    native$rust_parse_numbers(c("1,5", "a"), TRUE), native$rust_composed("u\u0308"),
    native$rust_without_entities("&amp;"),
    native$rust_table_limits(), native$rust_census(columns, 2L),
    native$rust_families(), native$rust_instruction_sets(), nchar(native$rust_fingerprint(df)) > 0,
    lapply(0:2, function(order) native$rust_evaluate(pointer, theta, order)),
    native$rust_fit(pointer, NULL, job$constraints, few_steps, NULL),
    native$rust_fit(pointer, theta, prior, few_steps, NULL),
    native$rust_profile(pointer, theta, list(fixed = c(1, NA, NA, NA)), 0.1),
    native$rust_limits(pointer, c(fitted, weak = 1L), c(life, decisions), level),
    native$rust_limits(pointer, fitted, fleet, level),
    native$rust_limits(pointer, replace(fitted, "findings", list(pointer)), life, level),
    native$rust_tally(pointer), native$rust_events(spec, events), native$rust_events(spec, columns),
    native$rust_forecast(pointer, fitted, running, outcomes, plan),
    native$rust_forecast(pointer, c(fitted, straying), running, outcomes, plan),
    native$rust_planned_ages(spec, late, 3L),
    native$rust_fit(list(model = late_spec, columns = late), NULL, list(), few_steps, NULL),
    native$rust_causes(late_spec, c(theta, 0.1, 0.1), late),
    native$rust_excess(spec, theta, events, cells, TRUE),
    native$rust_excess(spec, theta, columns, cells, FALSE),
    native$rust_histories(spec, theta, events, outcomes, NULL),
    native$rust_histories(spec, theta, events, NULL, 1:2),
    native$rust_thin_sample(df$t, 12, TRUE), native$rust_censoring_ages(terms, lots, 1e4),
    native$rust_censoring_ages(terms, lots, 1), native$rust_posterior(spec, theta, mixed),
    lapply(c(0, 4), function(draws) {
      sold <- list(age = c(5, 12), units = c(3, 4))
      native$rust_forecast_start_ages(terms, groups, sold, 12, draws, 1e4)
    }),
    native$rust_fit(list(model = spec, columns = mixed), NULL, prior, few_steps, NULL),
    native$rust_mean_cumulative(spec, theta, events, 15, 4L),
    native$rust_steepness(pointer, theta), native$rust_values(spec, theta, causes),
    native$rust_delta(spec, list(par = theta, covariance = diag(4)), life, 2),
    native$rust_delta_counts(0.5, 0.1, 10, level), native$rust_values(spec, theta, list(1)),
    native$rust_release(pointer), native$rust_evaluate(pointer, theta, 0L),
    native$rust_prepare(spec, replace(columns, 1, list(-df$t))), native$rust_prepare(spec, list()),
    native$rust_system(spec, theta, 1:2, "cause", c(1, NA)),
    native$rust_residuals(spec, theta, columns),
    native$rust_causes(spec, theta, columns), native$rust_rows(spec, columns),
    native$rust_lifetimes(spec, theta, 5, NULL), native$rust_observe(scheme, c(1, 200)),
    native$rust_candidates(spec, theta, 0:2, 0.5), native$rust_replicate_frame(job, columns, 1),
    native$rust_replicate_design(job, design, c(1, 2)), native$rust_acceleration(df$t),
    native$rust_jackknife(job, native$rust_resampler(spec, events)),
    native$rust_even_masking(list(1L, 2L, 1:2), c(3, 4, 5), 2L),
    native$rust_cover_gain(columns, 2L, 50),
    native$rust_log_scales(varied_spec, native$core_par(varied), c(0, 1), 2L),
    native$rust_replicate_cases(job, native$rust_resampler(spec, columns), c(1, 2)),
    native$rust_lifetimes(spec, theta, 1e17, NULL), native$rust_steps(spec, theta, columns, 5),
    native$rust_family_tests(spec, theta, columns, job$constraints, 0, 1L),
    native$rust_are_finite(df$t), native$rust_basis(df$t, 300, 1:2, c(0, 1), TRUE),
    native$rust_distinct_sets(columns$candidates), native$rust_first_rows(df$omega),
    native$rust_distinct_sets(list(TRUE, "a")), native$rust_first_rows(1),
    native$rust_wrong_share(c(1, 0), c(4, 6), c(10, 12), 1.92), native$rust_in_turn(orders$id, 2L),
    native$rust_greatest_by(orders$t, orders$id, 2L), native$rust_greatest_by(1, 3L, 2L),
    native$rust_shared_moments(c(4, 4, 12, 7, 15), orders$id, 2L, 1e-12),
    native$rust_rebase(varied_spec, coef(varied), FALSE),
    native$rust_scores(varied_spec, native$core_par(varied), varied_columns),
    native$rust_fit(varied_sample, NULL, list(), few_steps, NULL)
  )
}

calls <- all.names(body(exercise))
stopifnot(all(ls(native, pattern = "^rust_") %in% calls))
invisible(compiler::enableJIT(0))
expected <- exercise()
gctorture(identical(commandArgs(trailingOnly = TRUE), "torture"))
found <- exercise()
gctorture(FALSE)
stopifnot(identical(found, expected))
refusals <- sum(vapply(found, is.object, logical(1)))
cat("The bridge gave the same", length(found), "results, of which", refusals, "are refusals.\n")
