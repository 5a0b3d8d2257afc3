# How the failures of a record were repaired, for simulations to do likewise.

#' What the workshop did about the failures that a fit attributes to each component
#' @return A list: the `spec` for Rust; and for each outcome, its `suspects`, whether it `is_torn`
#'   down, and the number of its list of `replaced` parts among the `lists`.
#' @noRd
repair_outcomes <- function(fit, layout) {
  df <- fit$data
  found <- series_columns(df, model_columns(fit$model))
  sets <- distinct_sets(lapply(found$values$candidates, `==`, 1))
  replaced <- replaced_parts(df, sets)
  is_torn <- rep_len((found$values$confirmed %||% 0) > 0, nrow(df))
  causes <- row_causes(fit, layout, df)
  # The order of the outcomes must not depend on that of the rows.
  ranks <- function(lists) rank(vapply(lists, toString, ""), ties.method = "min")
  keys <- ranks(sets$lists)[sets$places] * (2 * length(replaced$lists) + 2) +
    2 * ranks(replaced$lists)[replaced$places] + is_torn
  distinct <- sort(unique(keys[causes$row]))
  first <- match(distinct, keys)
  # A component without failures would be replaced alone, unless no failure led to a replacement.
  alone <- as.list(seq_len(layout$m))
  is_renewing <- length(first) == 0 || any(lengths(replaced$lists)[replaced$places[first]] > 0)
  lists <- c(replaced$lists, if (is_renewing) alone else rep(list(integer()), layout$m))
  numbers <- c(replaced$places[first], length(replaced$lists) + seq_len(layout$m))
  failures <- causes$chance * unit_counts(df)[causes$row]
  list(
    spec = list(
      causes = causes$component, outcomes = match(keys[causes$row], distinct), failures = failures,
      replaced = numbers, lists = lists
    ),
    suspects = c(sets$lists[sets$places[first]], alone), replaced = numbers, lists = lists,
    is_torn = c(is_torn[first], logical(layout$m))
  )
}

# For each component, the share of its failures at which it was replaced.
renewing_shares <- function(fit, layout) {
  if (!record_traits(fit$data)$is_repaired) {
    return(rep(1, layout$m))
  }
  spec <- repair_outcomes(fit, layout)$spec
  everyone <- seq_len(layout$m)
  # The last outcomes are those of components without failures.
  causes <- c(spec$causes, everyone)
  lists <- spec$replaced[c(spec$outcomes, length(spec$replaced) - layout$m + everyone)]
  renewals <- rep(seq_along(spec$lists), lengths(spec$lists)) * layout$m + unlist(spec$lists)
  failures <- c(spec$failures, rep(.Machine$double.xmin, layout$m))
  is_renewed <- (lists * layout$m + causes) %in% renewals
  shares <- as.vector(rowsum(failures * is_renewed, causes) / rowsum(failures, causes))
  round(shares, 12)
}
