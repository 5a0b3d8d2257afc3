#' Bootstrap a fit
#'
#' `bootstrap_fit()` refits the model to many data sets: systems drawn with replacement from the
#' data (`"cases"`), or simulated from the estimate (`"parametric"`). `sampler()` on a model gives
#' the case bootstrap as a function of the number of replicates. On a fit it gives a function that
#' draws parameters: from the replicates of a bootstrap, and otherwise from the asymptotic normal.
#'
#' For a maintenance log, each unit's whole history is resampled as one case, or is simulated as in
#' [simulate()][rdata]. For other data, the parametric bootstrap refuses late entry, the terms of a
#' warranty, and teardowns unless the masking is estimated.
#'
#' A replicate fails if its fit does not converge, or leaves undetermined a parameter that the
#' original fit determined. Failures are counted, reported, and left out.
#'
#' @inheritSection simulation_study Threads and workers
#' @param fit A fit that holds its model and data.
#' @param replicates The number of data sets, from 2 to 10 million.
#' @param type A string. For `confint()`: percentile, bias-corrected and accelerated, normal or
#'   basic.
#' @param ... For the parametric bootstrap, how the data were observed and masked: `tau` or
#'   `observe`, and `p`, as in [rdata()]. For `sampler()`, arguments of the solver of [fit()].
#' @param model A likelihood model, or a fit.
#' @param df A data frame.
#' @param par Starting values: numbers. A series model needs none.
#' @param nthreads The number of processes for a model written in R (not on Windows), or of threads
#'   for a series model, for which `NULL` keeps the package's option.
#' @param object A bootstrap.
#' @inheritParams confint.maskedcauses_fit
#' @return A bootstrap is a fit that also inherits from `"fisher_boot"`. It has a row for each good
#'   replicate in `replicates` (also `t`), their number in `R`, and the number of failed replicates
#'   in `failed`. Its `vcov()`, [se()], [bias()] and `confint()` come from the replicates.
#' @examples
#' model <- exp_series_md_c1_c2_c3()
#' set.seed(1)
#' df <- rdata(model)(c(1, 2), n = 100, tau = 1, p = 0.3)
#' estimate <- fit(model)(df)
#' resampled <- bootstrap_fit(estimate, replicates = 200)
#' confint(resampled, type = "bca")
#' se(bootstrap_fit(estimate, 200, "parametric", tau = 1, p = 0.3))
#' bias(sampler(model, df)(200))
#' sampler(estimate)(3)
#' @export
bootstrap_fit <- function(fit, replicates = 1000, type = c("cases", "parametric"), ...) {
  if (!inherits(fit, "maskedcauses_fit") || is.null(fit[["model"]])) {
    fail_argument("fit", "a fit that holds its model and data", fit)
  }
  check_whole(replicates, least = 2, most = max_replicates)
  check_size(2 * replicates * length(fit$par), "These replicates")
  type <- choose_one(type, c("cases", "parametric"))
  if (!fit$converged) {
    fail(
      "not_converged", "Only a converged fit can be bootstrapped.", remedy = "`summary()` says why."
    )
  }
  if (type == "cases") {
    check_dots(...)
    check_enough_units(fit$data, "The case bootstrap")
  }
  new_bootstrap(fit, fit_replicates(fit, replicates, type, ...), type)
}

refit_job <- function(fit, layout) {
  list(model = layout$spec, start = core_par(fit), constraints = fit$constraints)
}

# A row of estimates for each replicate, with NA for one that failed.
fit_replicates <- function(fit, replicates, type, ...) UseMethod("fit_replicates", fit_kind(fit))

#' @export
fit_replicates.series_kind <- function(fit, replicates, type, ...) {
  layout <- fit_layout(fit)
  job <- refit_job(fit, layout)
  results <- if (type == "cases") {
    columns <- frame_with_design(fit$model, fit$data)$values
    run_batches(
      draw_seeds(replicates), case_replicates, list(job, columns, new.env(parent = emptyenv()))
    )
  } else {
    record_replicates(fit, job, replicates, ...)
  }
  part <- function(k) t(results[(k - 1) * length(fit$par) + seq_along(fit$par), , drop = FALSE])
  structure(part(1), centred = if (has_covariates(fit$model)) part(3))
}

# The rows are sorted once for all batches. A worker's copy of `kept` holds no valid pointer.
case_replicates <- function(seeds, job, columns, kept) {
  results <- rust_replicate_cases(job, kept$resampler, seeds)
  if (is.object(results) && results$kind == "Malformed") {
    kept$resampler <- native(rust_resampler(job$model, columns))
    results <- rust_replicate_cases(job, kept$resampler, seeds)
  }
  native(results)
}

