# Makes inst/extdata/work-orders.csv and machines.csv: the simulated repair log of 60 machines,
# whose workshop swaps every suspect, and their asset list.

set.seed(22)
parts <- c("bearing", "motor", "seal")
shapes <- c(2.2, 1.1, 3)
scales <- c(9000, 20000, 3500)
today <- as.Date("2026-09-30")
machines <- data.frame(
  machine = sprintf("P-%02d", 1:60), hours_a_month = 10 * sample(12:30, 60, TRUE)
)
machines$hours <- round(machines$hours_a_month * stats::runif(60, 6, 48))

# One machine's work orders. Some machines get a new seal at 5,000 hours.
orders_of <- function(i) {
  end <- machines$hours[i]
  due <- if (i %% 4 == 0) 5000 else Inf
  fails <- stats::rweibull(3, shapes, scales)
  orders <- NULL
  while (min(fails, due) < end) {
    hours <- min(fails, due)
    is_planned <- hours == due
    swapped <- if (is_planned) parts == "seal" else fails == hours | stats::runif(3) < 0.3
    named <- paste(parts[swapped], collapse = "; ")
    orders <- rbind(orders, data.frame(
      machine = machines$machine[i],
      date = today - 30.4 * (end - hours) / machines$hours_a_month[i],
      hours = ceiling(hours), work = if (is_planned) "planned" else "repair",
      suspects = if (is_planned) "" else named, parts = named
    ))
    fails[swapped] <- hours + stats::rweibull(3, shapes, scales)[swapped]
    if (is_planned) due <- Inf
  }
  orders
}

orders <- do.call(rbind, lapply(1:60, orders_of))
save_table <- function(table, name) {
  utils::write.csv(table, file.path("inst", "extdata", name), row.names = FALSE, quote = FALSE)
}
save_table(orders[order(orders$date), ], "work-orders.csv")
save_table(machines[c("machine", "hours", "hours_a_month")], "machines.csv")
