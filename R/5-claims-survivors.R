# The survivors of warranty data, whose last age under observation is known only as a distribution.
#
# Those that share an age, a limit and their covariates are one *mixture*. Rust finds its *nodes*:
# ages and usages, each with a chance. R then makes the design matrix of the nodes.

max_nodes <- 2e7
most_detailed_mixtures <- 200

# A formula that takes the usage through these alone is smooth in it.
smooth_functions <- c(
  "~", "+", "-", "*", "/", "^", ":", "(", "::", "I", "log", "log2", "log10", "log1p", "sqrt", "exp",
  "offset", "poly", "scale", "mean", "median", "ns", "bs"
)

# The names under which a model's formulas take the column `usage` of `df`.
usage_names <- function(model, df) {
  names <- model_variables(model)
  names[names == "usage" | (header_key(names) == "usage" & !names %in% names(df))]
}

is_smooth_in <- function(expr, names) {
  !is.call(expr) || !any(names %in% all.vars(expr)) || (
    rlang::is_call(expr, smooth_functions) &&
      all(vapply(as.list(expr)[-1], is_smooth_in, logical(1), names))
  )
}

# The terms as Rust takes them, for a model that has the usage under those `names`.
terms_spec <- function(terms, model, names) {
  is_smooth <- function(block) is_smooth_in(block$terms[[2]], names)
  effect <- if (all(vapply(model[["blocks"]], is_smooth, logical(1)))) "smooth" else "stepped"
  list(
    max_meter = terms$max_meter,
    usages = terms$usage$values %||% 1, usage_chances = terms$usage$chances %||% 1,
    lags = terms$report_lag$values %||% 0, lag_chances = terms$report_lag$chances %||% 1,
    effect = if (length(names) == 0) "none" else effect
  )
}

#' What sets apart some `rows` of warranty data, other than their ages
#' @return A list: their `limit`, any own `usage`, and their `covariates`; the `names` of the usage
#'   among those; and the `spec` of the terms.
#' @noRd
lot_traits <- function(model, df, rows, terms = warranty_of(df)) {
  names <- if (!is.null(terms$usage)) usage_names(model, df)
  usage <- if (isTRUE(terms$has_meter)) number_column(df, "usage")[rows]
  list(
    limit = number_column(df, "t_limit")[rows], usage = usage %||% rep(NA_real_, length(rows)),
    covariates = if (has_covariates(model)) frame_rows(covariate_frame(model, df), rows),
    names = names, spec = terms_spec(terms, model, names)
  )
}

# The `nodes` that Rust found for the groups that begin at `firsts`, each with its `group` and its
# row of the `design`.
with_node_design <- function(nodes, model, traits, firsts) {
  if (is.null(nodes)) {
    fail(
      "size", paste0("The survivors can take at most ", count_of(max_nodes, "possible age"), "."),
      "Each set of survivors with its own age and covariates takes a few hundred.",
      "Give the sales by week or month, or round the covariates."
    )
  }
  nodes$group <- rep(seq_along(firsts), diff(c(0L, nodes$ends)))
  if (has_covariates(model) && length(nodes$group) > 0) {
    covariates <- frame_rows(traits$covariates, firsts[nodes$group])
    covariates[traits$names] <- list(nodes$usage)
    nodes$design <- design_matrix(model, covariates)
  }
  nodes
}

#' The mixtures of a table, or `NULL` if each survivor's age is known
#' @param is_detailed Whether every usage of the sample is to have nodes, if there is room.
#' @return The nodes, with the mixture `of_rows` of each row, or 0, and the `firsts` of those rows.
#' @noRd
survivor_mixtures <- function(model, df, values, is_detailed = FALSE) {
  terms <- warranty_of(df)
  if (!has_samples(terms)) {
    return(NULL)
  }
  rows <- which(values$kinds == "right")
  if (terms$has_meter) check_usage_column(df, terms$usage)
  traits <- lot_traits(model, df, rows)
  # Once the slowest claim is in, a lot's age no longer matters.
  ages <- pmin(number_column(df, "t_now")[rows], traits$limit + max(terms$report_lag$values, 0))
  groups <- equal_rows(c(list(ages, traits$limit, traits$usage), traits$covariates))
  firsts <- which(!duplicated(groups))
  if (is_detailed && length(traits$names) > 0 && length(firsts) <= most_detailed_mixtures) {
    traits$spec$effect <- "stepped"
  }
  lots <- list(age = ages[firsts], max_age = traits$limit[firsts], usage = traits$usage[firsts])
  nodes <- native(rust_censoring_ages(traits$spec, lots, max_nodes))
  nodes <- with_node_design(nodes, model, traits, firsts)
  c(nodes, list(of_rows = replace(integer(nrow(df)), rows, groups), firsts = rows[firsts]))
}

check_usage_column <- function(df, sample) {
  usage <- number_column(df, "usage")
  rows <- which(usage <= 0 | usage == Inf)
  if (length(rows) > 0) {
    rule <- "In column `usage`, every value must be finite and over 0, or `NA` for a survivor."
    fail_in_rows(rule, "usage", rows, "0, negative or infinite", "Correct these.")
  }
  check_usage_unit(usage, sample, "usage")
}

# What `series_columns()` has `found`, with the `mixtures` under a settled model.
with_mixtures <- function(found, model, df, ...) {
  found$mixtures <- survivor_mixtures(model, df, found$values, ...)
  if (!is.null(found$mixtures)) {
    own <- found$mixtures
    found$values$mixtures <- list(
      of_rows = own$of_rows, ends = own$ends, ages = own$age, chances = own$weight,
      design = own$design
    )
  }
  found
}

#' @export
model_rows.claims_record <- function(df, found, model) with_mixtures(found, model, df)
