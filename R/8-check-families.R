# A family within this much AIC of the best fits about as well.
near_aic <- 2

#' Find the best family for each component
#'
#' Tries each family for one component at a time, keeping the best for the others, until no change
#' lowers the AIC. That takes a few fits for each component and family, not one for every
#' combination.
#'
#' Families that fit the data equally well can differ greatly beyond them. If several are near the
#' best, compare the predictions that matter to you.
#'
#' @inheritParams fit_masked
#' @param families The names of the families to try: see [series_model()].
#' @param ... Other arguments of [fit_masked()], such as `formula` or `defective`. A parameter in
#'   `fixed`, `lower` or `upper` is held in each family that has one of that name. A shape has a
#'   different meaning in each family, so the result lists the families in which it was held.
#' @return A data frame with `component`, `family` and `delta_aic`: how much the AIC rises if that
#'   component alone takes that family. It is `NA` if the fit does not converge. The attribute
#'   `best` can be given to [fit_masked()] as `family`.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
#' compared <- compare_families(returns, c("exponential", "weibull", "lognormal"))
#' compared
#' coef(fit_masked(returns, attr(compared, "best")))
#' @export
compare_families <- function(data,
                             families = c("exponential", "weibull", "lognormal", "gamma",
                                          "loglogistic", "gompertz"),
                             ...) {
  check_data_frame(data)
  if (is.character(families)) families <- unique(tolower(families))
  check_families(families)
  check_dots(..., .allowed = setdiff(names(formals(fit_masked)), c("data", "family", "start")))
  arguments <- list(...)
  if (!is.null(arguments$prior)) warn_of_unused("prior", "on the AIC, which is that of the data")
  arguments$prior <- NULL
  model_of <- function(chosen, shapes) {
    masked_model(data, chosen, arguments$masking, arguments$formula, arguments$defective, shapes)
  }
  shaped <- if (!is.null(arguments$shape_formula)) families[!is.na(shape_names(families))]
  first <- c(intersect("weibull", families), shaped, families)[1]
  shapes <- model_of(first, arguments$shape_formula)[["shape_formulas"]]
  layout_of <- function(chosen) {
    settle_series(model_of(chosen, only_with_shapes(shapes, chosen)), data, usual_columns)$layout
  }
  layout <- layout_of(first)
  layouts <- quietly(lapply(families, layout_of))
  given <- intersect(constraint_arguments, names(arguments))
  arguments[given] <- lapply(arguments[given], with_names_spelt_as, lapply(layouts, `[[`, "names"))
  held <- held_by_family(arguments, layouts)
  solve <- function(chosen) {
    own <- layout_of(chosen)
    for (name in given) {
      values <- arguments[[name]]
      values <- values[names(values) %in% c(own$names, own$parameter)]
      arguments[name] <- list(if (length(values) > 0) values)
    }
    arguments["shape_formula"] <- list(only_with_shapes(shapes, chosen))
    do.call(solve_masked, c(list(data, chosen), arguments), quote = TRUE)
  }
  tried <- list()
  aic_of <- function(chosen) {
    key <- toString(match(chosen, families))
    if (is.null(tried[[key]])) {
      fit <- quietly(solve(chosen))
      tried[[key]] <<- if (fit$converged) aic(fit) else NA_real_
    }
    tried[[key]]
  }
  aics_for <- function(j) vapply(families, function(own) aic_of(replace(best, j, own)), numeric(1))
  best <- layout$families
  with_progress("Comparing families", total = NA, repeat {
    before <- best
    for (j in seq_len(layout$m)) {
      aics <- aics_for(j)
      if (any(aics < min(aic_of(best) - 1e-6, Inf, na.rm = TRUE), na.rm = TRUE)) {
        best[j] <- families[which.min(aics)]
      }
    }
    if (identical(best, before)) break
  })
  if (is.na(aic_of(best))) {
    fail("not_converged", "No fit converged.", remedy = "`fit_masked()` says why.")
  }
  rises <- pmax(matrix(sapply(seq_len(layout$m), aics_for), ncol = layout$m) - aic_of(best), 0)
  table <- data.frame(
    component = layout$components[col(rises)], family = families[row(rises)], delta_aic = c(rises)
  )[order(col(rises), rises), ]
  rownames(table) <- NULL
  notes <- vapply(seq_len(layout$m), function(j) {
    family_ranking(layout$components[j], best[j], families[which(rises[, j] < near_aic)])
  }, character(1))
  if (anyNA(rises)) notes <- c(notes, "NA marks a fit that did not converge.")
  if (!is.null(shapes)) notes <- c(notes, shapeless_note(setdiff(families, shaped)))
  structure(new_noted_table(table, c(notes, held)), best = stats::setNames(best, layout$components))
}

shapeless_note <- function(families) {
  sprintf("The %s has no shape, so it is fitted without `shape_formula`.", family_label(families))
}

#' Check the constraints against the `layouts` of the families, and say where each holds
#'
#' A shape of 2 means one thing to the Weibull, another to the gamma, and nothing to the lognormal.
#' @return A sentence for each that concerns a family's own parameter.
#' @noRd
held_by_family <- function(arguments, layouts) {
  namings <- lapply(layouts, function(layout) c(layout$names, layout$parameter))
  families <- vapply(layouts, function(layout) layout$families[1], character(1))
  own <- unlist(lapply(layouts, function(layout) {
    is_own <- (layout$column == 0 & layout$most == Inf) | layout$on_shape
    c(layout$names[is_own], layout$parameter[is_own])
  }))
  unlist(lapply(constraint_arguments, function(name) {
    values <- arguments[[name]]
    if (!is.null(values) && !(is.vector(values) && rlang::is_named2(values))) {
      fail_argument(name, "named, with each name once", values, "Use the names of `coef()`.")
    }
    check_parameter_names(names(values), name, namings)
    vapply(intersect(names(values), own), function(parameter) {
      having <- family_label(families[vapply(namings, is.element, logical(1), el = parameter)])
      paste0(code(name), " holds ", code(parameter), " in the ", enumerate(having, most = 20), ".")
    }, character(1), USE.NAMES = FALSE)
  }))
}

family_ranking <- function(component, best, near) {
  near <- family_label(setdiff(near, best))
  paste0(
    component, ": the ", family_label(best), " fits best",
    if (length(near) > 0) {
      paste0(
        "; the ", enumerate(near, most = 20), " fit", if (length(near) == 1) "s", " about as well"
      )
    },
    "."
  )
}