#' @export
fit_replicates.general_kind <- function(fit, replicates, type, ..., .processes = 1) {
  refit <- refitter(fit)
  label <- "Fitting replicates"
  if (type == "parametric") {
    generate <- rdata(fit$model)
    estimates <- lapply_with_progress(label, seq_len(replicates), function(i) {
      refit(generate(fit$par, fit$nobs, ...))
    })
    return(do.call(rbind, estimates))
  }
  check_size(replicates * NROW(fit$data), "These replicates")
  statistic <- function(df, rows) {
    if (.processes == 1) advance_progress(label)
    refit(if (is.null(dim(df))) df[rows] else df[rows, , drop = FALSE])
  }
  parallel <- if (.processes > 1) "multicore" else "no"
  with_progress(label, total = replicates + 1, {
    boot::boot(fit$data, statistic, replicates, parallel = parallel, ncpus = .processes)$t
  })
}

new_bootstrap <- function(fit, estimates, type) {
  determined <- !fit$status %in% c("unidentified", "vanished", "infinite", "aliased")
  good <- rowSums(is.na(estimates[, determined, drop = FALSE])) == 0
  replicates <- estimates[good, , drop = FALSE]
  replicates[, fit$status %in% c("unidentified", "infinite", "aliased")] <- NA
  dimnames(replicates) <- list(NULL, names(fit$par))
  if (sum(good) < 2) {
    fail("replicates", paste("Only", sum(good), "of", length(good), "replicates could be fitted."))
  }
  if (!all(good)) {
    caution(
      "replicates", paste(sum(!good), "of", length(good), "replicates failed, and were left out."),
      remedy = "If they are many, the intervals are too narrow: prefer profile intervals.",
      failed = sum(!good)
    )
  }
  if (!is.null(attr(estimates, "centred"))) {
    fit$series$centred$replicates <- attr(estimates, "centred")[good, , drop = FALSE]
  }
  fit$vcov <- fit$sigma <- blank_unknown(stats::cov(replicates), fit$status, TRUE)
  fit[c("replicates", "t", "R", "failed", "type")] <- list(
    replicates, replicates, sum(good), sum(!good), type
  )
  class(fit) <- union(c("maskedcauses_boot", "maskedcauses_fit", "fisher_boot"), class(fit))
  fit
}

#' @rdname bootstrap_fit
#' @export
sampler <- function(model, ...) UseMethod("sampler")

#' @rdname bootstrap_fit
#' @export
#' @rawNamespace S3method(sampler, maskedcauses_model, sampler.likelihood_model)
sampler.likelihood_model <- function(model, df, par, nthreads = 1, ...) {
  check_whole(nthreads, most = 256)
  estimate <- if (missing(par)) fit(model)(df, ...) else fit(model)(df, par, ...)
  # Another package's `fit()` may have served.
  if (!inherits(estimate, "maskedcauses_fit")) {
    estimate <- fisher_mle(estimate$par, estimate$vcov, estimate$loglik, nobs = NROW(df))
  }
  estimate[c("model", "data")] <- list(model, keep_data(df))
  function(n, ...) {
    warn_of_dots(...)
    check_whole(n, least = 2, most = max_replicates)
    new_bootstrap(estimate, fit_replicates(estimate, n, "cases", .processes = nthreads), "cases")
  }
}

#' @rdname bootstrap_fit
#' @export
sampler.series_model <- function(model, df, par = NULL, nthreads = NULL, ...) {
  if (!is.null(nthreads)) check_whole(nthreads, most = 256)
  estimate <- fit(model)(df, par, ...)
  function(n, ...) {
    warn_of_dots(...)
    if (!is.null(nthreads)) rlang::local_options(maskedcauses.threads = nthreads)
    bootstrap_fit(estimate, n)
  }
}

#' @export
sampler.maskedcauses_fit <- function(model, ...) {
  warn_of_dots(...)
  if (anyNA(model$vcov)) {
    fail("argument", "Drawing parameters needs a covariance matrix, but this fit's holds NA.")
  }
  # In standard units, as parameters can differ by many orders of magnitude.
  scale <- se(model)
  parts <- eigen(model$vcov / tcrossprod(replace(scale, scale == 0, 1)), symmetric = TRUE)
  root <- t(parts$vectors * scale) * sqrt(pmax(parts$values, 0))
  function(n = 1, ...) {
    warn_of_dots(...)
    check_whole(n, most = max_replicates)
    draws <- matrix(stats::rnorm(n * length(scale)), n) %*% root + rep(model$par, each = n)
    `colnames<-`(draws, names(model$par))
  }
}

#' @export
sampler.maskedcauses_boot <- function(model, ...) {
  warn_of_dots(...)
  draw_rows(model$replicates)
}

draw_rows <- function(rows) {
  function(n = 1, ...) {
    warn_of_dots(...)
    check_whole(n, most = max_replicates)
    rows[sample.int(nrow(rows), n, replace = TRUE), , drop = FALSE]
  }
}
