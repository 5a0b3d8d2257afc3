# Makes each term of a formula a function of one row, so that no row's value depends on others.
#
# A summary of a column, such as `mean(volts)`, is replaced by its value in the first data. A term
# that still looks at other rows, such as `cut(volts, 3)`, gets those data as its `anchor`.

# A summary is of at most this many units. More are thinned in proportion.
most_summarised_units <- 1e6

# So many rows, besides the extreme ones, are tried alone to see whether a term looks at others.
probed_rows <- 12

row_functions <- c(
  "(", "I", "offset", "arrhenius", "+", "-", "*", "/", "^", "log", "log2", "log10", "exp", "sqrt",
  "abs", "==", "!=", "<", "<=", ">", ">="
)

# The row of each unit, where rows have `counts`.
unit_rows <- function(counts) {
  counts <- ifelse(is_count(counts), counts, 1)
  if (sum(counts) == 0) counts[] <- 1
  thinning <- max(sum(counts) / max(most_summarised_units, length(counts)), 1)
  rep(seq_along(counts), ceiling(counts / thinning))
}

#' Terms whose `predvars` hold what they have learnt from `data`
#' @return A list of the `terms`, and for each of their variables its anchor or `NULL`.
#' @noRd
learn_terms <- function(terms, data, counts) {
  env <- environment(terms)
  variables <- as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-1]
  anchors <- vector("list", length(variables))
  rows <- if (is.null(counts)) seq_len(nrow(data)) else unit_rows(counts)
  for (i in seq_along(variables)) {
    call <- variables[[i]]
    # The levels of a plain factor are matched by name afterwards.
    is_factor <- rlang::is_call(call, c("factor", "as.factor", "ordered"), n = 1)
    if (is_plainly_by_row(if (is_factor) call[[2]] else call, names(data), env)) next
    inputs <- data[intersect(names(data), all.vars(call))]
    if (ncol(inputs) == 0) fail_columnless_term(call)
    units <- if (is.null(counts)) inputs else frame_rows(inputs, rows)
    variables[[i]] <- with_summaries(call, units, env, is_whole = TRUE)
    if (!is_by_row(variables[[i]], inputs, env)) {
      anchors[[i]] <- new_anchor(variables[[i]], data, units, rows, env)
    }
  }
  attr(terms, "predvars") <- as.call(c(quote(list), variables))
  list(terms = terms, anchors = anchors)
}

fail_columnless_term <- function(call) {
  fail(
    "formula", paste0("The term ", code(deparse1(call)), " uses no column of the data."),
    remedy = "Every covariate must be a column of the data, so that it stays with its row."
  )
}

is_plainly_by_row <- function(expr, columns, env) {
  if (!is.call(expr)) {
    name <- if (is.name(expr)) as.character(expr)
    return(is.null(name) || name %in% columns || length(get0(name, env)) == 1)
  }
  rlang::is_call(expr, row_functions) &&
    !is.function(env[[setdiff(c(rlang::call_name(expr), "."), "arrhenius")[1]]]) &&
    all(vapply(as.list(expr)[-1], is_plainly_by_row, logical(1), columns, env))
}

# The value of a call for some rows, or NULL if it has none.
try_term <- function(call, rows, env) {
  tryCatch(suppressWarnings(eval(call, rows, env)), error = function(error) NULL)
}

# A call with each of its parts that does not give a value for each unit replaced by its value.
with_summaries <- function(call, units, env, is_whole = FALSE) {
  if (rlang::is_call(call, c("function", "quote", "~", "::", ":::"))) {
    return(call)
  }
  for (i in which(vapply(as.list(call), is.call, logical(1)))) {
    call[i] <- list(with_summaries(call[[i]], units, env))
  }
  value <- try_term(call, units, env)
  if (is.null(value) || is.language(value)) {
    call
  } else if (is_whole || NROW(value) == nrow(units)) {
    stats::makepredictcall(value, call)
  } else {
    value
  }
}

# A term's values as a plain matrix, with levels by their names.
comparable <- function(values) {
  values <- if (is.factor(values)) as.character(values) else unclass(values)
  matrix(values, NROW(values))
}

are_same_values <- function(a, b) isTRUE(all.equal(comparable(a), comparable(b), tolerance = 1e-10))

