# How often the 95% limits from warranty data cover the truth, and how often the end of cover is
# found: the tables of docs/warranties.md.
#
#     Rscript bench/coverage-warranties.R [pattern] [replicates]

library(maskedcauses)
cars <- new.env()
sys.source(file.path("bench", "cars.R"), cars)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

given <- commandArgs(trailingOnly = TRUE)
pattern <- c(given, "")[1]
replicates <- as.integer(c(given[-1], 1000)[1])
cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1

in_replicates <- function(name, replicate, cells) {
  if (grepl(pattern, name)) {
    rows <- parallel::mclapply(seq_len(replicates), mc.cores = cores, function(seed) {
      set.seed(seed)
      suppressWarnings(replicate(), classes = "maskedcauses_warning")
    })
    stopifnot(vapply(rows, is.numeric, logical(1)))
    cat("|", paste(c(name, cells(do.call(rbind, rows))), collapse = " | "), "|\n")
  }
}

use <- data.frame(usage = 50)
lives <- stats::qweibull(0.1, cars$shapes, cars$scales / c(use$usage, 1))

# The claims; whether each limit covers; and the estimates of the B10 lives and the claims over the
# truth.
one_fleet <- function(units, usage = function(claims) cars$draw_usage(10000), by_month = FALSE) {
  fleet <- cars$run_cars(units, by_month = by_month)
  claims <- cars$claims_of(fleet)
  data <- masked_data(
    claims, "failed", "suspects", since = "sold", as_of = cars$as_of, shipped = fleet$sales,
    warranty = cars$car_terms(usage(claims)), meter = "km", quiet = TRUE
  )
  fit <- fit_masked(data, formula = ~ log(usage))
  coming <- fleet$cars[fleet$cars$known > cars$as_of & fleet$cars$known <= cars$as_of + 365, ]
  b10 <- rbind(
    predict(fit, use, p = 0.1, component = 1, conf.int = TRUE),
    predict(fit, use, p = 0.1, component = 2, conf.int = TRUE)
  )
  year <- forecast_failures(fit, 365, cost = cars$costs, allow_for = "none")[3, ]
  limits <- rbind(
    confint(fit, c("clutch.shape", "seal.shape")), cbind(b10$.pred_lower, b10$.pred_upper),
    c(year$.pred_lower, year$.pred_upper), c(year$.cost_lower, year$.cost_upper)
  )
  truth <- c(cars$shapes, lives, nrow(coming), sum(cars$costs[2 - coming$is_clutch]))
  c(
    nrow(claims), (limits[, 1] <= truth & truth <= limits[, 2]) %in% TRUE,
    c(b10$.pred_quantile, year$.pred_failures) / truth[3:5]
  )
}

coverage <- function(name, ...) {
  in_replicates(name, function() one_fleet(...), function(found) {
    covered <- sprintf("%.1f", 100 * colMeans(found[, 2:7]))
    errors <- sprintf("%+.0f", 100 * (apply(found[, 8:10], 2, stats::median) - 1))
    c(
      round(mean(found[, 1])), paste(covered[1:2], collapse = " / "),
      paste(covered[3:4], collapse = " / "), covered[5:6], paste(errors, collapse = " / ")
    )
  })
}

coverage("Few claims", 215)
coverage("Many claims", 2150)
coverage("Few claims, sales by month", 215, by_month = TRUE)
coverage("A sample of 100 usages", 215, function(claims) cars$draw_usage(100))
coverage("A sample of 1,000 usages", 2150, function(claims) cars$draw_usage(1000))
coverage("Usages 20% too high", 2150, function(claims) 1.2 * cars$draw_usage(10000))
coverage("The claims' own usages", 2150, function(claims) {
  claims$km / as.double(claims$failed - claims$sold)
})

# Four years of monthly lots with about so many failures in all, of which those to an age are known.
warned <- function(name, draw, failures, max_age = Inf) {
  ages <- 30.4375 * (1:48 - 0.5)
  chance <- withr::with_seed(1, mean(draw(48e4) < pmin(ages, max_age)))
  ages <- rep(ages, each = round(failures / chance / 48))
  replicate <- function() {
    life <- draw(length(ages))
    is_claim <- life < pmin(ages, max_age)
    df <- data.frame(t = ifelse(is_claim, life, ages), delta = is_claim, x1 = is_claim)
    is_warned <- FALSE
    withCallingHandlers(
      if (any(is_claim)) fit_masked(df),
      maskedcauses_warning_end_of_cover = function(warning) is_warned <<- TRUE
    )
    as.double(is_warned)
  }
  name <- paste0("Warned: ", name, ", ", failures, " failures")
  in_replicates(name, replicate, function(found) sprintf("%.1f", 100 * mean(found)))
}

for (failures in c(5, 10, 20, 200)) {
  warned("Weibull of shape 2", function(n) stats::rweibull(n, 2, 4000), failures)
  warned("Weibull of shape 0.5", function(n) stats::rweibull(n, 0.5, 3e5), failures)
  warned("lognormal", function(n) stats::rlnorm(n, 9, 1.5), failures)
  warned("shape 2, 12 months of cover", function(n) stats::rweibull(n, 2, 2000), failures, 365)
}
