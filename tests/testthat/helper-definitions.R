# The likelihood of a series system, written from its definition.

# Density and survival from R's own functions or from the definitions.
by_definition <- list(
  exponential = function(t, p) cbind(dexp(t, p), pexp(t, p, FALSE)),
  weibull = function(t, p) cbind(dweibull(t, p[1], p[2]), pweibull(t, p[1], p[2], FALSE)),
  lognormal = function(t, p) cbind(dlnorm(t, p[1], p[2]), plnorm(t, p[1], p[2], FALSE)),
  gamma = function(t, p) cbind(dgamma(t / p[2], p[1]) / p[2], 1 - pgamma(t / p[2], p[1])),
  pareto = function(t, p) cbind((t >= p[2]) * p[1] / t, 1) * pmin(1, (p[2] / t)^p[1]),
  loglogistic = function(t, p) {
    cbind(dlogis(log(t), log(p[2]), 1 / p[1]) / t, plogis(log(t), log(p[2]), 1 / p[1], FALSE))
  },
  gompertz = function(t, p) cbind(p[2] * exp(p[1] * t), 1) * exp(-p[2] / p[1] * expm1(p[1] * t))
)

with_fraction <- function(at, fraction) cbind(fraction * at[, 1], 1 - fraction * (1 - at[, 2]))

integral <- function(f, from, to, jumps = NULL) {
  cuts <- sort(c(from, to, unique(jumps[jumps > from & jumps < to])))
  pieces <- Map(stats::integrate, list(f), utils::head(cuts, -1), cuts[-1], rel.tol = 1e-12)
  sum(vapply(pieces, `[[`, numeric(1), "value"))
}

#' The log-likelihood of one unit of each row
#' @param parts `function(i, t)`: for row `i`, a matrix of density and survival for each component.
#' @param weights A row for each row of `df`: the weight of each component as its cause.
#' @param jumps Ages at which a density may jump.
defined_terms <- function(df, parts, weights = as.matrix(df[grep("^x[0-9]", names(df))]),
                          jumps = NULL) {
  vapply(seq_len(nrow(df)), function(i) {
    survival <- function(t) Reduce(`*`, lapply(parts(i, t), function(own) own[, 2]))
    density <- function(t) {
      hazards <- Map(function(own, weight) weight * own[, 1] / own[, 2], parts(i, t), weights[i, ])
      survival(t) * Reduce(`+`, hazards)
    }
    entry <- df[["t_entry"]][i] %||% 0
    between <- function(a, b) integral(density, a, b, jumps)
    chance <- switch(df$omega[i],
      exact = density(df$t[i]),
      right = survival(df$t[i]),
      left = between(entry, df$t[i]),
      interval = between(df$t[i], df$t_upper[i])
    )
    log(chance / if (entry > 0) survival(entry) else 1)
  }, numeric(1))
}

# The value, the score and the Hessian of a model are those of the function `defined`.
expect_defined <- function(model, df, theta, defined) {
  expect_close(loglik(model)(df, theta), defined(theta), 1e-9)
  in_units <- function(by) defined(theta * (1 + by))
  found <- numDeriv::genD(in_units, 0 * theta, method.args = list(eps = 2e-3, r = 2))$D
  hessian <- hess_loglik(model)(df, theta) * outer(theta, theta)
  ours <- c(score(model)(df, theta) * theta, hessian[upper.tri(hessian, TRUE)])
  expect_close(ours, drop(found), 1e-6, max(abs(found)))
}

# Rows of every type, with counts and late entry.
with_counts_and_entry <- function(df) {
  df$n_units <- rep_len(c(1, 3, 1, 0, 2), nrow(df))
  df$t_entry <- df$t * rep_len(c(0, 0, 0.3), nrow(df))
  df
}
