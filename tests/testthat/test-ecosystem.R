# A tiny package with these generics, and with methods that are given as code.
install_stand_in <- function(library, name, generics, methods) {
  testthat::skip_if_not_installed("callr")
  source <- file.path(withr::local_tempdir(), name)
  dir.create(file.path(source, "R"), recursive = TRUE)
  writeLines(
    c(
      paste("Package:", name), "Version: 0.0.1", "Title: Stand-in", "Description: A stand-in.",
      "Imports: generics"
    ),
    file.path(source, "DESCRIPTION")
  )
  writeLines(
    c(
      sprintf("%s <- function(x, ...) UseMethod('%s')", generics, generics),
      paste(names(methods), "<- function(x, ...)", methods)
    ),
    file.path(source, "R", "all.R")
  )
  writeLines(
    c(
      "importFrom(generics, fit)", "importFrom(stats, coef)", sprintf("export(%s)", generics),
      sprintf("S3method(%s)", sub(".", ", ", names(methods), fixed = TRUE))
    ),
    file.path(source, "NAMESPACE")
  )
  callr::rcmd(
    "INSTALL", c("--no-test-load", paste0("--library=", library), source), fail_on_status = TRUE
  )
}

test_that("we live beside a package with the same generics, in either order", {
  library <- withr::local_tempdir()
  generics <- c("loglik", "score", "se", "params", "sampler", "support")
  methods <- c(
    loglik.theirs = "function(df, par, ...) -(par - 2)^2",
    score.theirs = "function(df, par, ...) 'their score'",
    score.likelihood_model = "'their fallback'", se.fisher_mle = "'their se'",
    se.default = "'their default'",
    coef.fisher_mle = "'their coef'", print.fisher_mle = "cat('their print')",
    fit.likelihood_model = "'their fit'"
  )
  install_stand_in(library, "likelihood.model", generics, methods)
  for (order in list(
    c("likelihood.model", "maskedcauses"), c("maskedcauses", "likelihood.model")
  )) {
    found <- in_new_process(attach = FALSE, library, order, f = function(path, order) {
      .libPaths(c(path, .libPaths()))
      for (package in order) library(package, character.only = TRUE)
      df <- data.frame(t = c(1, 3), delta = TRUE, x1 = TRUE)
      model <- exp_series_md_c1_c2_c3()
      estimate <- fit(model)(df, 1)
      named <- likelihood_name("exp", "t")
      their_model <- structure(list(), class = c("theirs", "likelihood_model"))
      their_fit <- structure(list(), class = c("fisher_mle", "mle_fit"))
      lapply(order, function(package) {
        with(mget(
          c("loglik", "score", "se", "params", "sampler", "support"), asNamespace(package)
        ), list(
          ours = c(
            loglik(model)(df, 1), score(model)(df, 1), score(named)(df, 1), se(estimate)^2,
            params(estimate),
            coef(estimate), support(estimate, 0.5), fit(named)(df, 1)$par,
            nrow(sampler(model, df)(5)$t)
          ),
          theirs = c(
            loglik(their_model)(df, 0), score(their_model)(df, 0), se(their_fit), se(1),
            coef(their_fit),
            capture.output(print(their_fit)), fit(their_model)
          )
        ))
      })
    })
    for (results in found) {
      expect_equal(results$ours, c(-4, -2, -2, 0.125, 0.5, 0.5, 0, 0.5, 5), tolerance = 1e-6)
      expect_identical(
        results$theirs, c("-4", paste("their", c("score", "se", "default", "coef", "print", "fit")))
      )
    }
  }
})

test_that("beside dist.structure, both kinds of exp_series have a size and a mean", {
  library <- withr::local_tempdir()
  methods <- c(ncomponents.their_series = "length(x$rates)", mean.exp_series = "1 / x$total_rate")
  install_stand_in(library, "dist.structure", "ncomponents", methods)
  packages <- c("dist.structure", "maskedcauses")
  for (order in list(packages, rev(packages))) {
    found <- in_new_process(attach = FALSE, library, order, f = function(path, order) {
      .libPaths(c(path, .libPaths()))
      for (package in order) library(package, character.only = TRUE)
      ours <- structure(c(1, 3), class = "exp_series")
      theirs <- structure(
        list(rates = 1:3, total_rate = 6), class = c("exp_series", "their_series")
      )
      objects <- list(ours, theirs, series_model("weibull"))
      sizes <- lapply(
        order, function(package) lapply(objects, getExportedValue(package, "ncomponents"))
      )
      c(mean(ours), mean(theirs), unlist(sizes))
    })
    expect_equal(found, c(1 / 4, 1 / 6, 2, 3, 1, 2, 3, 1))
  }
})

test_that("dist.structure's objects keep its own methods, and loading overwrites none", {
  library <- withr::local_tempdir()
  methods <- c(ncomponents.exp_series = "'their size'", mean.exp_series = "'their mean'")
  install_stand_in(library, "dist.structure", "ncomponents", methods)
  packages <- c("dist.structure", "maskedcauses")
  for (order in list(packages, rev(packages))) {
    found <- in_new_process(attach = FALSE, library, order, f = function(path, order) {
      .libPaths(c(path, .libPaths()))
      notes <- lapply(order, function(package) {
        utils::capture.output(invisible(loadNamespace(package)), type = "message")
      })
      objects <- lapply(list(c(1, 3), list(total_rate = 6)), structure, class = "exp_series")
      generics <- c(mean, lapply(order, getExportedValue, "ncomponents"))
      list(notes = notes, answers = lapply(generics, function(generic) lapply(objects, generic)))
    })
    sizes <- list(2L, "their size")
    expect_identical(found$answers, list(list(1 / 4, "their mean"), sizes, sizes))
    expect_length(found$notes[[match("maskedcauses", order)]], 0)
  }
})

test_that("loading the package leaves the heavy ones unloaded", {
  skip_on_covr()
  loaded <- in_new_process(function() loadedNamespaces())
  expect_length(intersect(loaded, c("ggplot2", "readr", "readxl", "survival", "future")), 0)
})
