# The fleet of a forecast under the terms of a warranty.

# The most ages that stand for the lots of one kind, and for those of all kinds together.
fleet_ages_kept <- c(one = 240, all = 2400)

# With more kinds than this, as under a continuous covariate, a sample stands for the fleet.
most_fleet_kinds <- 1000
fleet_draws <- c(least_a_kind = 4, all = 120000)

# Plain units are under the fit's own terms. Their ages are those in `t`.
#' @export
fleet_like.claims_record <- function(fit, df) {
  if (!identical(kind_of(df), units_kind)) {
    return(df)
  }
  df <- keep_data(df)
  df[["t_now"]] <- NULL
  with_meaning(df, list(warranty = warranty_of(fit$data)))
}

#' @export
record_fleet.claims_record <- function(df, inference, usage, cover, groups) {
  fit <- inference$fit
  terms <- cover$terms <- warranty_of(df)
  if (is.null(cover$max_age)) warn_of_changed_limits(terms, df)
  if (identical(usage, "usage") && !is.null(terms$usage)) {
    remedy <- "Leave it out: the forecast takes the meter's usage from the terms."
    fail_argument("usage", "the age that a unit gains in one unit of `horizon`", usage, remedy)
  }
  seen <- fleet_ages(fit, df)
  now <- number_column(df, "t_now") %||% NA
  ages <- ifelse(is.na(now) | seen < 0, seen, now)
  lots <- working_lots(fit, df, seen, ages, recorded_limits(fit, cover, df, ages), usage, cover)
  lots <- fleet_rows(c(lots, list(group = groups[lots$row])), which(can_claim(lots, cover)))
  fleet <- if (!has_samples(terms)) {
    c(lots, list(design = design_matrix(fit$model, df)[lots$row, , drop = FALSE]))
  } else if (length(lots$row) > 0) {
    mixed_fleet(inference, df, lots, cover)
  } else {
    lots
  }
  fleet$delay <- sum(terms$report_lag$values * terms$report_lag$chances)
  notes <- cover_note(cover, fit[["time_label"]])
  c(fleet, list(conditions = with_fleet_usage(df, terms), notes = notes), fleet_sizes(lots))
}

# Warranty data hold their limits in `t_limit`, whatever becomes of the column that gave them.
warn_of_changed_limits <- function(terms, df) {
  name <- terms$max_age
  limits <- if (is_string(name)) df[[name]]
  if (is.numeric(limits) && any(limits != df[["t_limit"]], na.rm = TRUE)) {
    caution(
      "argument", paste0("Column ", code(name), " differs from the limits that were read."),
      "The forecast follows those, which are in `t_limit`.",
      paste0("For another cover from now on, give `max_age = ", quoted(name), "`.")
    )
  }
}

# The age at which the cover of each row of a fleet ended, or will end.
recorded_limits <- function(fit, cover, df, ages) {
  if (!is.null(cover$max_age) && all(ages <= 0)) {
    rep_len(cover$max_age, nrow(df))
  } else if (!is.null(df[["t_limit"]])) {
    unit_column(df, "t_limit", "limits of age", infinite = TRUE)
  } else {
    row_limits(cover$terms$max_age, df, "newdata", fit[["time_label"]], reading_of(fit$data))
  }
}

# Whether a claim can still come from each lot.
can_claim <- function(lots, cover) {
  terms <- cover$terms
  max_meter <- cover$max_meter %||% terms$max_meter
  last <- pmin(lots$counted, max_meter / min(terms$usage$values %||% 1))
  lots$age - max(terms$report_lag$values, 0) < last
}

# A fleet may lack the column of usage. The median stands in, so that its check raises no warning.
with_fleet_usage <- function(df, terms) {
  if (!is.null(terms$usage)) {
    usage <- df[["usage"]] %||% rep(NA_real_, nrow(df))
    df$usage <- replace(usage, is.na(usage), terms$usage$median)
  }
  df
}

