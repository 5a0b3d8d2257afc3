#' A likelihood that is a sum of contributions, one for each type of observation
#'
#' @description
#' `obs_type` sorts the rows into types. For each type the model uses the function in its list;
#' otherwise `loglik.<type>`, `score.<type>` or `hess_loglik.<type>` as seen from `envir` at the
#' time of use; otherwise, for the last two, a numerical derivative. Each is `function(df, par)`,
#' with `...` if it wants, and gets all the rows of its type at once.
#'
#' @param df A data frame.
#' @param par The parameters: numbers.
#' @param ... Passed to the contributions that take them.
#' @examples
#' model <- likelihood_contr_model$new(
#'   obs_type = function(df) ifelse(df$failed, "failure", "survivor"),
#'   logliks = list(
#'     failure = function(df, par) sum(dexp(df$t, par, log = TRUE)),
#'     survivor = function(df, par) -par * sum(df$t)
#'   )
#' )
#' df <- data.frame(t = c(2, 3, 5, 10), failed = c(TRUE, TRUE, TRUE, FALSE))
#' fit(model)(df, par = c(rate = 1))
#' @importFrom R6 R6Class
#' @export
likelihood_contr_model <- R6Class("maskedcauses_contributions", public = list(
  #' @field obs_type,logliks,scores,hess_logliks,assumptions,envir The arguments of `new()`.
  obs_type = NULL,
  logliks = NULL,
  scores = NULL,
  hess_logliks = NULL,
  assumptions = NULL,
  envir = NULL,
  #' @field format_version The version of the saved form.
  format_version = NULL,

  #' @description Make a model.
  #' @param obs_type `function(df)`: a type for each row, or one for all.
  #' @param logliks,scores,hess_logliks Lists of functions named by type, or `NULL`.
  #' @param assumptions A character vector.
  #' @param envir The environment in which to look for contributions. The default is the caller's.
  initialize = function(obs_type, logliks = NULL, scores = NULL, hess_logliks = NULL,
                        assumptions = "iid", envir = parent.frame()) {
    check_function(obs_type)
    if (!is.null(assumptions) && !is.character(assumptions)) {
      fail_argument("assumptions", "a character vector", assumptions)
    }
    if (missing(envir)) envir <- caller_of_new()
    if (!is.environment(envir)) fail_argument("envir", "an environment", envir)
    self$obs_type <- obs_type
    self$logliks <- as_contributions(logliks)
    self$scores <- as_contributions(scores)
    self$hess_logliks <- as_contributions(hess_logliks)
    self$assumptions <- union("iid", assumptions)
    self$envir <- envir
    self$format_version <- format_version
    general <- c("likelihood_contr_model", "maskedcauses_model", "likelihood_model", "R6")
    class(self) <- c(setdiff(class(self), general), general)
  },

  #' @description The log-likelihood. `loglik(model)` is quicker when called often.
  loglik = function(df, par, ...) summed_contributions(self, 0)(df, par, ...),
  #' @description The score.
  score = function(df, par, ...) summed_contributions(self, 1)(df, par, ...),
  #' @description The Hessian.
  hess_loglik = function(df, par, ...) summed_contributions(self, 2)(df, par, ...)
))

# R6 calls `initialize()` from `new()`, so the user's frame is the one that called that.
caller_of_new <- function() {
  depth <- 2
  repeat {
    frame <- parent.frame(depth)
    if (identical(frame, globalenv()) || inherits(parent.env(frame), "R6ClassGenerator")) {
      return(parent.frame(depth + 1))
    }
    depth <- depth + 1
  }
}

as_contributions <- function(x, name = deparse(substitute(x))) {
  valid <- is.list(x) && rlang::is_named2(x) && all(vapply(x, is.function, logical(1)))
  if (!is.null(x) && !valid) fail_argument(name, "a list of functions, named by type", x)
  as.list(x)
}

split_by_type <- function(df, obs_type) {
  check_data_frame(df)
  check_has_rows(df)
  types <- obs_type(df)
  if (!is.atomic(types) || !length(types) %in% c(1, nrow(df))) {
    fail_argument("obs_type(df)", "one type for each row, or one for all", types)
  }
  types <- as.character(types)
  untyped <- is.na(types) | types == ""
  if (any(untyped)) {
    fail_in_rows(
      "`obs_type()` must give every row an observation type.", NULL,
      which(rep_len(untyped, nrow(df))), "the type is NA or empty", "Give these rows a type."
    )
  }
  if (length(types) == 1) stats::setNames(list(df), types) else split(df, types)
}

