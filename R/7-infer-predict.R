prediction_types <- c("survival", "hazard", "cumhaz", "quantile", "mean", "cuminc", "cause")

#' Predict lifetimes and causes from a series fit
#'
#' | `type` | Gives |
#' |---|---|
#' | `"survival"`, `"hazard"`, `"cumhaz"` | Survival, hazard or cumulative hazard at `times` |
#' | `"quantile"` | The age by which the share `p` has failed, or `Inf`; 0.1 gives the B10 life |
#' | `"mean"` | The mean life, which may be `Inf` |
#' | `"cuminc"` | For each component, the probability that the system has failed of it by `times` |
#' | `"cause"` | For each failed row, the probability that each candidate was the cause |
#'
#' A prediction that the data do not determine is `NA`, as for one of two components that cannot be
#' told apart. A component whose estimated hazard is 0 is predicted never to fail, but its
#' likelihood limits say how soon it might.
#'
#' @section Limits:
#' * `"profile"`: the least and the greatest value that a likelihood ratio test does not reject.
#'   These limits hold with few failures, and the bands of survival agree with the limits of the
#'   quantiles. A limit that the data do not set is the end of the range, such as 0 or `Inf`.
#' * `"delta"`: a multiple of the standard error, on the log or logit scale. It needs many failures.
#'
#' The default is the profile. It is the delta method where every component concerned has over about
#' 1,100 failures of known cause, so that the two agree to 2% of the width, and for a model so large
#' that profiles would take minutes. For the result of [bootstrap_fit()] it is the replicates. The
#' result prints which was used, and holds it in its attribute `method`.
#'
#' Two corrections serve very small samples. Where a shape rests on too few failures and is steep,
#' the limits are widened to include those of the best fit that has no such shape. A component that
#' is never a candidate gets an exact one-sided bound.
#'
#' @section Warnings:
#' The classes are `maskedcauses_warning_` followed by:
#' * `few_failures`: the result depends on a shape that rests on too few failures.
#' * `extrapolation`: it concerns ages over three times the oldest in the data. With
#'   covariates, it concerns conditions far outside those of the data.
#' * `boundary`: it concerns a component whose estimated hazard is 0.
#' * `undetermined`: it is `NA`, because terms that are collinear in the data are not related in the
#'   same way in `newdata`, or because the data lack that combination of levels.
#' * `no_limits`: some limits are `NA`, for the reason given.
#'
#' @param object The fit of a series model.
#' @param newdata `NULL`, or a data frame like that of the fit. For `"cause"` its failures are the
#'   ones to explain. Other types give a set of predictions for each of its rows. Without `times`,
#'   the types that need them use each row's own age. If the fit has covariates it needs their
#'   columns, and the default is the data of the fit. A fit under a schedule needs steady conditions
#'   here.
#' @param type A string: see above.
#' @param times Ages: numbers that are not negative. The default is a grid over the observed ages.
#' @param p The shares that have failed at the lives to predict, so 0.1 gives the B10 life.
#' @param component The name or number of a component, to predict for it alone; several make a
#'   subsystem. For `"cuminc"` and `"cause"`, the components whose rows to return.
#' @param omit Names or numbers of components to leave out, as if they never failed. It does not
#'   apply to `"cause"`.
#' @param conf.int `TRUE` to add `.std_error`, `.pred_lower` and `.pred_upper`. Giving `method` or
#'   `side` does that too.
#' @param conf.level The confidence level: one number between 0 and 1.
#' @param ... Must be empty.
#' @param method `NULL`, `"profile"` or `"delta"`: see Limits.
#' @param side `"both"`, or `"lower"` or `"upper"` for a one-sided limit. The other limit is then
#'   the end of the range. With fixed shapes and failures of known cause, a one-sided likelihood
#'   limit is the bound of a demonstration test: for `r` failures, the lower bound on life is the
#'   chi-squared bound with `2r + 2` degrees of freedom.
#' @param age `NULL`, or the ages at which units are known to work: numbers, or the name of a column
#'   of `newdata`. Times, quantiles and means are total ages, not remaining life.
#' @return A data frame. `.row`, `.age`, `.eval_time`, `.quantile` and `.component` say what each
#'   row is about, where they apply, and `.pred_<type>` holds the prediction.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' predict(fit, type = "quantile", p = c(0.01, 0.1), conf.int = TRUE)
#' predict(fit, type = "survival", times = 1000, side = "lower")
#' predict(fit, type = "quantile", p = 0.1, omit = "controller")
#' predict(fit, type = "mean", age = c(0, 5000))
#' predict(fit, type = "cuminc", times = 5000)
#' head(predict(fit, type = "cause"))
#' @export
predict.maskedcauses_fit <- function(object, newdata = NULL, type = "survival", times = NULL,
                                     p = 0.1, component = NULL, omit = NULL, conf.int = FALSE,
                                     conf.level = 0.95, ..., method = NULL, side = "both",
                                     age = NULL) {
  check_dots(...)
  object <- up_to_date(object)
  inference <- open_inference(object, fit_layout(object))
  on.exit(close_inference(inference))
  if (missing(type) && !missing(p)) type <- "quantile"
  type <- choose_one(type, prediction_types)
  check_flag(conf.int)
  confidence <- new_confidence(conf.level, side, method)
  given <- c(
    times = !is.null(times), p = !missing(p), age = !is.null(age),
    conf.level = !missing(conf.level), method = !is.null(method), side = confidence$side != "both"
  )
  if (missing(conf.int)) conf.int <- any(given[c("method", "side")])
  warn_of_unused_in_prediction(given, type, conf.int)
  if (!is.null(newdata)) newdata <- with_meter_read(object, newdata)
  target <- prediction_target(inference, type, newdata, times, p, component, omit, age)
  found <- with_progress("Predicting", predicted(inference, target, if (conf.int) confidence))
  warn_of_cautions(
    inference, "prediction", target$system, prediction_reach(inference, target, found), newdata
  )
  warn_of_far_conditions(object, newdata, "prediction")
  warn_of_undetermined(object, found$undetermined, "prediction")
  columns <- c(target$keys, stats::setNames(found["estimate"], paste0(".pred_", type)))
  if (!conf.int) {
    return(with_prior_note(new_frame(columns), object))
  }
  warn_of_missing_limits(object, c(found$lower, found$upper)[!found$undetermined], found$method)
  columns[c(".std_error", ".pred_lower", ".pred_upper")] <- found[c("std_error", "lower", "upper")]
  subjects <- target$about %||% target$system
  new_limits_table(columns, inference, confidence, found$method, subjects, "confidence")
}

