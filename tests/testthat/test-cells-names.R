# The names of components, as they are typed and pasted.

from <- function(why, ...) read_table(data.frame(t = seq_along(why), why = why), ...)
named <- function(...) attr(from(...), "components")

test_that("pieces that only occur together across a slash are one name", {
  skip_if_not_installed("survival")
  df <- data.frame(
    t = c(120, 310, 520, 260, 450, 690), why = rep(c("A/D converter", "relay"), each = 3)
  )
  expect_message(x <- read_table(df), "\"A/D converter\".*`components = c\\(\"A\", ")
  expect_identical(suspects(x), df$why)
  alone <- survival::survreg(survival::Surv(t, why != "relay") ~ 1, df)
  expect_close(unname(coef(quietly(fit_masked(x)))[2]), exp(unname(coef(alone))), 1e-6)
  expect_identical(
    suspects(suppressMessages(from(c("relay/AC/DC unit", "relay", "ac / dc unit, fan", "fan")))),
    c("AC/DC unit, relay", "relay", "AC/DC unit, fan", "fan")
  )
})

test_that("a list is not taken for a name", {
  expect_identical(expect_silent(named(c("fan/pump", "pump"))), c("fan", "pump"))
  expect_identical(expect_silent(named(c("fan/pump", "pump/fan"))), c("fan", "pump"))
  expect_identical(expect_silent(named(c("1/2", "{a, b}", "d/unknown"))), c(1:2, "a", "b", "d"))
  expect_identical(expect_silent(named(c("a, b", "a, d", "b, d"))), c("a", "b", "d"))
  expect_identical(expect_silent(named("a/b", components = c("a", "b"))), c("a", "b"))
  torn <- data.frame(t = 1:2, why = "fan/pump", found = c("fan", ""))
  expect_identical(suspects(expect_silent(read_table(torn, confirmed = "found")))[1], "fan, pump")
})

test_that("other pieces that never occur alone get a warning with the whole names", {
  doubts <- list(
    c("bearing, front", "relay"), c("bearing, front", "bearing, rear"), c("I/O board", "I/O cable")
  )
  for (why in doubts) {
    expect_doubt(from(why), sprintf("`components = c\\(\"%s\", \"%s\"\\)`", why[1], why[2]))
    expect_identical(suspects(expect_silent(from(why, components = why))), why)
  }
})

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

test_that("an argument finds a component or a parameter however its accents are composed", {
  spellings <- c("L\u00fcfter", "Lu\u0308fter")
  df <- simulated(wei_series_md_c1_c2_c3(), c(2, 100, 1, 150), 80, p = 0.3)
  answers <- function(typed, own) {
    why <- c(own, "pump", paste0(own, "; pump"))[df$x1 + 2 * df$x2]
    data <- read_table(data.frame(t = df$t, why), components = c(own, "pump"))
    with_name <- function(value, suffix = "") stats::setNames(value, paste0(typed, suffix))
    fit_with <- function(...) coef(quietly(fit_masked(data, ...)))
    estimate <- fit_masked(data)
    start <- stats::setNames(coef(estimate), sub(own, typed, names(coef(estimate))))
    family <- c(pump = "weibull", with_name("lognormal"))
    torn <- transform(df, cause_confirmed = ifelse(x1 & x2, own, NA))
    list(
      fit_with(fixed = with_name(3, ".shape")), fit_with(lower = with_name(3, ".shape")),
      fit_with(upper = with_name(list(1), ".shape")), fit_with(start = rev(start)),
      fit_with(family = family), fit_with(defective = typed),
      fit_with(formula = with_name(list(~1))),
      fit_with(masking = name_matrix(matrix(c(1, 0.1, 0.6, 1), 2), names(family))),
      unname(coef(fit_masked(torn, rev(family)))), support(estimate, rev(start)),
      predict(estimate, p = 0.1, component = typed), confint(estimate, names(start)[1]),
      compare_families(data, c("weibull", "gamma"), fixed = with_name(3, ".shape"))
    )
  }
  expect_equal(answers(spellings[2], spellings[1]), answers(spellings[1], spellings[1]))
  expect_equal(answers(spellings[1], spellings[2]), answers(spellings[2], spellings[2]))
})

test_that("letters and digits of full width are the usual ones", {
  wide <- c("\uff26an \uff12", "\uff21\uff0f\uff24")
  expect_identical(named(c(wide[1], "fan 2")), wide[1])
  expect_identical(suspects(from(c(wide[2], "a/d"), components = wide[2])), rep(wide[2], 2))
})

test_that("likely misspellings are pointed out, and not merged", {
  from <- function(...) read_table(data.frame(t = 1, why = c(...)))
  spelling <- "maskedcauses_warning_spelling"
  expect_warning(
    x <- from(rep("controller", 5), "controler"), "\"controler\" \\(1 row\\)", class = spelling
  )
  expect_identical(attr(x, "components"), c("controler", "controller"))
  expect_warning(from(rep("pump", 5), "pmup"), class = spelling)
  expect_warning(from("power supply", "power-supply"), class = spelling)
  expect_silent(
    from(rep(c("bearing 1", "valve A", "seal", "1.1a"), 5), "bearing 2", "valve B", "seal; seat")
  )
  expect_silent(from(rep(c("gear", "wear", "inlet", "outlet"), 3)))
})
