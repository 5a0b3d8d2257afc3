# Reuses work on a data frame for as long as the frame is unchanged.
#
# Holding on to the frame makes R copy it on any edit, so the same address means the same data.
# data.table alone edits in place, and can do so to any data frame: once it is loaded, the content
# is compared too.

#' Wrap `prepare(df, key)` so that it runs again only for another frame or key
#' @noRd
remember_last <- function(prepare) {
  last_df <- last_key <- last_print <- result <- NULL
  function(df, key = NULL, refresh = FALSE) {
    print <- if (isNamespaceLoaded("data.table")) native(rust_fingerprint(df))
    same <- is_reference(df, last_df) && identical(key, last_key) && identical(print, last_print)
    if (refresh || !same || is.null(result)) {
      result <<- NULL
      result <<- prepare(df, key)
      last_df <<- df
      last_key <<- key
      last_print <<- print
    }
    result
  }
}

# The data as a fit keeps them. A data.table is copied, as its owner may well edit it in place.
keep_data <- function(df) {
  if (inherits(df, "data.table")) as.data.frame(df) else df
}
