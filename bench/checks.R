# How often the tests of check_fit() reject, and how well the models that they offer do: the
# tables of docs/checks.md.
#
#     Rscript bench/checks.R [pattern] [replicates]

library(maskedcauses)
options(maskedcauses.threads = 1)

given <- commandArgs(trailingOnly = TRUE)
pattern <- c(given, "")[1]
replicates <- as.integer(c(given[-1], 1000)[1])
cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), 8) else 1

# Prints the percentage of replicates in which each result of `replicate()` holds. NA does not.
report <- function(name, replicate) {
  if (grepl(pattern, name)) {
    rows <- parallel::mclapply(seq_len(replicates), mc.cores = cores, function(seed) {
      set.seed(1e5 + seed)
      suppressWarnings(replicate(), classes = "maskedcauses_warning")
    })
    stopifnot(vapply(rows, is.logical, logical(1)))
    shares <- 100 * rowSums(do.call(cbind, rows), na.rm = TRUE) / replicates
    cat(name, ": ", paste(names(shares), sprintf("%.1f", shares), collapse = "; "), "\n", sep = "")
  }
}

#' Units with the given `lives`, a column for each component, that are seen until `ages`
#' @param chances For each component, the chance that another is a candidate when it fails.
observe <- function(lives, ages, chances, torn_down = 0) {
  life <- do.call(pmin, as.data.frame(lives))
  cause <- max.col(lives == life, "first")
  flags <- life < ages & (lives == life | stats::runif(length(lives)) < chances[cause])
  df <- data.frame(t = pmin(life, ages), delta = life < ages)
  df[paste0("x.", seq_len(ncol(flags)))] <- flags
  df$cause_confirmed <- ifelse(rowSums(flags) > 1 & stats::runif(nrow(df)) < torn_down, cause, NA)
  df
}

# Each of three components causes about a third of the failures, and a fifth of the units fail.
right_models <- list(
  Weibull = list(rep("weibull", 3), function(n) {
    shapes <- rep(c(0.8, 1.5, 3), each = n)
    stats::rweibull(3 * n, shapes, 0.0744^(-1 / shapes))
  }),
  mixed = list(c("exponential", "lognormal", "gamma"), function(n) {
    c(stats::rexp(n, 0.0744), stats::rlnorm(n, 1.46), stats::rgamma(n, 3, 0.955))
  })
)
for (name in names(right_models)) {
  for (failures in c(100, 1000)) {
    report(paste("Size,", name, failures), function() {
      lives <- matrix(right_models[[name]][[2]](5 * failures), ncol = 3)
      checks <- check_fit(
        fit_masked(observe(lives, 1, rep(0.3, 3), 0.2), right_models[[name]][[1]])
      )
      stats::setNames(checks$p.value[1:4] < 0.05, c("first", "second", "third", "masking"))
    })
  }
}

# The verdict is wrong if it rejects any test of a right model.
verdict <- function(m, failures, torn_down) {
  name <- paste("Verdict,", m, "components,", failures, "failures,", torn_down, "torn down")
  report(name, function() {
    shapes <- rep(rep_len(c(1.5, 0.8, 3), m), each = 5 * failures)
    lives <- matrix(stats::rweibull(length(shapes), shapes, (0.223 / m)^(-1 / shapes)), ncol = m)
    df <- observe(lives, 1, rep(min(0.3, 0.6 / (m - 1)), m), torn_down)
    checks <- check_fit(fit_masked(df))
    c(wrong = any(attr(checks, "rejected")), unadjusted = any(checks$p.value < 0.05, na.rm = TRUE))
  })
}
for (each in c(15, 50)) {
  for (m in c(1, 3)) verdict(m, each * m, 0.2)
}
for (torn_down in c(0, 0.2)) verdict(14, 210, torn_down)

report("Solder", function() {
  n <- 5000
  bad_joints <- ifelse(stats::runif(n) < 0.04, stats::rweibull(n, 2, 120), Inf)
  lives <- cbind(bad_joints, stats::rweibull(n, 3, 3000), stats::rexp(n, 1 / 40000))
  ages <- 10 * sample(3:110, n, TRUE)
  df <- observe(lives, ages, rep(0.3, 3))
  families <- c("weibull", "weibull", "exponential")
  plain <- fit_masked(df, families)
  checks <- check_fit(plain)
  coming <- observe(lives, ages + 365, numeric(3))[!df$delta, c("x.1", "x.2", "x.3", "delta")]
  covers <- function(fit) {
    forecast <- forecast_failures(fit, 365)
    forecast$.pred_lower <= colSums(coming) & colSums(coming) <= forecast$.pred_upper
  }
  c(
    "names the solder" = attr(checks, "rejected")[1] && which.min(checks$p.value) == 1,
    "plain forecast of the solder" = covers(plain)[[1]],
    stats::setNames(
      covers(fit_masked(df, families, defective = 1)), c("solder", "bearing", "supply", "system")
    )
  )
})

valve_case <- function(n, chances) {
  lives <- cbind(stats::rweibull(n, 2, 1000), stats::rweibull(n, 1.2, 4500))
  observe(lives, 700, chances, 0.2)
}
for (n in c(220, 2200)) {
  report(paste("Size, pump and valve", n / 2.2), function() {
    p_values <- check_fit(fit_masked(valve_case(n, c(0.4, 0.4))))$p.value
    stats::setNames(p_values[1:3] < 0.05, c("first", "second", "masking"))
  })
}
report("Valve", function() {
  df <- valve_case(2000, c(0.8, 0.1))
  truth <- c(2, 1000, 1.2, 4500, 0.8, 0.1, stats::qweibull(0.1, c(2, 1.2), c(1000, 4500)))
  fit <- fit_masked(df, masking = "estimate")
  lives <- summary(fit)$components[1:2, c("b10_lower", "b10_upper")]
  limits <- rbind(confint(fit), `rownames<-`(as.matrix(lives), c("x1 B10", "x2 B10")))
  rejected <- attr(check_fit(fit), "rejected")
  c(rejects = rejected[3], limits[, 1] <= truth & truth <= limits[, 2])
})
