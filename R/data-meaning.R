# What a table means, and how that outlasts the things that users do to a table.
#
# Masked data hold their meaning in attributes, which most verbs drop. So each candidate column also
# carries a copy, as a mark that survives wherever the column does.

# The names of the `components`, the `time_label`, the `reading` of the user's own table, and any
# `history` (see history-log.R) or `warranty` (see warranty-read.R).
meaning_fields <- c("components", "time_label", "reading", "format_version", "history", "warranty")

#' The `meaning_fields` that a table has: a list, which is empty for a plain frame
#' @param candset The prefix of its candidate columns.
#' @noRd
table_meaning <- function(df, candset = "x") {
  stated <- attributes_named(df, meaning_fields)
  is_marked <- vapply(unclass(df), inherits, logical(1), "maskedcauses_candidate")
  if (!any(is_marked)) {
    return(stated)
  }
  # Any mark serves for these, whatever has become of the components.
  for (name in c("history", "warranty")) {
    marked <- lapply(.subset(df, is_marked), function(x) attr(x, "mark")$meaning[[name]])
    stated[[name]] <- stated[[name]] %||% Find(length, marked)
  }
  candidates <- numbered_columns(names(df), candset)
  marks <- lapply(.subset(df, candidates), attr, "mark", exact = TRUE)
  carried <- unique(lapply(marks[lengths(marks) > 0], `[[`, "meaning"))
  is_stated <- length(stated$components) == length(candidates)
  # A user who sets the attribute knows better than the marks.
  is_edited <- !list(stated$components) %in% lapply(carried, `[[`, "components")
  if (length(carried) == 0 || (is_stated && is_edited)) {
    return(stated)
  }
  components <- marked_components(marks, carried)
  if (is.null(components) || (is_stated && !identical(components, stated$components))) {
    fail_lost_components(candidates)
  }
  if (is_stated) stated else replace(carried[[1]], "components", list(components))
}

attributes_named <- function(x, names) {
  Filter(Negate(is.null), lapply(stats::setNames(nm = names), attr, x = x, exact = TRUE))
}

# The component of each candidate column, or NULL if the marks leave that in doubt.
marked_components <- function(marks, carried) {
  own <- vapply(marks, function(mark) mark$component %||% NA_character_, "", USE.NAMES = FALSE)
  if (!anyNA(own) && !anyDuplicated(own)) {
    return(own)
  }
  # A column that was computed from others has no mark, or has that of another.
  listed <- unique(lapply(carried, `[[`, "components"))
  is_reliable <- !is.na(own) & !own %in% own[duplicated(own)]
  is_whole <- length(listed) == 1 && length(listed[[1]]) == length(own)
  if (is_whole && all((own == listed[[1]])[is_reliable])) listed[[1]]
}

fail_lost_components <- function(candidates) {
  fail(
    "components", "It is no longer clear which component each candidate column belongs to.",
    paste0("Some of ", enumerate(code(candidates)), " were renamed, added or removed."),
    "Read the table again, or name each column's component in `attr(data, \"components\")`.",
    column = candidates
  )
}

with_meaning <- function(df, meaning) {
  for (name in names(meaning)) attr(df, name) <- meaning[[name]]
  df
}

# A frame with that meaning, in its attributes and in the marks of its candidate columns.
with_marks <- function(df, meaning, candset = "x") {
  columns <- unclass(with_meaning(df, meaning))
  places <- match(paste0(candset, seq_along(meaning$components)), names(df))
  for (j in which(!is.na(places))) {
    column <- columns[[places[j]]]
    if (is.logical(column) && is.null(dim(column))) {
      mark <- list(component = meaning$components[j], meaning = meaning)
      columns[[places[j]]] <- new_candidate(column, mark)
    }
  }
  `class<-`(columns, class(df))
}

# The result of a verb, as masked data again if it still has their columns.
as_masked <- function(df, meaning) {
  if (!has_masked_columns(df, meaning$components)) {
    return(`class<-`(with_meaning(df, rlang::rep_named(meaning_fields, list(NULL))), "data.frame"))
  }
  `class<-`(with_marks(df, meaning), c("masked_data", "data.frame"))
}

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
  if (!is.null(meaning$history$unit) && !is_permuted) {
    df$x_replaced <- as_replaced(replaced_lists(with_meaning(df, meaning)), components)
  }
  if (is_permuted) df[candidates[places]] <- .subset(df, candidates)
  meaning$components <- components
  if (length(places) > 0) with_marks(df, meaning, candset) else with_meaning(df, meaning)
}
