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

# The acceleration of the BCa interval, by the jackknife: one unit at a time, or in large data one
# of 300 groups at a time.
acceleration <- function(fit) {
  df <- fit$data
  cases <- case_numbers(df)
  rows <- seq_len(max(cases))
  is_counted <- !is.null(fit[["series"]]) && (has_units(df) || !is.null(df[["n_units"]]))
  counts <- if (is_counted) case_counts(df, cases)
  if (length(rows) <= 300) {
    weights <- counts %||% rep(1, length(rows))
    removed <- function(group) as.double(rows == group)
  } else {
    weights <- rep(1, 300)
    # A fixed seed, so that the interval is a function of the bootstrap alone.
    offsets <- with_seed(1, sample.int(300, length(rows), replace = TRUE))
    removed <- function(group) ((counts %||% 1) + (offsets + group) %% 300) %/% 300
  }
  refit <- refitter(fit)
  estimates <- lapply_with_progress("Fitting the jackknife", which(weights > 0), function(group) {
    if (is.null(counts)) {
      kept <- removed(group) == 0
      return(refit(if (is.null(dim(df))) df[kept] else df[kept, , drop = FALSE]))
    }
    df$n_units <- (counts - removed(group))[cases]
    refit(df)
  })
  weights <- weights[weights > 0]
  apply(matrix(unlist(estimates), length(fit$par)), 1, function(values) {
    influence <- stats::weighted.mean(values, weights, na.rm = TRUE) - values
    moment <- function(power) sum(weights * influence^power, na.rm = TRUE)
    if (moment(2) > 0) moment(3) / (6 * moment(2)^1.5) else 0
  })
}
