# What is read off the replicates of a bootstrap.

#' @export
bias.maskedcauses_boot <- function(x, theta = NULL, ...) {
  warn_of_dots(...)
  truth <- if (is.null(theta)) x$par else as_fit_parameters(theta, x)
  colMeans(x$replicates) - unname(truth)
}

#' @rdname bootstrap_fit
#' @export
confint.maskedcauses_boot <- function(object, parm = NULL, level = 0.95,
                                      type = c("perc", "bca", "norm", "basic"), ...) {
  check_dots(...)
  check_level(level)
  type <- choose_one(type, c("perc", "bca", "norm", "basic"))
  chosen <- match_terms(object, parm, "parm")
  z <- stats::qnorm((1 + c(-level, level)) / 2)
  skew <- if (type == "bca") acceleration(object)
  limits <- vapply(chosen, function(i) {
    estimate <- object$par[[i]]
    values <- object$replicates[, i]
    if (object$status[i] == "fixed") {
      return(c(estimate, estimate))
    }
    if (is.na(object$vcov[i, i])) {
      return(c(NA_real_, NA_real_))
    }
    at <- function(z) stats::quantile(values, stats::pnorm(z), names = FALSE, type = 6)
    shift <- stats::qnorm((sum(values < estimate) + 0.5) / (length(values) + 1))
    switch(type,
      perc = at(z),
      basic = 2 * estimate - at(-z),
      norm = 2 * estimate - mean(values) + z * stats::sd(values),
      bca = at(shift + (shift + z) / pmax(1 - skew[i] * (shift + z), 0))
    )
  }, numeric(2))
  warn_of_missing_limits(object, limits, "bootstrap")
  matrix(
    limits, ncol = 2, byrow = TRUE, dimnames = list(names(object$par)[chosen], limit_names(level))
  )
}

# The acceleration of each parameter's BCa interval, by the jackknife.
acceleration <- function(fit) UseMethod("acceleration", fit_kind(fit))

#' @export
acceleration.series_kind <- function(fit) {
  fit <- up_to_date(fit)
  job <- refit_job(fit, fit_layout(fit))
  cases <- native(rust_resampler(job$model, frame_with_design(fit$model, fit$data)$values))
  on.exit(rust_release(cases))
  with_progress("Fitting the jackknife", native(rust_jackknife(job, cases)))
}

# A model that is written in R leaves out one row at a time, or in large data one of 300 groups.
#' @export
acceleration.general_kind <- function(fit) {
  df <- fit$data
  # A fixed seed, so that the interval is a function of the bootstrap alone.
  groups <- with_seed(1, sample.int(NROW(df))) %% 300
  refit <- refitter(fit)
  estimates <- lapply_with_progress("Fitting the jackknife", unique(groups), function(group) {
    refit(if (is.null(dim(df))) df[groups != group] else df[groups != group, , drop = FALSE])
  })
  estimates <- matrix(as.double(unlist(estimates)), length(fit$par))
  apply(estimates, 1, function(values) native(rust_acceleration(values)))
}
