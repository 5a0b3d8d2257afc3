# What a table means, and how that outlasts the things that users do to a table.
#
# Masked data hold their meaning in attributes, which most verbs drop. So their columns carry it
# too: see 4-record-legend.R and 4-record-marks.R. The candidate columns themselves are plain.

# The names of the `components`, the `time_label`, the `reading` of the user's own table, and what
# its kind adds.
meaning_fields <- c("components", "time_label", "reading", "format_version", kind_fields)

#' The `meaning_fields` that a table has: a list, which is empty for a plain frame
#' @param candset The prefix of its candidate columns.
#' @param is_assigned Whether the candidate columns are known to have kept their names, so that one
#'   which looks like another was given those values on purpose.
#' @noRd
table_meaning <- function(df, candset = "x", is_assigned = FALSE) {
  stated <- attributes_named(df, meaning_fields)
  if (anyNA(stated$components)) fail_lost_components(numbered_columns(names(df), candset))
  carried <- carried_meaning(df, candset)
  if (is.null(carried)) {
    return(stated)
  }
  # These hold whatever has become of the components.
  for (name in kind_fields) {
    stated[[name]] <- stated[[name]] %||% carried$meaning[[name]]
  }
  listed <- carried$meaning$components
  size <- length(carried$owners)
  is_stated <- length(stated$components) == size
  # A user who sets the attribute knows better than the columns.
  is_settled <- is_stated && (is_assigned || !identical(stated$components, listed))
  is_rebuilt <- size != length(listed) && all(is.na(carried$owners)) &&
    (carried$is_checked || size < 2)
  if (is_settled || is_rebuilt) {
    return(stated)
  }
  components <- owned_components(carried$owners, listed)
  if (is.null(components)) fail_lost_components(numbered_columns(names(df), candset))
  if (is_stated) stated else replace(carried$meaning, "components", list(components))
}

attributes_named <- function(x, names) {
  Filter(Negate(is.null), lapply(stats::setNames(nm = names), attr, x = x, exact = TRUE))
}

#' What the columns of a table tell of it
#' @return `NULL` if they tell nothing. Otherwise a list: the `meaning`; for each candidate column,
#'   the number of the component that it is seen to be of among the `owners`, or NA; whether the
#'   columns could be checked at all, as `is_checked`; the `blank_rows` of the legend; its
#'   `time_labels`; and whether it `has_lost_kind`, by telling of a history or terms that are gone.
#' @noRd
carried_meaning <- function(df, candset) {
  if (has_candidate_class(df)) {
    return(candidates_meaning(df, numbered_columns(names(df), candset)))
  }
  place <- legend_place(df)
  mark <- (if (!is.na(place)) mark_of(.subset2(df, place))) %||% mark_of(.subset2(df, "omega"))
  columns <- if (!is.na(place) || !is.null(mark)) .subset(df, numbered_columns(names(df), candset))
  legend <- if (!is.na(place) && length(columns) > 0) read_legend(df, place, mark)
  if (is.null(legend)) {
    unknown <- list(meaning = mark$meaning, owners = rep(NA, length(columns)), is_checked = FALSE)
    return(if (!is.null(mark) && length(columns) > 0) unknown)
  }
  has_lost_kind <- is.null(mark) && nzchar(legend$key) && length(table_kind(attributes(df))) == 0
  list(
    meaning = mark$meaning %||% legend_meaning(legend, names(columns)),
    owners = legend_owners(legend, columns), is_checked = TRUE, blank_rows = legend$blank_rows,
    time_labels = legend$time_labels, has_lost_kind = has_lost_kind
  )
}

# What is left after a text file. A component that was never a suspect has its column's name.
legend_meaning <- function(legend, candidates) {
  components <- legend$components[seq_len(max(length(legend$components), length(candidates)))]
  unnamed <- which(is.na(components))
  if (length(unnamed) < length(components)) {
    components[unnamed] <- paste0("x", unnamed)
    c(list(components = components), time_label = Find(nzchar, legend$time_labels))
  }
}

# The component of each candidate column, or NULL if their `owners` leave that in doubt.
owned_components <- function(owners, listed) {
  # A column that was computed from others is of no component, or looks like that of another.
  is_reliable <- !is.na(owners) & !owners %in% owners[duplicated(owners)]
  if (length(owners) != length(listed)) {
    if (all(is_reliable)) listed[owners]
  } else if (all((owners == seq_along(owners))[is_reliable])) {
    listed
  }
}

fail_lost_components <- function(candidates) {
  fail(
    "components", "It is no longer clear which component each candidate column belongs to.",
    paste0("Some of ", enumerate(code(candidates)), " were renamed, added or removed."),
    paste(
      "Read the table again. Or remove any column `.legend`, and name each column's component in",
      "`attr(data, \"components\")`."
    ),
    column = candidates
  )
}

with_meaning <- function(df, meaning) {
  for (name in names(meaning)) attr(df, name) <- meaning[[name]]
  df
}

# The meaning of a table's rows as plain units.
plain_meaning <- function(meaning) replace(meaning, kind_fields, list(NULL))

