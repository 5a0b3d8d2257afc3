# What inference from warranty claims must allow for.

# Spreads the survivors over their possible ages and usages, by their chances under the fit.
#' @export
with_known_ages.claims_record <- function(fit) {
  df <- fit$data
  if (!has_samples(warranty_of(df))) {
    return(fit)
  }
  found <- with_mixtures(frame_with_design(fit$model, df), fit$model, df, is_detailed = TRUE)
  nodes <- found$mixtures
  chances <- native(rust_posterior(fit_layout(fit)$spec, core_par(fit), found$values))$chances
  is_mixed <- nodes$of_rows > 0
  units <- rowsum(unit_counts(df)[is_mixed], nodes$of_rows[is_mixed])[nodes$group]
  counts <- whole_counts(units * chances)
  kept <- which(counts > 0)
  rows <- with_typical_usage(df)
  rows <- frame_rows(rows, c(which(!is_mixed), nodes$firsts[nodes$group[kept]]))
  added <- sum(!is_mixed) + seq_along(kept)
  rows[[fit$model$lifetime]][added] <- nodes$age[kept]
  rows$n_units <- c(unit_counts(df)[!is_mixed], counts[kept])
  if (!anyNA(nodes$usage)) rows$usage[added] <- nodes$usage[kept]
  rows[warranty_columns] <- NULL
  rows <- new_frame(bare_columns(rows), nrow(rows))
  meaning <- table_meaning(df)
  replace(fit, "data", list(with_meaning(rows, meaning[names(meaning) != "warranty"])))
}

# Whole numbers whose running sum stays within a half of that of the `counts`.
whole_counts <- function(counts) diff(c(0, round(cumsum(counts))))

# The rows of a fit's data, for a simulation: each unit has a usage that is drawn from any sample.
usual_fleet <- function(fit) {
  df <- fit$data
  sample <- warranty_of(df)$usage
  if (is.null(sample) || length(usage_names(fit$model, df)) == 0) {
    return(df)
  }
  units <- frame_rows(df, rep(seq_len(nrow(df)), unit_counts(df)))
  units$n_units <- NULL
  units$usage <- sample$values[sample.int(length(sample$values), nrow(units), TRUE, sample$chances)]
  units
}

# The terms say where the cover ends.
#' @export
record_cautions.claims_record <- function(fit) list()

#' @export
record_notes.claims_record <- function(inference) {
  fit <- inference$fit
  terms <- warranty_of(fit$data)
  size <- terms$usage$size %||% Inf
  has_effect <- length(usage_names(fit$model, fit$data)) > 0
  matters <- size < Inf && (terms$max_meter < Inf || has_effect)
  Filter(length, list(
    wear = if (isTRUE(terms$has_meter) && !has_effect) {
      paste(
        "This fit takes every part to wear by the calendar. If some may wear by the meter, fit",
        "again with `formula = ~ log(usage)`."
      )
    },
    sample = if (matters && size < 2 * sum(inference$attributed)) {
      paste(
        "The limits take the sample of", count_of(size, "usage"), "as exact, so they are somewhat",
        "too narrow. A sample of over twice as many units as there are claims avoids that."
      )
    }
  ))
}

#' @export
record_simulator.claims_record <- function(fit, n, ...) {
  function() {
    draw_first_failures(fit, n, ..., newdata = if (has_covariates(fit$model)) usual_fleet(fit))
  }
}

#' @export
record_replicates.claims_record <- function(fit, job, replicates, ...) {
  check_dots(..., .allowed = design_arguments)
  fail_unsimulated("the terms of a warranty")
}
