# The part of tools/build-site.sh that runs in R.

# pkgdown would ask CRAN about a package of this name, which is another.
options(pkgdown.internet = FALSE)
site <- pkgdown::as_pkgdown()
pkgdown::build_site(site, preview = FALSE, install = FALSE, new_process = FALSE)

# The README links to the pages under docs/, to NEWS.md, and to the sources of the vignettes.
dir.create(file.path(site$dst_path, "docs"), showWarnings = FALSE)
for (page in Sys.glob(file.path("docs", "*.md"))) {
  lines <- readLines(page)
  body <- system2("pandoc", c("--from=gfm", "--to=html", "--section-divs"), TRUE, input = lines[-1])
  body <- gsub('(href="[a-z-]+)[.]md', "\\1.html", body)
  contents <- list(pagetitle = sub("^# ", "", lines[1]), body = paste(body, collapse = "\n"))
  pkgdown::render_page(site, "title-body", contents, sub("md$", "html", page))
}
home <- file.path(site$dst_path, "index.html")
html <- gsub("vignettes/([a-z-]+)[.]Rmd", "articles/\\1.html", readLines(home))
html <- gsub('href="NEWS.html"', 'href="news/index.html"', html, fixed = TRUE)
writeLines(gsub("inst/AUTHORS", "AUTHORS.txt", html), home)
invisible(file.copy(file.path("inst", "AUTHORS"), file.path(site$dst_path, "AUTHORS.txt"), TRUE))
