# Checks a model's formulas.

#' Temperature on the Arrhenius scale
#'
#' In a formula of [fit_masked()], the coefficient of this term is the activation energy in
#' electronvolts.
#'
#' @param celsius Temperatures in degrees Celsius: numbers above absolute zero.
#' @return `11604.518 / (celsius + 273.15)`.
#' @examples
#' arrhenius(c(25, 85))
#' @export
arrhenius <- function(celsius) {
  check_numeric(celsius)
  cold <- which(celsius <= -273.15)
  if (length(cold) > 0) {
    name <- rlang::as_label(substitute(celsius))
    fail_in_rows(
      paste0("Temperatures in ", code(name), " must be in Celsius, above absolute zero."), name,
      cold, "-273.15 or less", "Correct these. A code for a missing value is no temperature."
    )
  }
  11604.518 / (celsius + 273.15)
}

#' Check the argument `formula`, or `shape_formula` if it is `on_shape`
#' @param known A list with the number `m` of components and their names, `components`.
#' @return A formula for each component, or `NULL` if none has any term.
#' @noRd
as_formulas <- function(formula, known, families, on_shape = FALSE) {
  if (is.null(formula)) {
    return(NULL)
  }
  name <- if (on_shape) "shape_formula" else "formula"
  given <- if (inherits(formula, "formula")) rep(list(formula), known$m) else formula
  is_placed <- rlang::is_named(given) || (is.null(names(given)) && length(given) == known$m)
  if (!is.list(given) || !is_placed || !all(vapply(given, rlang::is_formula, TRUE, lhs = FALSE))) {
    fail_argument(
      name, "one-sided, as `~ supplier` is, or a list of such formulas named by component",
      formula, "The ages and the causes come from the data, so leave the left side empty."
    )
  }
  label <- paste0("names(", name, ")")
  places <- match_components(names(given) %||% seq_along(given), known, label)
  if (length(places) < length(given)) fail_argument(label, "different components", names(given))
  formulas <- rep(list(no_terms()), known$m)
  formulas[places] <- given
  has_terms <- vapply(formulas, check_terms, logical(1), on_shape)
  if (on_shape) {
    check_have_shapes(has_terms, inherits(formula, "formula"), known, families)
    formulas <- only_with_shapes(formulas, families)
  }
  if (any(has_terms) && "pareto" %in% families) {
    fail(
      "model", "A model with a Pareto component cannot have covariates.",
      "Its likelihood jumps at the minimum, so the effects could not be estimated.",
      "Use the log-logistic or the lognormal for a long tail."
    )
  }
  if (any(has_terms)) formulas
}

no_terms <- function() stats::as.formula("~ 1", baseenv())

# Whether a formula has any term or offset.
check_terms <- function(formula, on_shape = FALSE) {
  if ("." %in% all.vars(formula)) {
    fail("formula", "A formula cannot hold `.`.", remedy = "Name each covariate.")
  }
  check_specials(formula)
  terms <- with_formula_errors(stats::terms(formula), formula)
  if (attr(terms, "intercept") == 0) {
    own <- if (on_shape) c("shape", "shape") else c("scale or rate", "scale")
    fail(
      "formula",
      paste0("A formula must keep its intercept, which is the family's own ", own[1], "."),
      remedy = paste0("Leave out `0` or `- 1`. To hold the ", own[2], ", use `fixed`.")
    )
  }
  length(attr(terms, "variables")) > 1
}

# What other packages mean by these would be lost, so each has the way to get it here.
special_terms <- local({
  clustered <- paste(
    "Leave it out, and give the clusters to `sandwich::vcovCL()`.",
    "For an effect of each group, use `factor()`."
  )
  smooth <- "For a curve, use `splines::ns()` or `poly()`."
  c(
    strata = paste(
      "For a shape in each stratum, as in `survreg()`, use `factor()` in `shape_formula`.",
      "For a scale in each, use it in `formula`."
    ),
    cluster = clustered, frailty = clustered, frailty.gamma = clustered, frailty.t = clustered,
    frailty.gaussian = clustered, pspline = smooth, s = smooth, te = smooth,
    ridge = "Give the plain terms, and bound their effects with `lower` and `upper`.",
    tt = "An effect cannot change with age."
  )
})

check_specials <- function(formula) {
  called <- setdiff(all.names(formula), all.vars(formula))
  # A user's own function may have one of these names.
  is_foreign <- function(name) {
    found <- get0(name, environment(formula) %||% baseenv(), mode = "function")
    is.null(found) || isNamespace(environment(found) %||% baseenv())
  }
  special <- Filter(is_foreign, intersect(called, names(special_terms)))
  is_bar <- function(variable) rlang::is_call(variable, c("|", "||")) && is.numeric(variable[[2]])
  variables <- tryCatch(attr(stats::terms(formula), "variables"), error = function(error) NULL)
  if (length(special) > 0 || any(vapply(as.list(variables), is_bar, logical(1)))) {
    shown <- if (length(special) > 0) code(paste0(special[1], "()")) else "a random effect"
    fail(
      "formula", paste0("A formula cannot hold ", shown, "."),
      "It would be fitted as a plain covariate.", special_terms[[c(special, "frailty")[1]]]
    )
  }
}

formula_text <- function(formula) paste("~", deparse1(formula[[2]]))

# R's own errors about a formula become classed ones.
with_formula_errors <- function(expr, formula, data = NULL) {
  withCallingHandlers(expr, error = function(error) {
    if (!inherits(error, "maskedcauses_error")) {
      rule <- paste("The formula", code(formula_text(formula)), "cannot be used with these data.")
      text <- Filter(is_text, data)
      samples <- vapply(text, function(cells) quoted(cells[1]), character(1))
      found <- sprintf("Column %s holds text, such as %s.", code(names(text)), samples)
      fail(
        "formula", rule, c(conditionMessage(error), found),
        "Check its names, and the types of its columns.", column = names(text)
      )
    }
  })
}

# A model's formula for each of its `m` components: of its life, or of its shape.
model_formulas <- function(model, m, on_shape = FALSE) {
  model[[if (on_shape) "shape_formulas" else "formulas"]] %||% rep(list(no_terms()), m)
}

# Whether any formula takes a variable as a factor.
is_level <- function(name, model) {
  factors <- unlist(lapply(model$blocks, function(block) names(block$levels)))
  calls <- lapply(grep("(", factors, fixed = TRUE, value = TRUE), str2lang)
  name %in% c(factors, unlist(lapply(calls, all.vars)))
}
