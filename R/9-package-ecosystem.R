# Life beside the packages that define generics with our names.
#
# Our methods are on classes of our own, so neither side overwrites the other's. Ours are added to
# their generics when they load, and our fallbacks look for theirs at each call.

shared_generics <- c(
  "loglik", "score", "hess_loglik", "fim", "assumptions", "rdata", "sampler", "expectation",
  "se", "params", "nparams", "bias", "mse", "observed_fim", "score_val", "loglik_val", "aic", "bic",
  "support", "relative_likelihood", "evidence", "likelihood_interval", "profile_loglik",
  "ncomponents"
)

register_method <- function(generic, name, class, method) {
  do.call(.S3method, list(name, class, method), envir = generic_scope(generic, name))
}

register_if_absent <- function(generic, name, class, method) {
  is_absent <- is.null(registered_method(generic, name, class))
  if (is_absent && !is.null(method)) register_method(generic, name, class, method)
}

join_ecosystem <- function() {
  # These generics and classes are common to all, so NAMESPACE must not claim the methods.
  register_if_absent(generics::fit, "fit", "likelihood_model", fit_any_model)
  register_if_absent(print, "print", "likelihood_model", print_any_model)
  register_if_absent(mean, "mean", "exp_series", mean.exp_series)
  for (package in ecosystem) {
    setHook(packageEvent(package, "onLoad"), function(package, ...) lend_methods(package))
    if (isNamespaceLoaded(package)) lend_methods(package)
  }
}

lend_methods <- function(package) {
  for (name in shared_generics) {
    generic <- foreign_generic(package, name)
    if (is.null(generic)) next
    ours <- get(name, topenv())
    methods <- as.character(utils::.S3methods(name, envir = generic_scope(ours, name)))
    classes <- substring(methods, nchar(name) + 2)
    for (class in grep("^(maskedcauses_|series_model$)", classes, value = TRUE)) {
      register_if_absent(generic, name, class, registered_method(ours, name, class))
    }
  }
  if (package == "dist.structure") {
    share_exp_series(mean, "mean", mean.exp_series)
    generic <- foreign_generic(package, "ncomponents")
    if (!is.null(generic)) share_exp_series(generic, "ncomponents", ncomponents.exp_series)
  }
}

# That package has a class of the same name, and R keeps one method for a class. So this one takes
# our objects, which are numbers, and hands theirs, which are lists, to the method that they had.
share_exp_series <- function(generic, name, ours) {
  theirs <- registered_method(generic, name, "exp_series")
  register_method(generic, name, "exp_series", function(x, ...) {
    if (!is.list(x)) ours(x, ...) else if (is.null(theirs)) NextMethod() else theirs(x, ...)
  })
}

#' @export
loglik.default <- function(model, ...) delegate("loglik", model, ...)
#' @export
score.default <- function(model, ...) delegate("score", model, ...)
#' @export
hess_loglik.default <- function(model, ...) delegate("hess_loglik", model, ...)
#' @export
fim.default <- function(model, ...) delegate("fim", model, ...)
#' @export
assumptions.default <- function(model, ...) delegate("assumptions", model, ...)
#' @export
rdata.default <- function(model, ...) delegate("rdata", model, ...)
#' @export
sampler.default <- function(model, ...) delegate("sampler", model, ...)
#' @export
evidence.default <- function(model, ...) delegate("evidence", model, ...)
#' @export
expectation.default <- function(x, ...) delegate("expectation", x, ...)
#' @export
se.default <- function(x, ...) delegate("se", x, ...)
#' @export
params.default <- function(x, ...) delegate("params", x, ...)
#' @export
nparams.default <- function(x, ...) delegate("nparams", x, ...)
#' @export
bias.default <- function(x, ...) delegate("bias", x, ...)
#' @export
mse.default <- function(x, ...) delegate("mse", x, ...)
#' @export
observed_fim.default <- function(x, ...) delegate("observed_fim", x, ...)
#' @export
score_val.default <- function(x, ...) delegate("score_val", x, ...)
#' @export
loglik_val.default <- function(x, ...) delegate("loglik_val", x, ...)
#' @export
aic.default <- function(x, ...) delegate("aic", x, ...)
#' @export
bic.default <- function(x, ...) delegate("bic", x, ...)
#' @export
support.default <- function(x, ...) delegate("support", x, ...)
#' @export
relative_likelihood.default <- function(x, ...) delegate("relative_likelihood", x, ...)
#' @export
likelihood_interval.default <- function(x, ...) delegate("likelihood_interval", x, ...)
#' @export
profile_loglik.default <- function(x, ...) delegate("profile_loglik", x, ...)
