# What effects mean: factors on life, and words for them.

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

covariate_layout <- function(fit, name) {
  layout <- fit_layout(fit, name)
  if (!has_covariates(fit$model)) {
    fail("model", "This needs a fit with covariates.", remedy = "Give `fit_masked()` a `formula`.")
  }
  layout
}

#' A sentence for each effect on life, or for each that is `on_shape`
#' @param coefficients A matrix with the estimates and then, last, their two limits.
#' @noRd
describe_effects <- function(fit, layout, coefficients, on_shape = FALSE) {
  blocks <- fit$model$blocks
  places <- rep(seq_along(layout$blocks), lengths(layout$blocks))
  is_shown <- layout$column > 0 & layout$on_shape == on_shape &
    !fit$status %in% c("aliased", "vanished", "unidentified")
  shapes <- component_blocks(fit, "object", on_shape = TRUE)
  vapply(which(is_shown), function(i) {
    b <- places[layout$column[i]]
    k <- match(layout$column[i], layout$blocks[[b]])
    j <- max(layout$owner[i], 1)
    object <- effect_object(blocks[[b]], k, layout$families[j], shapes[[j]])
    words <- effect_words(blocks[[b]], k, object)
    words$is_usage <- identical(words$variable, "usage") && !on_shape &&
      isTRUE(warranty_of(fit$data)$has_meter)
    values <- coefficients[i, c(1, ncol(coefficients) - 1:0)]
    shown <- vapply(if (words$is_factor) exp(values) else values, format, "", digits = 3)
    is_fixed <- fit$status[i] == "fixed"
    paste0(
      c("all components", layout$components)[layout$owner[i] + 1], ": ", words$subject, " ",
      shown[1], words$unit,
      if (is_fixed) " (fixed)" else paste0(" (", shown[2], " to ", shown[3], ")"), ".",
      if (isTRUE(words$is_usage) && !is_fixed) clock_verdict(values),
      if (on_shape && !is_fixed) shape_verdict(values[2:3], layout$steep[shape_places(layout)[j]])
    )
  }, character(1), USE.NAMES = FALSE)
}

# The life that a family's scale is, whatever its shape.
scale_lives <- c(
  weibull = "the characteristic life", lognormal = "the median life",
  loglogistic = "the median life"
)

# What column `k` of a block multiplies. That is not every life if it also changes the shape.
effect_object <- function(block, k, family, shape_block) {
  if (is_on_shape(block)) {
    if (shape_names(family) == "shape") "the shape" else shape_names(family)
  } else if (!any(term_variables(block)[[block$assigned[k]]] %in% shape_block$variables)) {
    "life"
  } else if (family %in% names(scale_lives)) {
    scale_lives[[family]]
  } else {
    "the time scale"
  }
}

term_variables <- function(block) {
  names_in <- function(label) intersect(all.vars(str2lang(label)), block$variables)
  lapply(attr(block$terms, "term.labels"), names_in)
}

# `limits` are those of an effect on a shape, and `steep` the way in which that narrows the lives.
shape_verdict <- function(limits, steep) {
  if (anyNA(limits)) {
    NULL
  } else if (limits[1] <= 0 && limits[2] >= 0) {
    " The data do not show that it changes the shape."
  } else {
    spread <- if (steep * sum(sign(limits)) > 0) "less" else "more"
    paste0(" So it changes the shape: lives vary ", spread, ".")
  }
}

