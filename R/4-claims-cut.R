# Cuts warranty claims at an earlier date.

# Claims are cut by the dates of their failures, as those of their reports are not kept. So the
# record that is cut has no lag.
#' @export
record_until.claims_record <- function(df, clock, origin) {
  cut <- first_failures_until(df, clock, origin)
  columns <- without_claims(cut$data, (cut$later & df$omega != "right")[cut$rows])
  columns$t_now <- origin - clock$starts[cut$rows]
  # One that was last seen earlier is no older than it was then.
  is_seen <- df$omega[cut$rows] == "right"
  columns$t_now[is_seen] <- pmin(columns$t_now, df$t_now[cut$rows])[is_seen]
  meaning <- table_meaning(df)
  meaning$warranty[c("report_lag", "cutoff")] <- list(NULL, origin)
  watched <- clock$starts + ifelse(df$omega == "right", df$t_now, Inf)
  cut$data <- as_cut_record(cut_at_limits(columns), meaning, clock, origin)
  replace(cut, "watched", list(pmin(watched, clock$now)[cut$rows]))
}

# This share of the claims is as good as all.
reported_share <- 0.99

#' @export
record_complete_until.claims_record <- function(df, clock) {
  lag <- warranty_of(df)$report_lag %||% list(values = 0, chances = 1)
  clock$now - lag$values[which.max(cumsum(lag$chances) >= reported_share)]
}
