# Writes tests/testthat/fixtures/book.{xlsx,xls,ods} with LibreOffice, so that the reader is tested
# on what a spreadsheet program really saves. The workbook counts its dates from 1904.

cell <- function(type, value, more = "") {
  sprintf("<table:table-cell office:value-type=\"%s\" %s %s/>", type, value, more)
}
text <- function(text, more = "") {
  sprintf(
    "<table:table-cell office:value-type=\"string\" %s><text:p>%s</text:p></table:table-cell>",
    more, text
  )
}
number <- function(x) cell("float", sprintf("office:value=\"%s\"", x))
date <- function(x) cell("date", sprintf("office:date-value=\"%s\"", x), "table:style-name=\"day\"")
clock <- function(x) {
  cell("time", sprintf("office:time-value=\"%s\"", x), "table:style-name=\"long\"")
}
formula <- function(x) sprintf("<table:table-cell table:formula=\"of:=%s\"/>", x)
covered <- "<table:covered-table-cell/>"
blank <- "<table:table-cell/>"

sheet <- function(name, ...) {
  rows <- vapply(list(...), paste, "", collapse = "")
  rows <- paste0("<table:table-row>", rows, "</table:table-row>", collapse = "\n")
  sprintf("<table:table table:name=\"%s\">%s</table:table>", name, rows)
}

sheets <- c(
  sheet(
    "merged", c(text("Bench test", "table:number-columns-spanned=\"2\""), covered), blank,
    text(c("hours", "mode", "status")),
    c(clock("PT10H30M00S"), text("seal", "table:number-rows-spanned=\"2\""), text("failed")),
    c(clock("PT36H45M00S"), covered, text("failed")),
    c(clock("PT52H00M00S"), text(c("L\u00fcfter", "failed"))),
    c(clock("PT80H00M00S"), blank, text("running"))
  ),
  sheet(
    "errors", text(c("from", "to", "part", "lookup", "state", "spare")),
    c(number(c(100, 200)), text("seal"), text("seal"), text("failed"), number(1.5)),
    c(number(200), formula("1/0"), text("seal"), formula("#REF!"), text("failed"), formula("1/0")),
    c(number(300), blank, blank, formula("NA()"), text("running"), number(2))
  ),
  sheet(
    "dates", text(c("sold", "returned")),
    c(date("2024-01-10"), number(as.double(as.Date("2024-03-10") - as.Date("1904-01-01")))),
    c(date("2024-02-29"), date("2024-03-01"))
  )
)

spaces <- c(
  office = "office:1.0", table = "table:1.0", text = "text:1.0", style = "style:1.0",
  number = "datastyle:1.0", of = "of:1.2"
)
part <- function(names) {
  paste0("<number:", names, " number:style=\"long\"/>", collapse = "<number:text>:</number:text>")
}
source <- file.path(tempdir(), "book.fods")
writeLines(useBytes = TRUE, con = source, enc2utf8(c(
  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>", "<office:document",
  sprintf("xmlns:%s=\"urn:oasis:names:tc:opendocument:xmlns:%s\"", names(spaces), spaces),
  "office:version=\"1.2\" office:mimetype=\"application/vnd.oasis.opendocument.spreadsheet\">",
  "<office:automatic-styles><number:date-style style:name=\"D\">",
  gsub(">:<", ">-<", part(c("year", "month", "day"))), "</number:date-style>",
  "<number:time-style style:name=\"T\" number:truncate-on-overflow=\"false\">",
  part(c("hours", "minutes", "seconds")), "</number:time-style>",
  sprintf(
    "<style:style style:name=\"%s\" style:family=\"table-cell\" style:data-style-name=\"%s\"/>",
    c("day", "long"), c("D", "T")
  ),
  "</office:automatic-styles><office:body><office:spreadsheet><table:calculation-settings>",
  "<table:null-date table:date-value=\"1904-01-01\"/></table:calculation-settings>", sheets,
  "</office:spreadsheet></office:body></office:document>"
)))

# R's own library path would hide LibreOffice's.
Sys.unsetenv("LD_LIBRARY_PATH")
for (format in c("xlsx", "xls", "ods")) {
  folder <- file.path("tests", "testthat", "fixtures")
  system2("soffice", c("--headless", "--convert-to", format, "--outdir", folder, source))
}
