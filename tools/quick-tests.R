# Runs the R tests on the installed package, but for the files that take longest.

slow <- c(
  "bad-input", "fit-series", "invariance", "log-forecast", "log-likelihood", "memory",
  "plots", "progress", "report", "shape-fits"
)
stopifnot(file.exists(file.path("tests", "testthat", paste0("test-", slow, ".R"))))

Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "true")
testthat::test_dir(
  "tests/testthat", paste0("^(", paste(slow, collapse = "|"), ")$"), reporter = "check",
  package = "maskedcauses", load_package = "installed", invert = TRUE
)
