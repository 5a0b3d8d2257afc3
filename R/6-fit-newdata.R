# Reads the tables that are given to a fit as its own data were read.

# A table of observations, with the components of a fit in their order.
with_fit_components <- function(fit, df) {
  check_data_frame(df)
  known <- fit$series$components
  own <- table_meaning(df, fit$model$candset)[["components"]]
  size <- length(find_series_columns(df, model_columns(fit$model))$candidates)
  # A text file does not name the components that none of its rows suspect.
  is_unnamed <- own == paste0("x", seq_along(own))
  if (length(own) == length(known) && !all(is_unnamed)) own[is_unnamed] <- known[is_unnamed]
  is_alike <- is.null(known) || is.null(own) || setequal(name_key(own), name_key(known))
  if (size != fit$series$m || !is_alike) {
    components <- enumerate(quoted(fit_layout(fit)$components), most = 12)
    fail(
      "model", "The data must have the components of the fit.",
      remedy = paste0("Read them with `components` set to ", components, ".")
    )
  }
  in_order_of(df, known, fit$model$candset)
}

#' The columns of `df` that the user named when the fit's data were read, by role
#'
#' A column with the name that models use for a role, such as `t`, comes first.
#' @noRd
own_columns <- function(fit, df) {
  named <- reading_of(fit$data)$columns
  if (is.null(named) || !is.null(table_meaning(df)[["components"]])) {
    return(list())
  }
  is_there <- function(names) all(lengths(lapply(names, matching_columns, df)) > 0)
  found <- Filter(is_there, named)
  replaces <- function(usual, role) any(setdiff(usual, named[[role]]) %in% names(df))
  is_undated <- !is.null(named$since) && is.null(found$since)
  if (replaces("t", "time") || is.null(found$time) || is_undated) {
    found[c("time", "time_upper", "entry", "since")] <- NULL
  }
  if (replaces(c("omega", "delta"), "status")) found[c("status", "cause", "confirmed")] <- NULL
  if (replaces("n_units", "count")) found$count <- NULL
  if (replaces("usage", "meter")) found$meter <- NULL
  # Without their status, blank causes say nothing.
  if (!is.null(named$status) && is.null(found$status)) found[c("cause", "confirmed")] <- NULL
  found
}

#' `df` with the columns that models use, where it has the user's own in their place
#' @param roles Those that are wanted.
#' @noRd
as_fit_table <- function(fit, df, roles = names(own_columns(fit, df))) {
  columns <- own_columns(fit, df)
  columns <- columns[intersect(names(columns), roles)]
  if (length(columns) == 0 || !(!is.null(columns$time) || "t" %in% names(df))) {
    return(df)
  }
  reading <- reading_of(fit$data)
  if (!is.null(columns$time)) columns$since <- columns$since %||% reading$for_all$since
  if (is.null(columns$time)) columns$time <- "t"
  is_dated <- !is.null(columns$since)
  is_typed <- !is.null(columns$status %||% columns$cause) || inherits(df[[columns$time]], "Surv")
  columns <- reading_arguments(fit$data, df, columns, is_typed)
  table <- keep_data(df)
  if (!is_typed) {
    table$.status <- "running"
    columns <- c(columns[setdiff(names(columns), "time_upper")], status = ".status")
  }
  read <- without_cover_warning(do.call(masked_data, c(list(table), columns, list(
    components = if (!is.null(columns$cause)) fit$series$components, quiet = TRUE,
    failed = if (is_typed && !is.null(columns$status)) reading$failed,
    decimal_mark = reading$decimal_mark, date_order = if (is_dated) reading$date_order,
    as_of = if (is_dated) reading$as_of
  ))))
  ages <- intersect(c("t", "t_upper", "t_entry"), names(read))
  read[ages] <- lapply(read[ages], `*`, unit_ratio(attr(read, "time_label"), fit[["time_label"]]))
  if (!is.null(unit_names(read))) {
    return(read)
  }
  flags <- if (!is.null(columns$cause) || fit$series$m == 1) numbered_columns(names(read), "x")
  usual <- c(
    ages, "n_units", ".since", if (!is.null(columns$meter)) "usage",
    if (is_typed) c("omega", "cause_confirmed", "is_retired", flags)
  )
  usual <- intersect(usual, names(read))
  df <- keep_data(df)
  df[usual] <- lapply(.subset(read, usual), without_mark)
  df
}

# A table like the fit's own returns, with the usage that their readings give.
with_meter_read <- function(fit, newdata) {
  check_data_frame(newdata)
  if (is.null(own_columns(fit, newdata)$meter)) newdata else as_fit_table(fit, newdata)
}

without_cover_warning <- function(code) {
  suppressWarnings(code, classes = "maskedcauses_warning_end_of_cover")
}

# The ages of the rows of `df`: in the model's time column, or in that of the user's own table.
unit_ages <- function(fit, df, infinite = FALSE) {
  own <- own_columns(fit, df)
  if (!is.null(own$since) || (!is.null(own$time) && !is.double(unclass(df[[own$time]])))) {
    df <- as_fit_table(fit, df, c("time", "since"))
  }
  name <- age_column(fit, df)
  if (is.na(name)) {
    fail_missing_column(
      "lifetime variable", fit$model$lifetime, df,
      "Give each unit's age there, and 0 for a new one."
    )
  }
  units <- own_time_unit(fit$data[[fit$model$lifetime]]) %||% fit[["time_label"]]
  given <- own_time_unit(df[[name]]) %||% table_meaning(df, fit$model$candset)[["time_label"]]
  unit_column(df, name, "ages", infinite) * unit_ratio(given, units)
}

# The name of the column that holds those ages, or NA.
age_column <- function(fit, df) {
  own <- own_columns(fit, df)$time
  own <- if (!is.null(own)) names(df)[find_column(own, df)]
  intersect(c(fit$model$lifetime, own, fit[["time_label"]]), names(df))[1]
}