#' Words for column `k` of a block, which acts on the `object`
#' @return A list: the `subject` that comes before the number, whether that `is_factor` or the
#'   effect itself, and any `unit`.
#' @noRd
effect_words <- function(block, k, object) {
  name <- block$names[k]
  label <- attr(block$terms, "term.labels")[block$assigned[k]]
  factors <- attr(block$terms, "factors")
  variable <- gsub("^`|`$", "", label)
  levels <- block$levels[[variable]] %||% c("FALSE", "TRUE")
  level <- substring(name, nchar(label) + 1)
  is_alone <- sum(factors[intersect(label, rownames(factors)), ] > 0) == 1
  base <- if (is_alone) "" else "where the terms that it interacts with are 0, "
  if (is_energy(block, k)) {
    subject <- paste0("the activation energy", if (object != "life") paste(" of", object), " is")
    return(list(subject = subject, is_factor = FALSE, unit = " eV"))
  }
  logged <- logged_variable(block, k)
  if (!is.null(logged)) {
    subject <- paste(object, "is proportional to", logged, "to the power")
    return(list(subject = subject, is_factor = FALSE, variable = header_key(logged)))
  }
  cause <- if (identical(block$contrasts[[variable]], "contr.treatment") && level %in% levels) {
    paste0(base, variable, " ", level, " in place of ", levels[1])
  } else if (name == label && label %in% rownames(factors)) {
    paste0(base, "each ", step_name(block$kinds[[variable]]), " more of ", variable)
  } else {
    paste("each unit more of the term", name)
  }
  list(subject = paste(cause, "multiplies", object, "by"), is_factor = TRUE)
}

# The variable `x`, if column `k` of a block is `log(x)` and `x` is in no other term; or NULL.
logged_variable <- function(block, k) {
  term <- str2lang(attr(block$terms, "term.labels")[block$assigned[k]])
  name <- if (rlang::is_call(term, "log", 1) && is.name(term[[2]])) as.character(term[[2]])
  if (sum(unlist(term_variables(block)) %in% name) == 1 && !block$offset) name
}

# From the effect of log usage and its limits: -1 is wear by the meter, and 0 by the calendar.
clock_verdict <- function(values) {
  if (anyNA(values)) {
    return(NULL)
  }
  allows <- function(effect) values[2] <= effect && effect <= values[3]
  if (allows(-1) && allows(0)) {
    " The data do not tell whether it wears by the calendar or by the meter."
  } else if (allows(-1) || allows(0)) {
    if (allows(0)) " So it wears by the calendar." else " So it wears by the meter."
  } else {
    c(
      " So hard use wears it even faster than the meter shows.",
      " So it wears mostly by the meter.",
      " So it wears partly by the meter, and partly with time.",
      " So it wears mostly by the calendar.", " So it lasts longer the more that it is used."
    )[findInterval(values[1], c(-1.25, -0.75, -0.25, 0.25)) + 1]
  }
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
      if (!is_history(fit$data)) "If units moved between temperatures, give a `schedule`."
    ),
    components = layout$components[unique(layout$owner[negative])]
  ))
}

# What 1 is, in a column of that kind.
step_name <- function(kind) {
  steps <- c(secs = "second", mins = "minute", hours = "hour", days = "day", weeks = "week")
  switch(kind$type %||% "", date = "day", moment = "second", duration = steps[[kind$units]], "unit")
}

print_effects <- function(effects, heading, level) {
  if (length(effects) > 0) {
    cat("\n", heading, ", with ", signif(100 * level, 6), "% limits:\n", sep = "")
    writeLines(strwrap(effects, indent = 2, exdent = 4))
  }
}

# The diagnoses that only a fit with covariates can have. `about` is that of diagnoses().
effect_diagnoses <- function(about) {
  c(
    about("aliased", "collinear", function(terms, components, has) {
      list(
        paste0("Some terms are collinear, so ", terms, " ", has, " the estimate NA."),
        "Such a term is constant in the data, or a combination of the terms before it.",
        "Leave it out. A prediction is NA for a row in which that relation does not hold."
      )
    }),
    about("undetermined", "not_identifiable", function(terms, components, has) {
      list(
        paste0("The data do not determine some effects, so ", terms, " ", has, " the estimate NA."),
        "Other values fit as well, as they do between two levels that both have no failure.",
        "Merge those levels, or make a level with failures the first."
      )
    }),
    about("infinite", "infinite_effect", function(terms, components, has) {
      list(
        paste0("An effect is infinite, so ", terms, " ", has, " no finite estimate."),
        paste0(
          "At some level, no failure is attributed to ", components, ", or no unit survived it."
        ),
        "The rest of the fit stands, and `confint()` gives the one limit that the data set."
      )
    })
  )
}
