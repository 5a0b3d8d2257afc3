# The tests of drift and of differences between groups, in check_fit().

# A list with the `rows` of the tests of drift and of groups, beside what record_groups() gives; or
# NULL if the record can show neither.
test_straying <- function(inference) {
  fit <- inference$fit
  clock <- fit_clock(fit)
  if (is.null(clock) || sum(inference$attributed) < least_failures_to_test - 1e-6) {
    return(NULL)
  }
  groups <- record_groups(fit$data)
  cells <- record_cells(fit$data, clock, groups$keys)
  cells$spec$skips_unknown_ages <- TRUE
  found <- excess_counts(fit, cells, FALSE)
  rows <- data.frame(
    component = NA, test = straying_kinds, df = 1,
    statistic = c(found$periods[[1]]$statistic, found$groups[[1]]$statistic)
  )
  c(groups, list(rows = rows[c(TRUE, length(cells$keys) > 1), ]))
}

# `p_values` are the adjusted ones of those rows.
straying_verdicts <- function(straying, p_values) {
  if (is.null(straying)) {
    return(NULL)
  }
  rejected <- straying$rows$test[p_values < significance_level]
  groups <- paste0(straying$noun, "s")
  c(
    if (length(rejected) == 0) {
      paste0(
        "Nothing shows that the failures drift from the model",
        if (nrow(straying$rows) > 1) paste(", or that", groups, "differ"), "."
      )
    },
    if ("drift" %in% rejected) {
      paste(
        "The failures drift: some periods have more than the model expects, and others fewer. The",
        "lives are averages over the record, and forecasts allow for the drift. Look at",
        "`plot(excess_failures(fit))`."
      )
    },
    if ("groups" %in% rejected) {
      paste0(
        "The ", groups, " differ by more than chance, so the limits of the lives are too narrow. ",
        if (straying$are_units) {
          "Take them from `bootstrap_fit()`, which draws whole units"
        } else {
          "Take errors from `sandwich::vcovCL()` with the lots as clusters"
        },
        ", or put what makes them differ in `formula`. Forecasts allow for it, and ",
        code(paste0("excess_failures(fit, ", quoted(straying$column), ")")), " ranks them."
      )
    }
  )
}
