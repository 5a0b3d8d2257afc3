exponential <- exp_series_md_c1_c2_c3()

test_that("a study of one rate has the bias and error that theory gives", {
  withr::local_seed(1)
  study <- simulation_study(exponential, 2, n = c(10, 40), replicates = 20000)
  n <- c(10, 40)
  expect_close(study$bias, 2 / (n - 1), 4, study$bias_mcse)
  expect_close(study$rmse, 2 * sqrt((n + 2) / ((n - 1) * (n - 2))), 4, study$rmse_mcse)
  z <- qnorm(0.975) / sqrt(n)
  expect_close(
    study$coverage, pgamma(n * (1 + z), n) - pgamma(n * (1 - z), n), 4, study$coverage_mcse
  )
  expect_close(study$mean_width, 4 * z * n / (n - 1), 4, study$mean_width_mcse)
  expect_close(study$coverage_mcse, rep(sqrt(0.95 * 0.05 / 20000), 2), 0.1)
})

test_that("vectors make a grid, and failed replicates are counted apart", {
  withr::local_seed(1)
  study <- simulation_study(
    exponential, 1, n = c(1, 2), replicates = 4000, tau = c(0.1, 1), p = c(0, 0.5)
  )
  expect_identical(nrow(study), 8L)
  expect_close(study$converged, pexp(study$n * study$tau), 4, study$converged_mcse)
  expect_false(anyNA(study$bias))
})

for (family in names(family_theta)) {
  test_that(paste("estimates of", family, "components have small bias and coverage near 95%"), {
    withr::local_seed(1)
    study <- simulation_study(
      series_model(c(family, "weibull")), c(family_theta[[family]], 1.2, 150), 500, 400,
      tau = 150, p = 0.3, fixed = if (family == "pareto") c(minimum = 30)
    )
    study <- study[study$term != "x1.minimum", ]
    expect_identical(unique(study$converged), 1)
    expect_lt(max(abs(study$bias / study$truth)), 0.03)
    expect_close(study$coverage, rep(0.95, nrow(study)), 0.04, 1)
  })
}

test_that("ignoring cause-dependent masking biases the estimates, and `masking` removes the bias", {
  aware <- series_model(rep("exponential", 2), matrix(c(1, 0.8, 0.1, 1), 2))
  errors <- vapply(1:100, function(seed) {
    df <- simulated(aware, c(1, 1), 1000, seed)
    c(coef(fit(exponential)(df)), coef(fit(aware)(df))) - 1
  }, numeric(4))
  # Ignoring it splits the total rate as the sole candidates do: 0.2 to 0.9.
  expect_close(unname(rowMeans(errors)), c(4 / 11 - 1, 18 / 11 - 1, 0, 0), 0.025, 1)
})

test_that("a planned sample size gives the wanted width", {
  withr::local_seed(1)
  expect_close(plan_sample_size(exponential, c(1, 3), 0.2), 4 * (2 * qnorm(0.975) / 0.2)^2, 0.03)
  weibull <- wei_series_md_c1_c2_c3()
  n <- plan_sample_size(weibull, weibull_theta, 0.3, tau = 120, p = 0.3)
  study <- simulation_study(weibull, weibull_theta, n, 1000, tau = 120, p = 0.3)
  expect_close(max(study$mean_width / study$truth), 0.3, 0.04)
  expect_refusal(plan_sample_size(exponential, 1:2, 0.2, p = 1), class = "not_identifiable")
  expect_refusal(
    plan_sample_size(weibull, 1:2, 0.2, observe = observe_left_censor(1)),
    class = "not_identifiable"
  )
})

test_that("one seed gives one result on any threads and under any plan", {
  skip_if_not_installed("future")
  results <- in_new_process(function() {
    assign("study_end", 120, globalenv())
    own <- function(t) observe_right_censor(study_end * runif(1, 0.8, 1))(t)
    environment(own) <- globalenv()
    model <- wei_series_md_c1_c2_c3()
    run <- function() {
      set.seed(1)
      estimate <- fit(model)(rdata(model)(c(1, 150, 2, 100), 100, 120, 0.3))
      mixed <- observe_mixture(own, observe_periodic(20, 120))
      list(
        simulation_study(model, c(1, 150, 2, 100), 100, 70, tau = 120, p = 0.3),
        simulation_study(model, c(1, 150, 2, 100), 100, 6, p = 0.3, observe = mixed),
        bootstrap_fit(estimate, 70)$replicates, runif(1)
      )
    }
    options(maskedcauses.threads = 1)
    results <- list(run())
    options(maskedcauses.threads = 2)
    results[[2]] <- run()
    future::plan(future::multisession, workers = 2)
    on.exit(future::plan(future::sequential))
    results[[3]] <- run()
    elsewhere <- function(t) stop("process ", Sys.getpid())
    message <- tryCatch(
      simulation_study(model, 1:2, 5, 2, observe = elsewhere), error = conditionMessage
    )
    c(results, list(message, paste("process", Sys.getpid())))
  })
  expect_identical(results[[2]], results[[1]])
  expect_identical(results[[3]], results[[1]])
  expect_match(results[[4]], "^process [0-9]+$")
  expect_false(results[[4]] == results[[5]])
})

test_that("a long run shows its progress", {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE, cli.progress_clear = FALSE)
  shown <- capture_messages(simulation_study(exponential, 1, 10, 100))
  expect_match(shown, "Combination 1 of 1", all = FALSE)
})
