#' Support and evidence
#'
#' The support for `theta` is its log-likelihood minus the maximum, and its relative likelihood is
#' the exponential of that. The evidence for `theta1` over `theta2` is the difference of their
#' log-likelihoods.
#'
#' @param x A fit.
#' @param theta,theta1,theta2 Parameters: numbers. `theta` may be a matrix with a set in each row.
#' @param data A data frame. A fit that holds its data needs none.
#' @param model A likelihood model. A fit that holds its model needs none.
#' @param ... Passed to methods.
#' @return One number, or one for each row of `theta`.
#' @examples
#' model <- exponential_lifetime("t")
#' df <- data.frame(t = c(2, 3, 5, 10))
#' estimate <- fit(model)(df)
#' support(estimate, 0.1)
#' relative_likelihood(estimate, 0.1)
#' evidence(model, df, 0.2, 0.1)
#' @export
support <- function(x, ...) UseMethod("support")

#' @rdname support
#' @export
support.maskedcauses_fit <- function(x, theta, data = NULL, model = NULL, ...) {
  context <- fit_context(x, data, model)
  value <- likelihood_surface(context$model, context$data, c(list(...), x[["extra"]]))$raw
  warn_if_no_likelihood(x)
  names <- fit_traits(x)$model_names
  at <- function(theta) value(stats::setNames(as_fit_parameters(theta, x), names)) - x$loglik
  with_progress("Computing", unname(if (is.matrix(theta)) apply(theta, 1, at) else at(theta)))
}

#' @rdname support
#' @export
relative_likelihood <- function(x, ...) UseMethod("relative_likelihood")

#' @rdname support
#' @export
relative_likelihood.maskedcauses_fit <- function(x, theta, data = NULL, model = NULL, ...) {
  exp(support(x, theta, data, model, ...))
}

#' @rdname support
#' @export
evidence <- function(model, ...) UseMethod("evidence")

#' @rdname support
#' @export
#' @rawNamespace S3method(evidence, maskedcauses_model, evidence.likelihood_model)
evidence.likelihood_model <- function(model, data, theta1, theta2, ...) {
  check_numbers(theta1, "theta1", "finite numbers")
  check_numbers(theta2, "theta2", "finite numbers")
  value <- loglik(model)
  unname(value(data, theta1, ...) - value(data, theta2, ...))
}

#' Likelihood intervals and profiles
#'
#' The profile of a parameter is the log-likelihood, maximised over the others. Its 1/k likelihood
#' interval holds the values whose profile likelihood is at least 1/k of the maximum. A limit that
#' the data do not set is 0 or infinite. Under heavy masking a profile can have more than one peak,
#' and the interval of a series model then spans all that are high enough. A grid of more than 200
#' points follows the fit's own mode and looks for no other.
#'
#' @inheritParams support
#' @param k One number above 1.
#' @param param Names or numbers of parameters: one or two for a profile. For intervals the default
#'   is all.
#' @param grid The values to profile at: numbers for one parameter; for two, a list of two vectors
#'   to cross, or a matrix or data frame of two columns.
#' @param n_grid,range_mult Without `grid`: the number of values for each parameter, and the number
#'   of standard errors that they reach to each side. `n_grid` is at most 100,000, or 300 for two
#'   parameters.
#' @return `likelihood_interval()` returns a matrix with the columns `lower` and `upper`.
#'   `profile_loglik()` returns a data frame of the parameters, `loglik`, `support` and
#'   `relative_likelihood`.
#' @examples
#' model <- wei_series_md_c1_c2_c3()
#' set.seed(1)
#' estimate <- fit(model)(rdata(model)(c(1, 150, 2, 100), n = 100, p = 0.3))
#' likelihood_interval(estimate, k = 8)
#' profile_loglik(estimate, param = "x2.shape", n_grid = 5)
#' @export
likelihood_interval <- function(x, ...) UseMethod("likelihood_interval")

