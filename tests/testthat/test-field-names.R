# The names of components, as they are typed and pasted.

from <- function(why, ...) read_table(data.frame(t = seq_along(why), why = why), ...)
named <- function(...) attr(from(...), "components")

test_that("markup is no part of a name", {
  pumps <- c(
    "<b>pump</b>", "<B>pump</B>", "<span style=\"color: red; a: b/c\">pump</span>", "<b>pump",
    "<p>pump</p>", "<a href='/parts?a=1'>pump</a>", "<part>pump</part>", "pump<br/>", "pump&nbsp;",
    "&lt;i&gt;pump&lt;/i&gt;", "pump&amp;nbsp;", "&#112;ump", "<!-- x -->pump", "**pump**",
    "*pump*", "__pump__", "***pump***", "**_pump_**", "`pump`", "[pump](parts/7)", "[b]pump[/b]",
    "\033[1;31mpump\033[0m", "\\x1b[31mpump\\x1b[0m", "\\textbf{pump}", "pump_x000D_"
  )
  expect_identical(suspects(expect_silent(from(pumps))), rep("pump", length(pumps)))
  lists <- c("fan<br>pump", "<ul><li>fan</li><li>pump</li></ul>", "**fan**; **pump**", "*fan|pump*")
  expect_identical(suspects(from(lists)), rep("fan, pump", 4))
  expect_identical(named(c("L&uuml;fter", "R&amp;D rig", "R&D rig")), c("L\u00fcfter", "R&D rig"))
  df <- data.frame(t = 1:2, why = "**fan**", s = c("<b>failed</b>", "*running*"))
  df$found <- c("<i>fan</i>", "")
  for (components in list(NULL, "fan")) {
    x <- read_table(df, status = "s", confirmed = "found", components = components)
    expect_identical(list(x$x1, as.integer(x$cause_confirmed)), list(c(TRUE, FALSE), c(1L, NA)))
  }
})

test_that("names that only look like markup stay, and so do marks for a missing value", {
  names <- c(
    "<5V rail", "A*", "<5V or >12V", "valve <B>", "valve <P>", "<pump>", "a_b_c", "2*3*4",
    "pin&ring", "*spare", "[rear](left) arm"
  )
  for (name in names) expect_identical(named(c(name, paste0(name, ";"))), name)
  expect_identical(quietly(named(c("A*; B*", "*A; *B"))), c("*A", "*B", "A*", "B*"))
  expect_identical(suspects(from(c("<b>", "*c*"), components = c("*c*", "<b>"))), c("<b>", "*c*"))
  marks <- c("<NA>", "<null>", "*", "&lt;NA&gt;", "<b>*</b>", "<br>", "**unknown**")
  df <- data.frame(t = 1, why = c("fan", "pump", marks), s = 1)
  expect_identical(suspects(read_table(df, status = "s"))[-(1:2)], rep("fan, pump", 7))
})

test_that("an accent is the same however it is composed", {
  composed <- c("L\u00fcfter", "\ud38c\ud504")
  apart <- c("Lu\u0308fter", "\u1111\u1165\u11b7\u1111\u1173")
  expect_identical(clean_text(c(apart, NA, "a")), c(composed, "", "a"))
  expect_identical(suspects(expect_silent(from(c(apart, composed)))), rep(composed, 2))
  expect_identical(suspects(from(composed, components = apart)), apart)
  lines <- c(paste0("t,", apart[1]), "1,a")
  expect_identical(suspects(read_text(lines, "t", composed[1])), "a")
})
