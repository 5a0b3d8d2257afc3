# Made tests/testthat/fixtures/format-4.rds: objects as version 1.2.1 saves them. Its tables are
# plain frames, whose meaning is in their legends alone.
# Never run it again. A later format gets a fixture of its own, and this one must keep opening.

library(maskedcauses)

file <- function(name) system.file("extdata", name, package = "maskedcauses")
terms <- warranty_terms(1095, 60000, usage = c(25, 40, 50, 60, 100), report_lag = c(10, 30, 60))
data <- list(
  returns = read_masked(file("returns.csv"), "hours", "suspects", "status"),
  log = read_masked(
    file("work-orders.csv"), "hours", "suspects", "work", unit = "machine", replaced = "parts",
    shipped = file("machines.csv")
  ),
  claims = read_masked(
    file("claims.csv"), "failed", "suspects", since = "sold", shipped = file("sales.csv"),
    as_of = "2025-12-31", warranty = terms, meter = "km"
  )
)
kinds <- data.frame(omega = c("exact", "right", "left", "interval"), code = 1:4)
saveRDS(
  list(tables = lapply(data, merge, x = kinds), fits = lapply(data, fit_masked)),
  file.path("tests", "testthat", "fixtures", "format-4.rds"),
  compress = "xz"
)
