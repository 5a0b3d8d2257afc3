# Made tests/testthat/fixtures/format-2.rds: objects as version 1.1.0 saves them, and its answers.
# Never run it again. A later format gets a fixture of its own, and this one must keep opening.

library(maskedcauses)

set.seed(1)
table <- utils::read.csv(system.file("extdata", "oven.csv", package = "maskedcauses"))
is_torn_down <- grepl(";", table$suspects) & stats::runif(nrow(table)) < 0.5
table$found <- ifelse(is_torn_down, sample(c("capacitor", "solder"), nrow(table), TRUE), "")
data <- masked_data(table, "hours", "suspects", "status", count = "units", confirmed = "found")
fit <- fit_masked(
  data, fixed = c(solder.fraction = 0.8), masking = "estimate", upper = c(shape = 8),
  formula = list(capacitor = ~ arrhenius(celsius) + supplier, solder = ~ poly(celsius, 1)),
  defective = "solder"
)
use <- data.frame(celsius = 55, supplier = "B")
saveRDS(
  list(
    model = fit$model, data = data, fit = fit, bootstrap = bootstrap_fit(fit, 20),
    summary = summary(fit), checks = check_fit(fit), sensitivity = masking_sensitivity(fit),
    use = use, life = predict(fit, use, p = 0.1, conf.int = TRUE)
  ),
  file.path("tests", "testthat", "fixtures", "format-2.rds"),
  compress = "xz"
)
