weibull <- wei_series_md_c1_c2_c3()

test_that("every fit of 200 samples reaches the maximum, by any method and in any unit", {
  units <- withr::with_seed(1, c(1e-6, 1e9, 10^runif(198, -6, 9)))
  shortfalls <- vapply(1:200, function(seed) {
    df <- weibull_data(seed = seed)
    best <- nlminb_best(weibull, df, weibull_theta)
    shortfall <- function(method, unit, start) {
      estimate <- fit(weibull)(transform(df, t = t * unit), rep(c(1, start), 3), method)
      if (estimate$converged) best - estimate$loglik - sum(df$omega == "exact") * log(unit) else Inf
    }
    unit <- units[seed]
    max(vapply(list(NULL, "Nelder-Mead", "BFGS"), function(method) {
      max(
        shortfall(method, 1, 150), shortfall(method, unit, 150 * unit), shortfall(method, unit, 150)
      )
    }, numeric(1)))
  }, numeric(1))
  expect_lt(max(shortfalls), 1e-6)
})

test_that("one component agrees with survreg, for every row type", {
  skip_if_not_installed("survival")
  for (family in c("weibull", "lognormal", "loglogistic")) {
    df <- simulated(series_model(family), family_theta[[family]], 200, observe = every_row_type())
    lower <- ifelse(df$omega == "left" | df$t == 0, NA, df$t)
    upper <- ifelse(df$omega == "right", NA, ifelse(df$omega == "interval", df$t_upper, df$t))
    peer <- survival::survreg(survival::Surv(lower, upper, type = "interval2") ~ 1, dist = family)
    expected <- if (family == "lognormal") {
      c(coef(peer), peer$scale)
    } else {
      c(1 / peer$scale, exp(coef(peer)))
    }
    estimate <- fit(series_model(family))(df)
    expect_close(unname(coef(estimate)), unname(expected), 1e-6)
    expect_close(estimate$loglik, peer$loglik[1], 1e-9)
  }
})

test_that("a fit has its fields, and the names of its start", {
  df <- weibull_data()
  estimate <- fit(weibull)(df, rep(c(1, 150), 3))
  expect_s3_class(estimate, "fisher_mle")
  expect_s3_class(estimate, "mle_fit")
  expect_null(names(estimate$par))
  expect_equal(estimate$hessian, hess_loglik(weibull)(df, estimate$par))
  expect_equal(estimate$vcov, solve(-estimate$hessian), tolerance = 1e-6)
  expect_lt(max(abs(estimate$score * se(estimate))), 1e-6)
  expect_identical(
    unname(estimate[c("theta.hat", "sigma", "loglike")]),
    unname(estimate[c("par", "vcov", "loglik")])
  )
  expect_identical(estimate$series$path, "vectorised Weibull")
  expect_named(coef(fit(weibull)(df, setNames(weibull_theta, letters[1:6]), "BFGS")), letters[1:6])
  expect_named(
    coef(fit(wei_series_homogeneous_md_c1_c2_c3())(df)), c("shape", paste0("x", 1:3, ".scale"))
  )
})

test_that("every optim method serves, with its control", {
  df <- weibull_data()
  best <- fit(weibull)(df)$loglik
  for (method in c("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SANN")) {
    expect_equal(
      fit(weibull)(df, rep(c(1, 150), 3), method, control = list(maxit = 200))$loglik, best
    )
  }
  expect_equal(fit(weibull)(df, method = "BFGS")$loglik, best)
  rate <- fit(exp_series_md_c1_c2_c3())(
    masked_frame(1:3, list(1, 1, 1)), 1, "Brent", lower = 0, upper = 9
  )
  expect_equal(rate$par, 0.5)
  expect_warning(
    rough <- fit(weibull)(
      df, rep(c(1, 150), 3), "Nelder-Mead", control = list(maxit = 20), polish = FALSE
    ),
    class = "maskedcauses_warning_not_converged"
  )
  expect_equal(rough$par, rough$optim$par)
  expect_lt(rough$loglik, best - 1)
  expect_warning(
    short <- fit(weibull)(df, rep(c(1, 150), 3), control = list(maxit = 1)), "not converged"
  )
  expect_lt(short$loglik, best - 0.01)
  expect_refusal(fit(weibull)(df, weibull_theta, "Newtonian"), "one of")
})

test_that("bounds are honoured by every method", {
  df <- weibull_data()
  expected <- nlminb_best(weibull, df, replace(weibull_theta, c(1, 5), c(1, 1.5)), c(2:4, 6))
  for (method in list(NULL, "Nelder-Mead", "BFGS", "L-BFGS-B")) {
    expect_warning(
      estimate <- fit(weibull)(
        df, rep(c(1.2, 150), 3), method,
        lower = c(1, rep(0, 5)), upper = c(rep(Inf, 4), 1.5, Inf)
      ),
      class = "maskedcauses_warning_boundary"
    )
    expect_identical(estimate$par[c(1, 5)], c(1, 1.5))
    expect_equal(estimate$loglik, expected)
    expect_identical(which(is.na(se(estimate))), c(1L, 5L))
  }
})