# What a forecast says of the terms that it follows.
cover_note <- function(cover, label) {
  terms <- cover$terms
  given <- Filter(length, cover[c("max_age", "max_meter")])
  paste0(
    describe_cover(replace(terms, names(given), given), label), ".",
    if (length(given) > 0) " Past failures outside the old cover are not counted.",
    if (!is.null(terms$report_lag)) {
      " A claim counts when it comes on record, so some of these have already happened."
    }
  )
}

#' A fleet whose units' usages and reporting lags are known only by the samples
#'
#' A unit's age becomes that up to which its failure would be on record. The units are shared among
#' the possible ages and usages by their chances under the fit, given no claim so far.
#' @param lots What `new_fleet()` knows of each of the `rows` of `df`.
#' @noRd
mixed_fleet <- function(inference, df, lots, cover) {
  fit <- inference$fit
  terms <- cover$terms
  max_meter <- cover$max_meter %||% terms$max_meter
  table <- as_survivors(fit, df, lots, terms)
  found <- frame_with_design(fit$model, table)
  unclaimed <- native(rust_posterior(inference$layout$spec, core_par(fit), found$values))$survivals
  terms$max_meter <- min(max_meter, terms$max_meter)
  traits <- lot_traits(fit$model, table, seq_along(lots$row), terms)
  kinds <- c(lots[c("pace", "recorded", "counted", "group")], traits["usage"], traits$covariates)
  groups <- equal_rows(kinds)
  draws <- 0
  if (max(groups) > most_fleet_kinds) {
    # A sample goes through the kinds in turn, and the order of the rows must not matter.
    ranked <- do.call(order, c(list(lots$age), unname(kinds), method = "radix"))
    groups <- match(groups, unique(groups[ranked]))
    draws <- max(fleet_draws[["all"]] %/% max(groups), fleet_draws[["least_a_kind"]])
  }
  firsts <- match(seq_len(max(groups)), groups)
  weighted <- list(age = lots$age, units = lots$count / unclaimed[found$mixtures$of_rows])
  ages <- min(max(fleet_ages_kept[["all"]] %/% length(firsts), 12), fleet_ages_kept[["one"]])
  of_groups <- list(
    max_age = lots$counted[firsts], usage = traits$usage[firsts], ends = cumsum(tabulate(groups))
  )
  weighted <- lapply(weighted, `[`, order(groups, lots$age))
  nodes <- native(
    rust_forecast_start_ages(traits$spec, of_groups, weighted, ages, draws, max_nodes)
  )
  nodes <- with_node_design(nodes, fit$model, traits, firsts)
  of_lot <- function(name) lots[[name]][firsts[nodes$group]]
  fleet <- list(
    age = nodes$age, pace = of_lot("pace"), count = nodes$weight, group = of_lot("group"),
    recorded = pmin(of_lot("recorded"), cover$terms$max_meter / nodes$usage, na.rm = TRUE),
    counted = pmin(of_lot("counted"), max_meter / nodes$usage, na.rm = TRUE), design = nodes$design
  )
  fleet <- fleet_rows(fleet, which(fleet$age < fleet$counted))
  seen <- curve_points(pmin(pmax(fleet$age, 0), fleet$recorded))
  curves <- new_curves("survival", seq_len(fit$series$m), NULL, seen, fleet$design)
  fleet$count <- fleet$count * curve_values(inference, curves)
  fleet
}

# Those lots as warranty data that hold only survivors.
as_survivors <- function(fit, df, lots, terms) {
  rows <- lots$row
  columns <- frame_rows(.subset(df, !names(df) %in% outcome_columns(df, fit$model)), rows)
  columns <- bare_columns(columns)
  terms$has_meter <- !is.null(terms$usage)
  ages <- pmax(lots$age, 0)
  own <- list(pmin(ages, lots$recorded), "right", ages, lots$recorded)
  columns[c(fit$model$lifetime, fit$model$omega, warranty_columns)] <- own
  columns[paste0(fit$model$candset, seq_len(fit$series$m))] <- list(FALSE)
  if (terms$has_meter) columns$usage <- number_column(df, "usage")[rows] %||% NA_real_
  is_one <- lengths(columns) == 1
  columns[is_one] <- lapply(columns[is_one], rep, length(rows))
  new_frame(columns, length(rows), warranty = terms)
}
