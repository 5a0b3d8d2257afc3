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
  terms <- terms(stats::reformulate(labels, env = baseenv()))
  emmeans::recover_data(call("fit_masked"), terms, NULL, data = data, params = character())
}

# In the core's own parameters, with a last coefficient of 1 for the offsets.
#' @rawNamespace S3method(emmeans::emm_basis, maskedcauses_fit, marginal_basis)
marginal_basis <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  object <- up_to_date(object)
  layout <- fit_layout(object)
  covariance <- core_covariance(object)
  if (!is.null(vcov.)) covariance <- as_core_covariance(vcov., object, layout)
  layout <- with_relations(object, layout)
  size <- length(layout$names)
  design <- design_matrix(object$model, grid)
  scales <- native(rust_log_scales(layout$spec, core_par(object), design, nrow(grid)))
  idle <- diag(size)[, object$status %in% c("vanished", "aliased"), drop = FALSE]
  open <- cbind(object$series$flat, idle)
  list(
    X = matrix(scales$weights, ncol = size + 1), bhat = c(scales$coordinates, 1),
    nbasis = if (ncol(open) > 0) rbind(qr.Q(qr(open)), 0) else matrix(NA),
    V = rbind(cbind(covariance, 0), 0), dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = c(
      list(tran = "log", inv.lbl = "scale"),
      if (has_shape_terms(object$model)) {
        list(initMesg = "Where the shape differs, a ratio of scales is not that of other lives")
      },
      if (layout$m > 1) list(ylevs = list(component = layout$components))
    )
  )
}

# A covariance of all the parameters, or of the free ones, as one of the core's coordinates.
as_core_covariance <- function(vcov., fit, layout) {
  if (is.function(vcov.)) vcov. <- vcov.(fit)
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
