#' How much the masking assumption matters
#'
#' Fits each component twice more: as if all of the masked failures that name it were its own, and
#' as if none were. However the masking favours components, the truth lies between those. Failures
#' whose cause a teardown confirmed stay as they are.
#'
#' The worst component is the one with the shortest life. It stays the worst if its life is the
#' shortest even with none of its masked failures, and each other component with all of theirs. The
#' ranges do not include the chance variation that confidence limits show.
#'
#' Those ranges take every list of suspects to hold the cause. So the data are also fitted as if 5%
#' and 10% of the lists missed it, and named other components at random. That lengthens the life of
#' a rare part most, since many of the lists that name it are then wrong.
#'
#' @param fit The fit of a series model.
#' @param p The share that has failed at the life to show: one number between 0 and 1.
#' @inheritParams summary.maskedcauses_fit
#' @param object,x The result of `masking_sensitivity()`.
#' @param ... Must be empty.
#' @return A data frame with a row for each `component`: its `failures` and its `life` in the fit,
#'   and each of those with `_none` and with `_all` of the masked failures. `life_wrong5` and
#'   `life_wrong10` are the lives with wrong lists. The attributes `worst`, `stays_worst` and
#'   `keeps_ranking` hold the verdict, which it prints. It has methods for `plot()` and
#'   `autoplot()`.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' ranges <- masking_sensitivity(fit)
#' ranges
#' plot(ranges)
#' @export
masking_sensitivity <- function(fit, p = 0.1, newdata = NULL) {
  fit <- up_to_date(fit)
  layout <- fit_layout(fit, "fit")
  check_level(p)
  conditions <- one_condition(fit, newdata)
  warn_if_unreliable(fit)
  outcome <- function(fit, j) {
    inference <- open_inference(fit)
    on.exit(close_inference(inference))
    target <- prediction_target(inference, "quantile", conditions, p = p, component = j)
    c(inference$attributed[j], if (fit$converged) predicted(inference, target)$estimate else NA)
  }
  found <- lapply_with_progress("Fitting the extremes", seq_len(layout$m), function(j) {
    extreme <- function(is_own) {
      outcome(refit(fit, data = with_masked_settled(fit, j, is_own), masking = NULL), j)
    }
    c(t(cbind(outcome(fit, j), extreme(FALSE), extreme(TRUE))))
  })
  found <- do.call(cbind, found)
  found[1, unlist(confounded_groups(fit))] <- NA
  rownames(found) <- paste0(rep(c("failures", "life"), each = 3), c("", "_none", "_all"))
  table <- data.frame(component = layout$components, t(found))
  table[names(wrong_shares)] <- lapply(wrong_shares, function(share) {
    doubted <- refit(fit, masking = wrong_list_masking(fit, share))
    vapply(seq_len(layout$m), function(j) outcome(doubted, j)[2], numeric(1))
  })
  verdict <- sensitivity_verdict(table, life_names(p))
  ranking <- ranking_verdict(table)
  verdict$words <- paste(c(verdict$words, ranking$words), collapse = " ")
  notes <- c(
    paste0(
      "\"life\" is the ", life_names(p), " life", in_unit(fit[["time_label"]]),
      if (!is.null(conditions)) paste(" at", describe_conditions(conditions)),
      ". \"_none\" and \"_all\" give a component none, or all, of the masked failures that name",
      " it. \"_wrong5\" and \"_wrong10\" take 5% and 10% of the lists to miss the cause."
    ),
    verdict$words, if (anyNA(found)) "NA marks a life that those data do not determine.",
    prior_note(fit)
  )
  structure(
    new_noted_table(table, notes, "maskedcauses_sensitivity"),
    worst = verdict$worst, stays_worst = verdict$stays, keeps_ranking = ranking$stays,
    verdict = verdict$words,
    caption = c(
      if (!is.null(conditions)) paste0("At ", describe_conditions(conditions), "."), prior_note(fit)
    ),
    life_label = paste0(life_names(p), " life", in_unit(fit[["time_label"]]))
  )
}

# The data of a fit, with each masked failure that names component `j` made its own or another's.
with_masked_settled <- function(fit, j, is_own) {
  df <- without_legend(fit$data)
  found <- series_columns(df, model_columns(fit$model))
  flags <- lapply(found$values$candidates, function(flags) flags %in% 1)
  # A failure with no suspect may be of any component.
  flags <- lapply(flags, `|`, !Reduce(`|`, flags))
  open <- flags[[j]] & Reduce(`+`, flags) > 1 & (found$values$confirmed %||% 0) == 0
  for (l in seq_along(flags)) {
    df[[found$source$candidates[l]]] <- flags[[l]] & !(open & (l == j) != is_own)
  }
  df
}

wrong_shares <- c(life_wrong5 = 0.05, life_wrong10 = 0.1)

#' A masking matrix under which that `share` of a fit's lists would miss the cause
#'
#' Only the weight of a cause outside a set, over that of one inside, bears on the lives. With
#' halves off the diagonal, that is the odds against the diagonal. It must be the odds of a wrong
#' list, over the mean number of outsiders for each member of a list.
#' @noRd
wrong_list_masking <- function(fit, share) {
  tally <- tally_sets(series_columns(fit$data, model_columns(fit$model)))
  m <- fit$series$m
  sizes <- ifelse(lengths(tally$members) == 0, m, lengths(tally$members))
  outsiders <- stats::weighted.mean((m - sizes) / sizes, tally$failures)
  odds <- share / (1 - share) / max(outsiders, share)
  `diag<-`(matrix(0.5, m, m), 1 / (1 + odds))
}

# Whether wrong lists would put the lives in another order, and the words for that.
ranking_verdict <- function(table) {
  ranks <- lapply(table[c("life", names(wrong_shares))], order)
  changed <- which(!vapply(ranks[-1], identical, logical(1), ranks$life))
  if (nrow(table) == 1 || anyNA(table[names(ranks)])) {
    return(list(stays = NA))
  }
  words <- if (length(changed) == 0) {
    "With 10% of the lists wrong, the parts keep their order."
  } else {
    paste0(
      "With ", percent(wrong_shares[[changed[1]]]), " of the lists wrong, the order from the ",
      "shortest life would be ", enumerate(quoted(table$component[ranks[[changed[1] + 1]]])), "."
    )
  }
  list(stays = length(changed) == 0, words = words)
}

sensitivity_verdict <- function(table, life_name) {
  worst <- which.min(replace(table$life, table$life == Inf, NA))
  if (length(worst) == 0) {
    words <- "This life is infinite or unknown for every component, so none is the weakest."
    return(list(worst = NA_character_, stays = NA, words = words))
  }
  longest <- max(table[worst, c("life", "life_none", "life_all")])
  shortest <- pmin(table$life, table$life_none, table$life_all, na.rm = TRUE)
  rivals <- setdiff(which(!(shortest > longest) %in% TRUE), worst)
  words <- paste0(
    quoted(table$component[worst]), " has the shortest ", life_name, " life, ",
    if (length(rivals) == 0) {
      "and stays the worst however the masked failures are shared."
    } else {
      paste0(
        "but ", enumerate(quoted(table$component[rivals]), last = "or"),
        " could be the worst instead. Teardowns would settle that."
      )
    }
  )
  list(worst = table$component[worst], stays = length(rivals) == 0, words = words)
}

#' @export
format.maskedcauses_sensitivity <- function(x, digits = 3, ...) {
  format(as_plain_table(x), digits = digits, ...)
}