# Whether a term gives some telling rows the same values alone as among all the others.
is_by_row <- function(call, inputs, env) {
  values <- eval(call, inputs, env)
  if (NROW(values) != nrow(inputs) || !is.atomic(values)) {
    # The model frame will refuse it.
    return(TRUE)
  }
  extremes <- lapply(c(inputs, list(values)), function(column) {
    order(comparable(column)[, 1], method = "radix")[c(1, nrow(inputs))]
  })
  for (row in unique(c(unlist(extremes), thin(seq_len(nrow(inputs)), probed_rows)))) {
    # With one row, poly() of several variables takes the second for its degree.
    alone <- try_term(call, frame_rows(inputs, c(row, row)), env)
    if (is.null(alone) || !are_same_values(alone, take_rows(values, c(row, row)))) {
      return(FALSE)
    }
  }
  TRUE
}

# For each row of `df`, the first row of `among` that is equal to it, or NA.
match_rows <- function(df, among) {
  own <- numeric(nrow(df))
  other <- numeric(nrow(among))
  for (name in names(among)) {
    columns <- lapply(list(df[[name]], among[[name]]), comparable)
    for (k in seq_len(ncol(columns[[2]]))) {
      own <- own * nrow(among) + match(columns[[1]][, k], columns[[2]][, k])
      other <- other * nrow(among) + match(columns[[2]][, k], columns[[2]][, k])
      own <- match(own, other)
      other <- match(other, other)
    }
  }
  own
}

#' The first data of a term that looks at other rows
#' @return A list: the term's inputs in those `units`, and its `values` there. If equal inputs have
#'   different values, as when it counts rows, it also has the `data` and their `own` values.
#' @noRd
new_anchor <- function(call, data, units, rows, env) {
  values <- eval(call, units, env)
  if (NROW(values) != nrow(units)) values <- take_rows(eval(call, data, env), rows)
  anchor <- list(units = units, values = values)
  if (!are_same_values(values, take_rows(values, match_rows(units, units)))) {
    anchor[c("data", "own")] <- list(data, take_rows(values, match(seq_len(nrow(data)), rows)))
  }
  anchor
}

# A term's values in any `data`. A new row gets the value that it has among the anchor's units,
# provided that it changes none of theirs.
anchored_values <- function(call, label, anchor, data, env) {
  units <- anchor$units
  if (!is.null(anchor$data)) {
    if (!identical(data, anchor$data)) fail_uncarried(label, units, seq_len(nrow(data)))
    return(anchor$own)
  }
  places <- match_rows(data, units)
  new <- which(is.na(places))
  if (length(new) == 0) {
    return(take_rows(anchor$values, places))
  }
  size <- nrow(units)
  beside <- function(rows) try_term(call, rbind(units, frame_rows(data[names(units)], rows)), env)
  once <- beside(new)
  twice <- beside(c(new, rev(new)))
  is_carried <- NROW(once) == size + length(new) && NROW(twice) == size + 2 * length(new) &&
    are_same_values(take_rows(once, seq_len(size)), anchor$values) &&
    are_same_values(take_rows(twice, c(seq_len(size), NROW(twice) + 1 - seq_along(new))), once)
  if (!is_carried) fail_uncarried(label, units, new)
  take_rows(once, replace(places, new, size + seq_along(new)))
}

fail_uncarried <- function(label, units, rows) {
  fail_in_rows(
    paste0("The term ", code(label), " depends on other rows, and cannot be carried to these."),
    names(units), rows, "not as in the data of the fit",
    "Compute it as a column before the fit, or give its constants, such as the breaks of `cut()`.",
    class = "formula"
  )
}

# The model frame of some data that have been read.
term_frame <- function(terms, anchors, data, ...) {
  learnt <- attr(terms, "predvars")
  for (i in which(lengths(anchors) > 0)) {
    label <- deparse1(attr(terms, "variables")[[i + 1]])
    values <- anchored_values(learnt[[i + 1]], label, anchors[[i]], data, environment(terms))
    attr(terms, "predvars")[[i + 1]] <- if (nrow(data) == 1) take_rows(values, c(1, 1)) else values
  }
  # One row is given twice, for the sake of poly().
  given <- if (nrow(data) == 1) frame_rows(data, c(1, 1)) else data
  frame <- stats::model.frame(terms, given, na.action = NULL, ...)
  attr(attr(frame, "terms"), "predvars") <- learnt
  if (nrow(data) == 1) frame[1, , drop = FALSE] else frame
}
