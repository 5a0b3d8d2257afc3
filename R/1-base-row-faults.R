# Words for the faults that the core finds in the rows of a table.

#' How to speak of a data frame's columns and rows
#' @param lines For each row its line in a file, or `NULL` to speak of rows.
#' @param units In a log, each row's unit.
#' @noRd
frame_source <- function(time, kind, upper, candidates, entry = "t_entry", count = "n_units",
                         lines = NULL, confirmed = "cause_confirmed", units = NULL) {
  list(
    time = time, kind = kind, upper = upper, candidates = candidates, entry = entry, count = count,
    lines = lines, confirmed = confirmed, units = units
  )
}

fail_rows <- function(kind, rows, source) {
  # Each entry is the column, the rule with @ for its name, what was found, and the remedy.
  no_cause <- c(
    "If nothing is known about the cause, list every component.",
    paste(
      "If lists can miss the cause, give `masking = \"estimate\"`,",
      "or a masking matrix with a diagonal under 1."
    )
  )
  fault <- switch(kind,
    UnknownKind = if (source$kind == "delta") {
      list(
        "delta", "Column @ must be TRUE or 1 for a failure, and FALSE or 0 for a survivor.",
        "another value, or NA", "Correct these, or give the types in a column `omega`."
      )
    } else {
      list(
        source$kind, "Column @ holds invalid omega values.", "another value, or NA",
        "Use \"exact\", \"right\", \"left\" or \"interval\"."
      )
    },
    BadTime = list(
      source$time, "Times in column @ must be finite and not negative.",
      "missing, negative or infinite", "Correct these. A survivor needs its age when last seen."
    ),
    BadCount = list(
      source$count, "Counts in column @ must be whole numbers, 0 or more.",
      "missing, negative, fractional or over 1e15", "Give the number of systems in each row."
    ),
    BadEntry = list(
      source$entry, "Entry times in column @ must be finite and not negative.",
      "missing, negative or infinite", "Use 0 for a system that was watched from new."
    ),
    EntryAfterTime = list(
      source$entry, "An entry in column @ cannot come after the row's time.",
      paste("later than", code(source$time)), "Give the age at which records of the unit began."
    ),
    NoUpper = list(
      source$upper, "Intervals need their upper ends (t_upper) in a column @.",
      "an interval, but there is no such column", "Add the column, or name it."
    ),
    EmptyInterval = list(
      source$upper, "An interval needs t_upper > t, with the upper end in column @.",
      paste("missing, or not after", code(source$time)),
      "If the time is known exactly, make the row exact."
    ),
    EmptyLeft = list(
      source$time, "A left-censored time in column @ must come after the entry age, or after 0.",
      "no time in which to fail", "Give the time of the inspection that found the failure."
    ),
    FailureAtZero = list(
      source$time, "Only the exponential model can take an exact failure at time 0 in column @.",
      "a failure at 0, where the hazard of other families is 0 or has no bound",
      "Make it left-censored at the first time that the failure could have been noticed."
    ),
    BadCandidate = list(
      source$candidates, "Candidates of a failure must be TRUE or FALSE (or 1 or 0) in @.",
      "NA or another value", "Use TRUE for any component that cannot be ruled out."
    ),
    ExactWithoutCandidates = list(
      source$candidates, "Every failure needs at least one candidate in @ (C1 violated).",
      "no candidates", no_cause
    ),
    CensoredWithoutCandidates = list(
      source$candidates,
      "A left- or interval-censored failure needs a non-empty candidate set in @.",
      "no candidates", no_cause
    ),
    ConfirmedSurvivor = list(
      source$confirmed, "Only a failure can have a confirmed cause in column @.",
      "a survivor with such a cause", "Leave the cell blank, or correct the status."
    ),
    UnknownCause = list(
      source$confirmed, "A confirmed cause in column @ must be a component.",
      "a number that matches no component", "Correct it, or leave the cell blank."
    ),
    ImpossibleSet = list(
      source$candidates, "Every candidate set in @ must be possible under `masking`.",
      "a set that no cause can give, or that the confirmed cause cannot give",
      c(
        "In a matrix, use 0.01 and 0.99 for 0 and 1. A diagonal under 1 lets lists miss the cause.",
        "Estimated masking covers only the sets and the causes that were fitted."
      )
    ),
    CountVaries = list(
      source$count, "In histories, column @ must be the same in all the rows of a unit.",
      "another count than the unit's first row has", "Give the number of units with that history."
    ),
    Overlap = list(
      source$time, "In column @, no event can lie within the interval of its unit's failure.",
      "an interval and an event within it, whose order is not known",
      "Narrow the interval to one side of that event."
    ),
    ConditionsDiffer = list(
      source$time, "Rows of one unit with the same age in @ must have the same covariates.",
      "different conditions at one moment",
      "Give all of these rows the conditions under which the unit ran up to that age."
    ),
    TooManyChanges = list(
      "formula", "The conditions in @ change too often within one unit.",
      "over 20 million changes, counting for each event all those in the life of its oldest part",
      "Average the conditions over longer stretches, or round them.", class = "size"
    ),
    ShapeChanges = list(
      "shape_formula", "The covariates of @ must not change during the life of a part.",
      "they change while a part is in place, so its wear is not defined",
      "Use conditions that change in `formula` only."
    )
  )
  parts <- strsplit(fault[[2]], "@", fixed = TRUE)[[1]]
  rule <- paste0(parts[1], enumerate(code(fault[[1]])), parts[2])
  class <- fault$class %||% "data"
  fail_in_rows(rule, fault[[1]], rows, fault[[3]], fault[[4]], source$lines, class, source$units)
}
