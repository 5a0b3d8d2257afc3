# Masking that is known, or that is estimated from teardowns.

# The most chances of candidate sets that a model can estimate.
max_chances <- 1000L

# Returns `NULL`, `"estimate"`, or the matrix in the order of the components. It keeps the names of
# its rows only while those of the components are not known.
as_masking <- function(masking, m, components = NULL) {
  if (is.null(masking) || identical(masking, "estimate")) {
    return(masking)
  }
  if (!is.numeric(masking) || !identical(dim(masking), c(m, m))) {
    expected <- paste("\"estimate\", or a numeric matrix of", m, "rows and columns")
    fail_argument("masking", expected, masking)
  }
  labels <- if (is.null(components)) rownames(masking) %||% colnames(masking)
  if (anyDuplicated(labels)) labels <- NULL
  if (setequal(rownames(masking), colnames(masking))) components <- components %||% labels
  in_order <- function(given) {
    if (is.null(given) || is.null(components)) {
      return(seq_len(m))
    }
    given <- spelt_as(given, components)
    if (!setequal(given, components)) {
      fail_argument(
        "dimnames(masking)", paste("the components", enumerate(quoted(components))), given
      )
    }
    match(components, given)
  }
  masking <- masking[in_order(rownames(masking)), in_order(colnames(masking)), drop = FALSE]
  check_probability(as.vector(masking), "Each entry of masking")
  if (any(diag(masking) != 1)) {
    fail_argument("diag(masking)", "all 1, as the failed component is a candidate", diag(masking))
  }
  name_matrix(matrix(as.double(masking), m, m), labels)
}

# A model's masking for the core, once the names of the components are known.
placed_masking <- function(masking, components) {
  masking <- as_masking(masking, length(components))
  if (is.matrix(masking)) unname(in_named_square(masking, components, "masking")) else masking
}

#' The candidate sets that occur in some data, from the smallest up
#' @param found From `series_columns()`.
#' @return A list: the `members` of each set; its `failures`; and the matrix `confirmed`, with a row
#'   for each set and the teardowns that found each component.
#' @noRd
tally_sets <- function(found) {
  rows <- native(rust_rows(reading_spec(found$m), found$values), found$source)
  failed <- which(rows$upper < Inf & rows$count > 0)
  if (length(failed) == 0) fail_no_failures()
  flags <- lapply(found$values$candidates, function(flags) flags[failed] == 1)
  keys <- do.call(paste0, lapply(unname(flags), function(flags) c("1", "0")[flags + 1]))
  distinct <- unique(keys[order(Reduce(`+`, flags), keys, method = "radix")])
  set <- factor(keys, distinct)
  cause <- factor(found$values$confirmed[failed] %||% rep(0, length(failed)), seq_len(found$m))
  list(
    members = lapply(strsplit(distinct, ""), function(marks) which(marks == "0")),
    failures = as.vector(tapply(rows$count[failed], set, sum)),
    confirmed = unname(tapply(rows$count[failed], list(set, cause), sum, default = 0))
  )
}

#' A model with estimated masking keeps the `sets` of the first data that it meets
#'
#' They are the `members` of each set; for each component, the set that is its `reference`, whose
#' chance is what the others leave; and the share of each set's failures that had `teardowns`.
#' @noRd
settle_masking <- function(model, found) {
  if (!is.null(model[["sets"]])) {
    return(model)
  }
  components <- names(model[["families"]]) %||% found$source$candidates
  tally <- tally_sets(found)
  members <- tally$members
  known <- tally$confirmed
  alone <- which(lengths(members) == 1)
  known[cbind(alone, unlist(members[alone]))] <- Inf
  teardowns <- rowSums(tally$confirmed) / tally$failures
  unknown <- which(colSums(known) == 0)
  holds_unknown <- vapply(members, function(set) any(set %in% unknown), logical(1))
  needy <- lengths(members) > 1 & (holds_unknown | all(teardowns[lengths(members) > 1] == 0))
  if (any(needy)) {
    fail(
      "teardowns", "Masking can be estimated only from teardowns, and there are too few.",
      paste0(
        "These sets need some: ", enumerate(set_labels(members[needy], components), most = 12), "."
      ),
      c(
        "Name the column of the confirmed causes with `confirmed`, in `masked_data()`.",
        "Without teardowns, `masking_sensitivity()` shows how much the masking could matter."
      ),
      sets = lapply(members[needy], function(set) components[set])
    )
  }
  if (sum(lengths(members)) - found$m > max_chances) {
    fail(
      "size", paste("A model can estimate at most", format_count(max_chances), "chances of sets."),
      paste("These data have", format_count(length(members)), "sets."), "Merge rare components."
    )
  }
  references <- apply(known, 2, which.max)
  model$sets <- list(members = members, references = references, teardowns = teardowns)
  model
}

set_labels <- function(members, components) {
  vapply(members, function(set) paste0("{", toString(components[set]), "}"), character(1))
}

# A layout with the chances of the sets after all its other parameters.
with_chances <- function(layout, sets) {
  if (is.null(sets)) {
    fail("argument", "Estimated masking needs data.", remedy = "Use the `model` of a fit.")
  }
  layout$spec$masking <- sets
  set <- rep(seq_along(sets$members), lengths(sets$members))
  owner <- unlist(sets$members)
  free <- intersect(order(owner), which(set != sets$references[owner]))
  labels <- sprintf("masking%s", set_labels(sets$members[set[free]], layout$components))
  add_parameters(layout, owner[free], labels, "masking", most = 1, at_end = TRUE)
}

# What a fit takes for granted about its masked failures, in a sentence.
masking_statement <- function(model) {
  if (estimates_masking(model)) {
    "The chance of each candidate set is estimated from teardowns, and is the same at every age."
  } else if (!is.null(model[["masking"]])) {
    "Candidates are taken to arise independently, with the chances given in `masking`."
  } else {
    "A candidate set is assumed to be equally likely whichever of its members failed."
  }
}
