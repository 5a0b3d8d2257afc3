# What is particular to covariates that act on shapes.

# The name of each family's shape, or NA. The Pareto's `shape` is a factor on its hazard.
shape_names <- function(families) {
  name <- function(family) family$parameters[family$steep != 0][1]
  vapply(registry$families[families], name, character(1), USE.NAMES = FALSE)
}

# A formula that is given for all components skips those without a shape, unless none has one.
check_have_shapes <- function(has_terms, is_for_all, known, families) {
  lacking <- which(has_terms & is.na(shape_names(families)))
  if (length(lacking) > 0 && (!is_for_all || length(lacking) == known$m)) {
    fail(
      "model", "`shape_formula` needs a family with a shape.",
      utils::head(paste0(
        "Component ", quoted(known$components[lacking]), " is ", family_label(families[lacking]),
        ", which has none that covariates can change."
      ), 5),
      "Choose another family, such as the Weibull, or give that component no `shape_formula`.",
      components = known$components[lacking]
    )
  }
}

# The formulas of the shapes that these families have, or NULL if no term is left.
only_with_shapes <- function(formulas, families) {
  if (!is.null(formulas)) {
    formulas[is.na(shape_names(rep_len(families, length(formulas))))] <- list(no_terms())
    if (any(vapply(formulas, check_terms, logical(1), on_shape = TRUE))) formulas
  }
}

with_common_shape <- function(model) {
  formulas <- model[["shape_formulas"]]
  if (length(unique(lapply(formulas, formula_text))) > 1) {
    fail(
      "model", "Components that share one shape must share one `shape_formula`.",
      remedy = "Give one formula for all, or use `family = \"weibull\"`."
    )
  }
  model$shape_formulas <- formulas[rep(1, length(formulas))]
  model$common_shape <- TRUE
  model
}

# For each component, the place of its shape among the parameters, or NA.
shape_places <- function(layout) {
  shapes <- which(layout$steep != 0)
  shapes[match(seq_len(layout$m) * !layout$spec$shares_shape, layout$owner[shapes])]
}

# The columns of the design that act on the shape of component `j`, with any offset.
shape_columns <- function(layout, j) {
  unlist(lapply(layout$spec$effects[c("columns", "offsets")], `[`, layout$m + j), use.names = FALSE)
}
