# How often the 95% limits of forecasts cover, with and without drift and groups. The figures
# are in docs/forecasts.md.
#
#     Rscript bench/coverage-straying.R [pattern] [replicates]

library(maskedcauses)
fleets <- new.env()
sys.source(file.path("bench", "fleets.R"), fleets)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

arguments <- commandArgs(trailingOnly = TRUE)
pattern <- c(arguments, "")[1]
replicates <- as.integer(c(arguments[-1], 1000)[1])
# The model alone forecasts so many of them too.
compared <- 250
as_of <- as.Date("2025-12-31")

# Each design returns its `data`, the arguments of its `forecast`, and the numbers that `came`.

# Four years of monthly lots, whose hazards vary by that `spread`. The forecast is for a year.
sales_design <- function(units, spread = 0, terms = FALSE) {
  sales <- data.frame(sold = seq(as.Date("2022-01-15"), by = "month", length.out = 48), units)
  lot <- rep(1:48, each = units)
  factors <- if (spread > 0) stats::rgamma(48, spread^-2, spread^-2) else rep(1, 48)
  wear <- matrix(stats::rexp(3 * length(lot)) / factors[lot], 3)
  lives <- t(c(9000, 60000, 6000) * wear^(1 / c(1.8, 1, 2.5)))
  cause <- max.col(-lives)
  life <- ceiling(lives[cbind(seq_along(lot), cause)])
  draw_lag <- function(n) round(stats::rgamma(n, 2, 1 / 15))
  known <- sales$sold[lot] + life + if (terms) draw_lag(length(lot)) else 0
  is_covered <- !terms | life <= 1095
  past <- which(is_covered & known <= as_of)
  suspect <- function(j) toString(letters[which(1:3 == j | stats::runif(3) < 0.3)])
  returns <- data.frame(sold = sales$sold[lot[past]], suspects = vapply(cause[past], suspect, ""))
  returns$failed <- returns$sold + life[past]
  data <- masked_data(
    returns, "failed", "suspects", since = "sold", as_of = as_of, shipped = sales, quiet = TRUE,
    components = letters[1:3],
    warranty = if (terms) warranty_terms(1095, report_lag = draw_lag(2000))
  )
  came <- tabulate(cause[is_covered & known > as_of & known <= as_of + 365], 3)
  list(data = data, forecast = list(horizon = 365), came = came)
}

# The fleet of bench/fleets.R, for 3,000 more hours. With dates, an hour is taken for a day.
log_design <- function(units, is_dated = FALSE, variance = 0) {
  ends <- seq(2000, 10900, length.out = units)
  factors <- if (variance > 0) stats::rgamma(units, 1 / variance, 1 / variance) else rep(1, units)
  failures <- fleets$run_fleet(ends + 3000, factors)
  orders <- fleets$work_orders(failures, ends)
  if (is_dated) {
    orders$since <- as_of - ceiling(ends[orders$unit])
    orders$hours <- orders$since + ceiling(orders$hours)
  }
  data <- masked_data(
    orders, "hours", "suspects", "status", since = if (is_dated) "since", unit = "unit",
    components = fleets$fleet_parts$names, quiet = TRUE
  )
  # The worst are those that have failed most, against what the model expects of them.
  chosen <- seq_len(units)
  if (variance > 0) {
    excess <- excess_failures(fit_masked(data), "unit")
    chosen <- utils::head(excess$unit[excess$.component == "system"], units / 5)
  }
  is_next <- failures$hours >= ends[failures$unit] & failures$unit %in% chosen
  list(
    data = data, forecast = list(horizon = 3000, newdata = data[data$unit %in% chosen, ]),
    came = tabulate(failures$cause[is_next], 3)
  )
}

designs <- list(
  "Units with dates, few failures" = function() sales_design(19),
  "Units with dates, many failures" = function() sales_design(185),
  "Claims, few failures" = function() sales_design(22, terms = TRUE),
  "Claims, many failures" = function() sales_design(220, terms = TRUE),
  "A log by age, few failures" = function() log_design(10),
  "A log by age, many failures" = function() log_design(100),
  "A log with dates, few failures" = function() log_design(10, TRUE),
  "A log with dates, many failures" = function() log_design(100, TRUE),
  "Claims, lots that vary by half" = function() sales_design(2000, 0.5, TRUE),
  "A log, the worst fifth of uneven units" = function() log_design(100, variance = 0.5)
)

one_replicate <- function(seed, design) {
  set.seed(seed)
  suppressWarnings(classes = "maskedcauses_warning", {
    case <- design()
    fit <- fit_masked(case$data)
    forecast <- function(...) do.call(forecast_failures, c(list(fit, ...), case$forecast))
    found <- list(forecast(), if (seed <= compared) forecast(allow_for = "none"))
    is_rejected <- fit$converged && any(attr(check_fit(fit), "rejected"))
  })
  came <- c(case$came, sum(case$came))
  held <- function(own) (own$.pred_lower <= came & came <= own$.pred_upper) %in% TRUE
  width <- function(own) own$.pred_upper - own$.pred_lower
  beside <- if (seed <= compared) c(held(found[[2]]), width(found[[1]]) / width(found[[2]]))
  c(sum(fit$data$omega != "right"), is_rejected, held(found[[1]]), c(beside, rep(NA, 8))[1:8])
}

cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1
cat("| Design | Failures | Cover | With the model alone | Width over the model's | Rejected |\n")
cat(strrep("|---", 6), "|\n", sep = "")
for (name in grep(pattern, names(designs), value = TRUE)) {
  found <- parallel::mclapply(seq_len(replicates), one_replicate, designs[[name]], mc.cores = cores)
  stopifnot(vapply(found, is.numeric, logical(1)))
  found <- do.call(rbind, found)
  means <- colMeans(found, na.rm = TRUE)
  shares <- function(columns) paste(sprintf("%.1f", 100 * means[columns]), collapse = " / ")
  widths <- sprintf("%.2f", apply(found[, 11:14], 2, stats::median, na.rm = TRUE))
  cells <- c(round(means[1]), shares(3:6), shares(10), paste(widths, collapse = " / "), shares(2))
  cat("|", paste(c(name, cells), collapse = " | "), "|\n")
}
