#' Build masked data step by step
#'
#' These steps turn a matrix of component lifetimes into masked data. [rdata()] does the same in one
#' call.
#'
#' * `md_encode_matrix()` makes a data frame with the columns `var1`, `var2`, ...
#' * `md_series_lifetime_right_censoring()` adds the system's lifetime, cut off at `tau`, and
#'   whether it failed before `tau`.
#' * `md_bernoulli_cand_c1_c2_c3()` adds each component's chance of being a candidate: 1 for the one
#'   that failed, `p` for the others, and 0 in censored rows.
#' * `md_cand_sampler()` draws the candidates with those chances, column by column.
#' * `md_boolean_matrix_to_charsets()` writes each candidate set as text, such as `{1, 4}`.
#'
#' The columns that could not be observed in the field are named in `attr(df, "latent")`.
#'
#' @param mat A matrix.
#' @param df,x A data frame.
#' @param var,comp,prob,candset,setvar Strings: the prefixes of the numbered columns of the matrix,
#'   the component lifetimes, the chances, and the candidates (twice).
#' @param tau Censoring times: one number, or one for each row.
#' @param lifetime,right_censoring_indicator Strings: the columns of the system's lifetime and of
#'   whether it failed. For `md_bernoulli_cand_c1_c2_c3()`, `NULL` means that all failed.
#' @param p The chance of masking: that a component that did not fail is a candidate. Give numbers
#'   from 0 to 1, which are recycled over the rows.
#' @param cname A string: the name of the new column. The default is `setvar`.
#' @param drop_set,drop_latent `TRUE` to leave out the candidate columns, or the latent ones.
#' @param n The most rows to print, or `NULL` for all.
#' @param ... Passed to [print.data.frame()].
#' @return A data frame.
#' @examples
#' set.seed(1)
#' df <- md_encode_matrix(matrix(rexp(30), ncol = 3), "t") |>
#'   md_series_lifetime_right_censoring(tau = 0.5) |>
#'   md_bernoulli_cand_c1_c2_c3(p = 0.3) |>
#'   md_cand_sampler()
#' print(md_boolean_matrix_to_charsets(df, drop_set = TRUE), n = 4, drop_latent = TRUE)
#' @name md_pipeline
NULL

#' @rdname md_pipeline
#' @export
md_encode_matrix <- function(mat, var) {
  if (is.data.frame(mat)) mat <- as.matrix(mat)
  if (!is.matrix(mat) || !is.atomic(mat)) fail_argument("mat", "a matrix", mat)
  check_string(var)
  add_columns(new_frame(list(), nrow(mat)), matrix_columns(mat, var))
}

#' @rdname md_pipeline
#' @export
md_series_lifetime_right_censoring <- function(df, tau = Inf, comp = "t", lifetime = "t",
                                               right_censoring_indicator = "delta") {
  check_data_frame(df)
  check_string(comp)
  check_string(lifetime)
  check_string(right_censoring_indicator)
  times <- numbered_values(df, comp, "No component lifetimes: comp not in colnames(df).")
  check_numbers(tau, "tau", "times that are not negative", function(tau) tau >= 0)
  if (!length(tau) %in% c(1, nrow(df))) fail_argument("tau", "one time, or one for each row", tau)
  first <- do.call(pmin, unname(times))
  added <- list(pmin(first, tau), first < tau)
  add_columns(df, stats::setNames(added, c(lifetime, right_censoring_indicator)), names(times))
}

#' @rdname md_pipeline
#' @export
md_bernoulli_cand_c1_c2_c3 <- function(df, p, prob = "q", comp = "t",
                                       right_censoring_indicator = "delta") {
  check_data_frame(df)
  if (nrow(df) == 0) {
    return(df)
  }
  check_probability(p)
  check_string(prob)
  check_string(comp)
  check_string(right_censoring_indicator, null = TRUE)
  times <- numbered_values(df, comp, "No component lifetime columns were found.")
  chances <- matrix(rep_len(as.double(p), nrow(df)), nrow(df), length(times))
  chances[cbind(seq_len(nrow(df)), max.col(-do.call(cbind, times), ties.method = "first"))] <- 1
  if (!is.null(right_censoring_indicator)) {
    if (!right_censoring_indicator %in% names(df)) {
      fail_missing_column(
        "indicator (right_censoring_indicator not in colnames)", right_censoring_indicator, df,
        "Use `NULL` if every system failed."
      )
    }
    chances[!complete_flags(df, right_censoring_indicator), ] <- 0
  }
  added <- matrix_columns(chances, prob)
  add_columns(df, added, c(names(added), names(times)))
}

