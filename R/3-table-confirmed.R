# The causes that teardowns have confirmed.

# A factor of the components, with NA for each row that was not torn down.
read_confirmed <- function(table, components) {
  coded <- as_coded(table$cells$confirmed)
  keys <- name_key(coded$values)
  found <- component_numbers(keys, components)
  is_absent <- is.na(coded$values) | is_unknown(keys) | keys %in% vocabulary$cause$untorn
  rows <- which((is.na(found) & !is_absent)[coded$places])
  if (length(rows) > 0) {
    fail_in_cells(
      table, "confirmed", rows, "a confirmed cause must be one component.",
      paste0(
        "The components are ", enumerate(quoted(components), most = 12),
        ". List any that was never a suspect in `components`. Leave the cell blank if the failure ",
        "was not torn down."
      )
    )
  }
  structure(found[coded$places], levels = components, class = "factor")
}
