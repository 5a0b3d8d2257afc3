series_cases <- list(
  list(exp_series_md_c1_c2_c3(), c(1, 2, 1.5) / 200),
  list(wei_series_homogeneous_md_c1_c2_c3(), c(1.5, 100, 150, 200)),
  list(wei_series_md_c1_c2_c3(), weibull_theta)
)

for (case in series_cases) {
  test_that(paste("profile limits match a root search on nlminb() for", class(case[[1]])[1]), {
    df <- simulated(case[[1]], case[[2]], 200, p = 0.3, observe = every_row_type())
    estimate <- fit(case[[1]])(df)
    par <- unname(coef(estimate))
    expected <- t(vapply(seq_along(par), function(i) {
      fall <- function(value) {
        estimate$loglik - nlminb_best(
          case[[1]], df, replace(par, i, value), -i
        ) - qchisq(0.95, 1) / 2
      }
      root <- function(ends) uniroot(fall, ends * par[i], tol = 1e-10 * par[i])$root
      c(root(c(0.3, 1)), root(c(1, 6)))
    }, numeric(2)))
    expect_close(unname(confint(estimate, method = "profile")), expected, 1e-6)
  })
}

test_that("a model in R and its twin in Rust have the same profiles", {
  df <- simulated(series_model("lognormal"), c(-0.1, 0.7), 30, tau = 1.5)
  in_rust <- fit(series_model("lognormal"))(df)
  in_r <- fit(likelihood_name("lnorm", "t", "omega"))(df, c(0, 1))
  expect_equal(
    unname(likelihood_interval(in_r)), unname(likelihood_interval(in_rust)), tolerance = 1e-6
  )
  grid <- list(c(-0.3, 0.1), c(0.5, 0.9, -1))
  both <- profile_loglik(in_rust, param = 1:2, grid = grid)
  expect_named(both, c("x1.meanlog", "x1.sdlog", "loglik", "support", "relative_likelihood"))
  expect_equal(both$support, support(in_rust, as.matrix(both[1:2])))
  expect_equal(profile_loglik(in_r, param = 1:2, grid = grid)$loglik, both$loglik)
  expect_equal(
    profile_loglik(in_r, param = 2, n_grid = 5)$loglik,
    profile_loglik(in_rust, param = 2, n_grid = 5)$loglik, tolerance = 1e-6
  )
})

test_that("support, evidence and likelihood intervals are as derived for one rate", {
  df <- data.frame(t = c(2, 3, 5, 10))
  model <- exponential_lifetime("t")
  bare <- fisher_mle(0.2, loglik_val = 4 * log(0.2) - 4, hessian = matrix(-100))
  fall <- function(rate) 4 * log(rate / 0.2) - 20 * rate + 4
  expect_equal(support(bare, 0.1, df, model), fall(0.1))
  expect_equal(relative_likelihood(fit(model)(df), 0.1), exp(fall(0.1)))
  expect_equal(evidence(model, df, 0.3, 0.1), fall(0.3) - fall(0.1))
  interval <- likelihood_interval(bare, df, model, k = 32)
  expect_equal(fall(as.vector(interval)), -log(c(32, 32)))
  expect_identical(attr(interval, "relative_likelihood_cutoff"), 1 / 32)
  expect_snapshot(interval)
})

test_that("a limit that the data do not set is 0 or Inf", {
  twins <- suppressWarnings(fit(exp_series_md_c1_c2_c3())(masked_frame(1:4, rep(list(1:2), 4))))
  limits <- confint(twins, method = "profile")
  expect_identical(unname(limits[, 1]), c(0, 0))
  expect_equal(4 * log(limits[[1, 2]] / 0.4) - 10 * limits[[1, 2]] + 4, -qchisq(0.95, 1) / 2)
  spike <- suppressWarnings(fit(series_model("weibull"))(masked_frame(1:3, list(NULL, NULL, 1))))
  expect_warning(limits <- confint(spike, 1, method = "profile"), "not converged")
  expect_identical(limits[[2]], Inf)
  levelling <- likelihood_contr_model$new(
    function(df) "all", list(all = function(df, par) -log(par)^2 / (1 + log(par)^2))
  )
  expect_identical(as.vector(likelihood_interval(fit(levelling)(data.frame(t = 1), 2))), c(0, Inf))
})

