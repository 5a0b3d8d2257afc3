# The main job: from a spreadsheet of field returns to an answer and a plot.

library(maskedcauses)

file <- system.file("extdata", "returns.csv", package = "maskedcauses")
returns <- read_masked(file, time = "hours", cause = "suspects", status = "status")
fit <- fit_masked(returns)
print(summary(fit))

cat("\nFailures to expect in the next 1,000 hours:\n")
print(forecast_failures(fit, horizon = 1000), digits = 3)

picture <- file.path("out", "components.png")
dir.create("out", showWarnings = FALSE)
ggplot2::ggsave(picture, autoplot(fit, "components"), width = 7, height = 4.2, dpi = 110)
cat("\nThe plot is in", picture, "\n")