warn_of_unused_in_prediction <- function(given, type, conf.int) {
  used <- c(
    if (type %in% c("survival", "hazard", "cumhaz", "cuminc")) "times",
    if (type == "quantile") "p", if (type != "cause") "age"
  )
  about_limits <- c("conf.level", "method", "side")
  given <- names(given)[given]
  warn_of_unused(setdiff(given, c(used, about_limits)), paste0("with `type = \"", type, "\"`"))
  if (!conf.int) warn_of_unused(intersect(given, about_limits), "without `conf.int = TRUE`")
}

#' A target's estimates and, with a `confidence`, the rest of `estimate_curves()`
#' @noRd
predicted <- function(inference, target, confidence = NULL) {
  fit <- inference$fit
  if (isTRUE(target$is_worn) && !is.null(confidence)) {
    fail(
      "argument", "The chance of a cause has no limits where conditions change.",
      remedy = "Leave out `conf.int`, `method` and `side`."
    )
  }
  found <- if (!is.null(confidence)) {
    estimate_curves(inference, target$curves, confidence, target$system, target$about)
  } else if (length(fit$series$confounded) > 0 || any(fit$status == "infinite")) {
    delta_method(inference, target$curves, 0, target$system, target$about)
  } else {
    list(estimate = target$estimate %||% curve_values(inference, target$curves))
  }
  if (isTRUE(target$is_worn)) found$estimate <- replace(target$estimate, is.na(found$estimate), NA)
  is_life <- target$type %in% c("quantile", "mean")
  # The estimate of a vanished component only stands in for a hazard of 0.
  idle <- has_zero_hazard(fit, inference$layout, target$system, target$about)
  found$estimate[idle] <- if (is_life) Inf else as.double(target$type == "survival")
  most <- if (target$type %in% c("survival", "cuminc", "cause")) 1 else Inf
  if (!is.null(confidence)) found <- with_open_side(found, confidence$side, most)
  without_undetermined(found, inference, target$curves)
}

# The greatest age that a prediction says something of.
prediction_reach <- function(inference, target, found) {
  ages <- c(target$keys$.age, target$keys$.eval_time, if (target$type == "quantile") found$estimate)
  is_endless <- target$type == "mean" || (target$type == "cuminc" && any(ages == Inf))
  if (is_endless && !has_covariates(inference$fit$model)) {
    ages <- c(ages, late_age(inference, target$system, max(target$keys$.age, 0)))
  }
  max(0, ages[is.finite(ages)])
}
