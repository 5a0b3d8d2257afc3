# Matches the names that users give to numbers with those of a model's parameters.

#' Where each parameter is among some numbers
#' @param given Their names, or `NULL`.
#' @param namings Ways to name the parameters, the model's own first. Where one repeats a name, as
#'   `shape` is repeated, its occurrences are matched in turn.
#' @return The places, or `NULL` if the names are the user's own and so only label.
#' @noRd
named_places <- function(given, namings, name = "par") {
  own <- namings[[1]]
  if (is.null(given) || length(given) != length(own) || identical(given, own)) {
    return(NULL)
  }
  given[is.na(given)] <- ""
  given <- spelt_as(given, unlist(namings))
  for (naming in namings) {
    places <- match(make.unique(naming), make.unique(given))
    if (!anyNA(places)) {
      return(places)
    }
  }
  misplaced <- given %in% own & given != own
  if (any(misplaced)) {
    fail(
      "parameters", paste0("The names in ", code(name), " must all be the model's, or none."),
      paste0("Model names in the wrong positions: ", enumerate(quoted(given[misplaced])), "."),
      paste0("The model has ", enumerate(quoted(own), most = 12), "."), argument = name
    )
  }
}

# The numbers in the order of the names `own`, if they have those names.
in_named_order <- function(values, own, name = "par") {
  values[named_places(names(values), list(own), name) %||% seq_along(values)]
}

# Where each parameter of a series model is in `par`.
parameter_places <- function(par, layout, name = "par") {
  given <- names(par)
  if (is.null(given)) {
    return(seq_along(par))
  }
  owners <- c(NA, layout$components)[layout$owner + 1]
  # The coefficients of a fit name its components, though a preset model does not.
  prefixes <- unique(sub("[.][^.]*$", "", grep(".", given, fixed = TRUE, value = TRUE)))
  prefixed <- ifelse(is.na(owners), "", paste0(c(NA, prefixes)[layout$owner + 1], "."))
  namings <- list(
    layout$names, layout$parameter, ifelse(is.na(owners), layout$parameter, owners),
    if (!any(prefixes %in% layout$components)) paste0(prefixed, layout$parameter)
  )
  named_places(given, Filter(length, namings), name) %||% seq_along(par)
}

# The parameters of a series model: checked, in its order, and with the names that they came with.
as_model_parameters <- function(par, layout, name = "par") {
  as_parameters(par, length(layout$names), name, layout$names)
  par <- par[parameter_places(par, layout, name)]
  check_inside(par, layout, name)
  par
}

# A value, a score or a Hessian (`order` 0, 1 or 2), in the order of the user's parameters.
as_given <- function(result, order, places) {
  if (order == 2) dim(result) <- rep(length(places), 2)
  if (order == 0 || !is.unsorted(places)) {
    return(result)
  }
  back <- order(places)
  if (order == 1) result[back] else result[back, back]
}

# A matrix with a row and a column for each of the names `own`, in their order if it has them.
in_named_square <- function(matrix, own, name) {
  places <- function(given) named_places(given, list(own), name) %||% seq_len(nrow(matrix))
  matrix[places(rownames(matrix)), places(colnames(matrix)), drop = FALSE]
}

# Returns plain doubles.
as_parameters <- function(par, size, name = "par", names = NULL) {
  if (!is.numeric(par) || !all(is.finite(par))) fail_argument(name, "finite numbers", par)
  if (length(par) != size) {
    fail(
      "parameters", paste0("Expected ", size, " parameters but got ", length(par), "."),
      remedy = if (!is.null(names)) paste0(code(name), " holds ", enumerate(names, most = 8), ".")
    )
  }
  as.double(par)
}

check_inside <- function(par, layout, name = "par") {
  par <- as_parameters(par, length(layout$names), name, layout$names)
  if (any(par <= 0, par > layout$most)) check_ranges(par, layout, name)
}

check_ranges <- function(par, layout, name) {
  outside <- layout$positive & par <= 0
  if (any(outside)) {
    fail(
      "parameters", paste0("Rates, shapes and scales in ", code(name), " must be positive."),
      paste0("Not so: ", enumerate(paste(layout$names[outside], "=", par[outside])), ".")
    )
  }
  outside <- layout$most == 1 & (par < 0 | par > 1)
  if (any(outside)) {
    fail(
      "parameters", paste0("Fractions and chances in ", code(name), " must be from 0 to 1."),
      paste0("Not so: ", enumerate(paste(layout$names[outside], "=", par[outside])), ".")
    )
  }
}
