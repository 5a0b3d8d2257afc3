# The parameters of a series model, once its number of components is known.

#' Lay out a model for `m` components
#'
#' A model is a list that users can edit, so it is checked again here.
#' @param components Names to use if the model has none.
#' @return A list. `spec` is the model for Rust. `components` are names, and `named` tells whether
#'   the user gave them. For each parameter there are its `names` in a fit, its `parameter` name in
#'   the family, its `owner` (0 for a shared shape), and whether it is `positive` or a `threshold`;
#'   and for a shape, the way (-1 or 1) in which it is `steep`. Each has a `time_power`, by which
#'   its coordinate moves with the log of a factor on life. An effect has its `column` of the
#'   design, and the others have 0; it may be `on_shape`. `most` is 1 for a fraction or a chance,
#'   and otherwise infinite.
#' @noRd
series_layout <- function(model, m, components = NULL) {
  # Making one takes as long as a small fit, and loops ask for the same one again and again.
  key <- list(model, m, components)
  if (!identical(key, registry$last_layout$key)) {
    registry$last_layout <- list(key = key, layout = new_layout(model, m, components))
  }
  registry$last_layout$layout
}

new_layout <- function(model, m, components) {
  for (name in column_arguments) check_string(model[[name]], paste0("model$", name))
  check_families(model[["families"]] %||% model[["family"]])
  families <- model[["families"]] %||% rep(model[["family"]], m)
  if (length(families) != m) {
    fail(
      "model", "The model and the data must have the same number of components.",
      paste0("The model has ", length(families), " and the data have ", m, "."),
      "Give `series_model()` one family for each candidate column."
    )
  }
  components <- names(families) %||% if (length(components) == m) components
  named <- !is.null(components)
  if (!named) components <- paste0(model[["candset"]], seq_len(m))
  described <- registry$families[families]
  field <- function(name) unlist(lapply(described, .subset2, name), use.names = FALSE)
  parameter <- field("parameters")
  owner <- rep.int(seq_len(m), lengths(lapply(described, .subset2, "parameters")))
  names <- paste(components[owner], parameter, sep = ".")
  common <- isTRUE(model[["common_shape"]]) && all(families == "weibull")
  kept <- if (common) c(1L, 2L * seq_len(m)) else seq_along(owner)
  if (common) {
    names[1] <- "shape"
    owner[1] <- 0L
  }
  layout <- list(
    spec = list(
      families = families, shares_shape = common,
      masking = placed_masking(model[["masking"]], components)
    ),
    m = m, families = unname(families), components = components, named = named,
    names = names[kept], parameter = parameter[kept], owner = owner[kept],
    positive = field("positive")[kept], threshold = field("threshold")[kept],
    steep = field("steep")[kept], time_power = field("time_power")[kept], column = 0L * kept,
    on_shape = logical(length(kept)), most = rep(Inf, length(kept))
  )
  if (!is.null(model[["blocks"]])) layout <- with_effects(layout, model$blocks)
  if (!is.null(model[["defective"]])) layout <- with_fractions(layout, model$defective)
  if (has_stand_ins(model)) layout <- with_stand_ins(layout)
  if (estimates_masking(model)) with_chances(layout, model[["sets"]]) else layout
}

# The layout that some parameters imply when there are no data, and those as its `par`, in order.
layout_for <- function(model, par, name = "par") {
  if (!inherits(model, "series_model")) fail_argument("model", "a series model", model)
  if (has_covariates(model) && is.null(model[["blocks"]])) fail_without_conditions()
  check_numbers(par, name, "finite numbers")
  size <- length(par)
  m <- if (!is.null(model[["families"]])) {
    length(model[["families"]])
  } else if (isTRUE(model[["common_shape"]])) {
    if (size < 2) {
      fail("parameters", paste(name, "must have at least 2 elements: a shape and a scale."))
    }
    size - 1
  } else if (identical(model[["family"]], "weibull")) {
    if (size %% 2 == 1) {
      fail_argument(name, "of even length: a shape and a scale for each component", par)
    }
    size / 2
  } else {
    size
  }
  check_component_count(m)
  layout <- series_layout(model, m)
  layout$par <- as_model_parameters(par, layout, name)
  layout
}

fail_without_conditions <- function() {
  fail(
    "argument", "A model with covariates needs the conditions of its systems.",
    remedy = "Give `newdata`; or use `predict()` on a fit."
  )
}
