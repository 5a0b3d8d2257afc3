test_that("without masking, a component's model-free curve is that cause's Kaplan-Meier", {
  skip_if_not_installed("survival")
  df <- with_counts_and_entry(simulated(wei_series_md_c1_c2_c3(), weibull_theta, 300, tau = 120))
  df[c("t", "t_entry")] <- list(ceiling(df$t), floor(df$t_entry))
  steps <- component_steps(fit_masked(df))
  for (j in 1:3) {
    outcome <- survival::Surv(df$t_entry, df$t, df[[paste0("x", j)]])
    peer <- survival::survfit(outcome ~ 1, weights = df$n_units)
    expect_equal(steps[[j]]$curve$value, summary(peer, steps[[j]]$curve$age, extend = TRUE)$surv)
  }
})

test_that("with masking, inspections and late entry it finds the truth, whatever the family", {
  for (observe in list(observe_right_censor(120), observe_periodic(5, 120))) {
    df <- simulated(wei_series_md_c1_c2_c3(), weibull_theta, 4e4, p = 0.5, observe = observe)
    df$t_entry <- rep_len(c(0, 20), nrow(df))
    df <- df[df$t >= df$t_entry, ]
    steps <- component_steps(fit_masked(df, "exponential"))
    for (j in 1:3) {
      curve <- steps[[j]]$curve
      truth <- pweibull(curve$age, weibull_theta[2 * j - 1], weibull_theta[2 * j], FALSE)
      expect_close(curve$value, truth, 0.015, 1)
    }
    expect_equal(steps, component_steps(fit_masked(df, "lognormal")))
  }
})
