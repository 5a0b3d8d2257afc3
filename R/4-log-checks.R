# What is doubtful about the histories of a log: when it is read, and again once it was changed.

#' Words for those doubts
#' @param log From `log_rows()`.
#' @param census That of the user's table.
#' @param sources For each row, its row in the user's table; or `NULL` if those are the same.
#' @param lines The lines of that table's rows in a file, or `NULL`.
#' @return A list of the arguments of `caution()`.
#' @noRd
doubtful_histories <- function(df, log, census, sources = NULL, lines = NULL) {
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
  tickets <- census$second_tickets
  if (length(tickets$rows) > 0) tickets$found <- log$where(match(tickets$rows, sources))
  Filter(length, list(lost_time(df, log), doubled_rows(df, log), repeated_tickets(df, tickets)))
}

lost_time <- function(df, log) {
  is_lost <- log$ends > greatest_by(replace(log$ages, log$is_failure, -Inf), log$cases, log$size)
  if (!any(is_lost)) {
    return(NULL)
  }
  found <- log$where(which(log$is_failure & is_lost[log$cases] & log$ages == log$ends[log$cases]))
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

# Two parts may fail at once. Rows look duplicated once twins make up this share of the work, and at
# least this many rows.
most_twinned_share <- 0.8
least_twinned_work <- 6

# A join on a key that repeats gives each row a twin. Failures that were counted have twins anyway.
doubled_rows <- function(df, log) {
  tied <- shared_moments(log$ages, log$cases)$rows
  if (!is.null(reading_of(df)$columns$count)) tied <- tied[!log$is_failure[tied]]
  own <- lapply(.subset(df, c("omega", "x_replaced", numbered_columns(names(df), "x"))), `[`, tied)
  events <- c(list(log$cases[tied], log$ages[tied]), lapply(own, as.vector))
  twins <- if (length(tied) > 0) equal_rows(events)
  twinned <- tied[twins %in% twins[duplicated(twins)]]
  if (length(twinned) == 0) {
    return(NULL)
  }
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

repeated_tickets <- function(df, tickets) {
  found <- tickets$found
  if (is.null(found)) {
    return(NULL)
  }
  label <- attr(df, "time_label", exact = TRUE)
  c(found$fields, list(
    "repeated_tickets", "Some parts fail almost as soon as they are fitted, which sways the shape.",
    paste0(
      found$text, ": within ", describe_length(tickets$longest, label, 2),
      ", where a usual life is ", describe_length(tickets$usual, label, 2), "."
    ),
    c(
      "If these are second tickets for one failure, remove them from the table and read it again.",
      "If the new parts were dead on arrival, remove those rows too, and count them separately."
    )
  ))
}
