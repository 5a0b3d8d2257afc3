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
