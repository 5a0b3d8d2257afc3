# What the kinds of record share when they are cut at an earlier time.

# An interval no longer than this comes from a date that is known to its month.
longest_month <- 31

# The age at which each row's outcome was known. A failure between inspections was found at the
# second, and one that is dated by its month is taken at the middle.
known_ages <- function(df, clock) {
  ends <- end_ages(df)
  lengths <- ends - df$t
  ends - ifelse(clock$is_dated & lengths <= longest_month, lengths / 2, 0)
}

# The columns of some `rows` of `df`, with what happened after their `ages` taken out.
rows_until <- function(df, clock, rows, ages) {
  columns <- as.list(frame_rows(bare_columns(df), rows))
  is_later <- known_ages(df, clock)[rows] > ages
  # Such a unit was last seen working at the start of its interval.
  last_seen <- ifelse(columns$omega == "left", columns[["t_entry"]] %||% 0, columns$t)
  columns$t <- ifelse(is_later, pmin(last_seen, ages), columns$t)
  if (!is.null(columns[["t_upper"]])) columns$t_upper <- pmin(columns$t_upper, ages)
  if (!is.null(columns[["t_entry"]])) columns$t_entry <- pmin(columns$t_entry, columns$t)
  if (is.logical(columns[["is_retired"]])) columns$is_retired <- columns$is_retired & !is_later
  without_failures(columns, is_later)
}

without_failures <- function(columns, rows) {
  columns$omega[rows] <- "right"
  for (name in grep("^x[0-9]+$", names(columns), value = TRUE)) columns[[name]][rows] <- FALSE
  for (name in intersect(c("t_upper", "cause_confirmed"), names(columns))) {
    columns[[name]][rows] <- NA
  }
  columns
}

# Those columns as masked data that were read at the `origin`.
as_cut_record <- function(columns, meaning, clock, origin) {
  if (clock$is_dated && !is.null(meaning$reading)) meaning$reading$as_of <- .Date(origin)
  new_masked(new_frame(columns), without_extent(meaning))
}

# Whether each row's unit was being watched at the `origin`, or had been.
has_entered <- function(df, clock, origin) clock$starts + (df[["t_entry"]] %||% 0) < origin
