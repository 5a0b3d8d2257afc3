# What is doubtful about the histories of a log: when it is read, and again once it was changed.

#' Words for those doubts
#' @param sources For each row, its row in the user's table; or `NULL` if those are the same.
#' @param lines The lines of that table's rows in a file, or `NULL`.
#' @return A list of the arguments of `caution()`.
#' @noRd
doubtful_histories <- function(df, sources = NULL, lines = NULL) {
  log <- log_rows(df)
  sources <- sources %||% seq_len(nrow(df))
  log$where <- function(rows) {
    rows <- sort(rows[!duplicated(sources[rows])])
    own <- sources[rows]
    units <- unit_text(unit_names(df)[rows])
    list(
      text = locate_rows(own, lines, replace(character(), own, units)),
      fields = list(units = unique(units), rows = own, lines = lines[own])
    )
  }
  Filter(length, list(lost_time(df, log), doubled_rows(df, log), repeated_tickets(df, log)))
}

log_rows <- function(df) {
  cases <- case_numbers(df)
  is_failure <- .subset2(df, "omega") != "right"
  list(
    cases = cases, size = max(cases), ages = end_ages(df), is_failure = is_failure,
    is_work = is_failure | .subset2(df, "x_replaced") != ""
  )
}

last_ages <- function(log, rows = TRUE) greatest_by(log$ages[rows], log$cases[rows], log$size)

lost_time <- function(df, log) {
  failed <- last_ages(log, log$is_failure)
  is_lost <- failed > last_ages(log, !log$is_failure)
  if (!any(is_lost)) {
    return(NULL)
  }
  found <- log$where(which(log$is_failure & is_lost[log$cases] & log$ages == failed[log$cases]))
  c(found$fields, list(
    "lost_time",
    paste0(
      "The histories of ", format_count(sum(is_lost)), " of ", count_of(log$size, "unit"),
      " end at a failure, so the time since is lost."
    ),
    paste0(
      found$text,
      ": no later row. If they ran on, lives look too short. Forecasts omit these units."
    ),
    c(
      if (!is.null(reading_of(df)$extent)) {
        "If rows were left out, keep all the rows of each unit that you keep."
      } else if (is.null(.subset2(df, ".since"))) {
        "Give each unit a last row with its present age, or an asset list in `shipped`."
      } else {
        "Give the day on which the log ends as `as_of`, or an asset list in `shipped`."
      },
      "If a unit was scrapped at its failure, add a row of that age with the status \"retired\"."
    )
  ))
}

# Two parts may fail at once, but not in this share of the work, if there is this much of it.
most_twinned_share <- 0.8
least_twinned_work <- 6

# A join on a key that repeats gives each row a twin. Failures that were counted have twins anyway.
doubled_rows <- function(df, log) {
  by_time <- order(log$cases, log$ages, method = "radix")
  is_tied <- diff(log$ages[by_time]) == 0 & diff(log$cases[by_time]) == 0
  tied <- by_time[c(is_tied, FALSE) | c(FALSE, is_tied)]
  if (!is.null(reading_of(df)$columns$count)) tied <- tied[!log$is_failure[tied]]
  if (length(tied) == 0) {
    return(NULL)
  }
  own <- lapply(.subset(df, c("omega", "x_replaced", numbered_columns(names(df), "x"))), `[`, tied)
  twins <- equal_rows(c(list(log$cases[tied], log$ages[tied]), lapply(own, as.vector)))
  twinned <- tied[twins %in% twins[duplicated(twins)]]
  count_by_case <- function(rows) tabulate(log$cases[rows], log$size)
  is_doubled <- count_by_case(twinned) == count_by_case(TRUE) & count_by_case(log$is_work) > 0 &
    count_by_case(!log$is_work) > 0
  work <- twinned[log$is_work[twinned]]
  are_most <- length(work) >= max(most_twinned_share * sum(log$is_work), least_twinned_work)
  rows <- if (are_most) work else which(is_doubled[log$cases])
  if (length(rows) == 0) {
    return(NULL)
  }
  found <- log$where(rows)
  c(found$fields, list(
    "doubled_rows", "The rows of some units are there twice, so their failures count twice.",
    paste0(found$text, ": each is the same event as another."),
    c(
      "If a join doubled them, give the other table one row for each key.",
      "If several parts did fail at once, give their number in one row, as `count`."
    )
  ))
}

# A life under this share of the usual one is suspect, if the next longer life is so much longer
# that even a Weibull of the least usual shape gives such a step with no more than this chance.
ticket_share <- 1e-3
least_usual_shape <- 0.5
chance_of_step <- 0.01

# A second ticket for one failure is read as a life of minutes, which ruins the shape.
repeated_tickets <- function(df, log) {
  rows <- which(.subset2(df, "omega") == "exact")
  if (length(rows) < 3 || all(.subset2(df, "x_replaced") == "")) {
    return(NULL)
  }
  found <- series_columns(df, usual_columns)
  ages <- native(rust_events(reading_spec(found$m), found$values), found$source)$ages
  # The oldest suspect of each failure.
  lives <- do.call(pmax, lapply(seq_len(found$m), function(j) {
    ages[(rows - 1) * found$m + j] * found$values$candidates[[j]][rows]
  }))
  usual <- stats::median(lives, na.rm = TRUE)
  is_later <- (lives > 0 & lives < log$ages[rows]) %in% TRUE
  short <- which(is_later & lives < ticket_share * usual)
  if (length(short) == 0) {
    return(NULL)
  }
  short <- short[order(lives[short])]
  longer <- c(lives[short[-1]], min(lives[which(lives >= ticket_share * usual)]))
  chances <- (lives[short] / longer)^(least_usual_shape * seq_along(short))
  if (min(chances) > chance_of_step) {
    return(NULL)
  }
  short <- short[seq_len(which.min(chances))]
  found <- log$where(rows[short])
  label <- attr(df, "time_label", exact = TRUE)
  c(found$fields, list(
    "repeated_tickets", "Some parts fail almost as soon as they are fitted, which sways the shape.",
    paste0(
      found$text, ": within ", describe_length(max(lives[short]), label, 2),
      ", where a usual life is ", describe_length(usual, label, 2), "."
    ),
    c(
      "If these are second tickets for one failure, remove them from the table and read it again.",
      "If the new parts were dead on arrival, remove them too, and count those apart."
    )
  ))
}
