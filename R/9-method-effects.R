# Words for the effects of covariates, in a summary.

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
    words$is_usage <- !on_shape && any(words$variable == record_traits(fit$data)$meter)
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

# What 1 is, in a column of that kind.
step_name <- function(kind) {
  unit <- switch(kind$type %||% "", date = "days", moment = "seconds", duration = kind$units)
  sub("s$", "", named_clock_unit(unit) %||% "unit")
}

print_effects <- function(effects, heading, level) {
  if (length(effects) > 0) {
    cat("\n", heading, ", with ", signif(100 * level, 6), "% limits:\n", sep = "")
    writeLines(strwrap(effects, indent = 2, exdent = 4))
  }
}
