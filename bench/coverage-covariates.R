# How often the default 95% limits of an accelerated test cover the truth: see docs/limits.md.
#
#     Rscript bench/coverage-covariates.R [replicates]

library(maskedcauses)
options(maskedcauses.threads = 1)

replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 1000)[1])
boards <- expand.grid(board = 1:16, supplier = c("A", "B"), celsius = c(85, 105, 125))
use <- data.frame(celsius = 55, supplier = "A")
shapes <- c(2.5, 1.6)
effects <- cbind(c(0.7, log(0.6)), c(0.4, 0))

scales_at <- function(conditions) {
  terms <- cbind(arrhenius(conditions$celsius) - arrhenius(125), conditions$supplier == "B")
  exp(terms %*% effects) * rep(c(900, 1000), each = nrow(conditions))
}
survival <- function(t, scales) exp(-(t / scales[, 1])^shapes[1] - (t / scales[, 2])^shapes[2])

# The test stops at the age by which 60 failures are expected.
scales <- scales_at(boards)
end <- stats::uniroot(function(t) sum(1 - survival(t, scales)) - 60, c(1, 1e5))$root
system_b10 <- stats::uniroot(function(t) survival(t, scales_at(use)) - 0.9, c(1, 1e6))$root
truth <- c(effects, stats::qweibull(0.1, shapes, scales_at(use)), system_b10)

one_replicate <- function(seed) {
  set.seed(seed)
  n <- nrow(boards)
  lives <- matrix(stats::rweibull(2 * n, rep(shapes, each = n), scales), n)
  life <- apply(lives, 1, min)
  df <- data.frame(boards, t = pmin(life, end), delta = life < end)
  df[c("x1", "x2")] <- lives == life | stats::runif(2 * n) < 0.3
  limits <- suppressWarnings(classes = "maskedcauses_warning", {
    fit <- fit_masked(df, formula = ~ arrhenius(celsius) + supplier)
    b10 <- vapply(list(1, 2, 1:2), function(j) {
      found <- predict(fit, use, p = 0.1, component = j, conf.int = TRUE)
      c(found$.pred_lower, found$.pred_upper)
    }, numeric(2))
    rbind(confint(fit, c(3, 4, 7, 8)), t(b10))
  })
  (limits[, 1] <= truth & truth <= limits[, 2]) %in% TRUE
}

cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1
covered <- do.call(rbind, parallel::mclapply(seq_len(replicates), one_replicate, mc.cores = cores))
cells <- sprintf("%.1f", 100 * colMeans(covered))
cat(
  "| | Activation energy | Supplier | B10 at the use condition |\n|---|---|---|---|\n",
  sprintf(
    "| %s | %s | %s | %s |\n", c("First component", "Second component", "System"),
    c(cells[c(1, 3)], ""), c(cells[c(2, 4)], ""), cells[5:7]
  ),
  sep = ""
)
