# The vocabulary. Words are in lower case, and code reads them as `vocabulary$status$exact`.

#' Every word that the package understands in a table
#'
#' These are the words that [masked_data()] and [read_masked()] know in cells and in the names of
#' columns. Case and stray spaces do not matter. For statuses of your own, give `failed`. For a
#' component whose name is one of these words, give `components`.
#'
#' @eval source(file.path("tools", "words-page.R"), local = new.env())$value
#' @name vocabulary
NULL

# The hours by which each zone is ahead of UTC.
zone_hours <- c(
  z = 0, utc = 0, gmt = 0, wet = 0, west = 1, bst = 1, cet = 1, cest = 2, mez = 1, mesz = 2,
  eet = 2, eest = 3, msk = 3, ist = 5.5, sgt = 8, hkt = 8, jst = 9, kst = 9, aest = 10, aedt = 11,
  nzst = 12, nzdt = 13, est = -5, edt = -4, cst = -6, cdt = -5, mst = -7, mdt = -6, pst = -8,
  pdt = -7
)

# Each topic has a `title` and `meanings`, and each of those has its `about` and its `words`.
glossary <- local({
  topic <- function(title, ...) list(title = title, meanings = list(...))
  means <- function(about, ...) list(about = about, words = c(...))

  yes <- c("1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero")
  no <- c("0", "false", "no", "n", "falsch", "faux", "falso")
  survivor <- c(
    "censored", "suspended", "suspension", "running", "still running", "survived", "survivor",
    "surviving", "working", "operating", "in service", "right censored", "unfailed", "not failed",
    "no failure", "ok", "alive"
  )
  ended <- c("end", "ended", "end of record", "end of observation", "end of study", "last seen")
  retired <- c(
    "retired", "scrapped", "scrap", "decommissioned", "disposed", "written off", "inactive",
    "out of service", "withdrawn", "dismantled"
  )
  unfound <- c("nff", "no fault found")
  absent <- c("#n/a", "#nv", "#n/d", "#n/b", "#null!")
  dashes <- c("-", "--", "\u2013", "\u2014")

  list(
    status = topic(
      "The status of a row",
      exact = means(
        "A failure at a known time. In a column that also has T or TRUE, F means false",
        yes, "exact", "failed", "failure", "fail", "f", "event", "dead", "broken", "observed"
      ),
      right = means(
        "A survivor", no, survivor, "right", "s", "c", "suspend", "susp", "censor", "cens"
      ),
      left = means("A failure before an inspection", "left", "left censored"),
      interval = means("A failure between two times", "interval", "interval censored")
    ),
    event = topic(
      "Further statuses in a repair log",
      repair = means(
        "A failure", "repair", "repaired", "breakdown", "corrective", "corrective maintenance",
        "cm", "unplanned", "unscheduled", "fault"
      ),
      planned = means(
        "Parts were replaced, though they worked", "planned", "planned replacement",
        "planned change", "planned maintenance", "preventive", "preventative",
        "preventive maintenance", "preventive replacement", "pm", "scheduled",
        "scheduled replacement", "scheduled maintenance"
      ),
      overhaul = means("Every part was replaced", "overhaul", "overhauled", "rebuild", "rebuilt"),
      inspection = means(
        "The unit worked", "inspection", "inspected", "check", "checked", "reading", "meter reading"
      ),
      start = means(
        "The unit's record begins here", "start", "started", "begin", "start of record",
        "start of observation", "start of study", "first seen"
      ),
      end = means("The unit's record ends here", ended),
      retired = means(
        "The unit will not run again. An asset list may have these too", retired, "sold"
      )
    ),
    asset = topic(
      "The status in an asset list",
      running = means(
        "The unit is still in the fleet", survivor, ended, "active", "idle", "down", "standby",
        "stored", "in repair", "in use", "operational"
      ),
      gone = means(
        "The unit has left the fleet. A table with one row for each unit may have these too",
        retired
      )
    ),
    cause = topic(
      "Causes",
      unknown = means(
        "Any component may have failed", "unknown", "unk", "?", "??", "???", "not known",
        "undetermined", "tbd", unfound
      ),
      unfound = means("Of those, the ones that get a warning, as nothing may have failed", unfound),
      empty = means("A failure for which no component was a suspect", "no suspect", "no suspects"),
      survivor = means("Nothing failed", survivor, "none"),
      doubtful = means(
        "Nothing failed, with a warning, as these could be names of components", "0", "s", "c",
        "susp", "suspend", "censor", "cens", "no", "false"
      ),
      untorn = means(
        "In the column of confirmed causes, the unit was not torn down", "no", "none",
        "not torn down", "not examined", "not analysed", "pending"
      )
    ),
    replaced = topic(
      "Replaced parts",
      all = means(
        "Every part", "all", "all parts", "everything", "true", "wahr", "vrai", "verdadero"
      ),
      none = means("No part", no, "none", "nothing", "no parts")
    ),
    flag = topic(
      "Yes and no",
      yes = means("Yes", yes),
      no = means("No", no),
      marked = means("In an indicator column, the component is a suspect", yes, "x", "\u2713")
    ),
    cell = topic(
      "Cells without a value",
      missing = means(
        "A missing value", "", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "(null)",
        "<null>", "\\n", "nil", "missing", "(missing)", "(blank)", dashes, "---", "*", ".", "._",
        paste0(".", letters), "\u2022", "\u00b7", absent
      ),
      empty = means(
        "Of those, the ones that may be a survivor's cause. The others are an unknown cause", "",
        "na", "n/a", "#n/a", "null", dashes
      ),
      absent = means("Of those, the ones that get a warning, as a look-up may have failed", absent),
      infinite = means("An infinite number", "inf", "+inf", "infinity", "\u221e")
    ),
    clock = topic(
      "Units of time, in the name of a column or under it",
      seconds = means("Seconds", "s", "sec", "secs", "second", "seconds"),
      minutes = means("Minutes", "min", "mins", "minute", "minutes"),
      hours = means(
        "Hours", "h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas"
      ),
      days = means("Days", "d", "day", "days", "tage", "jours", "dias"),
      weeks = means("Weeks", "wk", "wks", "week", "weeks")
    ),
    measure = topic(
      "Other units of age",
      other = means(
        "These label the ages, and are never converted", "month", "months", "mo", "year", "years",
        "yr", "yrs", "km", "kilometres", "kilometers", "mi", "miles", "cycles", "kilocycles",
        "megacycles", "kcycles", "revolutions", "revs", "operations", "starts", "landings",
        "flights", "rounds", "shots", "strokes", "pages", "copies", "demands", "actuations", "pcs",
        "units"
      ),
      multiple = means(
        "A unit of time is not converted if the name also has one of these", "thousand", "thousands"
      )
    ),
    month = topic(
      "Months, which may be cut to three or four letters",
      january = means(
        "January", "january", "januar", "j\u00e4nner", "janvier", "enero", "gennaio", "janeiro",
        "januari"
      ),
      february = means(
        "February", "february", "februar", "f\u00e9vrier", "febrero", "febbraio", "fevereiro",
        "februari"
      ),
      march = means(
        "March", "march", "m\u00e4rz", "mrz", "mars", "marzo", "mar\u00e7o", "maart", "mrt"
      ),
      april = means("April", "april", "avril", "abril", "aprile"),
      may = means("May", "may", "mai", "mayo", "maggio", "maio", "mei"),
      june = means("June", "june", "juni", "juin", "junio", "giugno", "junho"),
      july = means("July", "july", "juli", "juillet", "julio", "luglio", "julho"),
      august = means("August", "august", "ao\u00fbt", "agosto", "augustus"),
      september = means(
        "September", "september", "septembre", "septiembre", "settembre", "setembro"
      ),
      october = means("October", "october", "oktober", "octobre", "octubre", "ottobre", "outubro"),
      november = means("November", "november", "novembre", "noviembre", "novembro"),
      december = means(
        "December", "december", "dezember", "d\u00e9cembre", "diciembre", "dicembre", "dezembro"
      )
    ),
    date = topic(
      "Other words in a date",
      weekday = means(
        "A weekday, which is ignored, begins with one of these", "mon", "tue", "wed", "thu", "fri",
        "sat", "sun"
      ),
      ordinal = means("These may follow the number of a day", "st", "nd", "rd", "th"),
      link = means("These may stand between the parts", "of", "de"),
      zone = means("The zone of a time. CST is Chicago's, and IST India's", names(zone_hours))
    ),
    footer = topic(
      "Lines at the end of a file",
      subtotal = means(
        "A line of totals, which gets a warning if it is not at the end",
        outer(c("sub", "sub-", "sub ", "sub- ", "grand "), c("total", "totals"), paste0)
      ),
      total = means(
        "A line of totals", "total", "totals", "sum", "summe", "gesamt", "gesamtsumme",
        "gesamtergebnis", "ergebnis", "totale", "totaal", "somme", "suma",
        "total g\u00e9n\u00e9ral", "total general", "\u0438\u0442\u043e\u0433\u043e",
        "\u5408\u8ba1", "\u5408\u8a08", "\u603b\u8ba1", "\ud569\uacc4"
      ),
      rows = means("After a number, a count of the rows", "row", "rows", "record", "records")
    ),
    column = topic(
      "Names of columns that lead to a warning or an error",
      status = means(
        "An unused column with this name may say which units failed", "state", "event", "fail",
        "failed", "failure", "delta"
      ),
      in_status = means("So may one whose name holds this", "status", "cens", "cnsr"),
      survivor = means(
        "Yes or 1 suggests a survivor if the name starts with this, after any is, still or right",
        "censor", "cnsr", "suspen", "surviv", "running", "working", "alive", "inservice", "active"
      ),
      whole_survivor = means("The same goes for a status column with exactly this name", "ok"),
      censoring = means(
        "Yes or 1 is read as a failure, with a warning, if the name contains this", "cens", "cnsr",
        "susp", "zensiert"
      ),
      whole_censoring = means("That warning is also given for exactly this name", "cen"),
      not_censoring = means(
        "It is not given if the name contains this", "uncens", "notcens", "licens"
      ),
      asset_status = means(
        "In an asset list, a column with this word may hold statuses", "status", "state",
        "condition"
      ),
      running = means(
        "One with this name, perhaps after is, says no for a retired unit", "active", "running",
        "inservice", "inuse", "operating", "operational"
      ),
      retirement = means(
        "One with this name says yes for a retired unit, or gives the date", gsub(" ", "", retired),
        "retirement", "retire", "disposal", "decommissioning", "decommission", "withdrawal"
      ),
      around = means("These may stand around such a name", "is", "date", "of", "on", "at"),
      count = means(
        "An unused column with this name may hold numbers of units", "n", "count", "counts",
        "units", "quantity", "qty", "pieces", "pcs", "returns", "returned", "claims", "failures"
      ),
      number = means("These may come first in such a name", "n", "no", "num", "number"),
      identifier = means(
        "A column with this word names single units", "serial", "sn", "vin", "asset",
        "seriennummer", "registration", "tail", "imei"
      ),
      identifier_start = means("So does one with a word that begins so", "serial", "asset"),
      unit = means(
        "One with this word may name units, or test rigs or departments", "unit", "id", "machine",
        "engine", "vehicle", "truck", "car", "bus", "locomotive", "aircraft", "system", "equipment",
        "device", "turbine", "tag", "subject", "patient", "maschine"
      ),
      group = means(
        "One with this word does not name units, unless it ends in a word for them", "lot", "batch",
        "plant", "site", "factory", "supplier", "vendor", "manufacturer", "make", "type", "model",
        "class", "group", "line", "family", "customer", "dealer", "operator", "region", "order",
        "part", "rig", "test", "age", "count", "status", "date"
      ),
      date = means(
        "In a log, dates in a column with this name are used to check that no meter runs backwards",
        "date", "datum", "fecha", "day"
      ),
      meter = means(
        "Numbers that are read as dates get a warning if the name has this word", "odometer", "odo",
        "meter", "mileage", "reading"
      ),
      dated = means(
        "These may come first in the name of a log's column of dates", "event", "work", "order",
        "workorder", "wo", "repair", "failure", "job"
      )
    )
  )
})

vocabulary <- lapply(glossary, function(topic) lapply(topic$meanings, `[[`, "words"))

# For each of the `words`, the name of its meaning within a `topic` of the vocabulary, or `none`.
meaning_of <- function(words, topic, none = NA) {
  found <- match(words, unlist(topic), sum(lengths(topic)) + 1)
  c(rep(names(topic), lengths(topic)), none)[found]
}

# The part of a regular expression that matches any of the words. It captures nothing.
any_of <- function(...) paste0("(?:\\Q", paste(c(...), collapse = "\\E|\\Q"), "\\E)")

# Whether each text matches the regular expression that the pieces in `...` make.
is_like <- function(text, ...) grepl(paste0(...), text, perl = TRUE)
