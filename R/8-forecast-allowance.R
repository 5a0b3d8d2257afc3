# What a forecast allows for beyond the model: drift, differences between groups, and planned work.

allowances <- c(straying_kinds, "planned")

#' What a forecast allows for beyond the model
#' @return A list with the parts that have `planned` work. For a fleet that keeps to the model it
#'   has the `reason` for that. Otherwise it has whether there is `drift` and whether there are
#'   `groups`, the `clock`, the `cells`, and the groups' `noun` and whether they `are_units`.
#' @noRd
new_allowance <- function(inference, allow_for) {
  asked <- asked_allowances(allow_for)
  planned <- if ("planned" %in% asked) planned_parts(inference$fit$data)
  if ("planned" %in% allow_for && length(planned) == 0) {
    fail_allowance("The data have no planned work", FALSE)
  }
  straying <- straying_allowance(inference$fit, intersect(straying_kinds, asked), allow_for)
  c(list(planned = planned), straying)
}

straying_allowance <- function(fit, asked, allow_for) {
  if (length(asked) == 0) {
    return(list(reason = "As `allow_for` asks, "))
  }
  clock <- fit_clock(fit)
  has_failures <- any(fit$data[["omega"]] != "right" & unit_counts(fit$data) > 0)
  if (is.null(clock) || !has_failures) {
    reason <- if (is.null(clock)) no_clock_reason(fit) else "The data have no failures"
    if (!is.null(allow_for)) fail_allowance(reason, is.null(clock))
    return(list(reason = paste0(reason, ", so ")))
  }
  groups <- record_groups(fit$data)
  cells <- record_cells(fit$data, clock, if ("groups" %in% asked) groups$keys)
  has_groups <- length(cells$keys) > 1
  if ("groups" %in% allow_for && !has_groups) {
    fail_allowance(paste("The data have only one", groups$noun), FALSE)
  }
  c(
    list(drift = "drift" %in% asked, groups = has_groups, clock = clock, cells = cells),
    groups[c("noun", "are_units")]
  )
}

asked_allowances <- function(allow_for) {
  is_choice <- is.character(allow_for) && length(allow_for) > 0 && all(allow_for %in% allowances)
  if (!is.null(allow_for) && !is_choice && !identical(allow_for, "none")) {
    expected <- paste0("`NULL`, \"none\", or any of ", enumerate(quoted(allowances)))
    fail_argument("allow_for", expected, allow_for)
  }
  intersect(allowances, allow_for %||% allowances)
}

fail_allowance <- function(reason, lacks_dates) {
  fail(
    "argument", "`allow_for` asks for what this record cannot show.", paste0(reason, "."),
    c(
      if (lacks_dates) "Read the data with their dates, and those of service in `since`.",
      "Without `allow_for`, a forecast allows for all that the record can show."
    ),
    argument = "allow_for"
  )
}

is_straying <- function(allowance) !is.null(allowance[["clock"]])

# The number of each row's group, from 0. One that the record lacks comes after those that it has.
fleet_groups <- function(fit, df, allowance) {
  if (!isTRUE(allowance$groups)) {
    return(numeric(nrow(df)))
  }
  known <- allowance$cells$keys
  keys <- record_groups(fit$data, df)$keys
  if (is.null(keys)) {
    # Units of about one age are taken for one lot.
    months <- round(fleet_ages(fit, df) / days_a_month)
    return(length(known) + match(months, sort(unique(months))) - 1)
  }
  if (allowance$are_units && !identical(df, fit$data)) {
    keys <- by_distinct(keys, function(names) name_key(unit_text(names)))
    known <- name_key(unit_text(known))
  }
  match(keys, c(known, sort(unique(keys)))) - 1
}

# For Rust: the record from which the factors and the planned work come, or NULL.
allowance_spec <- function(fit, allowance) {
  straying <- if (is_straying(allowance)) {
    cells <- allowance$cells
    c(allowance[c("drift", "groups", "are_units")], list(cells = cells$spec, width = cells$width))
  }
  planned <- length(allowance$planned) > 0
  if (planned || !is.null(straying)) {
    columns <- frame_with_design(fit$model, fit$data)$values
    list(columns = columns, straying = straying, planned = planned)
  }
}

# What the clock reads as each lot of a fleet runs on from its age.
fleet_clock <- function(fleet, clock) {
  if (!isTRUE(clock$is_dated)) {
    return(pmax(fleet$age, 0))
  }
  clock$now - (fleet$delay %||% 0) + pmax(-fleet$age, 0)
}

# What a forecast allowed for, and how the `past` failures of the last periods compare with the
# model's.
allowance_note <- function(allowance, past, label) {
  planned <- if (length(allowance$planned) > 0) "the log's planned work"
  if (!is_straying(allowance)) {
    return(paste0(
      allowance$reason, "this forecast assumes that the fleet follows the model",
      if (!is.null(planned)) ", with ", planned, "."
    ))
  }
  ends <- allowance$cells$spec$ends
  recent <- utils::tail(seq_along(ends), ceiling(length(ends) / 4))
  start <- c(allowance$clock$began, ends)[recent[1]]
  allowed <- c(
    if (allowance$drift) "drift",
    if (allowance$groups) paste0("differences between ", allowance$noun, "s"), planned
  )
  paste0(
    "This forecast allows ", enumerate(paste("for", allowed)), ": the record has ",
    count_of(round(sum(past$observed[recent])), "failure"), " since ",
    describe_reading(start, allowance$clock, label), ", where the model expects ",
    plain_number(round(sum(past$expected[recent]), 1)), "."
  )
}
