# The column `.legend`, which says in each row what the candidate columns stood for when the table
# was last whole, as in `x2=fan+x3=pump[hours]`.
#
# It is text, so it outlasts every verb that keeps a column, a join by another package and a CSV
# file. The brackets hold the label of the ages, and then a key if there is a history or a warranty.

legend_name <- ".legend"

has_legend_format <- function(df) isTRUE(attr(df, "format_version", exact = TRUE) >= 4)

# Users put all the text of a table in one case, so a legend is read in any.
legend_pattern <- "^([xX][1-9][0-9]{0,3}=[^][+]*+[+]?)*+\\[[^][]*\\]$"

# The legend's own marks, and those that would need quotes in a file, are written as in a URL.
legend_escapes <- local({
  marks <- c("%", "+", "[", "]", ",", ";", "\"", "\t", "\n")
  stats::setNames(sprintf("%%%02x", vapply(marks, utf8ToInt, integer(1))), marks)
})

escaped <- function(text) {
  for (mark in names(legend_escapes)) text <- gsub(mark, legend_escapes[[mark]], text, fixed = TRUE)
  text
}

unescaped <- function(text) {
  if (!any(grepl("%", text, fixed = TRUE))) {
    return(text)
  }
  for (mark in rev(names(legend_escapes))) {
    text <- gsub(legend_escapes[[mark]], mark, text, ignore.case = TRUE)
  }
  text
}

# The number of the column, whatever it has been renamed to; or NA.
legend_place <- function(df) {
  place <- match(legend_name, names(df))
  if (is.na(place)) Position(is_legend, unclass(df)) else place
}

without_legend <- function(table) {
  place <- legend_place(table)
  if (!is.na(place)) table[[place]] <- NULL
  table
}

# Whether each candidate column is true in those `rows`, or in all.
candidate_flags <- function(columns, rows = NULL) {
  lapply(columns, function(column) {
    if (!is.null(rows)) column <- take_rows(column, rows)
    if (!is.atomic(column) || !is.null(dim(column))) column <- logical(NROW(column))
    as_flags(column)
  })
}

# For each row, the labels of its candidates as one string.
list_candidates <- function(flags, labels, separator = ", ") {
  sets <- character(length(flags[[1]]))
  for (j in seq_along(flags)) {
    rows <- which(flags[[j]])
    sets[rows] <- paste0(sets[rows], separator, labels[j])
  }
  substring(sets, nchar(separator) + 1)
}

# The legend of the candidate `columns` of a table that has this `mark`. Rows that came without a
# legend stay blank, since nothing has checked them.
write_legend <- function(columns, mark, former) {
  sets <- native(rust_distinct_sets(candidate_flags(columns)))
  flags <- lapply(candidate_flags(columns, sets$firsts), `==`, 1)
  entries <- paste0("x", seq_along(columns), "=", escaped(valid_utf8(mark$meaning$components)))
  notes <- c(escaped(valid_utf8(mark$meaning$time_label %||% "")), mark$key)
  labels <- paste0(list_candidates(flags, entries, "+"), "[", paste(notes, collapse = "+"), "]")
  text <- labels[sets$places]
  if (is_text(former)) text[is.na(former) | former == ""] <- ""
  new_legend(text, mark)
}

#' Take the distinct cells of a legend apart
#' @return A list: whether each cell `is_label`; the distinct entries, as the `numbers` and `names`
#'   of components, and for each the labels that are `naming` it; the `keys` of the labels; and
#'   their distinct `time_labels`.
#' @noRd
parse_labels <- function(cells) {
  # A fit asks several times, and many components make thousands of labels.
  if (identical(cells, registry$last_labels$cells)) {
    return(registry$last_labels)
  }
  is_label <- grepl(legend_pattern, cells, perl = TRUE, useBytes = TRUE)
  labels <- valid_utf8(cells[is_label])
  entries <- strsplit(sub("\\[.*", "", labels, perl = TRUE), "+", fixed = TRUE)
  coded <- as_coded(as.character(unlist(entries)))
  notes <- sub(".*\\[(.*)\\]", "\\1", labels, perl = TRUE)
  registry$last_labels <- list(
    cells = cells, is_label = is_label,
    numbers = as.integer(sub("^.(\\d+).*", "\\1", coded$values)),
    names = unescaped(sub("^[^=]*=", "", coded$values)),
    naming = unname(split(rep(seq_along(labels), lengths(entries)), coded$places)),
    keys = by_distinct(notes, function(own) tolower(sub("^[^+]*[+]?", "", own))),
    time_labels = unescaped(unique(sub("[+].*", "", unique(notes))))
  )
}

