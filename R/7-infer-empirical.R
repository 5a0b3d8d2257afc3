#' The empirical distribution of a sample
#'
#' It gives every row the same probability, and has `mean()`, `vcov()`, `expectation()` and
#' [sampler()] methods.
#'
#' @param data Finite numbers: a vector, or a matrix or data frame with a row for each draw, such as
#'   the `replicates` of a bootstrap.
#' @param x An empirical distribution.
#' @param g A function of one row, which returns numbers.
#' @param ... Passed to `g`.
#' @return `empirical_dist()` returns the distribution, and `expectation()` the mean of `g`.
#' @examples
#' draws <- empirical_dist(cbind(a = c(1, 2, 4), b = c(2, 2, 5)))
#' mean(draws)
#' vcov(draws)
#' expectation(draws, function(row) row[["a"]] / row[["b"]])
#' @export
empirical_dist <- function(data) {
  if (is.data.frame(data)) data <- as.matrix(data)
  check_numbers(data, "data", "finite numbers")
  structure(
    list(data = as.matrix(data), format_version = format_version),
    class = c("maskedcauses_empirical", "empirical_dist")
  )
}

#' @rdname empirical_dist
#' @export
expectation <- function(x, ...) UseMethod("expectation")

#' @rdname empirical_dist
#' @export
expectation.maskedcauses_empirical <- function(x, g = identity, ...) {
  check_function(g)
  values <- lapply(seq_len(nrow(x$data)), function(row) g(x$data[row, ], ...))
  numeric <- vapply(values, function(value) is.numeric(value) || is.logical(value), logical(1))
  if (!all(numeric) || length(unique(lengths(values))) > 1) {
    fail("argument", "`g` must return numbers, as many for every row.")
  }
  Reduce(`+`, values) / length(values)
}

#' @export
mean.maskedcauses_empirical <- function(x, ...) {
  warn_of_dots(...)
  colMeans(x$data)
}

#' @export
vcov.maskedcauses_empirical <- function(object, ...) {
  warn_of_dots(...)
  stats::cov(object$data)
}

#' @export
sampler.maskedcauses_empirical <- function(model, ...) {
  warn_of_dots(...)
  draw_rows(model$data)
}

#' @export
print.maskedcauses_empirical <- function(x, ...) {
  warn_of_dots(...)
  size <- paste(count_of(nrow(x$data), "draw"), "in", count_of(ncol(x$data), "dimension"))
  cat("Empirical distribution of ", size, "\n", sep = "")
  invisible(x)
}
