# Makes inst/extdata/oven.csv: a simulated accelerated test of 240 boards, with masked causes.

set.seed(20)
boards <- expand.grid(board = 1:40, supplier = c("A", "B"), celsius = c(85, 105, 125))
heat <- 11604.518 / (boards$celsius + 273.15) - 11604.518 / (125 + 273.15)
lives <- cbind(
  capacitor = stats::rweibull(240, 2.5, 900 * exp(0.7 * heat) * 0.6^(boards$supplier == "B")),
  solder = stats::rweibull(240, 1.6, 2200 * exp(0.3 * heat))
)
hours <- pmin(lives[, 1], lives[, 2], 3000)
cause <- ifelse(stats::runif(240) < 0.3, "capacitor; solder", colnames(lives)[max.col(-lives)])
oven <- data.frame(
  boards[c("celsius", "supplier")], hours = ceiling(hours),
  status = ifelse(hours < 3000, "failed", "running"), suspects = ifelse(hours < 3000, cause, "")
)
oven <- stats::aggregate(list(units = rep(1, 240)), oven, sum)
oven <- oven[order(oven$celsius, oven$supplier, oven$hours), ]
utils::write.csv(oven, "inst/extdata/oven.csv", row.names = FALSE, quote = FALSE)
