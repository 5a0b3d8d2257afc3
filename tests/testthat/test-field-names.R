# The names of components, as they are typed and pasted.

from <- function(why, ...) read_table(data.frame(t = seq_along(why), why = why), ...)
named <- function(...) attr(from(...), "components")

test_that("an accent is the same however it is composed", {
  composed <- c("L\u00fcfter", "\ud38c\ud504")
  apart <- c("Lu\u0308fter", "\u1111\u1165\u11b7\u1111\u1173")
  expect_identical(clean_text(c(apart, NA, "a")), c(composed, "", "a"))
  expect_identical(suspects(expect_silent(from(c(apart, composed)))), rep(composed, 2))
  expect_identical(suspects(from(composed, components = apart)), apart)
  lines <- c(paste0("t,", apart[1]), "1,a")
  expect_identical(suspects(read_text(lines, "t", composed[1])), "a")
})
