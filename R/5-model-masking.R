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
  if (any(diag(masking) == 0)) {
    expected <- "over 0, as it is the chance that the failed component is a candidate"
    fail_argument("diag(masking)", expected, diag(masking))
  }
  name_matrix(matrix(as.double(masking), m, m), labels)
}

# A model's masking for the core, once the names of the components are known.
placed_masking <- function(masking, components) {
  masking <- as_masking(masking, length(components))
  if (is.matrix(masking)) unname(in_named_square(masking, components, "masking")) else masking
}

#' A model with estimated masking keeps the `sets` of the first data that it meets
#'
#' They are the `members` of each set; for each component, the set that is its `reference`, whose
#' chance is what the others leave; and the share of each set's failures that had `teardowns`. If
#' some lists are known to be wrong, each set also has the `causes` that can give it.
#' @noRd
settle_masking <- function(model, found) {
  if (!is.null(model[["sets"]])) {
    return(model)
  }
  components <- names(model[["families"]]) %||% found$source$candidates
  tally <- tally_sets(found)
  members <- tally$members
  teardowns <- rowSums(tally$confirmed) / tally$failures
  causes <- possible_causes(tally)
  known <- tally$confirmed
  # The remainder of a component's chances must stay well above 0, so it is its likeliest set's.
  if (!identical(causes, members)) known <- known / pmax(teardowns, .Machine$double.eps)
  alone <- which(lengths(members) == 1)
  known[cbind(alone, unlist(members[alone]))] <- ifelse(
    lengths(causes[alone]) == 1, Inf, known[cbind(alone, unlist(members[alone]))] + 0.5
  )
  check_teardowns(members, teardowns, which(colSums(known) == 0), components)
  if (sum(lengths(causes)) - found$m > max_chances) {
    fail(
      "size", paste("A model can estimate at most", format_count(max_chances), "chances of sets."),
      paste("These data have", format_count(length(members)), "sets."), "Merge rare components."
    )
  }
  references <- apply(known, 2, which.max)
  model$sets <- list(members = members, references = references, teardowns = teardowns)
  if (!identical(causes, members)) model$sets$causes <- causes
  model
}

# Once one list is known to be wrong, every set with teardowns may come from any cause: a few
# teardowns cannot show that the causes they did not find are impossible. A set without teardowns is
# assumed to hold its cause.
possible_causes <- function(tally) {
  if (sum(tally$wrong) == 0) {
    return(tally$members)
  }
  seen <- sort(union(unlist(tally$members), which(colSums(tally$confirmed) > 0)))
  replace(tally$members, tally$wrong + tally$right > 0, list(seen))
}

# Nothing shows how often the `unknown` components fail.
check_teardowns <- function(members, teardowns, unknown, components) {
  holds_unknown <- vapply(members, function(set) any(set %in% unknown), logical(1))
  is_open <- lengths(members) != 1
  needy <- is_open & (holds_unknown | all(teardowns[is_open] == 0))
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
  chances <- free_chances(sets)
  labels <- sprintf("masking%s", set_labels(sets$members[chances$set], layout$components))
  add_parameters(layout, chances$owner, labels, "masking", most = 1, at_end = TRUE)
}

# For each chance that is a parameter: its `set`, its `owner`, and whether that `is_outside` it.
free_chances <- function(sets) {
  causes <- sets[["causes"]] %||% sets$members
  set <- rep(seq_along(causes), lengths(causes))
  owner <- unlist(causes)
  free <- intersect(order(owner), which(set != sets$references[owner]))
  is_inside <- as.logical(unlist(Map(is.element, causes, sets$members)))
  list(set = set[free], owner = owner[free], is_outside = !is_inside[free])
}

# Whether a model lets a list of suspects miss the cause.
allows_wrong_lists <- function(model) {
  masking <- model[["masking"]]
  if (is.matrix(masking)) any(diag(masking) < 1) else !is.null(model[["sets"]][["causes"]])
}

# What a fit takes for granted about its masked failures, in a sentence.
masking_statement <- function(model) {
  chances <- if (estimates_masking(model)) {
    "The chance of each candidate set is estimated from teardowns, and is the same at every age."
  } else if (!is.null(model[["masking"]])) {
    "Candidates are taken to arise independently, with the chances given in `masking`."
  } else {
    "A candidate set is assumed to be equally likely whichever of its members failed."
  }
  paste0(chances, if (allows_wrong_lists(model)) " A list may miss the cause.")
}

# A fit under the usual masking can use such a teardown, but not what it says of the other lists.
warn_of_missed_causes <- function(settled) {
  values <- settled$values
  is_usual <- is.null(settled$model[["masking"]]) && all(values$confirmed <= settled$m)
  found <- if (is_usual) describe_missed(settled$data, values)
  if (!is.null(found)) {
    rows <- missed_rows(values)
    caution(
      "wrong_suspects", "Some lists of suspects are wrong, but this fit trusts all the others.",
      paste0(found, ". ", name_rows(rows), ": the fit uses the cause that was found."),
      "Fit with `masking = \"estimate\"`. Otherwise rare parts are blamed for failures of others.",
      rows = rows
    )
  }
}
