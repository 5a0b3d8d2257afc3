#' Confidence intervals for the parameters of a fit
#'
#' * `"wald"`: the estimate plus and minus a multiple of its standard error.
#' * `"log"`, or `"delta"`: the same on the log scale, for the parameters that must be positive.
#' * `"profile"`: the values that a likelihood ratio test does not reject. It is the most accurate
#'   in small samples, and it also serves parameters without a standard error. A limit that the data
#'   do not set is 0 or infinite.
#'
#' For the result of [fit()] the default is `"wald"`. For that of [fit_masked()] it is `"profile"`,
#' or `"log"` if there are so many failures that the two agree, or if profiles would take too long.
#' [predict()][predict.maskedcauses_fit] describes that choice, and the corrections for small
#' samples. `summary()` and `tidy()` have the same default.
#'
#' @param object A fit.
#' @param parm Names or numbers of parameters. The default is all.
#' @param level The confidence level: one number between 0 and 1.
#' @param method `NULL`, or a string: see above.
#' @param data,model For profiles of a fit that does not hold them, the data frame and the model.
#' @param ... Must be empty.
#' @return A matrix with a row for each parameter. If a limit is `NA`, a warning says why.
#' @examples
#' model <- exp_series_md_c1_c2_c3()
#' set.seed(1)
#' estimate <- fit(model)(rdata(model)(c(1, 2), n = 30, p = 0.3))
#' confint(estimate)
#' confint(estimate, method = "profile")
#' @export
confint.maskedcauses_fit <- function(object, parm = NULL, level = 0.95, method = NULL, data = NULL,
                                     model = NULL, ...) {
  check_dots(...)
  check_level(level)
  chosen <- match_terms(object, parm, "parm")
  given <- c(data = !is.null(data), model = !is.null(model))
  inference <- if (!any(given)) own_inference(object)
  on.exit(close_inference(inference))
  method <- parameter_method(object, inference, level, method)
  if (method == "wald") warn_of_unused(names(given)[given], "with Wald limits")
  if (method == "profile") warn_if_unreliable(object)
  limits <- coefficient_limits(object, inference, chosen, level, method, data, model)
  warn_of_missing_limits(object, limits, method)
  tell_of_prior(object)
  limits
}

# The inference from which a fit's own limits come, or NULL if they keep to the original's methods.
own_inference <- function(fit) UseMethod("own_inference", fit_kind(fit))

#' @export
own_inference.general_kind <- function(fit) NULL

#' @export
own_inference.masked_kind <- function(fit) open_inference(fit)

# One of "wald", "log" and "profile".
parameter_method <- function(fit, inference, level, method) {
  if (identical(method, c("wald", "log", "profile"))) method <- "wald"
  method <- method %||% usual_method(fit, inference, level)
  sub("delta", "log", choose_one(method, c("wald", "log", "profile", "delta")))
}

usual_method <- function(fit, inference, level) UseMethod("usual_method", fit_kind(fit))

#' @export
usual_method.general_kind <- function(fit, inference, level) "wald"

#' @export
usual_method.masked_kind <- function(fit, inference, level) {
  if (is.null(inference)) {
    return("profile")
  }
  errors <- list(link_error = sqrt(diag(core_covariance(fit))))
  default_method(inference, seq_len(fit$series$m), stats::qnorm((1 + level) / 2), errors)
}

coefficient_limits <- function(fit, inference, chosen, level, method, data = NULL, model = NULL) {
  limits <- chosen_limits(fit, inference, chosen, level, method, data, model)
  `dimnames<-`(limits, list(names(fit$par)[chosen], limit_names(level)))
}

chosen_limits <- function(fit, inference, chosen, level, method, data, model) {
  UseMethod("chosen_limits", fit_kind(fit))
}

#' @export
chosen_limits.general_kind <- function(fit, inference, chosen, level, method, data, model) {
  if (method == "profile") {
    return(profile_limits(fit, data, model, chosen, stats::qchisq(level, 1) / 2))
  }
  on_log <- method == "log" & positive_parameters(fit, data, model, probe = method == "log")
  wald_limits(fit$par, se(fit), level, on_log)[chosen, , drop = FALSE]
}

#' @export
chosen_limits.masked_kind <- function(fit, inference, chosen, level, method, data, model) {
  if (method == "profile" && !is.null(inference)) {
    return(parameter_limits(inference, chosen, new_confidence(level)$spec))
  }
  limits <- NextMethod()
  if (method == "log") {
    most <- fit_layout(fit)$most[chosen]
    limits <- pmax(limits, fit$constraints$lower[chosen] %||% -Inf, ifelse(most == 1, 0, -Inf))
    limits <- pmin(limits, fit$constraints$upper[chosen] %||% Inf, most)
  }
  limits
}

limit_names <- function(level) paste0(signif(50 * (1 + c(-level, level)), 8), "%")

wald_limits <- function(estimate, std_error, level, on_log) {
  reach <- stats::qnorm((1 + level) / 2) * std_error
  limit <- function(by) {
    ifelse(rep_len(on_log, length(by)), estimate * exp(by / estimate), estimate + by)
  }
  cbind(limit(-reach), limit(reach))
}
