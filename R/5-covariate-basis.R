# The effects among a model's parameters, and the basis in which the core fits them.
#
# The core's parameters describe the centre of the data, in orthogonal columns. A fit reports those
# at the origin, and keeps the core's as `series$centred`, since the origin can be too far away.

# A layout with each component's effects after its own parameters, in the user's own basis: those on
# its life, and then those on its shape. `columns` and `offsets` list the lives, then any shapes.
with_effects <- function(layout, blocks) {
  widths <- vapply(blocks, function(block) length(block$names) + block$offset, numeric(1))
  starts <- cumsum(c(0, widths))
  m <- layout$m
  on_shape <- vapply(blocks, is_on_shape, logical(1))
  columns <- offsets <- rep(list(integer()), m * (1 + any(on_shape)))
  terms <- rep(list(character()), 2 * m)
  for (b in seq_along(blocks)) {
    served <- blocks[[b]]$components + m * on_shape[b]
    terms[served] <- list(blocks[[b]]$names)
    columns[served] <- list(as.integer(starts[b] + seq_along(blocks[[b]]$names)))
    offsets[served] <- list(as.integer(starts[b + 1][blocks[[b]]$offset]))
  }
  lives <- seq_len(m)
  labels <- unlist(terms[lives])
  owner <- rep(lives, lengths(terms[lives]))
  layout <- add_parameters(layout, owner, labels, labels, column = unlist(columns[lives]))
  if (any(on_shape)) layout <- with_shape_effects(layout, terms[-lives], columns[-lives])
  width <- sum(widths)
  layout$blocks <- split(seq_len(width), rep(seq_along(blocks), widths))
  layout$spec$effects <- list(
    columns = columns, offsets = offsets, centre = numeric(width), transform = diag(1, width),
    typical = numeric(width)
  )
  layout
}

# They are named as in `pump.shape(supplierB)`. Those of a shared shape belong to no component.
with_shape_effects <- function(layout, terms, columns) {
  is_shared <- layout$spec$shares_shape
  served <- if (is_shared) 1L else seq_len(layout$m)
  owner <- rep(served, lengths(terms[served]))
  labels <- sprintf("%s(%s)", shape_names(layout$families)[owner], unlist(terms[served]))
  add_parameters(
    layout, owner * !is_shared, labels, labels, column = unlist(columns[served]), on_shape = TRUE
  )
}

# How far the coordinate of each of the parameters `moved` goes with each of the `effects`.
effect_powers <- function(layout, moved, effects) {
  on_shape <- layout$on_shape[effects]
  powers <- layout$time_power[moved] %o% (!on_shape) + (layout$steep[moved] != 0) %o% on_shape
  powers * outer(layout$owner[moved], layout$owner[effects], `==`)
}

basis_fields <- c("centre", "transform", "typical")

#' The basis for a design matrix
#' @param constrained For each parameter, whether it is fixed, bounded or has a prior.
#' @return A list of the `basis_fields`, or `NULL` without covariates.
#' @noRd
new_basis <- function(layout, matrix, counts = NULL, constrained = FALSE) {
  if (is.null(matrix)) {
    return(NULL)
  }
  if (isTRUE(any(counts == 0) && any(counts > 0))) {
    matrix <- matrix[which(counts > 0), , drop = FALSE]
  }
  basis <- layout$spec$effects
  for (block in layout$blocks) {
    served <- vapply(Map(c, basis$columns, basis$offsets), function(own) block[1] %in% own, TRUE)
    is_moved <- (layout$time_power != 0 & layout$owner %in% which(served)) |
      (layout$steep != 0 & (layout$m + pmax(layout$owner, 1)) %in% which(served))
    is_centred <- !any(constrained & is_moved)
    offset <- intersect(block, unlist(basis$offsets))
    if (length(offset) > 0) basis$typical[offset] <- mean(matrix[, offset])
    basis$centre[offset] <- is_centred * basis$typical[offset]
    free <- setdiff(block, offset)
    if (length(free) == 0) next
    held <- as.double(free %in% layout$column[constrained])
    found <- native(rust_basis(matrix, nrow(matrix), free, held, is_centred))
    basis$centre[free] <- found$centre
    basis$typical[free] <- found$mean
    basis$transform[free, free] <- found$transform
  }
  basis[basis_fields]
}

# Which parameters have a prior.
has_prior_range <- function(constraints) !is.na(constraints[["prior_lower"]] %||% NA)

is_constrained <- function(layout, constraints) {
  least <- ifelse(layout$positive, 0, -Inf)
  !is.na(constraints$fixed %||% NA) | (constraints$lower %||% -Inf) > least |
    (constraints$upper %||% Inf) < Inf | has_prior_range(constraints)
}

with_basis <- function(layout, basis) {
  if (!is.null(basis)) layout$spec$effects[names(basis)] <- basis
  layout
}

# The layout whose systems, unless told otherwise, run under the conditions in a row of a design.
at_conditions <- function(layout, row) with_basis(layout, if (!is.null(row)) list(typical = c(row)))

# The model without its effects, for the routines that only read rows.
plain_spec <- function(layout) layout$spec[c("families", "shares_shape", "masking")]

# A design matrix in the core's basis.
core_conditions <- function(layout, matrix) {
  sweep(matrix, 2, layout$spec$effects$centre) %*% layout$spec$effects$transform
}

is_aliased <- function(layout) {
  layout$column > 0 & diag(layout$spec$effects$transform)[pmax(layout$column, 1)] == 0
}

# The user's parameters from the core's, or the other way round.
rebase <- function(layout, par, to_origin) {
  if (is.null(layout$spec$effects)) {
    return(as.double(par))
  }
  native(rust_rebase(layout$spec, as.double(par), to_origin))
}
