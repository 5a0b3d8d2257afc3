# Tells whether the ages of a record were given another unit after it was read.

# Ages are usually whole numbers of one of these: half a unit, or in days a minute or a second.
age_ticks <- c(0.5, 1 / 1440, 1 / 86400)

# The ticks are checked in `tick_rows` rows. A join may add older units, so the ages count as
# rescaled by their size only if their median is over this many times the oldest that was read.
tick_rows <- 200
other_unit_age_ratio <- 4

some_ages <- function(df) {
  ages <- number_column(df, "t")
  ages <- ages[round(seq(1, length(ages), length.out = min(length(ages), tick_rows)))]
  ages[which(ages > 0 & ages < Inf)]
}

share_on_tick <- function(tick, ages) mean(abs(ages / tick - round(ages / tick)) < 1e-4)

ages_extent <- function(df) {
  ages <- some_ages(df)
  tick <- Find(function(tick) isTRUE(share_on_tick(tick, ages) > 0.9), age_ticks)
  list(tick = tick %||% NA, oldest = max(df$t))
}

has_rescaled_ages <- function(df) {
  extent <- reading_of(df)$extent
  ages <- if (!is.null(extent)) some_ages(df)
  length(ages) > 0 && (
    isTRUE(share_on_tick(extent$tick, ages) < 0.5) ||
      stats::median(ages) > other_unit_age_ratio * extent$oldest
  )
}

#' The words for such ages, as the arguments of `caution()` or `fail()`
#' @param what What is still in the unit that was read.
#' @noRd
rescaled_words <- function(df, what, outcome) {
  unit <- unit_label(attr(df, "time_label", exact = TRUE)) %||% "the unit that was read"
  list(
    "units", paste0("The ages in `t` seem to be no longer in ", unit, "."),
    paste0(what, " still in ", unit, ". ", outcome),
    "Leave the ages as they were read. For another unit, convert them before `masked_data()`."
  )
}

# The meaning for rows that were made from those of a record, and so have no extent of their own.
without_extent <- function(meaning) {
  if (!is.null(meaning$reading)) meaning$reading$extent <- NULL
  meaning
}
