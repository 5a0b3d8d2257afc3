# Reads the column that names each row's unit.

# The table with its `units`, a factor, and the `unit_keys` of their levels.
with_units <- function(table) {
  coded <- as_coded(table$cells$unit)
  if (is_text(table$cells$unit)) {
    # With very many names, the file reader can return a factor whose levels repeat.
    distinct <- as_coded(coded$values)
    coded <- list(values = distinct$values, places = distinct$places[coded$places])
    table$cells$unit <- structure(coded$places, levels = coded$values, class = "factor")
    table <- without_error_cells(table, "unit")
  }
  text <- unit_text(coded$values)
  keys <- name_key(text)
  rows <- which((keys %in% vocabulary$cell$missing)[coded$places])
  if (length(rows) > 0) {
    fail_in_cells(table, "unit", rows, "every row must name its unit.", "Fill these in.")
  }
  occurs <- tabulate(coded$places, length(keys)) > 0
  warn_of_rounded_names(table, replace(keys, !occurs, ""), coded)
  first <- match(keys, replace(keys, !occurs, NA))
  variants <- which(occurs & text != text[first])
  if (length(variants) > 0) {
    pairs <- paste(quoted(text[variants]), "as", quoted(text[first[variants]]))
    inform(paste0(
      "In column ", code(table$names$unit), table$of, ", spellings were merged: ", enumerate(pairs),
      "."
    ))
  }
  used <- unique(first[occurs])
  table$units <- structure(match(first, used)[coded$places], levels = text[used], class = "factor")
  table$unit_keys <- keys[used]
  table
}

# A spreadsheet shows a number of 12 digits or more with only 6, and saves what it shows. It keeps
# 15 of a longer number.
warn_of_rounded_names <- function(table, keys, coded) {
  long <- which(is_like(keys, "^([1-9][0-9]{11,}|[1-9]([.,][0-9]+)?e\\+(1[1-9]|[2-9][0-9]))$"))
  is_short <- is_like(keys[long], "e|^[0-9]{6}0+$")
  is_cut <- is_like(keys[long], "^[0-9]{15}0+$") |
    (is.numeric(coded$values) & nchar(keys[long]) > 16)
  are_all <- all(is_short) || (all(is_cut) && length(long) > 2)
  rounded <- long[are_all | grepl("e", keys[long], fixed = TRUE)]
  if (length(rounded) > 0) {
    warn_in_cells(
      table, "unit", which(coded$places %in% rounded),
      "the names look like long numbers that were rounded, so several units may have become one.",
      "Export the table again, and keep this column as text when you open and read it."
    )
  }
}

like_column <- function(units, column) if (is.factor(column)) units else levels(units)[units]

unit_column_name <- function(table) own_name(table$names$unit, table)
