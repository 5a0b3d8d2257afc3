# The share of the lists of suspects that miss the cause.

#' That share with its limits, by the teardowns of a fit's data
#' @return `NULL` if no list can be judged. Otherwise a frame of one row: the `share`, its `lower`
#'   and `upper` limits, the `failures` that it is of, and the `unjudged` of the other sets.
#' @noRd
wrong_lists <- function(fit, level = 0.95) {
  has_evidence <- count_teardowns(fit$data) > 0 || estimates_masking(fit$model)
  if (!has_evidence || fit$series$m == 1) {
    return(NULL)
  }
  tally <- tally_sets(series_columns(fit$data, model_columns(fit$model)))
  judged <- tally$wrong + tally$right
  kept <- judged > 0
  if (all(lengths(tally$members[kept]) == fit$series$m)) {
    return(NULL)
  }
  found <- native(rust_wrong_share(
    tally$wrong[kept], tally$right[kept], (tally$failures - judged)[kept],
    new_confidence(level)$spec$cutoff
  ))
  data.frame(
    share = found[1], lower = found[2] * (found[1] > 0), upper = found[3],
    failures = sum(tally$failures[kept]), unjudged = sum(tally$failures[!kept])
  )
}

describe_wrong_lists <- function(lists, level = 0.95) {
  shown <- percent(signif(unlist(lists[c("share", "lower", "upper")]), 2))
  paste0(
    "By the teardowns, ", shown[1], " of the lists of suspects miss the cause (", percent(level),
    " limits ", shown[2], " to ", shown[3], ").",
    if (lists$unjudged > 0) {
      paste0(" That leaves out ", count_of(lists$unjudged, "failure"), " in sets with no teardown.")
    }
  )
}
