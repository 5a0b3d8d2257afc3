# The effects among a model's parameters, and the basis in which the core fits them.
#
# The core's parameters describe the centre of the data, in orthogonal columns. A fit reports those
# at the origin, and keeps the core's as `series$centred`, since the origin can be too far away.

# A layout with each component's effects after its own parameters, in the user's own basis.
with_effects <- function(layout, blocks) {
  widths <- vapply(blocks, function(block) length(block$names) + block$offset, numeric(1))
  starts <- cumsum(c(0, widths))
  columns <- offsets <- rep(list(integer()), layout$m)
  terms <- rep(list(character()), layout$m)
  for (b in seq_along(blocks)) {
    served <- blocks[[b]]$components
    terms[served] <- list(blocks[[b]]$names)
    columns[served] <- list(as.integer(starts[b] + seq_along(blocks[[b]]$names)))
    offsets[served] <- list(as.integer(starts[b + 1][blocks[[b]]$offset]))
  }
  owner <- rep(seq_len(layout$m), lengths(terms))
  layout <- add_parameters(layout, owner, unlist(terms), unlist(terms), column = unlist(columns))
  width <- sum(widths)
  layout$blocks <- split(seq_len(width), rep(seq_along(blocks), widths))
  layout$spec[[4]] <- list(
    columns = columns, offsets = offsets, centre = numeric(width), transform = diag(1, width),
    typical = numeric(width)
  )
  layout
}

basis_fields <- c("centre", "transform", "typical")

#' The basis for a design matrix
#' @param constrained For each parameter, whether it is fixed or bounded.
#' @return A list of the `basis_fields`, or `NULL` without covariates.
#' @noRd
new_basis <- function(layout, matrix, counts = NULL, constrained = FALSE) {
  if (is.null(matrix)) {
    return(NULL)
  }
  if (isTRUE(any(counts == 0) && any(counts > 0))) {
    matrix <- matrix[which(counts > 0), , drop = FALSE]
  }
  basis <- layout$spec[[4]]
  for (block in layout$blocks) {
    served <- vapply(Map(c, basis$columns, basis$offsets), function(own) block[1] %in% own, TRUE)
    is_centred <- !any(constrained & layout$time_power != 0 & layout$owner %in% which(served))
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

is_constrained <- function(layout, constraints) {
  least <- ifelse(layout$positive, 0, -Inf)
  !is.na(constraints$fixed %||% NA) | (constraints$lower %||% -Inf) > least |
    (constraints$upper %||% Inf) < Inf
}

with_basis <- function(layout, basis) {
  if (!is.null(basis)) layout$spec[[4]][names(basis)] <- basis
  layout
}

# The layout whose systems, unless told otherwise, run under the conditions in a row of a design.
at_conditions <- function(layout, row) with_basis(layout, if (!is.null(row)) list(typical = c(row)))

# The model without its effects, for the routines that only read rows.
plain_spec <- function(layout) c(layout$spec[1:3], list(NULL, NULL))

# A design matrix in the core's basis.
core_conditions <- function(layout, matrix) {
  sweep(matrix, 2, layout$spec[[4]]$centre) %*% layout$spec[[4]]$transform
}

is_aliased <- function(layout) {
  layout$column > 0 & diag(layout$spec[[4]]$transform)[pmax(layout$column, 1)] == 0
}

# The user's parameters from the core's, or the other way round.
rebase <- function(layout, par, to_origin) {
  if (is.null(layout$spec[[4]])) {
    return(as.double(par))
  }
  native(rust_rebase(layout$spec, as.double(par), to_origin))
}

# The estimate as the core takes it, and the covariance of its coordinates.
core_par <- function(fit) fit$series$centred$par %||% as.double(fit$par)
core_covariance <- function(fit) fit$series$centred$covariance %||% fit$series$covariance

# The estimate with a stand-in for each value that is infinite or aliased, to start or draw from.
finite_par <- function(fit) {
  if (is.null(fit[["series"]]$centred)) {
    return(fit$par)
  }
  stats::setNames(rebase(fit_layout(fit), core_par(fit), TRUE), names(fit$par))
}

# The columns of `df` for Rust, with the design matrix of a settled model.
frame_with_design <- function(model, df) {
  found <- series_columns(df, model_columns(model))
  found$values["design"] <- list(design_matrix(model, df))
  found
}
