prediction_types <- c("survival", "hazard", "cumhaz", "quantile", "mean", "cuminc", "cause")

#' Predict lifetimes and causes from a series fit
#'
#' | `type` | Gives |
#' |---|---|
#' | `"survival"`, `"hazard"`, `"cumhaz"` | Survival, hazard or cumulative hazard at `times` |
#' | `"quantile"` | The age by which the share `p` has failed; 0.1 gives the B10 life |
#' | `"mean"` | The mean life, which may be `Inf` |
#' | `"cuminc"` | For each component, the probability that it has ended the system by `times` |
#' | `"cause"` | For each failed row, the probability that each candidate was the cause |
#'
#' Intervals come from the delta method on the log or logit scale, so they stay within the possible
#' range; for the result of [bootstrap_fit()] they are percentiles of its replicates. A prediction
#' that the data do not determine is `NA`, as for one of two components that cannot be told apart. A
#' component on the boundary never fails, and has no interval.
#'
#' @param object The fit of a series model.
#' @param newdata `NULL`, or a data frame like that of the fit. For `"cause"` its failures are the
#'   ones to explain; for the types that take `times`, its time column gives them.
#' @param type A string: see above.
#' @param times Ages: numbers that are not negative. The default is a grid over the observed ages.
#' @param p Probabilities.
#' @param component The name or number of a component, to predict for it alone; several make a
#'   subsystem. For `"cuminc"` and `"cause"`, the components whose rows to return.
#' @param omit Names or numbers of components to leave out, as if they never failed.
#' @param conf.int `TRUE` to add `.std_error`, `.pred_lower` and `.pred_upper`.
#' @param conf.level The confidence level: one number between 0 and 1.
#' @param ... Must be empty.
#' @return A data frame. `.eval_time`, `.quantile`, `.row` and `.component` say what each row is
#'   about, where they apply, and `.pred_<type>` holds the prediction.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' predict(fit, type = "quantile", p = 0.1, conf.int = TRUE)
#' predict(fit, type = "quantile", p = 0.1, omit = "controller")
#' predict(fit, type = "cuminc", times = 5000)
#' head(predict(fit, type = "cause"))
#' @export
predict.maskedcauses_fit <- function(object, newdata = NULL, type = "survival", times = NULL,
                                     p = 0.1, component = NULL, omit = NULL, conf.int = FALSE,
                                     conf.level = 0.95, ...) {
  check_dots(...)
  layout <- fit_layout(object)
  if (missing(type) && !missing(p)) type <- "quantile"
  type <- choose_one(type, prediction_types)
  check_flag(conf.int)
  check_level(conf.level)
  if (!is.null(newdata)) check_data_frame(newdata)
  parts <- predicted_parts(layout, type, component, omit)
  target <- switch(type,
    quantile = quantile_target(layout, parts$system, p),
    mean = list(
      scale = log_scale, f = function(par) system_value(layout, par, "mean", NULL, parts$system)
    ),
    cause = cause_target(object, layout, parts$shown, newdata %||% object$data),
    time_target(layout, parts, type, prediction_times(object, layout, times, newdata))
  )
  warn_if_unreliable(object)
  found <- if (conf.int || length(object$series$confounded) > 0) {
    delta_method(object, layout, parts$system, target$scale, target$f, conf.level, target$about)
  } else {
    list(estimate = as.vector(target$f(object$par)))
  }
  if (!conf.int) found <- found["estimate"]
  # The estimate of a vanished component only stands in for a hazard of 0.
  vanished <- vanished_components(object, layout)
  idle <- all(parts$system %in% vanished) | (target$about %||% 0) %in% vanished
  found$estimate[idle] <- if (type %in% c("quantile", "mean")) Inf else 0
  if (type == "survival") found <- as_survival(found)
  names(found) <- c(
    paste0(".pred_", type), if (conf.int) c(".std_error", ".pred_lower", ".pred_upper")
  )
  if (!is.null(target$about)) target$keys$.component <- layout$components[target$about]
  new_frame(c(target$keys, found))
}

# The components that make up the `system`, and those whose rows are `shown`.
predicted_parts <- function(layout, type, component, omit) {
  if (type == "cause" && !is.null(omit)) {
    fail("argument", "`omit` does not apply to `type = \"cause\"`, which is about past failures.")
  }
  system <- setdiff(seq_len(layout$m), if (length(omit) > 0) match_components(omit, layout, "omit"))
  shown <- if (is.null(component)) system else match_components(component, layout, "component")
  if (length(shown) == 0 || !all(shown %in% system)) {
    fail("argument", "`omit` must leave some component, and any that `component` names.")
  }
  list(system = if (type %in% c("cuminc", "cause")) system else shown, shown = shown)
}

prediction_times <- function(fit, layout, times, newdata) {
  if (!is.null(newdata)) {
    if (!is.null(times)) fail("argument", "Give the ages in `times` or in `newdata`, not in both.")
    times <- number_column(newdata, fit$model$lifetime) %||%
      fail_missing_column("lifetime variable", fit$model$lifetime, newdata)
  }
  times <- times %||% (last_age(fit_rows(fit, layout)) * seq_len(20) / 20)
  check_numbers(times, "times", "ages that are not negative", function(times) times >= 0)
  as.double(times)
}

last_age <- function(rows) max(rows$lower, rows$upper[rows$upper < Inf])

# A target is a function `f` of the parameters, the `scale` of its intervals, the columns (`keys`)
# that label its values, and the component that each is `about`.
time_target <- function(layout, parts, type, times) {
  if (type != "cuminc") {
    what <- if (type == "hazard") "hazard" else "cumhaz"
    f <- function(par) system_value(layout, par, what, times, parts$system)
    return(list(keys = list(.eval_time = times), scale = log_scale, f = f))
  }
  check_size(length(times) * layout$m, "These times")
  columns <- match(parts$shown, parts$system)
  list(
    keys = list(.eval_time = rep(times, length(columns))), scale = logit_scale,
    about = rep(parts$shown, each = length(times)),
    f = function(par) system_incidence(layout, par, 0, times, parts$system)[, columns]
  )
}

quantile_target <- function(layout, system, p) {
  check_probability(p)
  f <- function(par) system_value(layout, par, "quantile", p, system)
  list(keys = list(.quantile = as.double(p)), scale = log_scale, f = f)
}

cause_target <- function(fit, layout, shown, df) {
  causes <- row_causes(fit$model, layout, fit$par, df)
  kept <- causes$component %in% shown
  list(
    keys = list(.row = causes$row[kept]), about = causes$component[kept], scale = logit_scale,
    f = function(par) row_causes(fit$model, layout, par, df)$chance[kept]
  )
}

# For each candidate of each failure: its `row`, its `component`, and the `chance` that it did it.
row_causes <- function(model, layout, par, df) {
  found <- series_columns(df, model_columns(model))
  named <- attr(df, "components", exact = TRUE)
  if (found$m != layout$m ||
    (layout$named && !is.null(named) && !identical(named, layout$components))) {
    fail(
      "model", "The data must have the components of the fit, in its order.",
      remedy = paste0(
        "Read them with `components` set to ", enumerate(quoted(layout$components), most = 12), "."
      )
    )
  }
  native(rust_causes(layout$spec, as.double(par), found$values), found$source)
}

# From the cumulative hazard, which keeps its digits where survival is near 1.
as_survival <- function(cumhaz) {
  survival <- list(estimate = exp(-cumhaz$estimate))
  if (length(cumhaz) == 1) {
    return(survival)
  }
  c(survival, list(survival$estimate * cumhaz$std_error, exp(-cumhaz$upper), exp(-cumhaz$lower)))
}
