# Random draws that leave the user's own stream of random numbers alone.

# 52 bits each, from R's generator.
draw_seeds <- function(count) {
  halves <- floor(stats::runif(2 * count) * 2^26)
  halves[c(TRUE, FALSE)] * 2^26 + halves[c(FALSE, TRUE)]
}

# Evaluates `expr`, and then puts R's generator back as it was.
keeping_seed <- function(expr) {
  global <- globalenv()
  saved <- global[[".Random.seed"]]
  on.exit(
    if (!is.null(saved)) {
      global[[".Random.seed"]] <- saved
    } else if (!is.null(global[[".Random.seed"]])) {
      rm(".Random.seed", envir = global)
    }
  )
  expr
}

# The kind of generator is named, since workers may have another.
with_seed <- function(seed, expr) {
  keeping_seed({
    set.seed(seed %% .Machine$integer.max, "Mersenne-Twister", "Inversion", "Rejection")
    expr
  })
}