#' @rdname likelihood_interval
#' @export
likelihood_interval.maskedcauses_fit <- function(x, data = NULL, model = NULL, k = 8, param = NULL,
                                                 ...) {
  check_dots(...)
  check_numbers(k, "k", "one number above 1", function(k) k > 1 & k < 1e300, one = TRUE)
  chosen <- match_terms(x, param, "param")
  warn_if_unreliable(x)
  tell_of_prior(x)
  structure(
    profile_limits(x, data, model, chosen, log(k)),
    dimnames = list(names(x$par)[chosen], c("lower", "upper")), k = k,
    relative_likelihood_cutoff = 1 / k,
    class = c("maskedcauses_interval", "likelihood_interval", "matrix", "array")
  )
}

#' @export
print.maskedcauses_interval <- function(x, ...) {
  k <- attr(x, "k")
  cat(sprintf("1/%.4g Likelihood Interval (R >= %.3g)\n", k, 1 / k))
  cat(strrep("-", 35), "\n", sep = "")
  print(unclass(x), ...)
  invisible(x)
}

#' @rdname likelihood_interval
#' @export
profile_loglik <- function(x, ...) UseMethod("profile_loglik")

#' @rdname likelihood_interval
#' @export
profile_loglik.maskedcauses_fit <- function(x, data = NULL, model = NULL, param, grid = NULL,
                                            n_grid = 50, range_mult = 4, ...) {
  check_dots(...)
  chosen <- match_terms(x, param, "param")
  if (length(chosen) > 2 || anyDuplicated(chosen)) {
    fail_argument("param", "one or two parameters", param)
  }
  if (any(x$status[chosen] %in% c("fixed", "aliased"))) {
    fail_argument("param", "parameters that are not fixed or collinear", param)
  }
  grid <- as_grid(
    grid %||% default_grid(x, data, model, chosen, n_grid, range_mult), term_names(x)[chosen]
  )
  values <- profile_heights(x, data, model, chosen, grid)
  profile <- data.frame(grid, values, values - top_height(x), exp(values - top_height(x)))
  names(profile) <- c(term_names(x)[chosen], "loglik", "support", "relative_likelihood")
  with_prior_note(profile, x)
}

default_grid <- function(fit, data, model, chosen, n_grid, range_mult) {
  check_whole(n_grid, least = 2, most = if (length(chosen) == 1) 1e5 else 300)
  check_positive(range_mult, one = TRUE)
  positive <- positive_parameters(fit, data, model)
  lapply(chosen, function(i) {
    estimate <- fit$par[[i]]
    reach <- range_mult * se(fit)[[i]]
    ends <- estimate + c(-reach, reach)
    if (!isTRUE(reach > 0)) ends <- open_range(fit, data, model, i, range_mult)
    if (positive[i] && ends[1] <= 0) {
      ends[1] <- max(estimate * exp(-reach / estimate), 1e-3 * ends[2], na.rm = TRUE)
    }
    if (fit_traits(fit)$most[i] == 1) ends <- pmin(pmax(ends, 0), 1)
    seq(ends[1], ends[2], length.out = n_grid)
  })
}

# A range for a parameter without a standard error, from whatever limits its profile has.
open_range <- function(fit, data, model, i, range_mult) {
  ends <- profile_limits(fit, data, model, i, range_mult^2 / 2)
  finite <- ends[is.finite(ends) & ends != 0]
  anchor <- if (length(finite) > 0) finite[1] else fit$par[[i]]
  c(
    if (ends[1] > -Inf) ends[1] else anchor - abs(anchor) / 2,
    if (ends[2] < Inf) ends[2] else anchor + 4 * abs(anchor)
  )
}

as_grid <- function(grid, terms) {
  columns <- length(terms)
  is_axes <- is.list(grid) && !is.data.frame(grid) && all(vapply(grid, is.numeric, logical(1)))
  if (is_axes && prod(lengths(grid)) <= 1e6) {
    grid <- expand.grid(unname(in_named_order(grid, terms, "grid")))
  }
  points <- if (is.data.frame(grid) || is.numeric(grid)) as.matrix(grid)
  if (!is.numeric(points) || ncol(points) != columns || nrow(points) == 0 ||
    !all(is.finite(points))) {
    fail_argument("grid", paste("finite numbers for", count_of(columns, "parameter")), grid)
  }
  places <- named_places(colnames(points), list(terms), "grid")
  unname(points[, places %||% seq_len(columns), drop = FALSE])
}