test_that("fixed parameters stay, and cost no degrees of freedom", {
  df <- weibull_data()
  constant <- fit(weibull)(df, fixed = c(shape = 1))
  exponential <- fit(exp_series_md_c1_c2_c3())(df)
  expect_close(unname(coef(constant)), as.vector(rbind(1, 1 / coef(exponential))), 1e-7)
  expect_equal(AIC(constant), AIC(exponential))
  expect_equal(
    unname(se(constant) / coef(constant)), as.vector(rbind(0, se(exponential) / coef(exponential)))
  )
  expect_equal(unname(confint(constant, 1, method = "profile")[1, ]), c(1, 1))
  expect_identical(
    coef(fit(weibull)(df, NULL, c(shape = 1, x3.shape = 2)))[c(1, 5)], c(x1.shape = 1, x3.shape = 2)
  )
  all_fixed <- fit(weibull)(df, fixed = setNames(weibull_theta, names(coef(constant))))
  expect_equal(all_fixed$loglik, loglik(weibull)(df, weibull_theta))
  expect_refusal(fit(weibull)(df, fixed = c(slope = 1)), "slope.*x1.shape")
  expect_refusal(fit(weibull)(df, fixed = c(shape = -1)), "positive")
})

test_that("ordinary fits of every family converge in silence, in any unit and order", {
  for (family in names(family_theta)) {
    model <- series_model(c(a = family, b = "weibull"))
    df <- simulated(
      model, c(family_theta[[family]], 0.8, 200), 400, p = 0.3, observe = every_row_type()
    )
    expect_silent(estimate <- fit(model)(df))
    expect_gte(estimate$loglik, loglik(model)(df, c(family_theta[[family]], 0.8, 200)))
    other <- transform(df, t = t * 1e7, t_upper = t_upper * 1e7, x1 = x2, x2 = x1)
    expect_silent(again <- fit(series_model(c(b = "weibull", a = family)))(other))
    life <- function(fit) predict(fit, type = "quantile", component = "a")$.pred_quantile
    expect_close(life(again), 1e7 * life(estimate), 1e-6)
  }
})

test_that("a Pareto minimum is the closed-form estimate, without a standard error", {
  df <- simulated(series_model("pareto"), c(2, 5), 50)
  estimate <- fit(series_model("pareto"))(df)
  shape <- 50 / sum(log(df$t / min(df$t)))
  expect_close(unname(coef(estimate)), c(shape, min(df$t)), 1e-7)
  expect_equal(unname(se(estimate)), c(shape / sqrt(50), NA))
  expect_refusal(fit(series_model("pareto"))(df, fixed = c(minimum = 6)), class = "impossible")
})

test_that("a Pareto minimum under masking is the best of all the failure times", {
  model <- series_model(c("pareto", "weibull"))
  df <- simulated(model, c(0.9, 30, 1, 80), 80, seed = 3, p = 0.8)
  tried <- vapply(sort(df$t[df$x1 & df$t <= min(df$t[!df$x2])]), function(minimum) {
    nlminb_best(model, df, c(0.9, minimum, 1, 80), c(1, 3, 4))
  }, numeric(1))
  expect_equal(fit(model)(df)$loglik, max(tried))
})

test_that("a fit leaves R's generator alone", {
  df <- weibull_data(40)
  withr::local_seed(1)
  before <- .Random.seed
  fit(weibull)(df)
  expect_identical(.Random.seed, before)
})

test_that("a fit in a forked child does not hang after the parent has used threads", {
  skip_on_os("windows")
  values <- in_new_process(function() {
    options(maskedcauses.threads = 2)
    model <- wei_series_md_c1_c2_c3()
    df <- rdata(model)(c(1, 100, 2, 100), 1e5, p = 0.3)
    height <- function(...) fit(model)(df)$loglik
    c(height(), unlist(parallel::mclapply(1:2, height, mc.cores = 2)))
  })
  expect_identical(values, rep(values[1], 3))
})

test_that("an interrupt stops native work, reaches R's handlers, and leaves the package working", {
  skip_unless_interruptible()
  outcome <- in_new_process(function() {
    model <- series_model(rep("gamma", 30))
    df <- rdata(model)(rep(c(2, 1), 30), 3e5, p = 0.5)
    system(paste("(sleep 0.5; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    where <- NULL
    note <- function(condition) {
      where <<- vapply(sys.calls(), function(call) deparse(call[[1]])[1], "")
    }
    tryCatch(withCallingHandlers(fit(model)(df), interrupt = note), interrupt = identity)
    list(where, fit(exp_series_md_c1_c2_c3())(df)$converged)
  })
  expect_true("rust_fit" %in% outcome[[1]])
  expect_true(outcome[[2]])
})

test_that("a fit keeps its data when a data.table is later edited in place", {
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(weibull_data())
  estimate <- fit(weibull)(table)
  data.table::set(table, 1L, "t", 1e4)
  expect_equal(support(estimate, coef(estimate)), 0)
})

test_that("bounds can be named, columns renamed, and a stray argument is reported", {
  df <- weibull_data()
  expect_warning(capped <- fit(weibull)(df, upper = c(x3.shape = 1.5)), "x3.shape")
  expect_identical(coef(capped)[["x3.shape"]], 1.5)
  names(df)[1] <- "hours"
  expect_warning(renamed <- fit(weibull)(df, lifetime = "hours", fixd = 1), "`fixd`")
  expect_equal(renamed$loglik, fit(weibull)(weibull_data())$loglik)
})

test_that("a model cannot give one component's name to another's failures", {
  data <- example_fit()$data
  shuffled <- c(pump = "weibull", fan = "lognormal", controller = "exponential")
  expect_equal(fit(series_model(shuffled))(data)$loglik, fit_masked(data, shuffled)$loglik)
  partly <- series_model(c(pump = "weibull", fan = "weibull", seal = "weibull"))
  expect_refusal(fit(partly)(data), "same components", "model")
  expect_equal(
    coef(fit(series_model(rev(shuffled)))(data)), coef(fit_masked(data, shuffled))
  )
})
