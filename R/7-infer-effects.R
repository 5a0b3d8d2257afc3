# What follows from the effects of covariates.

#' The factor by which conditions change each component's life
#'
#' Covariates stretch a component's whole life by one factor, so this is the ratio of any quantile
#' at `to` to the same quantile at `from`. With `from` a test and `to` the use condition, an hour of
#' the test stands for that many hours of use.
#'
#' If a `shape_formula` gives a component another shape at `to` than at `from`, each quantile has a
#' factor of its own. That component's row is then `NA`, with a warning of class
#' `maskedcauses_warning_no_factor`.
#'
#' @param fit A result of [fit_masked()] with a `formula`.
#' @param from,to Data frames of one row, with the covariates.
#' @inheritParams predict.maskedcauses_fit
#' @return A data frame with a row for each component: `.component`, `.pred_factor`, `.std_error`,
#'   `.pred_lower` and `.pred_upper`.
#' @examples
#' file <- system.file("extdata", "oven.csv", package = "maskedcauses")
#' oven <- read_masked(file, "hours", "suspects", "status", count = "units")
#' fit <- fit_masked(oven, formula = ~ arrhenius(celsius))
#' acceleration_factor(fit, from = data.frame(celsius = 125), to = data.frame(celsius = 55))
#' @export
acceleration_factor <- function(fit, from, to, conf.level = 0.95, method = NULL, side = "both") {
  fit <- up_to_date(fit)
  inference <- open_inference(fit, covariate_layout(fit, "fit"))
  on.exit(close_inference(inference))
  confidence <- new_confidence(conf.level, side, method)
  if (missing(from) || missing(to) || is.null(from) || is.null(to)) {
    fail("argument", "`from` and `to` must each be a data frame of one row, with the covariates.")
  }
  ends <- list(one_condition(fit, from, "from"), one_condition(fit, to, "to"))
  design <- do.call(rbind, lapply(ends, design_matrix, model = fit$model))
  everyone <- seq_len(inference$layout$m)
  curves <- new_curves("factor", everyone, design = design)
  found <- estimate_curves(inference, curves, confidence, everyone, everyone)
  found$estimate[has_zero_hazard(fit, inference$layout, everyone, everyone)] <- NA
  found <- without_undetermined(with_open_side(found, confidence$side, Inf), inference, curves)
  changed <- has_two_shapes(fit, inference$layout, design)
  fields <- c("estimate", "std_error", "lower", "upper")
  found[fields] <- lapply(found[fields], replace, changed, NA)
  warn_of_two_shapes(inference$layout, changed)
  warn_of_undetermined(fit, found$undetermined & !changed, "factor")
  warn_of_cautions(inference, "factor", everyone, 0, ends[[2]])
  for (end in ends) warn_of_far_conditions(fit, end, "factor")
  is_given <- !found$undetermined & !changed
  warn_of_missing_limits(fit, c(found$lower, found$upper)[is_given], found$method)
  columns <- list(
    .component = inference$layout$components, .pred_factor = found$estimate,
    .std_error = found$std_error, .pred_lower = found$lower, .pred_upper = found$upper
  )
  new_limits_table(columns, inference, confidence, found$method, NULL, "confidence")
}

# Whether the effect of column `k` of a block is an activation energy.
is_energy <- function(block, k) {
  label <- attr(block$terms, "term.labels")[block$assigned[k]]
  factors <- attr(block$terms, "factors")
  sum(factors[intersect(label, rownames(factors)), ] > 0) == 1 && block$names[k] == label &&
    grepl("^(maskedcauses::)?arrhenius[(]", label) && !is_on_shape(block)
}

# A list for `caution()` if heat seems to lengthen a life; or an empty one.
negative_energies <- function(fit, layout) {
  places <- rep(seq_along(layout$blocks), lengths(layout$blocks))
  negative <- Filter(function(i) {
    b <- places[layout$column[i]]
    is_energy(fit$model$blocks[[b]], match(layout$column[i], layout$blocks[[b]]))
  }, which(layout$column > 0 & fit$par < 0 & fit$status == "free"))
  if (length(negative) == 0) {
    return(list())
  }
  list(list(
    "activation_energy", "An activation energy is below 0, so heat seems to lengthen the life.",
    utils::head(paste0(code(term_names(fit)), " is ", signif(fit$par, 3), " eV.")[negative], 5),
    c(
      "Look at its limits: with few failures, or a narrow range of heat, this can be chance.",
      record_traits(fit$data)$moving_advice
    ),
    components = layout$components[unique(layout$owner[negative])]
  ))
}
