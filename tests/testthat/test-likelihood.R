test_that("the exponential likelihood and its derivatives are as worked by hand", {
  df <- masked_frame(c(3, 1, 2), list(NULL, 1, 1:2))
  model <- exp_series_md_c1_c2_c3()
  par <- c(a = 0.5, b = 1.5)
  expect_equal(loglik(model)(df, par), log(0.5) + log(2) - 12)
  expect_equal(score(model)(df, par), c(2 + 0.5 - 6, 0.5 - 6))
  expect_equal(hess_loglik(model)(df, par), -matrix(c(4.25, 0.25, 0.25, 0.25), 2))
})

for (family in names(family_theta)) {
  model <- series_model(c(family, "weibull"))
  theta <- c(family_theta[[family]], 0.8, 200)
  df <- simulated(model, theta, 60, p = 0.4, observe = every_row_type())

  test_that(paste("the", family, "likelihood is that of the definition, by integrate()"), {
    parts <- function(t) {
      cbind(
        by_definition[[family]](t, family_theta[[family]]), by_definition$weibull(t, c(0.8, 200))
      )
    }
    terms <- vapply(seq_len(nrow(df)), function(i) {
      density <- function(t) {
        at <- parts(t)
        df$x1[i] * at[, 1] * at[, 4] + df$x2[i] * at[, 3] * at[, 2]
      }
      between <- function(a, b) {
        cut <- min(max(a, 30), b)
        integrate(density, a, cut, rel.tol = 1e-11)$value +
          integrate(density, cut, b, rel.tol = 1e-11)$value
      }
      switch(df$omega[i],
        exact = density(df$t[i]),
        right = prod(parts(df$t[i])[, c(2, 4)]),
        left = between(0, df$t[i]),
        interval = between(df$t[i], df$t_upper[i])
      )
    }, numeric(1))
    expect_close(loglik(model)(df, theta), sum(log(terms)), 1e-10)
  })

  test_that(paste("the", family, "derivatives match numerical ones"), {
    expect_equal(
      score(model)(df, theta) * theta,
      numDeriv::grad(function(par) loglik(model)(df, par), theta) * theta,
      tolerance = 1e-6
    )
    expect_equal(
      hess_loglik(model)(df, theta) * outer(theta, theta),
      numDeriv::jacobian(function(par) score(model)(df, par), theta) * outer(theta, theta),
      tolerance = 1e-6
    )
  })

  test_that(paste("counts are repeated rows, in any order, for", family), {
    counts <- rep_len(c(0, 1, 3), nrow(df))
    df$t_entry <- ifelse(df$omega == "exact", df$t / 3, 0)
    repeated <- df[rev(rep(seq_len(nrow(df)), counts)), ]
    for (generic in c(loglik, score, hess_loglik)) {
      expect_equal(
        generic(model)(cbind(df, n_units = counts), theta), generic(model)(repeated, theta)
      )
    }
  })
}

test_that("gamma and lognormal tails match R's far past underflow", {
  survivor <- function(t) masked_frame(t, list(NULL), m = 1)
  for (t in 10^seq(-3, 6, 0.5)) {
    for (shape in c(0.01, 0.5, 1, 7, 400)) {
      expected <- pgamma(t, shape, lower.tail = FALSE, log.p = TRUE)
      expect_close(
        loglik(series_model("gamma"))(survivor(t), c(shape, 1)), expected, 1e-10,
        abs(expected) + 1e-300
      )
    }
    expected <- plnorm(t, 0, 0.25, lower.tail = FALSE, log.p = TRUE)
    expect_close(loglik(series_model("lognormal"))(survivor(t), c(0, 0.25)), expected, 1e-12)
  }
})

test_that("a hazard too small for a double still gives the right log-likelihood", {
  df <- masked_frame(c(1e-3, 1), list(1:2, 1))
  expected <- log(2 * 200) + 199 * log(1e-3) + log(200) - 2
  expect_close(loglik(wei_series_md_c1_c2_c3())(df, c(200, 1, 200, 1)), expected, 1e-13)
  faint <- loglik(wei_series_homogeneous_md_c1_c2_c3())(masked_frame(1, list(2)), c(200, 1, 1e3))
  expect_close(faint, log(200) - 200 * log(1e3) - 1, 1e-13)
})

test_that("plain rows are read as they are with counts of 1", {
  for (m in c(1, 3, 12, 40)) {
    theta <- rep(c(1.2, 100 * m), m)
    df <- simulated(wei_series_md_c1_c2_c3(), theta, 1500, tau = 120, p = 0.3)
    df$x1[df$omega == "right"][1:3] <- c(TRUE, FALSE, NA)
    for (model in list(wei_series_md_c1_c2_c3(), exp_series_md_c1_c2_c3())) {
      par <- if (model$family == "weibull") theta else 1 / seq_len(m)
      expect_equal(score(model)(df, par), score(model)(cbind(df, n_units = 1), par))
      expect_equal(loglik(model)(df, par), loglik(model)(cbind(df, n_units = 1), par))
    }
  }
})

