# Whether one fit's model is a special case of another's.

# A design leaves no more than this share of a column that it spans.
unspanned_share <- 1e-7

# The shape at which a family is the exponential.
exponential_shapes <- c(weibull = 1, gamma = 1, gompertz = 0)

could_nest <- function(small, large) UseMethod("could_nest", fit_kind(small))

# Nothing is known of a model that is written in R.
#' @export
could_nest.general_kind <- function(small, large) TRUE

#' @export
could_nest.series_kind <- function(small, large) {
  if (!isTRUE(small$series$m == large$series$m)) {
    return(TRUE)
  }
  fits <- list(small = up_to_date(small), large = up_to_date(large))
  within <- fit_layout(small)
  around <- fit_layout(large)
  places <- match(around$components, within$components)
  if (anyNA(places)) places <- seq_len(around$m)
  families <- within$families[places]
  is_simpler <- families == "exponential" & around$families %in% names(exponential_shapes)
  renewals <- lapply(fits, function(fit) record_traits(fit$data)$renewals())
  all(families == around$families | is_simpler) &&
    isTRUE(all.equal(renewals$small, renewals$large)) &&
    all(small$model[["defective"]] %in% places[large$model[["defective"]]]) &&
    has_nested_masking(within$spec$masking, around$spec$masking, places) &&
    has_nested_constraints(fits, within, around, places) &&
    all(mapply(spans_terms, places, seq_along(places), MoreArgs = c(fits, on_shape = FALSE))) &&
    all(mapply(spans_terms, places, seq_along(places), MoreArgs = c(fits, on_shape = TRUE)))
}

has_nested_masking <- function(within, around, places) {
  !is.matrix(around) || (is.matrix(within) && identical(within[places, places], around))
}

# Whatever the larger model holds, shares or bounds, the smaller must too.
has_nested_constraints <- function(fits, within, around, places) {
  # For the parameter of one component: its estimate in the smaller fit, and whether it is held.
  in_small <- function(j, parameter, column) {
    i <- which(within$owner %in% c(0, places[j]) & within$parameter == parameter)[1]
    if (!is.na(i)) {
      return(c(fits$small$par[[i]], fits$small$status[i] == "fixed"))
    }
    absent <- c(shape = unname(exponential_shapes[around$families[j]]), fraction = 1)
    value <- if (column > 0) 0 else unname(absent[parameter])
    c(value, !is.na(value))
  }
  constraints <- fits$large$constraints
  all(vapply(which(around$parameter != "masking"), function(i) {
    owners <- if (around$owner[i] == 0) seq_len(around$m) else around$owner[i]
    found <- vapply(owners, in_small, numeric(2), around$parameter[i], around$column[i])
    is_shared <- length(owners) == 1 || 0 %in% within$owner ||
      (all(found[2, ] == 1) && length(unique(found[1, ])) == 1)
    is_held <- fits$large$status[i] != "fixed" ||
      isTRUE(all(found[2, ] == 1 & found[1, ] == fits$large$par[[i]]))
    is_shared && is_held &&
      !any(found[1, ] < constraints$lower[i], found[1, ] > constraints$upper[i], na.rm = TRUE)
  }, logical(1)))
}

# Whether the terms of the larger fit's component `l` can give any shift that those of `j` can.
spans_terms <- function(j, l, small, large, on_shape) {
  columns <- function(fit, j) {
    block <- component_blocks(fit, "object", on_shape)[[j]]
    frame <- block_frame(block, large$data)
    offset <- stats::model.offset(frame) %||% 0
    list(terms = model.matrix(block$terms, frame, block$contrasts), offset = offset)
  }
  within <- tryCatch(columns(small, j), maskedcauses_error = function(error) NULL)
  if (is.null(within)) {
    return(FALSE)
  }
  around <- columns(large, l)
  centred <- function(x) sweep(x, 2, colMeans(x))
  needed <- centred(cbind(within$terms, within$offset - around$offset))
  left <- qr.resid(qr(centred(around$terms), tol = 1e-11), needed)
  all(colSums(left^2) <= unspanned_share^2 * colSums(needed^2))
}
