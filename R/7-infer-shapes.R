# What a fit says of shapes that have covariates.

# Each component's shape under some conditions, or NA if it has none or the data leave it open.
shapes_at <- function(fit, layout, conditions) {
  # A parameter describes the origin, so the origin is moved there.
  row <- c(design_matrix(fit$model, conditions))
  moved <- with_basis(layout, list(centre = layout$spec$effects$centre - row))
  inference <- list(fit = fit, layout = moved)
  places <- shape_places(layout)
  known <- which(!is.na(places) & !fit$status[places] %in% "vanished")
  shapes <- rep(NA_real_, layout$m)
  if (length(known) > 0) {
    curves <- new_curves("parameter", NULL, places[known])
    shapes[known] <- delta_method(inference, curves, 0, seq_len(layout$m))$estimate
  }
  replace(shapes, is_shape_undetermined(fit, layout, row), NA)
}

# For each component, whether its shape at a row of the design needs an aliased effect.
is_shape_undetermined <- function(fit, layout, row) {
  aliased <- which(layout$on_shape & fit$status == "aliased")
  if (length(aliased) == 0) {
    return(FALSE)
  }
  breaks <- core_conditions(with_relations(fit, layout), rbind(row))[layout$column[aliased]]
  owners <- layout$owner[aliased[abs(breaks) > unspanned_share]]
  seq_len(layout$m) %in% owners | 0 %in% owners
}

# For each component, whether its shape differs between the two rows of a design.
has_two_shapes <- function(fit, layout, design) {
  vapply(seq_len(layout$m), function(j) {
    columns <- shape_columns(layout, j)
    effects <- which(layout$on_shape & layout$owner %in% c(0, j))
    is_off <- fit$status[effects] == "fixed" & fit$par[effects] == 0
    columns <- setdiff(columns, layout$column[effects[is_off]])
    !are_same_values(design[1, columns], design[2, columns])
  }, logical(1))
}

warn_of_two_shapes <- function(layout, changed) {
  if (any(changed)) {
    caution(
      "no_factor",
      paste0("There is no single factor for ", name_components(layout, which(changed)), "."),
      "The shape differs between `from` and `to`, so each quantile changes by its own factor.",
      "The factor is NA. Compare the life that matters with `predict(type = \"quantile\")`.",
      components = layout$components[changed]
    )
  }
}

# What is doubtful about shapes that have covariates, as lists for `caution()`.
shape_cautions <- function(inference) {
  if (has_shape_terms(inference$fit$model)) {
    c(thin_shapes(inference), distant_held_shapes(inference$fit, inference$layout))
  }
}

# Words for the shapes that rest on too few failures in some row of `newdata`, or else of the data.
thin_shapes <- function(inference, chosen = seq_len(inference$layout$m), newdata = NULL) {
  fit <- inference$fit
  layout <- inference$layout
  open <- layout$on_shape & fit$status == "free" & layout$owner %in% c(0, chosen)
  if (any(open)) open <- open & !layout$owner %in% layout$owner[inference$weak]
  if (!any(open) || !fit$converged || identical(nrow(newdata), 0L)) {
    return(list())
  }
  asked <- newdata %||% seen_rows(fit)
  designs <- lapply(list(fit$data, asked), function(df) {
    core_conditions(layout, design_matrix(fit$model, df))
  })
  failures <- t(row_chances(fit, layout, fit$data)) * unit_counts(fit$data)
  unlist(recursive = FALSE, lapply(unique(layout$owner[open]), function(owner) {
    owners <- if (owner == 0) seq_len(layout$m) else owner
    is_level_free <- fit$status[shape_places(layout)[owners[1]]] != "fixed"
    columns <- layout$column[open & layout$owner == owner]
    terms <- lapply(designs, function(x) cbind(if (is_level_free) 1, x[, columns, drop = FALSE]))
    behind <- failures_behind(terms[[2]], terms[[1]], rowSums(failures[, owners, drop = FALSE]))
    if (isTRUE(min(behind) <= too_few_for_shape)) {
      conditions <- covariate_frame(fit$model, asked)[which.min(behind), , drop = FALSE]
      list(thin_shape_words(fit, layout, owners, conditions, min(behind)))
    }
  }))
}

# One over the leverage of `rows` among the failures. For a level of a factor it is their number.
failures_behind <- function(rows, terms, failures) {
  information <- crossprod(terms, terms * failures) + diag(1e-9, ncol(terms))
  1 / rowSums(rows * t(solve(information, t(rows), tol = 0)))
}

thin_shape_words <- function(fit, layout, owners, conditions, failures) {
  variables <- component_blocks(fit, "fit", on_shape = TRUE)[[owners[1]]]$variables
  worth <- if (failures < 0.5) {
    "less than one failure"
  } else {
    paste("about", count_of(round(failures), "failure"))
  }
  list(
    "few_failures",
    paste0(
      "At ", describe_conditions(conditions[variables]), ", the shape of ",
      name_components(layout, owners), " rests on too few failures."
    ),
    paste0("For the shape there, the data are worth ", worth, "."),
    "Go by the limits, not by the estimates. Merge levels, or leave terms out of `shape_formula`.",
    components = layout$components[owners]
  )
}

# A constraint that was meant for the shape at every condition holds only at the origin.
distant_held_shapes <- function(fit, layout) {
  places <- shape_places(layout)
  held <- which(is_constrained(layout, fit$constraints)[places])
  if (length(held) == 0) {
    return(list())
  }
  design <- design_matrix(fit$model, seen_rows(fit))
  is_one_sided <- apply(design, 2, function(x) min(x) > 0 || max(x) < 0)
  far <- Filter(function(j) any(is_one_sided[shape_columns(layout, j)]), held)
  if (length(far) == 0) {
    return(list())
  }
  list(list(
    "extrapolation", "A shape is held or bounded at conditions outside the data.",
    paste0(
      "That concerns ", enumerate(code(unique(layout$names[places[far]]))),
      ": the shape where every term of `shape_formula` is 0."
    ),
    "Make the terms 0 at the conditions that you mean, as in `~ log(stress / 100)`.",
    components = layout$components[far]
  ))
}
