# The methods by which emmeans finds marginal means.

#' @rawNamespace S3method(emmeans::recover_data, maskedcauses_fit, marginal_data)
marginal_data <- function(object, ..., data = NULL) {
  covariate_layout(object, "object")
  model <- up_to_date(object)$model
  data <- condition_rows(data %||% object$data)
  data <- frame_rows(covariate_frame(model, data), unit_rows(unit_counts(data)))
  # emmeans needs to know only the variables, and which numbers are levels.
  labels <- vapply(names(data), function(name) {
    label <- deparse1(as.name(name), backtick = TRUE)
    if (is_quantity(data[[name]]) && is_level(name, model)) paste0("factor(", label, ")") else label
  }, character(1))
  terms <- terms(stats::reformulate(c(labels, pending_offset(model)), env = offset_scope))
  emmeans::recover_data(call("fit_masked"), terms, NULL, data = data, params = character())
}

offset_scope <- list2env(list(offset = stats::offset), parent = baseenv())

# emmeans has one offset for all responses, and each component may have its own. So the terms get
# an infinite one, which finish_grid() replaces unless the user's `offset` has done so.
pending_offset <- function(model) {
  variables <- unlist(lapply(model$blocks, function(block) {
    calls <- as.list(attr(block$terms, "variables"))[1 + attr(block$terms, "offset")]
    if (!is_on_shape(block)) intersect(unlist(lapply(calls, all.vars)), block$variables)
  }))
  if (length(variables) > 0) {
    deparse1(bquote(offset(rep(Inf, length(.(as.name(variables[1])))))), backtick = TRUE)
  }
}

finish_grid <- function(object, ...) {
  # emmeans averages over these one column at a time, and the core's columns mix the terms.
  if (length(object@misc$nuis) > 0) {
    fail(
      "argument", "A series fit cannot take `nuisance` or `non.nuisance`.",
      remedy = "Leave it out. The means are averaged over those factors all the same."
    )
  }
  last <- ncol(object@linfct)
  if (any(object@grid[[".offset."]] == Inf)) object@grid$.offset. <- object@linfct[, last]
  object@linfct[, last] <- 0
  object
}

# In the core's own parameters, and then coefficients of 1 for a constant and for the offset.
#' @rawNamespace S3method(emmeans::emm_basis, maskedcauses_fit, marginal_basis)
marginal_basis <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  object <- up_to_date(object)
  layout <- fit_layout(object)
  covariance <- marginal_covariance(vcov., object, layout, ...)
  layout <- with_relations(object, layout)
  size <- length(layout$names)
  design <- design_matrix(object$model, grid)
  scales <- native(rust_log_scales(layout$spec, core_par(object), design, nrow(grid)))
  idle <- diag(size)[, object$status %in% c("vanished", "aliased"), drop = FALSE]
  open <- cbind(object$series$flat, idle)
  offsets <- unlist(lapply(layout$spec$effects$offsets[seq_len(layout$m)], function(column) {
    rowSums(design[, column, drop = FALSE])
  }))
  weights <- matrix(c(scales$weights, offsets), ncol = size + 2)
  weights[, size + 1] <- weights[, size + 1] - offsets
  list(
    X = weights, bhat = c(scales$coordinates, 1, 1),
    nbasis = if (ncol(open) > 0) rbind(qr.Q(qr(open)), 0, 0) else matrix(NA),
    V = rbind(cbind(covariance, 0, 0), 0, 0), dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = c(
      list(tran = "log", inv.lbl = "scale", postGridHook = finish_grid),
      if (has_shape_terms(object$model)) {
        list(initMesg = "Where the shape differs, a ratio of scales is not that of other lives")
      },
      if (layout$m > 1) list(ylevs = list(component = layout$components))
    )
  )
}

# emmeans hands a model its own arguments along with those for a function in `vcov.`.
marginal_covariance <- function(vcov., fit, layout, ...) {
  given <- list(...)
  own <- c("misc", "options", "params", names(formals(utils::getS3method("summary", "emmGrid"))))
  # Its `adjust` is a word, and that of sandwich is a flag.
  if (is.logical(given[["adjust"]])) own <- setdiff(own, "adjust")
  # In emmeans 1.8, emtrends() also passes each column of the data.
  given <- given[!names(given) %in% own & !startsWith(rlang::names2(given), "data.")]
  if (is.function(vcov.)) {
    is_taken <- names(given) %in% names(formals(vcov.)) | "..." %in% names(formals(vcov.))
    warn_of_unused(names(given)[!is_taken], "in this `vcov.`")
    vcov. <- do.call(function(...) vcov.(fit, ...), given[is_taken], quote = TRUE)
  } else {
    unused <- intersect(names(given), unlist(known_estimators))
    warn_of_unused(unused, "unless `vcov.` is a function")
  }
  if (is.null(vcov.)) core_covariance(fit) else as_core_covariance(vcov., fit, layout)
}

# A covariance of all the parameters, or of the free ones, as one of the core's coordinates.
as_core_covariance <- function(vcov., fit, layout) {
  free <- fit$status == "free"
  shown <- shown_parameters(fit, layout, any(endsWith(paste(rownames(vcov.)), " at centre")))
  is_square <- is.numeric(vcov.) && is.matrix(vcov.) && nrow(vcov.) == ncol(vcov.)
  names <- if (is_square) {
    rownames(vcov.) %||% if (nrow(vcov.) == sum(free)) shown$names[free] else shown$names
  }
  places <- match(shown$names[free], names)
  if (anyNA(places) || length(names) != NROW(vcov.) || !all(is.finite(vcov.[places, places]))) {
    fail_argument("vcov.", "a finite covariance matrix of the fit's free parameters", vcov.)
  }
  # Along a direction that the data leave open, the core's coordinates have no variance.
  sizes <- apply(abs(shown$slopes[free, , drop = FALSE]), 1, max)
  slopes <- shown$slopes[free, , drop = FALSE] / sizes
  spread <- tcrossprod(core_covariance(fit), slopes)
  back <- t(solve(slopes %*% spread, t(spread), tol = 0))
  back %*% tcrossprod(vcov.[places, places] / tcrossprod(sizes), back)
}
