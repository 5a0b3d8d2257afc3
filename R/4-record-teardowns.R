# What teardowns show of the lists of suspects.

#' The candidate sets that occur in some data, from the smallest up
#' @param found From `series_columns()`.
#' @return A list: the `members` of each set; its `failures`; the matrix `confirmed`, with a row for
#'   each set and the teardowns that found each component; and how many of its lists are known to
#'   be `wrong` and `right`. An empty list is wrong without a teardown, and a full one right.
#' @noRd
tally_sets <- function(found) {
  rows <- native(rust_rows(reading_spec(found$m), found$values), found$source)
  failed <- which(rows$upper < Inf & rows$count > 0)
  if (length(failed) == 0) fail_no_failures()
  sets <- distinct_sets(lapply(found$values$candidates, function(flags) flags[failed] == 1))
  everyone <- seq_len(found$m)
  keys <- vapply(sets$lists, function(own) paste(+!everyone %in% own, collapse = ""), "")
  in_order <- order(lengths(sets$lists), keys, method = "radix")
  members <- sets$lists[in_order]
  set <- factor(match(sets$places, in_order), seq_along(members))
  cause <- factor(found$values$confirmed[failed] %||% rep(0, length(failed)), everyone)
  failures <- as.vector(tapply(rows$count[failed], set, sum))
  confirmed <- unname(tapply(rows$count[failed], list(set, cause), sum, default = 0))
  right <- vapply(seq_along(members), function(k) sum(confirmed[k, members[[k]]]), numeric(1))
  list(
    members = members, failures = failures, confirmed = confirmed,
    wrong = ifelse(lengths(members) == 0, failures, rowSums(confirmed) - right),
    right = ifelse(lengths(members) == found$m, failures, right)
  )
}

# The rows whose teardown found a cause that was no suspect. `values` are the columns for the core.
missed_rows <- function(values) {
  rows <- which(values$confirmed > 0)
  is_listed <- logical(length(rows))
  for (j in unique(values$confirmed[rows])) {
    own <- values$confirmed[rows] == j
    is_listed[own] <- values$candidates[[j]][rows[own]] %in% 1
  }
  rows[!is_listed & (values$counts[rows] %||% 1) > 0]
}

# "7 of 75 teardowns found a cause that was not among the suspects"; or NULL if none did.
describe_missed <- function(df, values) {
  missed <- sum(unit_counts(df)[missed_rows(values)])
  if (missed > 0) {
    paste(
      format_count(missed), "of", count_of(count_teardowns(df), "teardown"),
      "found a cause that was not among the suspects"
    )
  }
}
