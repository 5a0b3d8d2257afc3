# What inference from a log must allow for.

#' @export
record_cautions.log_record <- function(fit) {
  late <- silent_start(fit$data)
  c(NextMethod(), if (length(late) > 0) late else unlikely_originals(fit))
}

# Some parts are assumed to have lasted until their unit's entry. The warning needs the fit to
# expect under this share of them to last, and a p-value under this level for their number.
most_lasting_share <- 1 / 4
chance_of_lasting <- 0.01

#' Words for the parts that are taken to have lasted until their unit's entry, if few would have
#' @return A list that is empty, or holds the arguments of `caution()`.
#' @noRd
unlikely_originals <- function(fit) {
  df <- fit$data
  entries <- number_column(df, "t_entry", "t")
  is_stated <- !is.null(reading_of(df)$parts_at_entry %||% history_of(df)$unknown_parts)
  if (is_stated || !any(entries > 0) || !fit$converged) {
    return(list())
  }
  layout <- fit_layout(fit)
  rows <- event_rows(df, model_columns(fit$model))
  watched <- which(rows$count > 0)
  watched <- watched[order(rows$end[watched])]
  firsts <- watched[!duplicated(rows$case[watched]) & rows$entry[watched] > 0]
  if (length(firsts) == 0) {
    return(list())
  }
  lasted <- rowSums(rows$ages[, firsts, drop = FALSE] == rep(rows$end[firsts], each = layout$m))
  design <- design_matrix(fit$model, frame_rows(condition_rows(df, at_ends = TRUE), firsts))
  shares <- renewing_shares(fit, layout)
  expected <- vapply(seq_len(layout$m), function(j) {
    curves <- new_curves("cumhaz", j, NULL, curve_points(rows$entry[firsts]), design)
    sum(exp(-shares[j] * curve_values(list(fit = fit, layout = layout), curves)))
  }, numeric(1))
  chances <- stats::ppois(lasted - 1, expected, lower.tail = FALSE)
  unlikely <- which(expected < most_lasting_share * lasted & chances < chance_of_lasting / layout$m)
  if (length(unlikely) == 0) {
    return(list())
  }
  worst <- unlikely[which.min(chances[unlikely])]
  list(list(
    "late_start", "The parts in place at entry are unlikely to be as old as their units.",
    paste0(
      "In ", count_of(lasted[worst], "unit"), ", ", name_components(layout, worst),
      " is taken to have lasted until the entry, but the fit expects that of only ",
      plain_number(signif(expected[worst], 2)), ". The lives may be far off."
    ),
    c(
      "If earlier work is not on record, read the log with `parts_at_entry = \"unknown\"`.",
      "If there was no earlier work, give `parts_at_entry = \"original\"`."
    ),
    components = layout$components[unlikely]
  ))
}

#' @export
record_notes.log_record <- function(inference) {
  fit <- inference$fit
  if (!has_stand_ins(fit$model)) {
    return(NextMethod())
  }
  unaged <- round(sum(fit_rows(fit, inference$layout)$upper < Inf) - sum(inference$attributed))
  c(NextMethod(), unaged = paste0(
    "Parts of unknown age had ", count_of(unaged, "more failure"), ", on which the lives do not ",
    "rest. Until it is replaced, such a part has the constant hazard `rate_at_entry`."
  ))
}
