# Profiles of Weibull series systems by nlminb(), from a likelihood that is written out here.

# `par` holds the log shapes and then the log scales. Rows are exact or right-censored.
plain_loglik <- function(df, par) {
  m <- length(par) / 2
  shapes <- rep(exp(par[1:m]), each = nrow(df))
  spent <- exp(shapes * outer(log(df$t), par[m + 1:m], `-`))
  hazards <- rowSums(shapes * spent / df$t * as.matrix(df[paste0("x", 1:m)]))
  sum((df$n_units %||% 1) * (ifelse(df$omega == "exact", log(hazards), 0) - rowSums(spent)))
}

plain_par <- function(fit) as.vector(t(matrix(log(coef(fit)), 2)))

plain_spent <- function(par, t, chosen = seq_len(length(par) / 2)) {
  spent <- lapply(chosen, function(j) (t / exp(par[length(par) / 2 + j]))^exp(par[j]))
  Reduce(`+`, spent)
}

plain_incidence <- function(par, from, to, j) {
  density <- function(t) {
    exp(par[j]) * plain_spent(par, t, j) / t * exp(plain_spent(par, from) - plain_spent(par, t))
  }
  stats::integrate(density, from, to, rel.tol = 1e-12)$value
}

nlminb_top <- function(value, start) {
  control <- list(rel.tol = 1e-14, iter.max = 500, eval.max = 2000)
  -stats::nlminb(start, function(x) min(-value(x), 1e10, na.rm = TRUE), control = control)$objective
}

#' The 95% limits of a positive quantity, by a root search on its profile
#' @param excess `function(par, value)`: 0 where the quantity has that value. It is met by moving
#'   the log scales of the `moved` components together.
plain_limits <- function(fit, excess, moved, bracket) {
  top <- plain_par(fit)
  scales <- length(top) / 2 + moved
  fall <- function(value) {
    on_constraint <- function(free) {
      par <- replace(top, -scales[1], free)
      shifted <- function(by) replace(par, scales, par[scales] + by)
      by <- stats::uniroot(
        function(by) excess(shifted(by), value), c(-0.3, 0.3), extendInt = "yes", tol = 1e-13
      )$root
      plain_loglik(fit$data, shifted(by))
    }
    fit$loglik - nlminb_top(on_constraint, top[-scales[1]]) - stats::qchisq(0.95, 1) / 2
  }
  apply(bracket, 1, function(ends) stats::uniroot(fall, ends, tol = 1e-8 * ends[1])$root)
}
