# The generics. Their default methods serve other packages' objects: see 9-package-ecosystem.R.

#' Log-likelihood, score and Hessian of a model
#'
#' Each generic turns a model into a function of the data and the parameters.
#'
#' Series models have exact derivatives. Their functions reuse the prepared data for as long as they
#' get the same, unchanged data frame. Any other object of class `"likelihood_model"` needs only a
#' `loglik()` method; it gets numerical derivatives, [fit()] and all the inference.
#'
#' @inheritSection series_model Data
#' @param model A likelihood model, such as a [series_model()].
#' @param x Any object.
#' @param ... Passed to methods.
#' @return `function(df, par, ...)`, which returns a number, a vector or a matrix without names. For
#'   a series model it also takes the column names of the constructor, and a parameter outside its
#'   range gives `-Inf`, or `NA` for derivatives. Names of `par` that are the model's own are
#'   matched, and the derivatives are in the order of `par`. `is_likelihood_model()` returns `TRUE`
#'   or `FALSE`.
#' @examples
#' model <- exp_series_md_c1_c2_c3()
#' df <- data.frame(t = c(1, 2, 3), omega = c("exact", "exact", "right"),
#'                  x1 = c(TRUE, TRUE, FALSE), x2 = c(FALSE, TRUE, FALSE))
#' loglik(model)(df, c(0.2, 0.1))
#' score(model)(df, c(0.2, 0.1))
#' hess_loglik(model)(df, c(0.2, 0.1))
#' is_likelihood_model(model)
#' @export
loglik <- function(model, ...) UseMethod("loglik")

#' @rdname loglik
#' @export
score <- function(model, ...) UseMethod("score")

#' @rdname loglik
#' @export
hess_loglik <- function(model, ...) UseMethod("hess_loglik")

#' @rdname loglik
#' @export
is_likelihood_model <- function(x) inherits(x, "likelihood_model")

#' Expected Fisher information
#'
#' Minus the mean Hessian of simulated data, unless the model has a formula for it.
#'
#' @inheritParams loglik
#' @return `function(theta, n_obs, n_samples = 1000, ...)`: the information matrix of `n_obs`
#'   systems at the parameters `theta`, from `n_samples` simulated ones. `...` goes to [rdata()].
#' @examples
#' set.seed(1)
#' fim(exp_series_md_c1_c2_c3())(c(1, 2), n_obs = 100, tau = 1, p = 0.2)
#' @export
fim <- function(model, ...) UseMethod("fim")

#' What a model assumes
#'
#' @param model A likelihood model, or a fit of one.
#' @inheritParams loglik
#' @return A character vector.
#' @examples
#' assumptions(wei_series_md_c1_c2_c3())
#' @export
assumptions <- function(model, ...) UseMethod("assumptions")

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment
