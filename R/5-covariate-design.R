# The design matrix that a model's formulas make of a data frame.

# The most columns of one component's design, and the most effects of a whole model.
max_terms <- 100L
max_effects <- 1000L

#' The model with its formulas settled on some data, and their design matrix
#'
#' A model keeps what it learns from the first data that it meets in its `blocks`: one for each
#' distinct formula of lives, and then of shapes. Each has the `kinds` of its `variables`, and the
#' `terms`, `anchors`, `levels` and `contrasts` that make its columns again; their `names` and the
#' terms that they are `assigned` to; whether an `offset` follows them; the `components` that it
#' serves; and `on_shape` if it serves their shapes.
#' @return A list of the `model` and the `matrix`, which is `NULL` without covariates.
#' @noRd
settle_formulas <- function(model, df) {
  if (!has_covariates(model) || !is.null(model[["blocks"]])) {
    return(list(model = model, matrix = design_matrix(model, df)))
  }
  settle <- function(formulas, on_shape) {
    first <- first_identical(formulas)
    used <- Filter(function(j) check_terms(formulas[[j]]), unique(first))
    lapply(used, function(j) new_block(formulas[[j]], which(first == j), df, model, on_shape))
  }
  settled <- c(settle(model$formulas, FALSE), settle(model[["shape_formulas"]], TRUE))
  model$blocks <- lapply(settled, `[[`, "block")
  effects <- sum(vapply(model$blocks, function(block) {
    is_shared <- is_on_shape(block) && isTRUE(model[["common_shape"]])
    length(block$names) * if (is_shared) 1 else length(block$components)
  }, numeric(1)))
  if (effects > max_effects) fail_many_terms(effects, max_effects, "A model")
  list(model = model, matrix = join_blocks(lapply(settled, `[[`, "matrix")))
}

new_block <- function(formula, components, df, model, on_shape) {
  variables <- formula_variables(formula, df, model)
  counts <- number_column(df, "n_units")
  kinds <- lapply(stats::setNames(nm = variables), function(name) {
    learn_kind(covariate_column(name, df), name, formula, counts)
  })
  data <- read_covariates(df, kinds)
  environment(formula) <- kept_environment(formula, variables)
  with_formula_options(formula, with_formula_errors(formula = formula, data = data, {
    if (isTRUE(environment(formula)$.options$maskedcauses.summarise_rows)) counts <- NULL
    learnt <- learn_terms(stats::terms(formula), data, counts)
    frame <- term_frame(learnt$terms, learnt$anchors, data, drop.unused.levels = TRUE)
    terms <- attr(frame, "terms")
    levels <- stats::.getXlevels(terms, frame)
    if (length(levels) > 0) check_levels(levels, terms, frame)
    design <- term_columns(terms, frame, NULL, nrow(df))
    contrasts <- kept_contrasts(design$contrasts, frame)
  }))
  if (length(design$names) > max_terms) fail_many_terms(length(design$names))
  block <- list(
    terms = terms, anchors = learnt$anchors, levels = levels, contrasts = contrasts,
    variables = variables, kinds = kinds, names = design$names, assigned = design$assigned,
    offset = !is.null(attr(terms, "offset")), components = components, on_shape = on_shape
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
    "Merge rare levels, or leave terms out. Do not use a serial number as a covariate."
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
  if (!native(rust_are_finite(matrix))) check_finite_terms(matrix, c(design$names, "offset"))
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

model_variables <- function(model) unique(unlist(lapply(model[["blocks"]], `[[`, "variables")))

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
  data <- read_covariates(df, block_kinds(block, df))
  check_counted_levels(block, data)
  with_formula_options(block$terms, with_formula_errors(formula = block$terms, data = data, {
    frame <- term_frame(block$terms, block$anchors, data)
    for (name in names(block$levels)) frame[[name]] <- with_levels(frame[[name]], name, block)
    stats::.checkMFClasses(attr(block$terms, "dataClasses"), frame)
  }))
  frame
}

# Where a formula uses the number of a factor's level, a new level has none.
check_counted_levels <- function(block, data) {
  for (name in names(Filter(is.factor, data))) {
    if (is_passed_to(block$terms[[2]], name, c("as.integer", "as.numeric", "unclass"))) {
      known_levels(data[[name]], name, block$kinds[[name]]$levels %||% levels(data[[name]]))
    }
  }
}

with_levels <- function(values, name, block) {
  is_ordered <- attr(block$terms, "dataClasses")[[name]] == "ordered"
  known_levels(values, name, block$levels[[name]], is_ordered)
}

known_levels <- function(values, name, levels, is_ordered = FALSE) {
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
