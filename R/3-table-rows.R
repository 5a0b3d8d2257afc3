# Settles the type of each row, from its status, its cause and its times.

# The `components`, and each row's type among the `kinds` and its suspects among the `flags`.
# `stated` is from read_status(), or NULL.
read_rows <- function(table, times, stated, components, others, are_returns) {
  survivor <- if (is.null(times$kinds)) stated$survivor else times$kinds == "right"
  if (is.null(table$cells$cause) && !is.null(times$states)) {
    table$cells$cause <- times$states
    table$names$cause <- table$names$time
  }
  unstated <- if (is.null(survivor)) unstated_survivors(times, are_returns)
  causes <- read_causes(table, survivor, components, unstated)
  # Made last, since each garbage collection has to scan a long character vector.
  kinds <- times$kinds %||% stated$kinds[stated$places]
  if (is.null(kinds)) {
    kinds <- c("exact", "right")[causes$survivor + 1L]
    warn_without_status(table, times, causes$survivor, others, are_returns)
  }
  flags <- stats::setNames(causes$flags, paste0("x", seq_along(causes$flags)))
  list(components = causes$components, kinds = kinds, flags = flags)
}

# Whether each row is a survivor if it has neither a status nor a cause; NA where nothing tells.
unstated_survivors <- function(times, are_returns) {
  upper <- times$time_upper
  if (are_returns) {
    FALSE
  } else if (!is.null(upper)) {
    replace(is.na(upper) | upper == Inf, which(upper == times$time), NA)
  } else if (!is.null(times$undated)) {
    ifelse(times$undated, TRUE, NA)
  } else {
    NA
  }
}

warn_without_status <- function(table, times, survivor, others, are_returns) {
  open <- if (!are_returns) which(is.na(times$time_upper %||% 0) & !survivor)
  if (length(open) > 0) {
    warn_in_cells(
      table, "time_upper", open, "a blank in a row with a cause was read as an exact failure.",
      c(
        paste0("It could also be a survivor, last seen working at ", code(table$names$time), "."),
        "For survivors, leave the cause blank too; or settle it with a `status` column."
      )
    )
  }
  keys <- header_key(names(others))
  likely <- which(
    keys %in% vocabulary$column$status | is_like(keys, any_of(vocabulary$column$in_status))
  )
  if (is.null(table$cells$cause) && length(likely) > 0 && !are_returns) {
    name <- names(others)[likely[1]]
    caution(
      "ambiguous",
      paste0("Column ", code(name), " was not used, though it may say which units failed."),
      paste0(
        "Without it, ", count_of(sum(!survivor), "row"), " of ", format_count(table$rows),
        " failed."
      ),
      paste0("If it does, give `status = ", quoted(name), "`."), column = name
    )
  }
  if (!is.null(table$origin)) warn_of_subtotals(table, others)
}

# Without a status, nothing else would keep a line of totals from being read as a failure.
warn_of_subtotals <- function(table, others) {
  pattern <- paste0("(?i)^ *", any_of(vocabulary$footer$subtotal), " *:? *$")
  for (cells in Filter(is_text, c(list(table$cells$cause), others))) {
    rows <- grep(pattern, cells, perl = TRUE, useBytes = TRUE)
    if (length(rows) > 0) {
      return(warn_in_cells(
        table, "time", rows, "some lines may hold totals, but were read as units.",
        "Remove such lines from the file. Only totals at the end are set aside."
      ))
    }
  }
}

# The columns `t`, `omega` and the optional ones, once upper ends have had their say.
settle_intervals <- function(table, times, kinds) {
  undated <- if (!is.null(times$undated)) which(times$undated & kinds != "right")
  if (length(undated) > 0) {
    fail_in_cells(
      table, "time", undated, "every failure needs its date.",
      "Fill these in. Only a survivor takes its date from `as_of`."
    )
  }
  time <- times$time
  upper <- times$time_upper
  vague <- if (!is.null(times$months)) {
    which(!is.na(times$months$lower) & kinds %in% c("exact", "interval"))
  }
  if (length(vague) > 0) {
    upper <- upper %||% rep(NA_real_, length(time))
    time[vague] <- times$months$lower[vague]
    upper[vague] <- ifelse(is.na(upper[vague]), times$months$upper[vague], upper[vague])
  }
  if (!is.null(upper)) {
    from_start <- kinds != "right" & !is.na(upper) & (is.na(time) | (kinds == "left" & time == 0))
    time[from_start] <- upper[from_start]
    kinds[from_start] <- "left"
    differs <- !is.na(upper) & !is.na(time) & upper != time
    stray <- which(differs & upper < Inf & kinds %in% c("right", "left"))
    if (length(stray) > 0) {
      fail_in_cells(
        table, "time_upper", stray, "only a failure within an interval can have an upper end.",
        "Leave it blank for survivors and left-censored rows, or correct the status."
      )
    }
    kinds[differs & kinds == "exact"] <- "interval"
    kinds[kinds == "interval" & upper %in% Inf] <- "right"
    upper[kinds != "interval"] <- NA
  }
  columns <- list(
    t = time, omega = kinds, t_upper = upper, t_entry = times$entry, n_units = times$count
  )
  Filter(Negate(is.null), columns)
}
