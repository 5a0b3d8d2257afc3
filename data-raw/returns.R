# Makes inst/extdata/returns.csv. The data are simulated: no real product is described.
# Run it from the top of the repository.

set.seed(2026)
units <- 400
lifetimes <- cbind(
  controller = rweibull(units, shape = 0.7, scale = 60000),
  fan = rweibull(units, shape = 1.6, scale = 15000),
  pump = rweibull(units, shape = 3.2, scale = 8000)
)
parts <- colnames(lifetimes)
# Units went into service at different dates, so their ages today differ.
age_today <- runif(units, 2000, 9000)
life <- apply(lifetimes, 1, min)
failed <- life <= age_today

suspects <- vapply(apply(lifetimes, 1, which.min), function(cause) {
  suspected <- seq_along(parts) == cause | runif(length(parts)) < 0.25
  if (all(suspected)) "unknown" else paste(rev(parts[suspected]), collapse = "; ")
}, character(1))

writeLines(
  c(
    "Simulated field returns of a cooling unit (not real data)",
    "serial,hours,status,suspects",
    paste(
      sprintf("CU-%04d", seq_len(units)), ceiling(pmin(life, age_today)),
      ifelse(failed, "failed", "running"), ifelse(failed, suspects, ""),
      sep = ","
    )
  ),
  file.path("inst", "extdata", "returns.csv")
)
