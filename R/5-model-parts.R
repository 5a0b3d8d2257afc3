# What every part of the package asks of a series model and of its layout.

estimates_masking <- function(model) is.character(.subset2(model, "masking"))

# `[[` would look for a method, which takes a share of a small fit's time.
has_covariates <- function(model) !is.null(.subset2(model, "formulas"))

has_shape_terms <- function(model) !is.null(.subset2(model, "shape_formulas"))

is_on_shape <- function(block) isTRUE(block[["on_shape"]])

column_arguments <- c("lifetime", "lifetime_upper", "omega", "candset")

model_columns <- function(model) {
  unlist(.subset(model, column_arguments), use.names = FALSE)
}

family_label <- function(families) {
  proper <- c(
    weibull = "Weibull", pareto = "Pareto", gompertz = "Gompertz", loglogistic = "log-logistic"
  )
  unname(ifelse(families %in% names(proper), proper[families], families))
}

check_families <- function(families, name = "families", also = NULL) {
  known <- c(names(registry$families), also)
  if (!is.character(families) || length(families) == 0 || !all(families %in% known)) {
    shown <- if (is.character(families)) setdiff(families, known) else families
    fail_argument(name, paste("among", enumerate(quoted(known), most = 20)), shown)
  }
  check_component_count(length(families))
  if (!is.null(names(families))) check_component_names(names(families), paste0("names(", name, ")"))
}

# A layout with more parameters, each after the others of its `owner` or `at_end`.
add_parameters <- function(layout, owner, labels, parameter, positive = FALSE, column = 0L,
                           most = Inf, at_end = FALSE, on_shape = FALSE) {
  prefixes <- c("", paste0(layout$components, "."))[owner + 1]
  added <- list(
    names = paste0(prefixes, labels), parameter = parameter,
    owner = owner, positive = positive, threshold = FALSE, steep = 0, time_power = 0,
    column = column, on_shape = on_shape, most = most
  )
  sorted <- if (at_end) seq_along(c(layout$owner, owner)) else order(c(layout$owner, owner))
  join <- function(own, more) c(own, rep_len(more, length(owner)))[sorted]
  layout[names(added)] <- Map(join, layout[names(added)], added)
  repeated <- layout$names[duplicated(layout$names)]
  if (length(repeated) > 0) {
    fail(
      "formula", paste0("Two parameters would be called ", code(repeated[1]), "."),
      remedy = "Rename the covariate."
    )
  }
  layout
}

# Positions of components, from their names or numbers.
match_components <- function(chosen, layout, name) {
  found <- if (is.numeric(chosen)) {
    match(chosen, seq_len(layout$m))
  } else if (is.character(chosen) || is.factor(chosen)) {
    exact <- match(chosen, layout$components)
    ifelse(is.na(exact), match(name_key(chosen), name_key(layout$components)), exact)
  }
  if (length(found) == 0 || anyNA(found)) {
    known <- enumerate(quoted(layout$components), most = 12, last = "or")
    fail_argument(name, paste0(known, ", or a number up to ", layout$m), chosen)
  }
  unique(found)
}

name_components <- function(layout, which) {
  if (!is.null(layout)) {
    labels <- if (layout$named) quoted(layout$components[which]) else which
    paste0("component", if (length(which) > 1) "s", " ", enumerate(labels))
  }
}

# One number for all components, or numbers named by them. Those not named get the `default`.
by_component <- function(values, layout, name, default = NULL) {
  if (is.null(names(values)) && length(values) == 1) {
    return(rep(as.double(values), layout$m))
  }
  places <- if (rlang::is_named(values)) {
    match_components(names(values), layout, paste0("names(", name, ")"))
  }
  if (length(places) != length(values) || (is.null(default) && length(places) < layout$m)) {
    each <- "numbers named by component"
    if (is.null(default)) each <- "one for each component, named by it"
    lacking <- if (length(places) > 0 && is.null(default)) layout$components[-places]
    start <- if (length(lacking) > 0) "It lacks " else "The components are "
    named <- if (length(lacking) > 0) lacking else layout$components
    remedy <- paste0(start, enumerate(quoted(named), most = 12), ".")
    fail_argument(name, paste("one number, or", each), values, remedy)
  }
  replace(rep(as.double(default %||% 0), layout$m), places, values)
}
