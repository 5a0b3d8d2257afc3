# The claims kind of record.

# Refuses a table that has lost its terms, or whose columns no longer agree with them.
check_warranty_kept <- function(df, values) {
  terms <- warranty_of(df) %||% table_meaning(df)$warranty
  remedy <- "Read the table again with `warranty`. Save masked data with `saveRDS()`."
  if (is.null(terms)) {
    fail(
      "warranty", "These rows were read under a warranty, but the table no longer has its terms.",
      "It has the columns `t_now` and `t_limit`, and may have been saved as text.", remedy,
      column = warranty_columns
    )
  }
  absent <- setdiff(c(warranty_columns, if (terms$has_meter) "usage"), names(df))
  if (length(absent) > 0) {
    fail(
      "warranty", paste0("These warranty data need their column ", code(absent[1]), "."),
      "It was renamed or removed.", "Give it that name again, or read the table again.",
      column = absent[1]
    )
  }
  watched <- pmin(number_column(df, "t_now"), number_column(df, "t_limit"))
  is_kept <- abs(values$time - watched) <= 1e-9 * watched
  rows <- which(values$kinds == "right" & !is_kept %in% TRUE)
  if (length(rows) > 0) {
    fail_in_rows(
      "Under a warranty, a survivor's `t` must be the lesser of `t_now` and `t_limit`.", "t", rows,
      "another age",
      "Change ages and statuses before reading the table, as the terms rest on them.",
      class = "warranty"
    )
  }
}

# The rows of `df`, with the median of the sample for each survivor's usage that is not known.
with_typical_usage <- function(df) {
  terms <- warranty_of(df)
  if (isTRUE(terms$has_meter) && is.numeric(.subset2(df, "usage"))) {
    df$usage[is.na(df$usage) & df$omega == "right"] <- terms$usage$median
  }
  df
}
