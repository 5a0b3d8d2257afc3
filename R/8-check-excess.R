#' Which periods, units or lots fail more than the model expects
#'
#' Compares the failures on record with the number that the fit expects, given the ages and the
#' conditions at which the units ran. It shows when a fleet began to stray from its model, and which
#' machines or lots deserve a visit.
#'
#' A plain ratio of the two would put small groups at both ends by chance. So each ratio is shrunk
#' towards 1, and the more so the less the groups differ beyond chance. The ratio of a period is
#' also drawn towards those of its neighbours. A ratio of 1 is the average of the whole record. A
#' masked failure is shared among its suspects as the fit shares it.
#'
#' Forecasts use such ratios by themselves: see [forecast_failures()].
#'
#' @param fit The fit of a series model.
#' @param by `NULL` for periods, or the name of a column of the fit's data, such as that of the unit
#'   or the lot. Naming the column that was read as `since` groups the units into lots by their
#'   period of sale. Periods need dates, unless the data are a log, which can go by the ages of its
#'   units.
#' @param conf.level The level of the limits: one number between 0 and 1.
#' @return A data frame with a row for each group, for each component and then for the system. The
#'   greatest ratios come first. It has `.component`; the group, under the name in `by` or else as
#'   the `.period` that ends at that date or age; `.observed` and `.expected`; the shrunken
#'   `.pred_ratio`; and its limits `.pred_lower` and `.pred_upper`. It has a `plot()`.
#' @examples
#' file <- function(name) system.file("extdata", name, package = "maskedcauses")
#' log <- read_masked(
#'   file("work-orders.csv"), "hours", "suspects", "work",
#'   unit = "machine", replaced = "parts", shipped = file("machines.csv")
#' )
#' fit <- fit_masked(log)
#' head(excess_failures(fit, by = "machine"))
#' plot(excess_failures(fit))
#' @export
excess_failures <- function(fit, by = NULL, conf.level = 0.95) {
  fit <- up_to_date(fit)
  layout <- fit_layout(fit, "fit")
  check_string(by, null = TRUE)
  check_level(conf.level)
  warn_if_unreliable(fit)
  found <- with_progress(
    "Counting", if (is.null(by)) excess_by_period(fit) else excess_by_column(fit, by)
  )
  tails <- (1 + c(-conf.level, conf.level)) / 2
  twins <- unlist(confounded_groups(fit))
  names <- c(layout$components, system_label(layout))
  # One component is the system.
  shown <- if (layout$m == 1) 1 else setdiff(seq_along(names), twins)
  table <- do.call(rbind, lapply(shown, function(j) {
    own <- found$factors[[j]]
    ratios <- found$ratios(own, tails)
    columns <- list(
      .component = rep(names[j], length(found$keys)), found$keys, .observed = own$counts$observed,
      .expected = own$counts$expected, .pred_ratio = ratios[[1]], .pred_lower = ratios[[2]],
      .pred_upper = ratios[[3]]
    )
    names(columns)[2] <- found$name
    frame_rows(columns, order(-ratios[[1]]))
  }))
  notes <- c(
    paste0(
      "The ratios are shrunk towards 1, and have ", percent(conf.level), " limits. ", found$note
    ),
    if (length(twins) > 0) {
      paste0("The data cannot tell ", name_components(layout, twins), " apart.")
    },
    prior_note(fit)
  )
  structure(
    new_noted_table(table, trimws(notes), "maskedcauses_excess"),
    level = conf.level, is_by_period = is.null(by), caption = trimws(notes), axis = found$axis
  )
}

# These two give the `keys` of the groups under a `name`, each component's `factors` from Rust, a
# function for their `ratios` with limits, the label of an `axis`, and any `note`.
excess_by_period <- function(fit) {
  clock <- fit_clock(fit)
  if (is.null(clock)) {
    fail_without_clock(fit, "Periods need", "For groups, name their column in `by`.")
  }
  cells <- record_cells(fit$data, clock, NULL)
  list(
    name = ".period", keys = clock_reading(cells$spec$ends, clock),
    factors = excess_counts(fit, cells, TRUE)$periods,
    ratios = function(own, tails) {
      lapply(c(0.5, tails), stats::qlnorm, own$mean, sqrt(own$variance))
    },
    axis = clock_label(clock, fit[["time_label"]]),
    note = paste0("Each period ends at the ", if (clock$is_dated) "date" else "age", " shown.")
  )
}

excess_by_column <- function(fit, by) {
  df <- fit$data
  is_lots <- !has_column(by, df) && any(header_key(by) == header_key(reading_of(df)$columns$since))
  name <- if (is_lots) reading_of(df)$columns$since else names(df)[find_column(by, df)]
  keys <- if (is_lots) sale_lots(fit) else group_column(df, name, fit$model)
  cells <- record_cells(df, NULL, keys)
  check_size(10 * length(cells$keys) * (fit$series$m + 1), "These groups")
  list(
    name = name, keys = cells$keys, factors = excess_counts(fit, cells, TRUE)$groups,
    # The limits are those of a gamma distribution with the ratio's mean and variance.
    ratios = function(own, tails) {
      variance <- pmax(own$variance, .Machine$double.eps)
      c(list(own$mean), lapply(tails, stats::qgamma, own$mean^2 / variance, own$mean / variance))
    },
    axis = name, note = if (is_lots) "Each lot begins at the date shown."
  )
}

sale_lots <- function(fit) {
  clock <- fit_clock(fit)
  if (!isTRUE(clock$is_dated)) fail_without_clock(fit, "Lots need")
  lot_dates(clock$starts, clock$starts)
}

group_column <- function(df, name, model) {
  column <- without_mark(.subset2(df, name))
  is_own <- name %in% c(outcome_columns(df, model), legend_name)
  if (is_own || !is.atomic(column) || is.matrix(column)) {
    fail_argument("by", "the name of a column that puts units in groups", name)
  }
  rows <- which(is.na(column))
  if (length(rows) > 0) {
    fail_in_rows(
      paste0("In column ", code(name), ", every row needs its group."), name, rows, "missing",
      "Fill these in. Survivors count too, so `shipped` needs that column as well as the returns.",
      units = unit_names(df)
    )
  }
  column
}
