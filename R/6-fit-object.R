#' A maximum likelihood fit
#'
#' [fit()] and [fit_masked()] return such objects. `fisher_mle()` builds one from its parts, and
#' `mle_numerical()` from the result of [stats::optim()].
#'
#' A fit is a list that inherits from `"fisher_mle"` and `"mle_fit"`, with the fields `par`, `vcov`,
#' `loglik`, `hessian`, `score`, `nobs`, `converged` and `optim`. `theta.hat`, `sigma` and `loglike`
#' are older names for the first three. A fit made from a model also keeps its `model` and `data`.
#'
#' It has methods for `print()`, [summary()][summary.maskedcauses_fit], `coef()`, `vcov()`,
#' [confint()][confint.maskedcauses_fit], `logLik()`, `AIC()`, `BIC()`, `nobs()`, `deviance()`,
#' [anova()][lrt], [tidy()][tidy.maskedcauses_fit] and the accessors of [se()].
#'
#' @param par The estimate: numbers.
#' @param vcov Its covariance matrix. The default is the inverse of minus `hessian`.
#' @param loglik_val The log-likelihood at the estimate: one number.
#' @param hessian,score_val The Hessian matrix and the score there, or `NULL`.
#' @param nobs The number of observations, or `NULL`.
#' @param converged `TRUE` or `FALSE`.
#' @param optim_result,sol What `optim()` returned. `sol` is from maximising a log-likelihood
#'   (`fnscale = -1`), with `hessian = TRUE` if standard errors are wanted.
#' @return A fit.
#' @examples
#' fisher_mle(c(rate = 0.5), loglik_val = -17, hessian = matrix(-40), nobs = 10)
#'
#' x <- c(4.1, 5.3, 4.7, 6.2, 5.5)
#' log_likelihood <- function(par) sum(dnorm(x, par[1], exp(par[2]), log = TRUE))
#' mle_numerical(optim(c(5, 0), log_likelihood, control = list(fnscale = -1), hessian = TRUE))
#' @export
fisher_mle <- function(par, vcov = NULL, loglik_val, hessian = NULL, score_val = NULL, nobs = NULL,
                       converged = TRUE, optim_result = NULL) {
  check_numbers(par, "par", "finite numbers")
  size <- length(par)
  check_numbers(loglik_val, "loglik_val", "one number", Negate(is.na), one = TRUE)
  if (!is.null(score_val) && !(is.numeric(score_val) && length(score_val) == size)) {
    fail_argument("score_val", count_of(size, "number"), score_val)
  }
  if (!is.null(nobs)) check_whole(nobs, most = Inf)
  check_flag(converged)
  score_val <- in_named_order(score_val, names(par), "score_val")
  hessian <- as_square(hessian, par)
  vcov <- as_square(vcov, par) %||% covariance_from(hessian, size)
  estimate <- list(
    par = as.double(par), vcov = vcov, loglik = loglik_val, hessian = hessian, score = score_val,
    nobs = nobs, converged = converged, status = rep("free", size)
  )
  new_fit(estimate, optim_result, names(par))
}

#' @rdname fisher_mle
#' @export
mle_numerical <- function(sol) {
  if (!is.list(sol) || !all(c("par", "value") %in% names(sol))) {
    fail_argument("sol", "a result of `optim()`", sol)
  }
  fisher_mle(
    sol$par,
    loglik_val = sol$value, hessian = sol[["hessian"]],
    converged = isTRUE((sol[["convergence"]] %||% 0) == 0), optim_result = sol
  )
}

as_square <- function(x, par, name = deparse(substitute(x))) {
  size <- length(par)
  if (is.null(x)) {
    return(NULL)
  }
  if (!is.numeric(x) || length(x) != size^2 || NROW(x) != size) {
    fail_argument(name, paste("a", size, "by", size, "matrix"), x)
  }
  matrix(as.double(in_named_square(as.matrix(x), names(par), name)), size)
}

covariance_from <- function(hessian, size) {
  inverse <- if (!is.null(hessian)) invert_information(-hessian)
  if (!is.null(hessian) && (is.null(inverse) || any(inverse$unknown))) {
    caution(
      "not_identifiable", "The Hessian is not that of a proper maximum, so standard errors are NA.",
      remedy = "Check that the log-likelihood was maximised, not its negative minimised."
    )
  }
  if (is.null(inverse)) {
    return(matrix(NA_real_, size, size))
  }
  blank_unknown(inverse$matrix, ifelse(inverse$unknown, "unidentified", "free"), TRUE)
}

#' The one constructor of fits
#' @param estimate A list of `par`, `vcov`, `loglik`, `hessian`, `score`, `nobs`, `converged` and
#'   `status`. The last says what became of each parameter: see `Status` in the core.
#' @param more A list of further fields.
#' @noRd
new_fit <- function(estimate, optim, labels, more = NULL) {
  par <- estimate$par
  vcov <- estimate$vcov
  if (!is.null(labels)) {
    names(par) <- labels
    dimnames(vcov) <- list(labels, labels)
  }
  fit <- c(list(
    par = par, vcov = vcov, loglik = estimate$loglik, hessian = estimate$hessian,
    score = estimate$score, nobs = estimate$nobs, converged = estimate$converged, optim = optim,
    theta.hat = par, sigma = vcov, loglike = estimate$loglik, status = estimate$status
  ), more, format_version = format_version)
  class(fit) <- c("maskedcauses_fit", "fisher_mle", "mle_fit")
  fit
}

# NA wherever a covariance would mean nothing.
blank_unknown <- function(vcov, status, converged) {
  unknown <- status != "fixed" & (status != "free" | !converged)
  vcov[unknown, ] <- NA
  vcov[, unknown] <- NA
  vcov
}

# Names for tables, also where `par` has none.
term_names <- function(fit) names(fit$par) %||% fit_traits(fit)$terms

# Other values of a fit's parameters, as plain numbers in its order.
as_fit_parameters <- function(theta, fit) {
  values <- as_parameters(theta, length(fit$par), "theta")
  values[term_places(fit, theta) %||% seq_along(values)]
}

term_places <- function(fit, theta) UseMethod("term_places", fit_kind(fit))

#' @export
term_places.general_kind <- function(fit, theta) {
  named_places(names(theta), list(term_names(fit)), "theta")
}

#' @export
term_places.series_kind <- function(fit, theta) {
  is_named_as_fit <- setequal(names(theta), term_names(fit))
  if (is_named_as_fit) NextMethod() else parameter_places(theta, fit_layout(fit), "theta")
}

# Positions of parameters, from their names or numbers; all of them for NULL.
match_terms <- function(fit, chosen, name) {
  if (is.null(chosen)) {
    return(seq_along(fit$par))
  }
  terms <- term_names(fit)
  if (is.character(chosen)) chosen <- spelt_as(chosen, terms)
  found <- match(
    if (is.atomic(chosen)) chosen else NA, if (is.numeric(chosen)) seq_along(terms) else terms
  )
  if (length(found) == 0 || anyNA(found)) {
    fail_argument(
      name, paste0("among ", enumerate(quoted(terms), most = 12), ", or their numbers"), chosen
    )
  }
  found
}
