# How often a fit with no start finds the best regular maximum, in small and heavily masked samples.
# From the top of the repository, with the package installed:
#
#     Rscript bench/hard-samples.R [first seed] [samples]
#
# The rival is nlminb() from 50 random starts. Its maximum is regular if the gradient vanishes, the
# information is positive definite, and no parameter is near the edge of the search.

library(maskedcauses)

arguments <- as.integer(commandArgs(trailingOnly = TRUE))
seeds <- seq(c(arguments, 1)[1], length.out = c(arguments[-1], 500)[1])
model <- wei_series_md_c1_c2_c3()

hard_sample <- function() {
  m <- sample(2:5, 1)
  theta <- as.vector(rbind(exp(runif(m, log(0.5), log(4))), 100 * exp(runif(m, -0.5, 0.5))))
  censored <- runif(1, 0, 0.8)
  tau <- quantile(rdata(model)(theta, 2000)$t, 1 - censored, names = FALSE)
  rdata(model)(theta, sample(30:200, 1), tau, runif(1, 0, 0.8))
}

best_regular <- function(df, m) {
  value <- loglik(model)
  slope <- score(model)
  curvature <- hess_loglik(model)
  centre <- rep(c(0, log(max(df$t))), m)
  heights <- replicate(50, {
    start <- centre + as.vector(rbind(runif(m, log(0.3), log(10)), runif(m, -0.5, 2)))
    top <- try(silent = TRUE, suppressWarnings(nlminb(
      start, function(x) -value(df, exp(x)), function(x) -slope(df, exp(x)) * exp(x),
      lower = centre - c(5, 30), upper = centre + c(8, 30),
      control = list(iter.max = 400, eval.max = 600)
    )))
    if (inherits(top, "try-error") || !is.finite(top$objective)) {
      return(-Inf)
    }
    par <- exp(top$par)
    gradient <- slope(df, par) * par
    information <- -curvature(df, par) * outer(par, par)
    offset <- top$par - centre
    regular <- all(offset > -c(4.9, 29) & offset < c(7.9, 29)) &&
      min(eigen(information, only.values = TRUE)$values) > 1e-5 &&
      sum(gradient * solve(information, gradient, tol = 0)) < 1e-5
    if (regular) -top$objective else -Inf
  })
  max(heights)
}

outcomes <- do.call(rbind, parallel::mclapply(seeds, mc.cores = 2, function(seed) {
  set.seed(seed)
  df <- hard_sample()
  said <- character()
  note <- function(warning) {
    said <<- c(said, sub("maskedcauses_warning_", "", class(warning)[1]))
    invokeRestart("muffleWarning")
  }
  estimate <- withCallingHandlers(fit(model)(df), maskedcauses_warning = note)
  # A silent fit must be a true maximum, with finite standard errors.
  sound <- length(said) > 0 || (estimate$converged && all(is.finite(se(estimate))) &&
    max(abs(score(model)(df, coef(estimate)) * se(estimate))) < 1e-3)
  rival <- best_regular(df, length(coef(estimate)) / 2)
  data.frame(
    seed,
    outcome = c(said, "regular")[1], sound, rival, shortfall = rival - estimate$loglik,
    good = rival == -Inf || (estimate$converged && estimate$loglik > rival - 1e-5)
  )
}))

print(table(outcomes$outcome))
cat("Samples:", nrow(outcomes), "\nSilent but unsound:", sum(!outcomes$sound), "\n")
cat("With a regular maximum from the rival:", sum(outcomes$rival > -Inf), "\n")
cat("At least as good as the rival:", sum(outcomes$good), "\n")
if (!all(outcomes$good)) print(outcomes[!outcomes$good, ], row.names = FALSE)