test_that("nested fits are tested by their likelihood ratio", {
  df <- weibull_data()
  small <- fit(exp_series_md_c1_c2_c3())(df)
  large <- fit(wei_series_md_c1_c2_c3())(df)
  stat <- 2 * (large$loglik - small$loglik)
  expected <- list(stat = stat, p.value = pchisq(stat, 3, lower.tail = FALSE), dof = 3)
  expect_equal(lrt(small$model, large$model, df, coef(small), coef(large)), expected)
  table <- anova(large, small)
  expect_identical(rownames(table), c("small", "large"))
  expect_equal(unname(unlist(table[2, c("Chisq", "Pr(>Chisq)", "Df")])), unname(unlist(expected)))
  expect_warning(
    anova(small, fit_masked(df, "lognormal")), class = "maskedcauses_warning_not_nested"
  )
  doubled <- fit(weibull_uncensored("t"))(transform(df, t = 2 * t), c(1, 100))
  expect_refusal(anova(fit(exponential_lifetime("t"))(df), doubled), "same data")
  expect_refusal(anova(small, fit(large$model)(weibull_data(seed = 2))), "same data")
  expect_refusal(anova(large, fit(series_model(rep("gamma", 3)))(df)), "AIC")
})

test_that("a profile that levels off towards shape 0 has that limit, though scales overflow", {
  df <- masked_frame(
    rep(c(500, 2000), each = 2), list(1, NULL, 1, NULL), c("left", "right"),
    n_units = c(2, 98, 5, 95)
  )
  estimate <- fit(series_model("weibull"))(df)
  # At shape 0 both inspections have one chance of a failure.
  expect_lt(estimate$loglik - (7 * log(0.035) + 193 * log(0.965)), qchisq(0.95, 1) / 2)
  expect_identical(confint(estimate, 1, method = "profile")[[1]], 0)
})

test_that("with late entry, a held scale finds the better of two modes in the shape", {
  model <- series_model("weibull")
  df <- simulated(model, c(0.8, 20000), 400, tau = 6000)
  df$t_entry <- withr::with_seed(2, runif(400, 500, 3000))
  df <- df[df$t > df$t_entry, ]
  best <- max(vapply(
    c(0.05, 0.3, 1, 3), function(shape) nlminb_best(model, df, c(shape, 5000), 1), 0
  ))
  expect_equal(fit(model)(df, fixed = c(scale = 5000))$loglik, best)
  expect_equal(profile_loglik(fit(model)(df), param = 2, grid = 5000)$loglik, best)
})

test_that("under heavy masking, no fit with a parameter held at its limit does better", {
  model <- wei_series_md_c1_c2_c3()
  for (seed in 1:8) {
    df <- simulated(model, c(2, 10, 1.5, 12), 40, seed, tau = 8, p = 0.7)
    estimate <- suppressWarnings(fit(model)(df))
    limits <- confint(estimate, method = "profile")
    for (place in which(limits > 0 & limits < Inf)) {
      held <- setNames(
        limits[place] * (1 + c(-1, 1)[col(limits)[place]] / 1e3),
        rownames(limits)[row(limits)[place]]
      )
      expect_gt(2 * (estimate$loglik - suppressWarnings(fit(model)(df, fixed = held))$loglik), 3.8)
    }
  }
})

test_that("a profile finds its way when the other parameters must move to stay possible", {
  counts <- likelihood_contr_model$new(
    function(df) "all", list(all = function(df, par) sum(df$k * log(c(par, 1 - sum(par)))))
  )
  estimate <- fit(counts)(data.frame(k = c(30, 68, 2)), c(0.3, 0.3))
  fall <- function(p) dbinom(30, 100, 0.3, log = TRUE) - dbinom(30, 100, p, log = TRUE)
  expect_equal(
    fall(unname(confint(estimate, 1, method = "profile")[1, ])), rep(qchisq(0.95, 1) / 2, 2),
    tolerance = 1e-6
  )
  expect_equal(
    profile_loglik(estimate, param = 1, grid = 0.6)$support, -fall(0.6), tolerance = 1e-6
  )
})

test_that("a flat direction has no finite limits in any family", {
  df <- masked_frame(c(5, 5), list(1, NULL), c("left", "right"), n_units = c(30, 70))
  for (family in c("weibull", "lognormal", "gamma", "loglogistic")) {
    estimate <- suppressWarnings(fit(series_model(family))(df))
    shape <- if (family == "lognormal") 2 else 1
    expect_identical(unname(confint(estimate, shape, method = "profile")[1, ]), c(0, Inf))
    expect_identical(confint(estimate, 3 - shape, method = "profile")[[2]], Inf)
  }
})

test_that("the interval of a Pareto minimum holds every failure time that fits well enough", {
  model <- series_model(c("pareto", "weibull"))
  for (seed in 1:4) {
    df <- simulated(model, c(0.9, 30, 1, 80), 100, seed, p = 0.7)
    estimate <- fit(model)(df)
    support <- profile_loglik(estimate, param = 2, grid = df$t[df$x1])
    inside <- range(support[[1]][support$support > -qchisq(0.95, 1) / 2])
    limits <- confint(estimate, 2, method = "profile")
    expect_true(limits[1] <= inside[1] && inside[2] <= limits[2] * (1 + 1e-9))
  }
})
