# What any "likelihood_model" gets from its loglik() method.
#
# Each is registered for "maskedcauses_model" too, the class by which other packages' generics
# find our methods.

numerical_function <- function(model, order, ...) {
  value <- loglik(model, ...)
  function(df, par, ...) {
    check_numbers(par, "par", "finite numbers")
    numerical_derivative(function(par) value(df, par, ...), par, order)
  }
}

#' @export
#' @rawNamespace S3method(score, maskedcauses_model, score.likelihood_model)
score.likelihood_model <- function(model, ...) {
  method <- specific_method("score", model)
  if (is.null(method)) numerical_function(model, 1, ...) else method(model, ...)
}

#' @export
#' @rawNamespace S3method(hess_loglik, maskedcauses_model, hess_loglik.likelihood_model)
hess_loglik.likelihood_model <- function(model, ...) {
  method <- specific_method("hess_loglik", model)
  if (is.null(method)) numerical_function(model, 2, ...) else method(model, ...)
}

#' @export
#' @rawNamespace S3method(fim, maskedcauses_model, fim.likelihood_model)
fim.likelihood_model <- function(model, ...) {
  method <- specific_method("fim", model)
  if (!is.null(method)) {
    return(method(model, ...))
  }
  generate <- rdata(model, ...)
  function(theta, n_obs, n_samples = 1000, ...) {
    check_positive(n_obs, one = TRUE)
    check_whole(n_samples)
    information <- -n_obs / n_samples * hess_loglik(model)(generate(theta, n_samples, ...), theta)
    name_matrix(information, names(theta))
  }
}

#' @export
assumptions.likelihood_model <- function(model, ...) {
  method <- foreign_method("assumptions", class(model))
  if (is.null(method)) warn_of_dots(...)
  if (is.null(method)) character() else method(model, ...)
}

#' @rawNamespace S3method(print, maskedcauses_model, print_any_model)
print_any_model <- function(x, ...) {
  warn_of_dots(...)
  kind <- class(x)[!startsWith(class(x), "maskedcauses_")][1]
  cat("Likelihood model: ", kind, "\n", sep = "")
  families <- if (inherits(x, "series_model")) x[["families"]]
  if (!is.null(families)) {
    labels <- paste0(names(families) %||% seq_along(families), " (", families, ")")
    cat("Components: ", enumerate(labels, most = 12), "\n", sep = "")
  }
  assumed <- assumptions(x)
  if (length(assumed) > 0) cat("Assumptions:\n", paste0("  - ", assumed, "\n"), sep = "")
  invisible(x)
}