#' @rdname md_pipeline
#' @export
md_cand_sampler <- function(df, prob = "q", candset = "x") {
  check_data_frame(df)
  if (nrow(df) == 0) {
    return(df)
  }
  check_string(prob)
  check_string(candset)
  chances <- numbered_values(df, prob, "No component probabilities found.", most = 1)
  drawn <- lapply(chances, function(chance) stats::runif(nrow(df)) <= chance)
  add_columns(df, stats::setNames(drawn, paste0(candset, seq_along(drawn))))
}

#' @rdname md_pipeline
#' @export
md_boolean_matrix_to_charsets <- function(df, setvar = "x", cname = NULL, drop_set = FALSE) {
  check_data_frame(df)
  check_string(setvar)
  check_string(cname, null = TRUE)
  check_flag(drop_set)
  columns <- required_numbered(df, setvar, "The data have no candidate set columns.")
  sets <- list_candidates(lapply(columns, complete_flags, df = df), seq_along(columns))
  df <- add_columns(df, stats::setNames(list(sprintf("{%s}", sets)), cname %||% setvar))
  if (drop_set) df[setdiff(names(df), setdiff(columns, cname))] else df
}

#' @rdname md_pipeline
#' @export
print.maskedcauses_frame <- function(x, n = NULL, drop_latent = FALSE, ...) {
  check_flag(drop_latent)
  latent <- if (drop_latent) intersect(attr(x, "latent"), names(x))
  if (length(latent) > 0) cat("Latent variables:", latent, "\n")
  print_head(as.data.frame(x)[!names(x) %in% latent], n %||% Inf, ...)
  invisible(x)
}

#' @export
`[.maskedcauses_frame` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) attr(part, "latent") <- attr(x, "latent")
  part
}

matrix_columns <- function(mat, prefix) {
  columns <- lapply(seq_len(ncol(mat)), function(j) unname(mat[, j]))
  stats::setNames(columns, sprintf("%s%d", prefix, seq_along(columns)))
}

add_columns <- function(df, columns, latent = NULL) {
  latent <- union(latent, attr(df, "latent"))
  df <- keep_data(df)
  for (name in names(columns)) df[[name]] <- columns[[name]]
  class(df) <- union("maskedcauses_frame", class(df))
  attr(df, "latent") <- latent
  df
}

required_numbered <- function(df, prefix, rule) {
  columns <- numbered_columns(names(df), prefix)
  if (length(columns) == 0) {
    fail(
      "column", rule, paste0("There is no column ", code(paste0(prefix, 1)), "."), column = prefix
    )
  }
  columns
}

numbered_values <- function(df, prefix, rule, most = Inf) {
  columns <- required_numbered(df, prefix, rule)
  lapply(stats::setNames(nm = columns), function(name) {
    values <- number_column(df, name)
    rows <- which(is.na(values) | values < 0 | values > most)
    if (length(rows) > 0) {
      rule <- paste0("Column ", code(name), " must hold numbers from 0 to ", most, ".")
      fail_in_rows(rule, name, rows, "missing or out of range", "Correct these.")
    }
    values
  })
}

complete_flags <- function(df, name) {
  flags <- as.logical(as_flags(df[[name]]))
  if (anyNA(flags)) {
    rule <- paste0("Column ", code(name), " must be TRUE or FALSE (or 1 or 0).")
    fail_in_rows(rule, name, which(is.na(flags)), "NA or another value", "Correct these.")
  }
  flags
}
