#' Confidence intervals for the parameters of a fit
#'
#' * `"wald"`: the estimate plus and minus a multiple of its standard error.
#' * `"log"`: the same on the log scale, for the parameters that must be positive.
#' * `"profile"`: the values that a likelihood ratio test does not reject. It is the most accurate
#'   in small samples, and it also serves parameters without a standard error. A limit that the data
#'   do not set is 0 or infinite.
#'
#' @param object A fit.
#' @param parm Names or numbers of parameters. The default is all.
#' @param level The confidence level: one number between 0 and 1.
#' @param method A string: see above.
#' @param data,model For profiles of a fit that does not hold them, the data frame and the model.
#' @param ... Must be empty.
#' @return A matrix with a row for each parameter.
#' @examples
#' model <- exp_series_md_c1_c2_c3()
#' set.seed(1)
#' estimate <- fit(model)(rdata(model)(c(1, 2), n = 30, p = 0.3))
#' confint(estimate)
#' confint(estimate, method = "profile")
#' @export
confint.maskedcauses_fit <- function(object, parm = NULL, level = 0.95,
                                     method = c("wald", "log", "profile"), data = NULL,
                                     model = NULL, ...) {
  check_dots(...)
  check_level(level)
  method <- choose_one(method, c("wald", "log", "profile"))
  chosen <- match_terms(object, parm, "parm")
  limits <- if (method == "profile") {
    profile_limits(object, data, model, chosen, stats::qchisq(level, 1) / 2)
  } else {
    on_log <- method == "log" & positive_parameters(object, data, model, probe = method == "log")
    wald_limits(object$par, se(object), level, on_log)[chosen, , drop = FALSE]
  }
  dimnames(limits) <- list(names(object$par)[chosen], limit_names(level))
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

# Which parameters must be positive. A model written in R is asked by trying each just below 0.
positive_parameters <- function(fit, data = NULL, model = NULL, probe = TRUE) {
  model <- model %||% fit[["model"]]
  data <- data %||% fit[["data"]]
  par <- fit$par
  if (probe && inherits(model, "series_model")) {
    return(layout_for(model, par)$positive)
  }
  if (!probe || is.null(model) || is.null(data)) {
    return(unname(par > 0))
  }
  value <- likelihood_surface(model, data, fit[["extra"]])$value
  vapply(seq_along(par), function(i) {
    par[[i]] > 0 && value(replace(par, i, -1e-6 * par[i])) == -Inf
  }, logical(1))
}
