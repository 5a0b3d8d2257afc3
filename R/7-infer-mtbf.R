# The present mean time between failures, of parts that no failure renews.

#' One over the hazard, at the median of the parts' present ages
#' @param condition With covariates, a data frame of one row.
#' @return `NULL` if failures renew every part. Otherwise a data frame of each `component` that they
#'   do not renew, its `age`, its `mtbf`, and the limits `lower` and `upper`. The system comes last,
#'   if that holds of all its parts and they are of one age.
#' @noRd
present_mtbf <- function(inference, confidence, condition) {
  fit <- inference$fit
  layout <- inference$layout
  df <- fit$data
  parts <- if (fit$converged && has_bare_repairs(df)) which(renewing_shares(fit, layout) == 0)
  if (length(parts) == 0) {
    return(NULL)
  }
  rows <- event_rows(df, model_columns(fit$model))
  running <- rows$last[!retired_rows(df)[rows$last]]
  ages <- apply(rows$ages[, running, drop = FALSE], 1, stats::median, na.rm = TRUE)
  systems <- as.list(intersect(parts, which(ages > 0)))
  names <- layout$components[unlist(systems)]
  if (length(systems) == layout$m && all(ages == ages[1])) {
    systems <- c(systems, list(seq_len(layout$m)))
    names <- c(names, system_label(layout))
  }
  confidence <- new_confidence(confidence$level, method = confidence$method)
  do.call(rbind, unname(Map(systems, names, f = function(system, name) {
    age <- ages[system[1]]
    target <- prediction_target(inference, "hazard", condition, times = age, component = system)
    hazard <- predicted(inference, target, confidence)
    data.frame(
      component = name, age, mtbf = 1 / hazard$estimate, lower = 1 / hazard$upper,
      upper = 1 / hazard$lower
    )
  })))
}

# Whether any failure replaced nothing.
has_bare_repairs <- function(df) {
  replaced <- if (record_traits(df)$is_repaired) replaced_parts(df, NULL)
  any(lengths(replaced$lists)[replaced$places[.subset2(df, "omega") != "right"]] == 0)
}

# The system's in words, or else those of the first few parts.
mtbf_note <- function(table, fit, confidence) {
  if (is.null(table)) {
    return(NULL)
  }
  has_system <- nrow(table) > fit$series$m
  shown <- if (has_system) utils::tail(table, 1) else utils::head(table, 5)
  in_words <- function(lengths) vapply(lengths, describe_length, "", fit[["time_label"]], 5)
  paste0(
    "At the present age of ", in_words(shown$age), ", the mean time between failures",
    if (!has_system) paste(" of", quoted(shown$component)), " is ", in_words(shown$mtbf), " (",
    percent(confidence$level), " limits ", plain_number(signif(shown$lower, 3)), " to ",
    plain_number(signif(shown$upper, 3)), ")."
  )
}
