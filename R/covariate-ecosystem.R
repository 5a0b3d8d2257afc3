#' Clustered errors and marginal means
#'
#' Series fits work with the packages sandwich and emmeans, if those are installed.
#'
#' `sandwich::sandwich(fit)` gives a robust covariance of the free parameters, and
#' `sandwich::vcovCL(fit, cluster = data$site)` one that allows for clusters. Give `cluster` as a
#' vector with a value for each row of the data, not as a formula. A row with a count stands for
#' that many units, all in the row's cluster.
#'
#' `emmeans::emmeans(fit, ~ supplier | component)` gives means of the log scale: `meanlog`, the log
#' of `scale`, or minus the log of `rate`. Their differences are logs of ratios of lives. The factor
#' `component` is there if the fit has several.
#'
#' @examplesIf requireNamespace("sandwich") && requireNamespace("emmeans")
#' file <- system.file("extdata", "oven.csv", package = "maskedcauses")
#' oven <- read_masked(file, "hours", "suspects", "status", count = "units")
#' fit <- fit_masked(oven, formula = ~ arrhenius(celsius) + supplier)
#' sqrt(diag(sandwich::sandwich(fit)))
#' emmeans::emmeans(fit, ~ supplier | component, at = list(celsius = 55), type = "response")
#' @name sandwich-emmeans
NULL

#' @rawNamespace S3method(sandwich::estfun, maskedcauses_fit, unit_scores)
unit_scores <- function(x, ...) {
  # sandwich sums the rows by cluster or squares them, and a count must enter those differently.
  # It does not say which it will do, so only its own `cluster` can tell.
  cluster <- get0("cluster", parent.frame(), inherits = FALSE)
  is_clustered <- !is.null(cluster) && identical(topenv(parent.frame()), asNamespace("sandwich"))
  layout <- fit_layout(x, "x")
  warn_of_dots(...)
  if (is_clustered && inherits(cluster, "formula")) {
    fail_argument("cluster", "a vector with a value for each row of the data", cluster)
  }
  found <- frame_with_design(x$model, x$data)
  scores <- native(rust_scores(layout$spec, core_par(x), found$values), found$source)
  scores <- matrix(scores, ncol = length(x$par), byrow = TRUE, dimnames = list(NULL, term_names(x)))
  counts <- unit_counts(x$data)
  scores <- scores[, x$status == "free", drop = FALSE]
  scores[counts == 0, ] <- 0
  if (is_clustered && NROW(cluster) == nrow(scores)) {
    # sandwich divides by the number of rows here, and later by the number of units.
    return(scores * counts * sqrt(length(counts) / sum(counts)))
  }
  check_size(sum(counts) * ncol(scores), "The scores of these units")
  scores[rep(seq_along(counts), counts), , drop = FALSE]
}

#' @rawNamespace S3method(sandwich::bread, maskedcauses_fit, unit_covariance)
unit_covariance <- function(x, ...) {
  layout <- fit_layout(x, "x")
  warn_of_dots(...)
  slopes <- x$par^layout$positive
  covariance <- name_matrix(x$series$covariance * tcrossprod(slopes), term_names(x))
  x$nobs * covariance[x$status == "free", x$status == "free", drop = FALSE]
}

#' @rawNamespace S3method(emmeans::recover_data, maskedcauses_fit, marginal_data)
marginal_data <- function(object, ..., data = NULL) {
  covariate_layout(object, "object")
  variables <- lapply(object$model$blocks, function(block) {
    as.list(attr(block$terms, "variables"))[-1]
  })
  # The offsets are added by marginal_basis(), each to its own component.
  labels <- sub("^offset[(]", "I(", vapply(unlist(variables), deparse1, "", backtick = TRUE))
  terms <- terms(stats::reformulate(labels, env = environment(object$model$blocks[[1]]$terms)))
  data <- covariate_frame(object$model, data %||% object$data)
  emmeans::recover_data(
    call("fit_masked"), terms, NULL, data = data, params = setdiff(all.vars(terms), names(data))
  )
}

# In the core's own parameters, with a last coefficient of 1 for the offsets.
#' @rawNamespace S3method(emmeans::emm_basis, maskedcauses_fit, marginal_basis)
marginal_basis <- function(object, trms, xlev, grid, ...) {
  layout <- fit_layout(object)
  basis <- layout$spec[[4]]
  # emmeans has made factors of the numbers that a formula does.
  numbers <- names(Filter(is.numeric, covariate_frame(object$model, object$data)))
  grid[numbers] <- lapply(grid[numbers], function(x) if (is.factor(x)) as.double(paste(x)) else x)
  conditions <- core_conditions(layout, design_matrix(object$model, grid))
  size <- length(layout$names)
  rows <- lapply(seq_len(layout$m), function(j) {
    own <- layout$owner == j
    weights <- c(own * layout$time_power * (layout$steep == 0), 0)
    x <- matrix(weights, nrow(grid), size + 1, byrow = TRUE)
    x[, which(own & layout$column > 0)] <- conditions[, basis$columns[[j]]]
    x[, size + 1] <- rowSums(conditions[, basis$offsets[[j]], drop = FALSE])
    x
  })
  coordinates <- core_par(object)
  coordinates[layout$positive] <- log(coordinates[layout$positive])
  open <- cbind(object$series$flat, diag(size)[, object$status == "vanished", drop = FALSE])
  list(
    X = do.call(rbind, rows), bhat = c(coordinates, 1),
    nbasis = if (ncol(open) > 0) rbind(qr.Q(qr(open)), 0) else matrix(NA),
    V = rbind(cbind(core_covariance(object), 0), 0),
    dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = c(
      list(tran = "log", inv.lbl = "scale"),
      if (layout$m > 1) list(ylevs = list(component = layout$components))
    )
  )
}