test_that("an open interval is a survivor", {
  open <- masked_frame(c(1, 2), list(1, 1), c("exact", "interval"), t_upper = c(NA, Inf))
  value <- loglik(wei_series_md_c1_c2_c3())
  expect_identical(value(open, c(2, 3)), value(masked_frame(c(1, 2), list(1, NULL)), c(2, 3)))
})

test_that("a parameter outside its range gives -Inf and NA, and a bad one an error", {
  model <- wei_series_md_c1_c2_c3()
  df <- masked_frame(1:2, list(1, 1))
  expect_identical(loglik(model)(df, c(0, 1)), -Inf)
  expect_identical(score(model)(df, c(1, -1)), c(NA_real_, NA_real_))
  expect_identical(hess_loglik(model)(df, c(1, -1)), matrix(NA_real_, 2, 2))
  expect_true(is.finite(loglik(series_model("lognormal"))(df, c(-1, 1))))
  for (bad in c(NA, NaN, Inf)) expect_refusal(loglik(model)(df, c(1, bad)), "finite")
  expect_refusal(
    loglik(exp_series_md_c1_c2_c3())(weibull_data(), 1:2), "Expected 3 parameters but got 2"
  )
})

test_that("a closure never gives a stale answer", {
  skip_if_not_installed("data.table")
  value <- loglik(exp_series_md_c1_c2_c3())
  df <- masked_frame(c(1, 2), list(1, 1), u = c(5, 5))
  expect_equal(value(df, 1), -3)
  df$t[1] <- 4
  expect_equal(value(df, 1), -6)
  expect_equal(value(df, 1, lifetime = "u"), -10)
  for (table in list(data.table::as.data.table(df), df)) {
    expect_equal(value(table, 1), -6)
    data.table::set(table, 2L, "t", 7)
    expect_equal(value(table, 1), -11)
    data.table::set(table, 2L, "omega", "right")
    expect_equal(value(table, 2), log(2) - 22)
  }
})

test_that("a closure works after it has been saved", {
  value <- loglik(wei_series_md_c1_c2_c3())
  df <- weibull_data()
  before <- value(df, weibull_theta)
  value <- unserialize(serialize(value, NULL))
  kept <- environment(environment(value)$prepared_for)$last_df
  expect_identical(value(kept, weibull_theta), before)
})

test_that("threads change no bit", {
  df <- rbind(
    cbind(weibull_data(60000), t_upper = NA),
    weibull_data(3000, observe = function(t) list(t = t / 2, omega = "interval", t_upper = t))
  )
  for (model in list(
    wei_series_md_c1_c2_c3(), series_model(c("weibull", "lognormal", "weibull"))
  )) {
    results <- lapply(1:2, function(threads) {
      withr::with_options(
        list(maskedcauses.threads = threads), hess_loglik(model)(df, weibull_theta)
      )
    })
    expect_identical(results[[1]], results[[2]])
  }
})

test_that("options that cannot be used are named", {
  evaluate <- function() loglik(exp_series_md_c1_c2_c3())(masked_frame(1, list(1)), 1)
  withr::with_options(
    list(maskedcauses.threads = 0), expect_refusal(evaluate(), "threads", "option")
  )
  withr::with_options(
    list(maskedcauses.simd = "mmx"), expect_refusal(evaluate(), "portable", "option")
  )
})

reference_case <- function(case) {
  field <- function(name, default) {
    vapply(case$rows, function(row) row[[name]] %||% default, default)
  }
  families <- unlist(case$families)
  df <- masked_frame(
    field("t", 0), lapply(case$rows, function(row) unlist(row$set)), field("omega", ""),
    m = length(families), t_upper = field("t_upper", NA_real_), t_entry = field("t_entry", 0),
    n_units = field("n_units", 1)
  )
  masking <- if (!is.null(case$masking)) do.call(rbind, lapply(case$masking, unlist))
  model <- switch(case$model,
    exponential = exp_series_md_c1_c2_c3(),
    homogeneous = wei_series_homogeneous_md_c1_c2_c3(),
    weibull = wei_series_md_c1_c2_c3(),
    general = series_model(families, masking)
  )
  list(df = df, model = model, par = as.double(unlist(case$par)))
}

for (instructions in rust_instruction_sets()) {
  for (case in reference("likelihood", simplifyVector = FALSE)) {
    test_that(paste("60-digit values hold on", instructions, "for", case$name), {
      withr::local_options(maskedcauses.simd = instructions)
      made <- reference_case(case)
      holds <- function(generic, expected, scale, tolerance) {
        expected <- as.vector(unlist(expected) * scale)
        actual <- as.vector(generic(made$model)(made$df, made$par) * scale)
        expect_close(actual, expected, tolerance, max(1, abs(expected)))
      }
      holds(loglik, case$loglik, 1, 1e-10)
      # The Pareto case gives only the value. Its derivatives are tested above.
      if (is.null(case$score)) {
        return()
      }
      holds(score, case$score, made$par, 1e-8)
      holds(hess_loglik, case$hessian, outer(made$par, made$par), 1e-7)
    })
  }
}
