#' Confidence intervals for the parameters of a fit
#'
#' * `"wald"`: the estimate plus and minus a multiple of its standard error.
#' * `"log"`, or `"delta"`: the same on the log scale, for the parameters that must be positive.
#' * `"profile"`: the values that a likelihood ratio test does not reject. It is the most accurate
#'   in small samples, and it also serves parameters without a standard error. A limit that the data
#'   do not set is 0 or infinite.
#'
#' For the result of [fit()] the default is `"wald"`. For that of [fit_masked()] it is `"profile"`,
#' or `"log"` where the two agree; it is chosen, and small samples are corrected, as in
#' [predict()][predict.maskedcauses_fit]. `summary()` and `tidy()` have the same default.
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
  inference <- if (is_masked_fit(object) && !any(given)) open_inference(object)
  on.exit(close_inference(inference))
  method <- parameter_method(object, inference, level, method)
  if (method == "wald") warn_of_unused(names(given)[given], "with Wald limits")
  if (method == "profile") warn_if_unreliable(object)
  limits <- coefficient_limits(object, inference, chosen, level, method, data, model)
  warn_of_missing_limits(object, limits, method)
  tell_of_prior(object)
  limits
}

parameter_method <- function(fit, inference, level, method) {
  if (identical(method, c("wald", "log", "profile"))) method <- "wald"
  if (is.null(method) && is_masked_fit(fit) && !is.null(inference)) {
    errors <- list(link_error = sqrt(diag(core_covariance(fit))))
    z <- stats::qnorm((1 + level) / 2)
    method <- default_method(inference, seq_len(fit$series$m), z, errors)
  }
  usual <- if (is_masked_fit(fit)) "profile" else "wald"
  sub("delta", "log", choose_one(method %||% usual, c("wald", "log", "profile", "delta")))
}

coefficient_limits <- function(fit, inference, chosen, level, method, data = NULL, model = NULL) {
  limits <- if (method != "profile") {
    on_log <- method == "log" & positive_parameters(fit, data, model, probe = method == "log")
    limits <- wald_limits(fit$par, se(fit), level, on_log)
    if (method == "log" && is_masked_fit(fit)) {
      most <- fit_layout(fit)$most
      limits <- pmax(limits, fit$constraints$lower %||% -Inf, ifelse(most == 1, 0, -Inf))
      limits <- pmin(limits, fit$constraints$upper %||% Inf, most)
    }
    limits[chosen, , drop = FALSE]
  } else if (is_masked_fit(fit) && !is.null(inference)) {
    parameter_limits(inference, chosen, new_confidence(level)$spec)
  } else {
    profile_limits(fit, data, model, chosen, stats::qchisq(level, 1) / 2)
  }
  dimnames(limits) <- list(names(fit$par)[chosen], limit_names(level))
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
