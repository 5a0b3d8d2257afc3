# Checks a log that was joined, filtered or edited after it was read.

# Sums that sorting leaves alone, and that no join or filter does.
log_sums <- function(cases, ages) c(length(ages), max(cases), sum(ages))

# The `units` by name, the ages `from` and `to` which each was watched, and its rows of `work`.
log_extent <- function(df, log) {
  entries <- df[["t_entry"]]
  from <- if (is.null(entries)) numeric(log$size) else -greatest_by(-entries, log$cases, log$size)
  is_watched <- log$ages > (if (is.null(entries)) 0 else from[log$cases])
  firsts <- -greatest_by(-seq_along(log$cases), log$cases, log$size)
  list(
    sums = log_sums(log$cases, df$t), units = unit_names(df)[firsts], from = from, to = log$ends,
    work = tabulate(log$cases[log$is_work & is_watched], log$size)
  )
}

#' @export
check_record.log_record <- function(df, values) {
  extent <- reading_of(df)$extent
  sums <- log_sums(values$log$units, values$time)
  is_as_read <- !is.null(extent) && all(abs(sums - extent$sums) <= 1e-12 * extent$sums)
  if (isTRUE(is_as_read)) {
    return(invisible())
  }
  log <- log_rows(df)
  doubts <- doubtful_histories(df, log, take_census(df))
  is_told <- any(vapply(doubts, is.element, logical(1), el = "doubled_rows"))
  if (!is.null(extent) && !is_told) doubts <- c(changed_histories(df, log, extent), doubts)
  for (words in doubts) do.call(caution, words)
  NextMethod()
}

# Words for the units that still end where they did, with more or less work on the way.
changed_histories <- function(df, log, extent) {
  names <- unit_text(unit_names(df)[!duplicated(log$cases)])
  read <- match(names, unit_text(extent$units))
  ends <- extent$to[read][log$cases]
  is_within <- log$is_work & log$ages > extent$from[read][log$cases] & log$ages <= ends
  gained <- tabulate(log$cases[which(is_within)], log$size) - extent$work[read]
  has_end <- tabulate(log$cases[which(log$ages == ends)], log$size) > 0
  words <- function(is_changed, rule, outcome, remedy) {
    units <- names[which(has_end & is_changed)]
    found <- paste0("In ", count_of(length(units), "unit"), ": ", enumerate(quoted(units)), ". ")
    again <- "If the change is right, make it in the original table, and read that again."
    if (length(units) > 0) {
      list("changed_log", rule, paste0(found, outcome), c(remedy, again), units = units)
    }
  }
  Filter(length, list(
    words(
      gained > 0, "Work was added within the histories of this log after it was read.",
      "They now have more failures in the same time, so lives look too short.",
      "If two logs were joined, give their units different names."
    ),
    words(
      gained < 0, "Work was taken out of the histories of this log after it was read.",
      "The parts that it replaced now seem to have lasted, so lives look too long.",
      "Keep all the rows of each unit that you keep."
    )
  ))
}
