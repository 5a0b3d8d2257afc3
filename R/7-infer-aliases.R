# What a fit with collinear terms cannot predict: any row in which their relation does not hold.

# A column that hardly varies is judged on this share of its size.
least_relative_range <- 1e-4

# In the data, an aliased column is a linear combination of the others. In the layout that this
# returns, that column measures how far a row departs from the combination.
with_relations <- function(fit, layout) {
  basis <- layout$spec$effects
  design <- design_matrix(fit$model, seen_rows(fit))
  conditions <- core_conditions(layout, design)
  aliased <- unique(layout$column[is_aliased(layout)])
  for (block in layout$blocks) {
    kept <- setdiff(block, c(aliased, unlist(basis$offsets)))
    others <- qr(conditions[, kept, drop = FALSE])
    for (k in intersect(block, aliased)) {
      weights <- qr.coef(others, design[, k] - basis$centre[k])
      explained <- basis$transform[, kept, drop = FALSE] %*% replace(weights, is.na(weights), 0)
      size <- max(diff(range(design[, k])), least_relative_range * abs(design[, k]))
      basis$transform[, k] <- (replace(0 * explained, k, 1) - explained) / if (size > 0) size else 1
    }
  }
  with_basis(layout, basis["transform"])
}

# The directions in which only an aliased effect moves, as columns.
aliased_directions <- function(fit) diag(length(fit$par))[, fit$status == "aliased", drop = FALSE]

# Whether each value of some curves moves with an effect that is aliased. It is FALSE without any.
is_undetermined <- function(inference, curves) {
  fit <- inference$fit
  if (!any(fit$status == "aliased")) {
    return(FALSE)
  }
  estimate <- list(
    par = core_par(fit), covariance = core_covariance(fit),
    null_directions = aliased_directions(fit)
  )
  layout <- with_relations(fit, inference$layout)
  native(rust_delta(layout$spec, estimate, curves, 0))$is_unidentified
}

# Estimates and limits with NA where they are `undetermined`, which is a further field.
without_undetermined <- function(found, inference, curves) {
  found$undetermined <- rep_len(is_undetermined(inference, curves), length(found$estimate))
  fields <- intersect(c("estimate", "std_error", "lower", "upper"), names(found))
  found[fields] <- lapply(found[fields], replace, found$undetermined, NA)
  found
}

# The arguments of `caution()` that say why.
undetermined_words <- function(fit, subject) {
  list(
    "undetermined", paste0("The data do not determine all of this ", subject, ", so it has NA."),
    paste0(
      "They give no estimate of ", enumerate(code(term_names(fit)[fit$status == "aliased"])),
      ", because of collinear terms or a combination of levels that never occurs."
    ),
    "Ask for conditions in which the terms are related as in the data, or leave that term out."
  )
}

warn_of_undetermined <- function(fit, undetermined, subject) {
  if (any(undetermined)) do.call(caution, undetermined_words(fit, subject))
}
