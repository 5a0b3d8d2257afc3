#' Parts of a fit
#'
#' @param x A fit: see [fisher_mle()].
#' @param theta For a bootstrap, the true parameters (numbers), or `NULL`.
#' @param ... Passed to methods.
#' @return
#' * `params()`, `nparams()`: the estimate, and its length.
#' * `se()`: the standard errors.
#' * `bias()`: zeros, the asymptotic bias; for a bootstrap, the mean of the replicates minus the
#'   estimate (or minus `theta`).
#' * `mse()`: the covariance plus the outer product of the bias; one number for one parameter.
#' * `observed_fim()`: minus the Hessian.
#' * `score_val()`, `loglik_val()`: the score and the log-likelihood at the estimate.
#' * `aic()`, `bic()`: as [stats::AIC()] and [stats::BIC()]. Fixed parameters do not count.
#'   `AIC()` and `BIC()` of several fits warn if their likelihoods are not comparable.
#' @examples
#' estimate <- fit(exponential_lifetime("t"))(data.frame(t = c(2, 3, 5, 10)))
#' c(params(estimate), se(estimate), bias(estimate), mse(estimate))
#' c(nparams(estimate), loglik_val(estimate), aic(estimate), bic(estimate))
#' score_val(estimate)
#' observed_fim(estimate)
#' @export
se <- function(x, ...) UseMethod("se")

#' @rdname se
#' @export
params <- function(x, ...) UseMethod("params")

#' @rdname se
#' @export
nparams <- function(x, ...) UseMethod("nparams")

#' @rdname se
#' @export
bias <- function(x, ...) UseMethod("bias")

#' @rdname se
#' @export
mse <- function(x, ...) UseMethod("mse")

#' @rdname se
#' @export
observed_fim <- function(x, ...) UseMethod("observed_fim")

#' @rdname se
#' @export
score_val <- function(x, ...) UseMethod("score_val")

#' @rdname se
#' @export
loglik_val <- function(x, ...) UseMethod("loglik_val")

#' @rdname se
#' @export
aic <- function(x, ...) UseMethod("aic")

#' @rdname se
#' @export
bic <- function(x, ...) UseMethod("bic")

#' @export
se.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  stats::setNames(sqrt(diag(x$vcov)), names(x$par))
}

#' @export
params.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  x$par
}

#' @export
nparams.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  length(x$par)
}

#' @rdname se
#' @export
bias.maskedcauses_fit <- function(x, theta = NULL, ...) {
  warn_of_dots(...)
  if (!is.null(theta)) warn_of_unused("theta", "on the asymptotic bias, which is 0")
  0 * x$par
}

#' @rdname se
#' @export
mse.maskedcauses_fit <- function(x, theta = NULL, ...) {
  warn_of_dots(...)
  error <- x$vcov + tcrossprod(bias(x, theta))
  if (length(error) == 1) error[[1]] else error
}

#' @export
observed_fim.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  if (!is.null(x$hessian)) -x$hessian
}

#' @export
score_val.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  x$score
}

#' @export
loglik_val.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  x$loglik
}

#' @export
aic.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  stats::AIC(logLik(x))
}

#' @export
bic.maskedcauses_fit <- function(x, ...) {
  warn_of_dots(...)
  if (is.null(x$nobs)) fail("argument", "BIC needs the number of observations, but `nobs` is NULL.")
  stats::BIC(logLik(x))
}

#' @export
coef.maskedcauses_fit <- function(object, ...) {
  warn_of_dots(..., .harmless = "complete")
  object$par
}

#' @export
vcov.maskedcauses_fit <- function(object, ...) {
  warn_of_dots(..., .harmless = "complete")
  object$vcov
}

#' @export
nobs.maskedcauses_fit <- function(object, ...) {
  warn_of_dots(..., .harmless = "use.fallback")
  object$nobs %||% NA_integer_
}

#' @export
deviance.maskedcauses_fit <- function(object, ...) {
  warn_of_dots(...)
  -2 * object$loglik
}

#' @export
logLik.maskedcauses_fit <- function(object, ...) {
  warn_of_dots(..., .harmless = "REML")
  warn_if_no_likelihood(object)
  df <- sum(!object$status %in% c("fixed", "aliased"))
  structure(object$loglik, df = df, nobs = object$nobs, class = "logLik")
}

# Without these two, another package's methods for "fisher_mle" would count fixed parameters.
#' @importFrom stats AIC
#' @export
AIC.maskedcauses_fit <- function(object, ..., k = 2) {
  criterion_table(list(object, ...), match.call(), "AIC", function(x) AIC(logLik(x), k = k))
}

#' @importFrom stats BIC
#' @export
BIC.maskedcauses_fit <- function(object, ...) {
  criterion_table(list(object, ...), match.call(), "BIC", function(x) BIC(logLik(x)))
}

criterion_table <- function(fits, call, name, criterion) {
  fits <- unname(fits)
  values <- vapply(fits, criterion, numeric(1))
  if (length(fits) == 1) {
    return(values)
  }
  words <- incomparable(fits)
  if (!is.null(words)) {
    caution(
      "not_comparable",
      paste("These likelihoods are not comparable, so neither are their", name, "values."),
      words
    )
  }
  df <- vapply(fits, function(fit) as.double(attr(logLik(fit), "df")), numeric(1))
  table <- new_frame(stats::setNames(list(df, values), c("df", name)))
  rownames(table) <- argument_labels(call, length(fits))
  table
}

# The user's words for the first arguments of a call.
argument_labels <- function(call, count) {
  make.unique(vapply(as.list(call)[1 + seq_len(count)], rlang::as_label, character(1)))
}

#' @export
assumptions.maskedcauses_fit <- function(model, ...) {
  if (is.null(model[["model"]])) {
    fail_argument("model", "a model, or a fit that holds its own", model)
  }
  c(
    assumptions(model$model, ...), data_assumptions(model),
    if (has_prior(model)) sub("A prior was used: (.*)[.]$", "a prior: \\1", prior_note(model))
  )
}

data_assumptions <- function(fit) UseMethod("data_assumptions", fit_kind(fit))

#' @export
data_assumptions.general_kind <- function(fit) NULL

#' @export
data_assumptions.series_kind <- function(fit) {
  torn_down <- "which failures are torn down does not depend on their hidden causes"
  c(if (count_teardowns(fit$data) > 0) torn_down, record_traits(fit$data)$assumptions)
}
