# Finds returns that stop at some age, as they do where a warranty ends.

# Cutting the survivors at the last failure must raise the log-likelihood by this much. Where
# nothing ends, the gain is about a standard exponential number, and more with few failures.
# docs/warranties.md has the rates.
least_cover_gain <- function(failures) 6 + 9 / failures

# The check needs this many failures, and this many survivors whose age is over this ratio times
# that of the last failure.
least_failures_for_cover <- 5
least_older_survivors <- 10
older_survivor_ratio <- 1.02

# A list for `caution()` if the failures of a table of units stop early; or an empty one.
end_of_cover <- function(df, columns = usual_columns) {
  found <- series_columns(df, columns)
  values <- found$values
  is_failure <- if (is.character(values$kinds)) values$kinds != "right" else values$kinds == 1
  if (!is.null(values$counts)) is_failure <- is_failure & values$counts > 0
  uppers <- values$upper[is_failure & values$kinds == "interval"]
  last <- max(values$time[is_failure], uppers[uppers < Inf], 0)
  older <- which(values$time > older_survivor_ratio * last)
  units <- function(rows) if (is.null(values$counts)) length(rows) else sum(values$counts[rows])
  survivors <- units(older)
  failures <- if (survivors >= least_older_survivors && last > 0) units(which(is_failure)) else 0
  gain <- if (failures >= least_failures_for_cover) native(rust_cover_gain(values, found$m, last))
  if (!isTRUE(gain >= least_cover_gain(failures))) {
    return(list())
  }
  unit <- unit_label(attr(df, "time_label", exact = TRUE))
  shown <- function(age) plain_number(signif(age, 4))
  list(list(
    "end_of_cover", "The failures stop at an age that many survivors have passed.",
    paste0(
      "None comes after an age of ", paste(c(shown(last), unit), collapse = " "),
      ", yet ", format_count(survivors), " survivors are older, up to ", shown(max(values$time)),
      "."
    ),
    c(
      paste(
        "If the cover ended there, later failures were not reported, and lives will look far too",
        "long. Read the data with `warranty = warranty_terms(max_age = )`."
      ),
      paste(
        "If the failures have levelled off, fit with `defective`.",
        "If every failure is on record, give `warranty = warranty_terms()` to silence this."
      )
    ),
    age = last
  ))
}
