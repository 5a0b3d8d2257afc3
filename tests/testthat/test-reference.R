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
      # The Pareto case gives only the value; test-likelihood.R has its derivatives.
      if (is.null(case$score)) {
        return()
      }
      holds(score, case$score, made$par, 1e-8)
      holds(hess_loglik, case$hessian, outer(made$par, made$par), 1e-7)
    })
  }
}

test_that("a seed gives the data that it always gave, and leaves the generator where it did", {
  for (case in reference("streams", simplifyDataFrame = FALSE)) {
    withr::local_seed(case$seed)
    df <- eval(str2lang(case$call))
    expect_equal(runif(1), case$next_runif, tolerance = 1e-14)
    expect_equal(lapply(df, identity), case$result, tolerance = 1e-14)
  }
})

hard_cases <- reference("hard-fits", simplifyDataFrame = FALSE)
names(hard_cases) <- vapply(hard_cases, `[[`, "", "name")

hard_fit <- function(name) {
  fit(series_model(hard_cases[[name]]$families))(as.data.frame(hard_cases[[name]]$data))
}

test_that("hard samples get survreg's estimates with no start", {
  solvable <- Filter(function(case) !is.null(case$expect$par), hard_cases)
  expect_length(solvable, 6)
  for (case in solvable) {
    expect_silent(estimate <- hard_fit(case$name))
    expect_close(unname(coef(estimate)), case$expect$par, 1e-6)
    expect_close(estimate$loglik, case$expect$loglik, 1e-8)
  }
})

test_that("data without failures are refused", {
  expect_refusal(hard_fit("every unit still running"), "no failures", "no_failures")
})

test_that("a lone failure at the longest time has no finite shape", {
  expect_warning(
    estimate <- hard_fit("only the longest time is a failure"), "no finite estimate.*`fixed`",
    class = "maskedcauses_warning_unbounded"
  )
  expect_false(estimate$converged)
  expect_true(all(is.na(se(estimate))))
})

test_that("a component that is never a candidate is on the boundary", {
  expect_warning(
    estimate <- hard_fit("component 3 is never a candidate"), "component 3",
    class = "maskedcauses_warning_boundary"
  )
  expect_true(estimate$converged)
  expect_close(unname(coef(estimate)[1:2]), c(1, 1) / 6, 1e-7)
  expect_identical(unname(is.na(se(estimate))), c(FALSE, FALSE, TRUE))
  expect_equal(loglik(estimate$model)(estimate$data, coef(estimate)), estimate$loglik)
  limits <- unname(confint(estimate, 3, method = "profile")[1, ])
  expect_close(limits, c(0, qchisq(0.95, 1) / 30), 1e-7)
})

test_that("components that are always masked together are named together", {
  expect_warning(
    estimate <- hard_fit("components 1 and 2 are always masked together"),
    "components 1 and 2 cannot be told apart.*sum to 0.2 ",
    class = "maskedcauses_warning_not_identifiable"
  )
  expect_close(c(sum(coef(estimate)[1:2]), coef(estimate)[[3]]), c(0.2, 2 / 15), 1e-7)
  expect_equal(unname(se(estimate)), c(NA, NA, 0.0942809), tolerance = 1e-6)
})