#' A frame with that meaning, in its attributes and in its columns
#' @param adds_legend Whether a table without a legend gets one. One that it has is written anew.
#' @noRd
with_marks <- function(df, meaning, candset = "x", adds_legend = has_candidate_class(df)) {
  candidates <- match(paste0(candset, seq_along(meaning$components)), names(df))
  if (length(meaning$components) == 0 || anyNA(candidates)) {
    return(with_meaning(df, meaning))
  }
  place <- legend_place(df)
  if (is.na(place) && adds_legend) {
    place <- legend_name
    if (!is.null(meaning$format_version)) meaning$format_version <- format_version
  }
  columns <- unclass(with_meaning(df, meaning))
  columns[] <- lapply(columns, without_mark)
  mark <- new_mark(meaning)
  if (!is.na(place)) columns[[place]] <- write_legend(columns[candidates], mark, columns[[place]])
  with_marked_omega(`class<-`(columns, class(df)), mark)
}

with_marked_omega <- function(df, mark) {
  columns <- unclass(df)
  omega <- columns[["omega"]]
  if (!is.character(omega)) {
    return(df)
  }
  # attr() would copy the column.
  columns$omega <- `attributes<-`(omega, replace(as.list(attributes(omega)), "mark", list(mark)))
  `class<-`(columns, class(df))
}

# The result of a verb, as masked data again if it still has their columns.
as_masked <- function(df, meaning, ...) {
  if (has_masked_columns(df, meaning$components)) {
    return(`class<-`(with_marks(df, meaning, ...), c("masked_data", "data.frame")))
  }
  if (!any(grepl("^x[0-9]+$", names(df)))) df <- with_marked_omega(df, NULL)
  `class<-`(with_meaning(df, rlang::rep_named(meaning_fields, list(NULL))), "data.frame")
}

# New rows as masked data.
new_masked <- function(df, meaning) as_masked(df, meaning, adds_legend = TRUE)

# Whether the columns that make it masked data are all there.
has_masked_columns <- function(x, components = attr(x, "components", exact = TRUE)) {
  length(components) > 0 && all(c("t", "omega", paste0("x", seq_along(components))) %in% names(x))
}

#' A frame whose candidate columns are numbered as these `components` are, and that says so
#'
#' A plain frame is taken to have them in that order, and so is one whose names are all different.
#' @noRd
in_order_of <- function(df, components, candset = "x") {
  meaning <- table_meaning(df, candset)
  if (has_candidate_class(df)) df <- with_marks(keep_data(df), meaning, candset)
  if (is.null(components) || identical(meaning$components, components)) {
    return(with_meaning(df, meaning))
  }
  candidates <- numbered_columns(names(df), candset)
  places <- match(name_key(meaning$components), name_key(components))
  if (setequal(meaning$components, components)) places <- match(meaning$components, components)
  if (length(components) != length(candidates)) {
    return(with_meaning(df, meaning))
  }
  is_permuted <- length(places) == length(components) && setequal(places, seq_along(components))
  if (!is_permuted && any(places != seq_along(places), na.rm = TRUE)) {
    fail(
      "model", "The model and the data must have the same components.",
      c(
        paste0("The model has ", enumerate(quoted(components), most = 12), "."),
        paste0("The data have ", enumerate(quoted(meaning$components), most = 12), ".")
      ),
      "Use the data's names in the model, or read the data with these `components`."
    )
  }
  df <- keep_data(df)
  if (!is.null(df[["cause_confirmed"]]) && length(places) == length(components)) {
    found <- confirmed_numbers(with_meaning(df, meaning), candidates)
    found <- c(NA, if (is_permuted) places else seq_along(places), NA)[found + 1]
    df$cause_confirmed <- structure(found, levels = components, class = "factor")
  }
  if (!is_permuted) df <- with_renamed_parts(df, meaning, components)
  if (is_permuted) df[candidates[places]] <- .subset(df, candidates)
  meaning$components <- components
  if (length(places) > 0) with_marks(df, meaning, candset) else with_meaning(df, meaning)
}

is_masked_data <- function(x) inherits(x, "masked_data")

# The columns and the arguments with which masked data were read, or NULL.
reading_of <- function(df) attr(df, "reading", exact = TRUE)

is_dated <- function(df) !is.null(reading_of(df)$as_of)

# The day of the cut-off, or NULL.
cutoff_day <- function(df) {
  reading <- reading_of(df)
  if (!is.null(reading$as_of)) read_cutoff(reading$as_of, reading$date_order)$to
}

# The ends of some dates, counted as the cut-off of `df` is. A day ends at the next one's start, but
# a cut-off that is a day has that day's own number.
clock_day <- function(window, df) {
  reading <- reading_of(df)
  cutoff <- read_cutoff(reading$as_of, reading$date_order)
  has_time <- !is_whole_day(window) | !isTRUE(is_whole_day(cutoff))
  shift <- ifelse(has_time, window$offset - cutoff$offset, 0)
  span_end(window) - (!isFALSE(is_whole_day(cutoff))) - replace(shift, is.na(shift), 0)
}
