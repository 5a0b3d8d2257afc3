# Each native routine's estimate of its memory, over the most that it has allocated at once.
# It needs a build that counts the bytes:
#
#     mkdir -p out/counting
#     RUSTFLAGS="--cfg count_bytes" R CMD INSTALL --preclean --library=out/counting .
#     R_LIBS=out/counting Rscript bench/memory.R

# The routines print their counts, so the jobs run in a process whose output this one reads.
if (length(commandArgs(trailingOnly = TRUE)) == 0) {
  lines <- system2("Rscript", c(file.path("bench", "memory.R"), "jobs"), stdout = TRUE)
  calls <- utils::read.csv(text = c("job,routine,estimate,peak", lines))
  # A small estimate stops no job, so it matters only if it is too low.
  calls <- calls[which(calls$estimate > 3e7 | calls$peak > calls$estimate), ]
  calls$ratio <- round(calls$estimate / calls$peak, 1)
  calls[c("estimate", "peak")] <- round(calls[c("estimate", "peak")] / 1e6)
  print(unique(calls[order(calls$job, calls$routine), ]), row.names = FALSE)
  quit()
}

library(maskedcauses)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)
native <- asNamespace("maskedcauses")
cars <- new.env()
sys.source(file.path("bench", "cars.R"), cars)

job <- ""
named <- function(name) {
  routine <- native[[name]]
  function(...) {
    list(...)
    cat("\n", job, ",", name, ",", sep = "")
    flush(stdout())
    routine(...)
  }
}
for (name in setdiff(ls(native, pattern = "^rust_"), c("rust_release", "rust_close_table"))) {
  utils::assignInNamespace(name, named(name), "maskedcauses")
}

use <- function(estimate) {
  summary(estimate)
  forecast_failures(estimate, 1:12)
  check_fit(estimate)
  predict(estimate, type = "cause")
  residuals(estimate)
  autoplot(estimate, "probability")
  autoplot(estimate, "components")
}

n <- 1e6
model <- series_model(rep("weibull", 3))
theta <- c(0.7, 200, 1, 150, 2, 100)
units <- function(n, ...) rdata(model)(theta, n, p = 0.3, ...)
jobs <- list(
  "units that mostly fail" = function() {
    file <- tempfile(fileext = ".csv")
    utils::write.csv(units(n, tau = 120)[c("t", "omega", "x1", "x2", "x3")], file)
    estimate <- fit_masked(read_masked(file, "t", c("x1", "x2", "x3"), "omega", quiet = TRUE))
    use(estimate)
    bootstrap_fit(estimate, 2)
    simulation_study(model, theta, n, 2)
  },
  "a workbook" = function() {
    file <- tempfile(fileext = ".xlsx")
    openxlsx::write.xlsx(units(n / 10, tau = 120)[c("t", "omega", "x1", "x2", "x3")], file)
    read_masked(file, "t", c("x1", "x2", "x3"), "omega", quiet = TRUE)
  },
  "units that mostly last" = function() {
    df <- units(n)
    ages <- stats::runif(n, 0, 2)
    use(fit_masked(transform(df, omega = ifelse(t > ages, "right", omega), t = pmin(t, ages))))
  },
  "inspections" = function() use(fit_masked(units(n, observe = observe_periodic(10, 120)))),
  "40 parts" = function() {
    df <- rdata(series_model(rep("weibull", 40)))(rep(c(1.5, 1000), 40), n / 4, 30, 0.02)
    bootstrap_fit(fit_masked(df), 2)
  },
  "40 parts with few failures" = function() {
    use(fit_masked(rdata(series_model(rep("weibull", 40)))(rep(c(1.5, 1000), 40), 1e3, 30, 0.02)))
  },
  "a covariate" = function() {
    use(fit_masked(transform(units(n / 4, tau = 120), z = stats::runif(n / 4)), formula = ~z))
  },
  "a log" = function() {
    df <- transform(units(n / 2), id = seq_len(n / 2) %/% 5)
    df$t <- stats::ave(df$t, df$id, FUN = cumsum)
    df$omega[!duplicated(df$id, fromLast = TRUE)] <- "right"
    use(fit_masked(masked_data(df, "t", c("x1", "x2", "x3"), "omega", unit = "id", quiet = TRUE)))
  },
  "a schedule" = function() {
    schedule <- data.frame(from = seq(0, 120, length.out = 5000), z = sin(1:5000 / 300))
    df <- masked_data(
      units(1000, tau = 120), "t", c("x1", "x2", "x3"), "omega", schedule = schedule, quiet = TRUE
    )
    forecast_failures(fit_masked(df, formula = ~z), 1:12)
  },
  "unlike cars" = function() forecast_failures(cars$fit_with_loads(), 1:12 * 30)
)
for (job in names(jobs)) withr::with_seed(1, suppressWarnings(jobs[[job]]()))
