# The rows of bench/run.R on warranty data.

cars <- new.env()
sys.source(file.path("bench", "cars.R"), cars)

# A million cars in 60 lots have about 30,000 claims.
reserve_job <- function(by_month) {
  withr::local_seed(1)
  fleet <- cars$run_cars(16667, 60, by_month, scale = 0.84)
  files <- c(tempfile(fileext = ".csv"), tempfile(fileext = ".csv"))
  readr::write_csv(cars$claims_of(fleet), files[1], progress = FALSE)
  readr::write_csv(fleet$sales, files[2], progress = FALSE)
  usage <- cars$draw_usage(10000)
  months <- format(seq(cars$as_of + 1, by = "month", length.out = 36), "%Y-%m")
  function() {
    claims <- read_masked(
      files[1], "failed", "suspects", since = "sold", as_of = cars$as_of, shipped = files[2],
      warranty = cars$car_terms(usage), meter = "km", quiet = TRUE
    )
    fit <- fit_masked(claims, formula = ~ log(usage))
    forecast_failures(fit, months, cumulative = FALSE, cost = cars$costs)
  }
}

for (by_month in c(FALSE, TRUE)) {
  report(
    paste0(
      "A warranty's 30,000 claims, sold by ", if (by_month) "month" else "day",
      ", from files to 36 months: cost over `survreg()` of 20,000"
    ),
    "at most 200",
    in_survreg_fits(function() {
      job <- reserve_job(by_month)
      cpu_seconds(job())
    })
  )
}
