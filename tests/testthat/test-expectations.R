test_that("expect_close() holds every value, and fails if there is none", {
  expect_close(c(1, Inf), c(1 + 1e-9, Inf), 1e-8)
  expect_error(expect_close(c(1, 2), c(1, 2.1), 1e-2), class = "expectation_failure")
  expect_failure(expect_close(NULL, NULL, 1), "no values")
  expect_failure(expect_close(numeric(), numeric(), 1), "no values")
})
