# Whether the likelihoods of some fits can be compared.

# Why the log-likelihoods of these fits cannot be compared: a rule and a reason, or NULL.
incomparable <- function(fits) {
  ours <- Filter(function(fit) inherits(fit, "maskedcauses_fit"), fits)
  signatures <- lapply(ours, data_signature)
  each <- function(name) Filter(Negate(is.null), lapply(signatures, `[[`, name))
  differ <- function(values) length(unique(Filter(Negate(is.null), values))) > 1
  counts <- lapply(fits, function(fit) {
    count <- attr(logLik(fit), "nobs")
    if (!is.null(count)) as.double(count)
  })
  frames <- Filter(is.data.frame, each("data"))
  shared <- Reduce(intersect, lapply(frames, names))
  contents <- lapply(frames, function(df) {
    lapply(df[shared], function(x) if (is.numeric(x)) sort(as.double(x)))
  })
  sums <- each("sums")
  is_like_first <- function(own) isTRUE(all.equal(own, sums[[1]], tolerance = 1e-10))
  if (differ(counts) || differ(contents) || !all(vapply(sums, is_like_first, logical(1)))) {
    "Fits can be compared only on the same data, but these data differ."
  } else if (differ(each("terms"))) {
    c(
      "Fits can be compared only if their data were read with the same `warranty`.",
      "Its terms say how long the survivors were watched, so they are part of the data."
    )
  } else if (differ(each("has_masking"))) {
    c(
      "A fit with `masking` cannot be compared with a fit without it.",
      "Only the first has the chance of each candidate set in its likelihood."
    )
  }
}

# What tells a fit's data from others: the `data` themselves, or their `sums`.
data_signature <- function(fit) UseMethod("data_signature", fit_kind(fit))

#' @export
data_signature.general_kind <- function(fit) list(data = fit[["data"]])

#' @export
data_signature.series_kind <- function(fit) {
  traits <- record_traits(fit$data)
  list(
    sums = data_sums(fit), has_masking = !is.null(fit$model[["masking"]]),
    terms = if (length(traits$samples) > 0) traits$terms else list()
  )
}

# Sums that tell a series fit's data from others, whatever the order of rows and of components.
data_sums <- function(fit) {
  found <- series_columns(fit$data, model_columns(fit$model))
  rows <- native(rust_rows(plain_spec(fit_layout(fit)), found$values), found$source)
  failed <- rows$upper < Inf
  ends <- rows$count[failed] * rows$upper[failed]
  by_component <- vapply(found$values$candidates, function(flags) sum(ends[flags[failed] == 1]), 0)
  # A component that is never a candidate adds nothing to the likelihood.
  as.list(c(
    sum(rows$count * rows$lower), sum(rows$count * rows$entry), sum(ends),
    count_teardowns(fit$data), sort(unname(by_component[by_component > 0]))
  ))
}
