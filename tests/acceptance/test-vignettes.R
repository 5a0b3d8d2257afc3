knit_original <- function(name, run_long) {
  folder <- withr::local_tempdir()
  file.copy(dir(shared("vignettes"), full.names = TRUE), folder, copy.mode = FALSE)
  page <- file.path(folder, name)
  if (run_long) {
    writeLines(sub("^run_long <- FALSE", "run_long <- TRUE", readLines(page)), page)
    unlink(dir(folder, "[.]rds$", full.names = TRUE))
  }
  callr::r(function(page) {
    session <- new.env(parent = globalenv())
    rmarkdown::render(page, envir = session, quiet = TRUE)
    mget(
      intersect(c("estimate", "converged", "conv_exp", "conv_hom", "conv_het"), ls(session)),
      session
    )
  }, list(page))
}

test_that("exponential_series.Rmd knits, and gives the known estimate", {
  for (run_long in c(FALSE, TRUE)) {
    found <- knit_original("exponential_series.Rmd", run_long)
    expect_equal(
      found$estimate$par, c(0.9618565, 1.1049763, 0.9456111, 1.1146503, 1.1114979), tolerance = 1e-6
    )
    expect_equal(found$estimate$loglik, -1392.215, tolerance = 1e-6)
  }
  expect_identical(found$converged, rep(TRUE, 200))
})

test_that("framework.Rmd knits, and every fit of its three studies converges", {
  expect_true(knit_original("framework.Rmd", FALSE)$estimate$converged)
  found <- knit_original("framework.Rmd", TRUE)
  expect_identical(c(found$conv_exp, found$conv_hom, found$conv_het), rep(TRUE, 300))
})

test_that("contributions.R prints its page", {
  steps <- run_page("contributions.R")$steps
  is_bias <- is_about(steps, "bias[(]boot")
  expect_as_shown(steps[!is_bias])
  # The bias is a difference of estimates near 1, so it has the error of their fourth digit.
  bias <- lapply(steps[is_bias][[1]][c("printed", "shown")], function(x) as.numeric(figures_in(x)))
  expect_lt(max(abs(bias$printed - bias$shown)), 1e-3)
  layout <- function(lines) {
    words <- trimws(gsub("(-?[0-9.]+(e[+-][0-9]+)?| )+", " ", sub("^#>", "", lines)))
    trimws(paste(words, collapse = "\n"))
  }
  for (step in steps) expect_identical(layout(step$printed), layout(step$shown))
})

test_that("contributions_early.R gives its page's figures", {
  page <- run_page("contributions_early.R")
  summaries <- is_about(page$steps, "^summary")
  expect_as_shown(page$steps[!summaries])
  # The summaries have another layout there.
  fits <- mget(c("rates.hat", "mle.censored"), page$session)
  for (i in 1:2) {
    shown <- page$steps[summaries][[i]]$shown
    expect_figures(c(coef(fits[[i]]), se(fits[[i]])), figures_in(shown[3:4]))
    expect_figures(t(confint(fits[[i]])), figures_in(sub("param.", "", shown[7:9])))
    expect_figures(round(c(fits[[i]]$loglik, aic(fits[[i]]))), figures_in(tail(shown, 2)))
  }
})

test_that("exponential_series_early.R gives its page's figures on sets drawn row by row", {
  today <- run_page("exponential_series_early.R")$session$estimate
  expect_equal(
    today$theta.hat, c(0.9618565, 1.1049763, 0.9456111, 1.1146503, 1.1114979), tolerance = 1e-6
  )
  session <- new.env(parent = globalenv())
  session$md_cand_sampler <- function(df) {
    df[paste0("x", 1:5)] <- as.data.frame(
      matrix(runif(nrow(df) * 5), nrow(df), byrow = TRUE) <= as.matrix(df[paste0("q", 1:5)])
    )
    df
  }
  page <- run_page("exponential_series_early.R", session)
  expect_as_shown(page$steps[is_about(page$steps, "^(ll|grad|cat)[(]")])
  expect_equal(
    round(session$grad(session$data, session$theta), 3),
    c(-28.488, 12.506, -9.824, -24.504, -12.322)
  )
})