contribution_names <- c("loglik", "score", "hess_loglik")

find_contribution <- function(model, type, order) {
  prefix <- contribution_names[order + 1]
  name <- paste0(prefix, ".", type)
  found <- model[[paste0(prefix, "s")]][[type]] %||% get0(name, model$envir, mode = "function")
  if (is.null(found) && order == 0) {
    fail(
      "contribution", paste0("Observation type ", quoted(type), " has no log-likelihood."),
      remedy = paste0("Define ", code(name), ", or add the type to `logliks`."), type = type
    )
  }
  found
}

call_contribution <- function(.f, .type, .order, .df, .par, ...) {
  extra <- list(...)
  taken <- if (length(extra) > 0) names(formals(.f))
  if (!"..." %in% taken) extra <- extra[names(extra) %in% taken]
  result <- if (length(extra) == 0) .f(.df, .par) else do.call(.f, c(list(.df, .par), extra))
  size <- length(.par)
  square <- .order < 2 || size == 1 || identical(dim(result), c(size, size))
  if (!(is.numeric(result) || all(is.na(result))) || length(result) != size^.order || !square) {
    shape <- c("one number", count_of(size, "number"), paste("a", size, "by", size, "matrix"))
    fail(
      "contribution",
      paste0(
        "The ", contribution_names[.order + 1], " of observation type ", quoted(.type),
        " must return ", shape[.order + 1], "."
      ),
      paste0("It returned ", class(result)[1], " of length ", length(result), "."),
      "A contribution gets all the rows of its type, and sums over them.",
      type = .type
    )
  }
  as.double(result)
}

warn_of_untaken <- function(contributions, given) {
  taken <- unlist(lapply(Filter(is.function, contributions), function(f) names(formals(f))))
  if (!"..." %in% taken) warn_of_unused(setdiff(given, taken))
}

summed_contributions <- function(model, order) {
  parts_of <- remember_last(split_by_type)
  function(df, par, ...) {
    if (!is.numeric(par) || length(par) == 0) fail_argument("par", "numbers", par)
    parts <- parts_of(df, model$obs_type)
    add_up <- function(functions, order, par) {
      total <- 0
      for (type in names(functions)) {
        total <- total + call_contribution(functions[[type]], type, order, parts[[type]], par, ...)
      }
      total
    }
    find <- function(types, order) {
      lapply(stats::setNames(nm = types), find_contribution, model = model, order = order)
    }
    given <- find(names(parts), order)
    if (...length() > 0) warn_of_untaken(c(given, find(names(parts), 0)), rlang::names2(list(...)))
    lacking <- vapply(given, is.null, logical(1))
    total <- add_up(given[!lacking], order, par)
    if (any(lacking)) {
      values <- find(names(parts)[lacking], 0)
      total <- total + numerical_derivative(function(par) add_up(values, 0, par), par, order)
    }
    if (order == 2) matrix(total, length(par)) else total
  }
}

# The log-likelihood of one data frame as a function of the parameters, with all look-ups done.
bound_contributions <- function(model, df) {
  parts <- split_by_type(df, model$obs_type)
  functions <- lapply(names(parts), find_contribution, model = model, order = 0)
  function(par) {
    total <- 0
    for (i in seq_along(parts)) total <- total + functions[[i]](parts[[i]], par)
    total
  }
}

#' @export
loglik.maskedcauses_contributions <- function(model, ...) {
  warn_of_dots(...)
  summed_contributions(model, 0)
}

#' @export
score.maskedcauses_contributions <- function(model, ...) {
  warn_of_dots(...)
  summed_contributions(model, 1)
}

#' @export
hess_loglik.maskedcauses_contributions <- function(model, ...) {
  warn_of_dots(...)
  summed_contributions(model, 2)
}

#' @export
assumptions.maskedcauses_contributions <- function(model, ...) {
  warn_of_dots(...)
  model$assumptions
}
