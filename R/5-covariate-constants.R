# Copies what a formula takes from the workspace and from R's options, so that a fit keeps it.

# These change the names and the coding of levels.
formula_options <- c("contrasts", "OutDec", "scipen", "digits")

#' An environment with the present values of all that a formula names, except its `columns`
#'
#' It also holds the `.options`. A formula that comes from a fit brings its own.
#' @noRd
kept_environment <- function(formula, columns) {
  from <- environment(formula) %||% baseenv()
  kept <- copy_names(
    setdiff(all.vars(formula), columns), setdiff(all.names(formula), all.vars(formula)), from,
    asNamespace("stats")
  )
  if ("arrhenius" %in% all.names(formula)) kept$arrhenius <- kept$arrhenius %||% arrhenius
  kept$.options <- get0(".options", from) %||% do.call(options, as.list(formula_options))
  kept
}

# A child of `parent` with those `variables` and `functions` as `from` sees them.
copy_names <- function(variables, functions, from, parent, copying = list()) {
  kept <- new.env(parent = parent)
  modes <- rep(c("function", "any"), c(length(functions), length(variables)))
  for (i in seq_along(modes)) {
    name <- c(functions, variables)[i]
    value <- tryCatch(get0(name, from, mode = modes[i]), error = function(error) NULL)
    is_usual <- identical(value, baseenv()[[name]] %||% asNamespace("stats")[[name]])
    # A function that calls itself finds its own copy further up.
    is_recursive <- any(vapply(copying, identical, logical(1), value))
    if (!is.null(value) && !is_usual && !is_recursive) {
      kept[[name]] <- with_own_constants(value, kept, copying)
    }
  }
  kept
}

# A user's function, cut off from later changes to what it refers to. Anything else is as it was.
with_own_constants <- function(value, parent, copying) {
  if (!rlang::is_closure(value) || is.object(value) || isNamespace(environment(value))) {
    return(value)
  }
  used <- suppressWarnings(codetools::findGlobals(value, merge = FALSE))
  from <- environment(value)
  environment(value) <- copy_names(used$variables, used$functions, from, parent, c(copying, value))
  value
}

# Evaluates `expr` under the options that the formula of these terms was first used with.
with_formula_options <- function(terms, expr) {
  kept <- environment(terms)$.options
  if (!is.null(kept)) {
    old <- options(kept)
    on.exit(options(old))
  }
  expr
}

# Contrasts by the name of a user's function become the matrices that it gave.
kept_contrasts <- function(contrasts, frame) {
  for (name in names(contrasts)) {
    if (is_string(contrasts[[name]]) && is.null(asNamespace("stats")[[contrasts[[name]]]])) {
      values <- frame[[name]]
      contrasts[[name]] <- stats::contrasts(if (is.character(values)) factor(values) else values)
    }
  }
  contrasts
}
