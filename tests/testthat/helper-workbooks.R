# Writes workbooks part by part, as programs other than spreadsheets do.

little_endian <- function(x, size) writeBin(as.integer(x), raw(), size, endian = "little")

# A zip file of the named texts. A gzip file holds what one needs: the packed bytes, then their
# checksum and their number.
zip_of <- function(parts) {
  entries <- directory <- raw()
  for (name in names(parts)) {
    packed <- withr::local_tempfile()
    connection <- gzfile(packed, "wb")
    writeBin(charToRaw(enc2utf8(parts[[name]])), connection)
    close(connection)
    bytes <- readBin(packed, "raw", file.size(packed))
    content <- utils::head(bytes[-(1:10)], -8)
    ending <- utils::tail(bytes, 8)
    header <- c(
      little_endian(c(20, 0, 8, 0, 33), 2), ending[1:4], little_endian(length(content), 4),
      ending[5:8], little_endian(c(nchar(name), 0), 2)
    )
    directory <- c(
      directory, charToRaw("PK\1\2"), header[1:2], header, raw(10),
      little_endian(length(entries), 4), charToRaw(name)
    )
    entries <- c(entries, charToRaw("PK\3\4"), header, charToRaw(name), content)
  }
  c(
    entries, directory, charToRaw("PK\5\6"), raw(4), little_endian(rep(length(parts), 2), 2),
    little_endian(c(length(directory), length(entries)), 4), raw(2)
  )
}

# A cell is XML if it starts with "<", and otherwise a number or text.
xml_rows <- function(rows, tag, number, text, attributes) {
  cells <- vapply(rows, function(cells) {
    form <- ifelse(startsWith(cells, "<"), "%s", ifelse(grepl("^[0-9.]+$", cells), number, text))
    paste(sprintf(form, cells), collapse = "")
  }, "")
  paste0("<", tag, " ", attributes, ">", cells, "</", tag, ">", collapse = "")
}

# The cells of style 1 have the number `format`.
xlsx_of <- function(sheets, hidden_rows = NULL, states = "visible", format = "0", settings = "") {
  links <- function(kind, targets) {
    paste0("<Relationships>", paste0(collapse = "", sprintf(
      "<Relationship Id='r%d' Type='%s/%s' Target='%s'/>", seq_along(targets),
      "http://schemas.openxmlformats.org/officeDocument/2006/relationships", kind, targets
    )), "</Relationships>")
  }
  paths <- paste0("worksheets/", rev(seq_along(sheets)), ".xml")
  listed <- sprintf(
    "<sheet name='%s' state='%s' r:id='r%d'/>", names(sheets), states, seq_along(sheets)
  )
  contents <- lapply(sheets, function(rows) {
    rows <- xml_rows(
      rows, "row", "<c><v>%s</v></c>", "<c t='inlineStr'><is><t>%s</t></is></c>",
      sprintf("hidden=\"%d\"", seq_along(rows) %in% hidden_rows)
    )
    paste0("<worksheet><sheetData>", rows, "</sheetData></worksheet>")
  })
  zip_of(c(stats::setNames(contents, paste0("xl/", paths)), list(
    "_rels/.rels" = links("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels" = links("worksheet", paths),
    "xl/workbook.xml" = paste0(
      "<workbook><sheets>", paste(listed, collapse = ""), "</sheets>", settings, "</workbook>"
    ),
    "xl/styles.xml" = paste0(
      "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='", format, "'/></numFmts>",
      "<cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>"
    )
  )))
}

ods_of <- function(rows, hidden_rows = NULL) {
  rows <- xml_rows(
    rows, "table:table-row", "<table:table-cell office:value='%s'/>",
    "<table:table-cell office:value-type='string'><text:p>%s</text:p></table:table-cell>",
    ifelse(seq_along(rows) %in% hidden_rows, "table:visibility='filter'", "")
  )
  ods_with(rows)
}

ods_with <- function(rows) {
  zip_of(list(
    mimetype = "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml" = "<manifest:manifest/>",
    content.xml = paste0("<table:table table:name='a'>", rows, "</table:table>")
  ))
}

read_bytes <- function(bytes, ...) {
  file <- withr::local_tempfile()
  writeBin(bytes, file)
  read_masked(file, ..., quiet = TRUE)
}
