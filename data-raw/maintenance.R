# Makes inst/extdata/maintenance.csv: two years of the simulated work orders of 40 conveyors. They
# are older than their log, whose workshop swaps every suspect and changes some belts early.

set.seed(32)
parts <- c("belt", "motor", "roller")
shapes <- c(3, 1.2, 2)
scales <- c(260, 1500, 520)
first_day <- as.Date("2024-10-01")
days <- 730

# A belt is due at about 300 days. Days count from the start of the log.
orders_of <- function(name) {
  day <- -stats::runif(1, 1500, 5000)
  new_dues <- function() day + c(stats::rweibull(3, shapes, scales), stats::runif(1, 270, 330))
  dues <- new_dues()
  orders <- NULL
  while (min(dues) < days - 1) {
    day <- min(dues)
    is_planned <- day == dues[4]
    swapped <- if (is_planned) parts == "belt" else dues[1:3] == day | stats::runif(3) < 0.25
    orders <- rbind(orders, data.frame(
      date = first_day + floor(day), conveyor = name,
      work = if (is_planned) "planned" else "breakdown",
      parts = paste(parts[swapped], collapse = "; ")
    ))
    is_new <- c(swapped, swapped[1])
    dues[is_new] <- new_dues()[is_new]
  }
  orders[orders$date >= first_day, ]
}

orders <- do.call(rbind, lapply(sprintf("C-%02d", 1:40), orders_of))
utils::write.csv(
  orders[order(orders$date), ], file.path("inst", "extdata", "maintenance.csv"),
  row.names = FALSE, quote = FALSE
)
