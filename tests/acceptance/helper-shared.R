# These tests run other people's vignettes and data, which are not part of the project.
# MASKEDCAUSES_SHARED names the folder that holds them.

library(maskedcauses, warn.conflicts = FALSE)

shared <- function(...) file.path(Sys.getenv("MASKEDCAUSES_SHARED"), ...)

figures_in <- function(lines) {
  lines <- gsub("\\[[0-9]*,?[0-9]*\\]", "", lines)
  unlist(regmatches(lines, gregexpr("-?[0-9]+([.][0-9]+)?(e[+-][0-9]+)?", lines)))
}

# Runs a page in an environment of its own. For each expression, it keeps the `code`, what it
# `printed`, and the "#>" lines that the page has `shown` under it.
run_page <- function(name, session = new.env(parent = globalenv())) {
  withr::local_options(digits = 7)
  lines <- readLines(shared("vignettes", name))
  expressions <- parse(text = lines, keep.source = TRUE)
  ends <- vapply(attr(expressions, "srcref"), function(place) place[3], integer(1))
  steps <- lapply(seq_along(expressions), function(i) {
    under <- lines[seq(ends[i], c(ends, length(lines))[i + 1])]
    printed <- capture.output(suppressMessages(source(
      exprs = expressions[i], local = session, print.eval = TRUE
    )))
    list(
      code = deparse1(expressions[[i]]), printed = printed, shown = under[startsWith(under, "#>")]
    )
  })
  list(session = session, steps = Filter(function(step) length(step$shown) > 0, steps))
}

# The pages' optimiser stopped early, so a figure may differ in its fourth digit, or its last.
expect_figures <- function(actual, shown, label = NULL) {
  expected <- as.numeric(shown)
  power <- ifelse(grepl("e", shown), sub(".*e", "", shown), "0")
  last_digit <- 10^(as.numeric(power) - nchar(sub("^[^.]*[.]?", "", sub("e.*", "", shown))))
  allowed <- pmax(1.01 * last_digit * (grepl("[.e]", shown)), 1e-3 * abs(expected), 1e-6)
  testthat::expect_length(actual, length(expected))
  testthat::expect_true(all(abs(as.numeric(actual) - expected) <= allowed), label = label)
}

expect_as_shown <- function(steps) {
  testthat::expect_gt(length(steps), 0)
  for (step in steps) expect_figures(figures_in(step$printed), figures_in(step$shown), step$code)
}

is_about <- function(steps, pattern) {
  vapply(steps, function(step) grepl(pattern, step$code), logical(1))
}
