# A model's formulas, and the design matrix that they make of a data frame.

# The most columns of one component's design, and the most effects of a whole model.
max_terms <- 100L
max_effects <- 1000L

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

#' Check the argument `formula`
#' @param known A list with the number `m` of components and their names, `components`.
#' @return A formula for each component, or `NULL` if none has any term.
#' @noRd
as_formulas <- function(formula, known, families) {
  if (is.null(formula)) {
    return(NULL)
  }
  given <- if (inherits(formula, "formula")) rep(list(formula), known$m) else formula
  is_placed <- rlang::is_named(given) || (is.null(names(given)) && length(given) == known$m)
  if (!is.list(given) || !is_placed || !all(vapply(given, rlang::is_formula, TRUE, lhs = FALSE))) {
    fail_argument(
      "formula", "one-sided, as `~ supplier` is, or a list of such formulas named by component",
      formula, "The ages and the causes come from the data, so leave the left side empty."
    )
  }
  places <- match_components(names(given) %||% seq_along(given), known, "names(formula)")
  if (length(places) < length(given)) {
    fail_argument("names(formula)", "different components", names(given))
  }
  formulas <- rep(list(no_terms()), known$m)
  formulas[places] <- given
  has_terms <- vapply(formulas, check_terms, logical(1))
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
check_terms <- function(formula) {
  if ("." %in% all.vars(formula)) {
    fail("formula", "A formula cannot hold `.`.", remedy = "Name each covariate.")
  }
  terms <- with_formula_errors(stats::terms(formula), formula)
  if (attr(terms, "intercept") == 0) {
    fail(
      "formula", "A formula must keep its intercept, which is the family's own scale or rate.",
      remedy = "Leave out `0` or `- 1`. To hold the scale, use `fixed`."
    )
  }
  length(attr(terms, "variables")) > 1
}

formula_text <- function(formula) paste("~", deparse1(formula[[2]]))

# R's own errors about a formula become classed ones.
with_formula_errors <- function(expr, formula) {
  withCallingHandlers(expr, error = function(error) {
    if (!inherits(error, "maskedcauses_error")) {
      rule <- paste("The formula", code(formula_text(formula)), "cannot be used with these data.")
      fail(
        "formula", rule, conditionMessage(error), "Check its names, and the types of its columns."
      )
    }
  })
}

# `[[` would look for a method, which takes a share of a small fit's time.
has_covariates <- function(model) !is.null(.subset2(model, "formulas"))

#' The model with its formulas settled on some data, and their design matrix
#'
#' A model keeps the levels and the knots of the first data that it meets, in its `blocks`: one for
#' each distinct formula. Each has the `terms`, `levels`, `contrasts` and `text_numbers` that make
#' its columns again; their `names` and the terms that they are `assigned` to; whether an `offset`
#' follows them; the `components` that it serves; and the `variables` that are columns of the data.
#' @return A list of the `model` and the `matrix`, which is `NULL` without covariates.
#' @noRd
settle_formulas <- function(model, df) {
  if (!has_covariates(model) || !is.null(model[["blocks"]])) {
    return(list(model = model, matrix = design_matrix(model, df)))
  }
  formulas <- model$formulas
  first <- vapply(formulas, function(own) Position(function(x) identical(x, own), formulas), 1L)
  used <- Filter(function(j) check_terms(formulas[[j]]), unique(first))
  settled <- lapply(used, function(j) {
    with_formula_errors(new_block(formulas[[j]], which(first == j), df, model), formulas[[j]])
  })
  model$blocks <- lapply(settled, `[[`, "block")
  effects <- sum(vapply(model$blocks, function(x) length(x$names) * length(x$components), 0))
  if (effects > max_effects) fail_many_terms(effects, max_effects, "A model")
  list(model = model, matrix = join_blocks(lapply(settled, `[[`, "matrix")))
}

new_block <- function(formula, components, df, model) {
  if (!exists("arrhenius", environment(formula), mode = "function")) {
    environment(formula) <- list2env(list(arrhenius = arrhenius), parent = environment(formula))
  }
  variables <- formula_variables(formula, df, model)
  data <- read_covariates(df, variables, formula)
  frame <- stats::model.frame(formula, data, na.action = NULL, drop.unused.levels = TRUE)
  terms <- attr(frame, "terms")
  levels <- stats::.getXlevels(terms, frame)
  if (length(levels) > 0) check_levels(levels, terms, frame)
  design <- term_columns(terms, frame, NULL, nrow(df))
  if (length(design$names) > max_terms) fail_many_terms(length(design$names))
  block <- list(
    terms = terms, levels = levels, contrasts = design$contrasts, variables = variables,
    text_numbers = attr(data, "text_numbers"), names = design$names, assigned = design$assigned,
    offset = !is.null(attr(terms, "offset")), components = components
  )
  list(block = block, matrix = design$matrix)
}

# Looks before the matrix is made, which could be huge.
check_levels <- function(levels, terms, frame) {
  if (any(lengths(levels) == 1)) {
    name <- names(levels)[lengths(levels) == 1][1]
    fail(
      "formula", paste0("The covariate ", code(name), " must have at least two levels."),
      paste0("Every row has ", quoted(levels[[name]]), "."), "Leave it out of the formula.",
      column = name
    )
  }
  widths <- vapply(frame, NCOL, numeric(1))
  widths[names(levels)] <- lengths(levels) - 1
  factors <- attr(terms, "factors")
  least <- if (length(factors) > 0) sum(apply(factors > 0, 2, function(used) prod(widths[used])))
  if (isTRUE(least > max_terms)) {
    widest <- which.max(lengths(levels))
    found <- paste(
      code(names(levels)[widest]), "has", format_count(lengths(levels)[widest]), "levels."
    )
    fail_many_terms(least, found = found)
  }
}

fail_many_terms <- function(count, most = max_terms, whose = "A component", found = NULL) {
  fail(
    "size", paste0(whose, " can have at most ", format_count(most), " effects."),
    c(paste0("The formula makes ", format_count(count), "."), found),
    "Merge rare levels, or leave terms out. A serial number is no covariate."
  )
}

#' The model matrix without its intercept, and then any offset
#' @return A list: that `matrix`; the `names` of the terms' columns and the terms that they are
#'   `assigned` to; and the `contrasts`. The matrix keeps R's names, as removing them would copy it.
#' @noRd
term_columns <- function(terms, frame, contrasts, rows) {
  # Only levels need the intercept for their coding, and taking it out again is a copy.
  has_levels <- !all(vapply(frame, is.numeric, logical(1)))
  attr(terms, "intercept") <- as.integer(has_levels)
  matrix <- stats::model.matrix(terms, frame, contrasts)
  if (nrow(matrix) != rows) stop("Its variables do not have one value for each row.")
  kept <- attr(matrix, "assign") > 0
  design <- list(
    names = as.character(colnames(matrix)[kept]), assigned = attr(matrix, "assign")[kept],
    contrasts = attr(matrix, "contrasts")
  )
  if (has_levels) matrix <- matrix[, kept, drop = FALSE]
  offset <- stats::model.offset(frame)
  if (!is.null(offset)) matrix <- cbind(matrix, as.double(offset))
  if (!rust_are_finite(matrix)) check_finite_terms(matrix, c(design$names, "offset"))
  c(design, list(matrix = matrix))
}

check_finite_terms <- function(columns, names) {
  for (k in seq_len(ncol(columns))) {
    rows <- which(!is.finite(columns[, k]))
    if (length(rows) > 0) {
      fail_in_rows(
        paste0("The term ", code(names[k]), " must be finite."), names[k], rows,
        "missing or infinite", "Correct the covariate there, or choose another transformation."
      )
    }
  }
}

join_blocks <- function(matrices) {
  if (length(matrices) == 1) matrices[[1]] else do.call(cbind, matrices)
}

# The design matrix of a settled model for any data, or NULL if it has no covariates.
design_matrix <- function(model, df) {
  if (has_covariates(model)) {
    join_blocks(lapply(model$blocks, function(block) {
      matrix <- term_columns(block$terms, block_frame(block, df), block$contrasts, nrow(df))$matrix
      array(matrix, dim(matrix))
    }))
  }
}

block_frame <- function(block, df) {
  absent <- setdiff(block$variables, names(df))
  if (length(absent) > 0) fail_missing_column("covariate", absent[1], df, "Add it.")
  data <- read_covariates(df, block$variables, block$terms, block$text_numbers)
  # With one row, poly() of several variables takes the second for its degree.
  rows <- if (nrow(data) == 1) c(1, 1) else TRUE
  if (nrow(data) == 1 && ncol(data) > 0) data <- data[rows, , drop = FALSE]
  frame <- with_formula_errors(stats::model.frame(block$terms, data, na.action = NULL), block$terms)
  if (nrow(df) == 1) frame <- frame[1, , drop = FALSE]
  for (name in names(block$levels)) frame[[name]] <- with_levels(frame[[name]], name, block)
  with_formula_errors(stats::.checkMFClasses(attr(block$terms, "dataClasses"), frame), block$terms)
  frame
}

with_levels <- function(values, name, block) {
  levels <- block$levels[[name]]
  is_ordered <- attr(block$terms, "dataClasses")[[name]] == "ordered"
  known <- factor(as.character(values), levels, ordered = is_ordered)
  rows <- which(is.na(known))
  if (length(rows) > 0) {
    fail_in_rows(
      paste0("The fit has no effect for some levels of ", code(name), "."), name, rows,
      enumerate(quoted(unique(as.character(values[rows])))),
      paste0("Its levels are ", enumerate(quoted(levels), most = 12), ".")
    )
  }
  known
}
