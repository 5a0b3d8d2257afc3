# Makes inst/extdata/claims.csv, sales.csv and services.csv: the simulated claims of 48 months of
# cars under a warranty of 36 months or 60,000 km, their sales, and readings from routine services.

set.seed(23)
cars <- new.env()
sys.source(file.path("bench", "cars.R"), cars)
fleet <- cars$run_cars(400, by_month = TRUE)
claims <- cars$claims_of(fleet)
claims <- claims[order(claims$failed), ]

# Three goodwill repairs, after the cover had ended.
goodwill <- data.frame(
  sold = c("2022-02", "2022-05", "2023-09"),
  failed = as.Date(c("2025-06-17", "2025-09-02", "2025-11-20")),
  km = c(41210, 52877, 66409), suspects = c("seal", "clutch; seal", "clutch")
)
days <- sample(330:400, 1000, TRUE)
tables <- list(
  claims = rbind(claims, goodwill), sales = fleet$sales,
  services = data.frame(days, km = round(days * cars$draw_usage(1000)))
)
for (name in names(tables)) {
  file <- file.path("inst", "extdata", paste0(name, ".csv"))
  utils::write.csv(tables[[name]], file, row.names = FALSE, quote = FALSE)
}
