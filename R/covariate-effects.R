# What effects mean: factors on life, and words for them.

#' The factor by which conditions change each component's life
#'
#' Covariates stretch a component's whole life by one factor, so this is the ratio of any quantile
#' at `to` to the same quantile at `from`. With `from` a test and `to` the use condition, an hour of
#' the test stands for that many hours of use.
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
  warn_of_undetermined(fit, found$undetermined, "factor")
  warn_of_doubts(inference, "factor", everyone, 0)
  for (end in ends) warn_of_far_conditions(fit, end, "factor")
  warn_of_missing_limits(fit, c(found$lower, found$upper)[!found$undetermined], found$method)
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

# A sentence for each effect, from a matrix with the estimates and then, last, their two limits.
describe_effects <- function(fit, layout, coefficients) {
  subjects <- unlist(lapply(fit$model$blocks, function(block) {
    c(effect_subjects(block), if (block$offset) NA)
  }))
  shown <- which(layout$column > 0 & !fit$status %in% c("aliased", "vanished", "unidentified"))
  vapply(shown, function(i) {
    subject <- subjects[layout$column[i]]
    is_energy <- startsWith(subject, "the activation")
    values <- coefficients[i, c(1, ncol(coefficients) - 1:0)]
    values <- vapply(if (is_energy) values else exp(values), format, "", digits = 3)
    paste0(
      layout$components[layout$owner[i]], ": ", subject, " ", values[1], if (is_energy) " eV",
      if (fit$status[i] == "fixed") " (fixed)" else paste0(" (", values[2], " to ", values[3], ")"),
      "."
    )
  }, character(1), USE.NAMES = FALSE)
}

# For each column of a block, the words that come before its factor on life.
effect_subjects <- function(block) {
  labels <- attr(block$terms, "term.labels")[block$assigned]
  factors <- attr(block$terms, "factors")
  unlist(Map(function(name, label) {
    variable <- gsub("^`|`$", "", label)
    levels <- block$levels[[variable]] %||% c("FALSE", "TRUE")
    level <- substring(name, nchar(label) + 1)
    is_alone <- sum(factors[intersect(label, rownames(factors)), ] > 0) == 1
    base <- if (is_alone) "" else "where the terms that it interacts with are 0, "
    if (identical(block$contrasts[[variable]], "contr.treatment") && level %in% levels) {
      paste0(base, variable, " ", level, " in place of ", levels[1], " multiplies life by")
    } else if (is_alone && name == label && grepl("^(maskedcauses::)?arrhenius[(]", label)) {
      "the activation energy is"
    } else if (name == label && label %in% rownames(factors)) {
      step <- step_name(block$kinds[[variable]])
      paste0(base, "each ", step, " more of ", variable, " multiplies life by")
    } else {
      paste0("each unit more of the term ", name, " multiplies life by")
    }
  }, block$names, labels), use.names = FALSE)
}

# What 1 is, in a column of that kind.
step_name <- function(kind) {
  steps <- c(secs = "second", mins = "minute", hours = "hour", days = "day", weeks = "week")
  switch(kind$type %||% "", date = "day", moment = "second", duration = steps[[kind$units]], "unit")
}

print_effects <- function(summary) {
  cat("\nEffects, with ", signif(100 * summary$level, 6), "% limits:\n", sep = "")
  writeLines(strwrap(summary$effects, indent = 2, exdent = 4))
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
