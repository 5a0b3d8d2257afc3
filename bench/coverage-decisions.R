# How often limits under a prior cover, and those of replacement ages and improvements: the tables
# of docs/decisions.md.
#
#     Rscript bench/coverage-decisions.R [pattern] [replicates]

library(maskedcauses)
options(maskedcauses.threads = 1, cli.progress_show_after = Inf)

given <- commandArgs(trailingOnly = TRUE)
pattern <- c(given, "")[1]
replicates <- as.integer(c(given[-1], 1000)[1])
cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1

# The design of docs/limits.md: by this age a tenth of the units fail, a third of each component.
age <- 1000
usual_shapes <- c(0.8, 1.5, 3)
scales_for <- function(shapes) age / (-log(0.9) / 3)^(1 / shapes)

system_b10 <- function(shapes, scales) {
  exp(
    stats::uniroot(function(x) sum((exp(x) / scales)^shapes) + log(0.9), c(0, 12), tol = 1e-10)$root
  )
}

# The data, and the failures of each component and of the system in the `age` that follows.
draw <- function(n, shapes) {
  lives <- mapply(stats::rweibull, n, shapes, scales_for(shapes))
  life <- apply(lives, 1, min)
  df <- data.frame(t = pmin(life, age), delta = life <= age)
  df[c("x1", "x2", "x3")] <- df$delta & (lives == life | matrix(stats::runif(3 * n), n) < 0.3)
  coming <- colSums(lives == life & life > age & life <= 2 * age)
  list(df = df, coming = c(coming, sum(coming)))
}

# Prints a row: the percentage that each limit covers, in groups of so many, and then `more`.
report <- function(name, groups, replicate, more = function(rows) NULL) {
  if (grepl(pattern, name)) {
    rows <- parallel::mclapply(seq_len(replicates), mc.cores = cores, function(seed) {
      set.seed(2e5 + seed)
      suppressWarnings(replicate(), classes = "maskedcauses_warning")
    })
    stopifnot(vapply(rows, is.numeric, logical(1)))
    rows <- do.call(rbind, rows)
    covered <- sprintf("%.1f", 100 * colMeans(rows[, seq_len(sum(groups))]))
    cells <- vapply(split(covered, rep(seq_along(groups), groups)), paste, "", collapse = " / ")
    cat("|", paste(c(name, cells, more(rows)), collapse = " | "), "|\n")
  }
}

covers <- function(limits, truth) {
  (limits$.pred_lower <= truth & truth <= limits$.pred_upper) %in% TRUE
}

# Each true shape is drawn from a prior that spans a factor of 2. The fit's is `off` by a factor.
ten_failures <- function(off) {
  shapes <- usual_shapes * exp(stats::rnorm(3) * log(2) / 2 / stats::qnorm(0.975))
  drawn <- draw(100, shapes)
  ranges <- lapply(usual_shapes * off, `*`, sqrt(c(0.5, 2)))
  prior <- if (!is.na(off)) stats::setNames(ranges, paste0("x", 1:3, ".shape"))
  is_warned <- FALSE
  fit <- withCallingHandlers(
    fit_masked(drawn$df, prior = prior),
    maskedcauses_warning_prior_conflict = function(warning) is_warned <<- TRUE
  )
  b10 <- lapply(
    list(1, 2, 3, 1:3), function(j) predict(fit, p = 0.1, component = j, conf.int = TRUE)
  )
  b10 <- do.call(rbind, b10)
  coming <- forecast_failures(fit, age)
  scales <- scales_for(shapes)
  c(
    covers(b10, c(stats::qweibull(0.1, shapes, scales), system_b10(shapes, scales))),
    covers(coming, drawn$coming), b10$.pred_upper / b10$.pred_lower,
    coming$.pred_upper - coming$.pred_lower, is_warned
  )
}

widths_and_warnings <- function(rows) {
  widths <- signif(apply(rows[, 9:16], 2, stats::median, na.rm = TRUE), 2)
  widths <- matrix(vapply(widths, format, "", big.mark = ",", scientific = 3), 4)
  c(apply(widths, 2, paste, collapse = " / "), sprintf("%.1f", 100 * mean(rows[, 17])))
}

priors <- c(
  "Right prior" = 1, "No prior" = NA, "Prior twice too high" = 2, "Prior half too low" = 0.5
)
for (name in names(priors)) {
  report(name, c(4, 4), function() ten_failures(priors[[name]]), widths_and_warnings)
}

# A failure costs five planned changes.
best_age <- function(shape, scale) {
  rate <- function(x) {
    lasting <- function(t) stats::pweibull(t, shape, lower.tail = FALSE)
    (5 - 4 * lasting(exp(x))) / stats::integrate(lasting, 0, exp(x), rel.tol = 1e-10)$value
  }
  if (shape > 1) scale * exp(stats::optimize(rate, c(-3, 1), tol = 1e-8)$minimum) else Inf
}
scales <- scales_for(usual_shapes)
ages <- mapply(best_age, usual_shapes, scales)
gains <- function(factor) {
  lives <- vapply(
    1:3, function(j) system_b10(usual_shapes, scales * ifelse(1:3 == j, factor, 1)), 1
  )
  lives / system_b10(usual_shapes, scales)
}

report("Decisions with 100 failures", c(3, 3, 3), function() {
  fit <- fit_masked(draw(1000, usual_shapes)$df)
  improved <- function(factor) {
    found <- improvement(fit, factor)
    covers(found[order(found$.component), ], gains(factor))
  }
  as.double(c(covers(replacement_age(fit, 5, 1), ages), improved(2), improved(Inf)))
})
