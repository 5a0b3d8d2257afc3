# Returns of three Weibull parts, one of them rare, whose lists of suspects can be wrong.

# By the age `end` a third of the units have failed: 58% of them of the pump, and 7% of the seal.
parts <- list(
  names = c("pump", "valve", "seal"), shapes = c(2, 1.2, 1.5), scales = c(2000, 5000, 11000)
)
end <- 1000
wrong_share <- 0.1

#' A table with about so many `failures`
#'
#' Each part that did not fail is a suspect with the chance 0.3. A wrong list lacks the cause. If it
#' `names_another`, it has one of the other parts in its place; otherwise it may be empty.
returns_of <- function(failures, torn_down = 0.25, names_another = TRUE) {
  n <- round(failures / (1 - exp(-sum((end / parts$scales)^parts$shapes))))
  lives <- t(matrix(stats::rweibull(3 * n, parts$shapes, parts$scales), 3))
  cause <- max.col(-lives)
  hours <- pmin(lives[cbind(seq_len(n), cause)], end)
  is_wrong <- stats::runif(n) < wrong_share
  listed <- matrix(stats::runif(3 * n) < 0.3, n)
  listed[cbind(seq_len(n), cause)] <- !is_wrong
  other <- (cause + sample(0:1, n, replace = TRUE)) %% 3 + 1
  if (names_another) listed[cbind(which(is_wrong), other[is_wrong])] <- TRUE
  lists <- vapply(0:7, function(bits) toString(parts$names[bitwAnd(bits, 2^(0:2)) > 0]), "")
  data.frame(
    hours, failed = hours < end, suspects = replace(lists, 1, "no suspect")[1 + listed %*% 2^(0:2)],
    found = ifelse(hours < end & stats::runif(n) < torn_down, parts$names[cause], "")
  )
}

read_returns <- function(table, confirmed = "found") {
  masked_data(
    table, "hours", "suspects", "failed", confirmed = confirmed, components = parts$names,
    quiet = TRUE
  )
}
