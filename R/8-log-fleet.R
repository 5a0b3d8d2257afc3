# The fleet of a log.

# A fleet may leave out replacements that the fit's log has, as its units' last rows alone do.
warn_of_lost_parts <- function(fit, df) {
  place <- matching_columns(history_of(fit$data)$unit, df)
  if (length(place) != 1) {
    return(invisible())
  }
  names <- unique(unit_text(df[[place]]))
  units <- match(unit_text(df[[place]]), names)
  ages <- greatest_by(unit_ages(fit, df), units, length(names))
  last_change <- function(log, units) {
    rows <- which(log$x_replaced != "" & log$t <= ages[units])
    greatest_by(log$t[rows], units[rows], length(names))
  }
  known <- last_change(fit$data, match(unit_text(unit_names(fit$data)), names))
  given <- if (is.null(unit_names(df))) -Inf else last_change(df, units)
  rows <- which((known > given)[units])
  if (length(rows) > 0) {
    caution(
      "argument", "`newdata` lacks replacements, so some parts are taken to be too old.",
      paste0(locate_rows(rows, NULL, df[[place]]), ": the fit's log has newer parts."),
      "Give all of those units' rows of the masked data as `newdata`.", rows = rows
    )
  }
}

#' @export
fleet_like.log_record <- function(fit, df) {
  warn_of_lost_parts(fit, df)
  NextMethod()
}

#' @export
check_fleet.log_record <- function(df, candset) {
  check_log_kept(df)
  check_carried_meaning(df, candset)
}