#' What a legend says. Rows that are at odds with each other, or with the `mark`, are refused
#' @return `NULL` if no cell is a label. Otherwise a list: the `text`; the `firsts` of its labels
#'   among the rows, and the `blank_rows` that have none; the `components`, and for each the labels
#'   that are `naming` it; the distinct `time_labels`; and the `key`.
#' @noRd
read_legend <- function(df, place, mark) {
  text <- .subset2(df, place)
  if (is.factor(text)) text <- as.character(text)
  firsts <- if (is.character(text) && is.null(dim(text))) native(rust_first_rows(text))
  found <- if (length(firsts) > 0) parse_labels(.subset(text, firsts))
  if (!any(found$is_label)) {
    return(NULL)
  }
  blanks <- .subset(text, firsts[!found$is_label])
  firsts <- firsts[found$is_label]
  rows_of <- function(labels) which(unclass(text) %in% .subset(text, firsts[labels]))
  numbers <- found$numbers
  components <- mark$meaning$components %||% found$names[match(seq_len(max(numbers, 0)), numbers)]
  is_own <- tolower(found$names) == tolower(valid_utf8(components))[numbers]
  is_foreign <- !is_own %in% TRUE | (is.null(mark) & duplicated(components)[numbers])
  if (any(is_foreign)) {
    fail_mixed_components(names(df)[place], rows_of(unlist(found$naming[is_foreign])), components)
  }
  is_other_kind <- found$keys != if (is.null(mark)) found$keys[1] else mark$key %||% ""
  if (any(is_other_kind)) fail_mixed_kinds(names(df)[place], rows_of(is_other_kind))
  naming <- function(j) as.integer(unlist(found$naming[numbers == j]))
  list(
    text = text, firsts = firsts, components = components, key = found$keys[1],
    blank_rows = if (length(blanks) > 0) which(unclass(text) %in% blanks),
    naming = lapply(seq_along(components), naming), time_labels = found$time_labels
  )
}

fail_mixed_components <- function(column, rows, components) {
  fail_in_rows(
    "Masked data can be joined only if they have the same components, in the same order.", column,
    rows, paste0(
      "from a table with other components than ", enumerate(quoted(stats::na.omit(components))),
      ", as ", code(column), " shows"
    ),
    c(
      "Read each table with the same `components`, and then join them.",
      "If you have changed the text of that column yourself, remove the column."
    ),
    class = "components"
  )
}

fail_mixed_kinds <- function(column, rows) {
  fail_in_rows(
    paste(
      "Masked data can be joined only if they have the same `unit`, `schedule`, `warranty` and",
      "`as_of`."
    ),
    column, rows, paste0("from a table that was read in another way, as ", code(column), " shows"),
    "Join the tables first and read them as one.", class = "history"
  )
}

#' For each candidate column, the number of the component whose rows it marks in the `legend`
#'
#' It is NA for a column that has been edited. Where all rows agree, there is nothing to tell an
#' edited column from another's, so that is NA too.
#' @noRd
legend_owners <- function(legend, columns) {
  count <- length(legend$firsts)
  true_places <- function(flags) which(flags == 1, useNames = FALSE)
  at_firsts <- lapply(candidate_flags(columns, legend$firsts), true_places)
  vapply(seq_along(columns), function(j) {
    alike <- which(vapply(legend$naming, identical, logical(1), at_firsts[[j]]))
    if (j %in% alike) {
      return(j)
    }
    if (length(alike) == 0 || length(at_firsts[[j]]) %in% c(0, count)) {
      return(NA_integer_)
    }
    # The first rows alone may have been edited.
    places <- match(unclass(legend$text), .subset(legend$text, legend$firsts))
    is_named <- seq_len(count) %in% at_firsts[[j]]
    is_equal <- (candidate_flags(columns[j])[[1]] == 1) == is_named[places]
    if (all(is_equal, na.rm = TRUE)) alike[[1]] else NA_integer_
  }, integer(1))
}
