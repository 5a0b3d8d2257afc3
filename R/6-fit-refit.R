# Fits the data of a fit again, with changes.

constraint_arguments <- c("fixed", "lower", "upper")

without_prior <- function(fit) if (has_prior(fit)) refit(fit, prior = NULL) else fit

# The priors in `constraints` that still apply in the `new` layout, as an argument `prior`.
kept_prior <- function(constraints, old, new) {
  lower <- kept_constraint(constraints[["prior_lower"]], "prior", old, new)
  if (!is.null(lower)) Map(c, lower, constraints$prior_upper[match(names(lower), old$names)])
}

# As update(), but without a word of what is doubtful.
refit <- function(fit, formula. = NULL, ...) {
  quietly(do.call(solve_masked, changed_arguments(fit, formula., list(...)), quote = TRUE))
}

# The arguments of fit_masked() that made a fit, with some `changes`.
changed_arguments <- function(fit, formula., changes) {
  layout <- fit_layout(fit)
  formula. <- formula. %||% changes[["formula"]]
  formulas <- changed_formulas(up_to_date(fit), formula., layout)
  families <- if (layout$spec$shares_shape) {
    rep("weibull_homogeneous", layout$m)
  } else {
    layout$families
  }
  arguments <- list(
    data = fit$data, family = stats::setNames(families, if (layout$named) layout$components),
    masking = if (estimates_masking(fit$model)) "estimate" else layout$spec$masking,
    defective = fit$model[["defective"]]
  )
  arguments[names(changes)] <- changes
  arguments$formula <- unname(formulas)
  check_data_frame(arguments$data, "data")
  # All else is in the fit's order of the components, so other data are put in that order.
  data <- in_order_of(arguments$data, fit$series$components, fit$model$candset)
  arguments$data <- with_usual_columns(data, fit$model, layout$components)
  arguments["shape_formula"] <- list(changed_shape_formulas(fit, changes, arguments, layout))
  constraints <- setdiff(constraint_arguments, names(changes))
  keeps_prior <- has_prior(fit) && !"prior" %in% names(changes)
  if (all(lengths(fit$constraints[constraints]) == 0) && !keeps_prior) {
    return(arguments)
  }
  model <- do.call(masked_model, arguments[names(formals(masked_model))], quote = TRUE)
  updated <- settle_series(model, arguments$data, usual_columns)$layout
  is_asked <- ifelse(layout$on_shape, "shape_formula" %in% names(changes), !is.null(formula.))
  for (name in constraints) {
    arguments[[name]] <- kept_constraint(fit$constraints[[name]], name, layout, updated)
    warn_of_lost_effects(fit$constraints[[name]], name, layout, updated, is_asked)
  }
  if (keeps_prior) {
    arguments$prior <- kept_prior(fit$constraints, layout, updated)
    warn_of_lost_effects(fit$constraints$prior_lower, "prior", layout, updated, is_asked)
  }
  arguments
}

# Each component's formula, with the constants and the options that the fit has kept.
kept_formulas <- function(fit, on_shape) {
  formulas <- component_formulas(fit, "object", on_shape)
  for (block in Filter(function(block) is_on_shape(block) == on_shape, fit$model[["blocks"]])) {
    environment(formulas[[block$components[1]]]) <- environment(block$terms)
    formulas[block$components] <- formulas[block$components[1]]
  }
  formulas
}

# A component whose new family has no shape loses its formula, unless the change names it.
changed_shape_formulas <- function(fit, changes, arguments, layout) {
  is_given <- "shape_formula" %in% names(changes)
  if (!is_given && !has_shape_terms(fit$model)) {
    return(NULL)
  }
  change <- if (is_given) changes[["shape_formula"]] %||% no_terms()
  formulas <- unname(changed_formulas(up_to_date(fit), change, layout, on_shape = TRUE))
  families <- masked_model(arguments$data, arguments$family, NULL, NULL, NULL, NULL)$families
  lacking <- is.na(shape_names(families))
  named <- if (is.list(change)) {
    match_components(names(change) %||% seq_along(change), layout, "names(shape_formula)")
  } else if (is_given && all(lacking)) {
    seq_len(layout$m)
  }
  replace(formulas, setdiff(which(lacking), named), list(no_terms()))
}

# For each parameter of the `old` layout, whether it is an effect on a shape of another kind now.
is_on_former_shape <- function(old, new) {
  owners <- pmax(old$owner, 1)
  is_same <- old$families[owners] == new$families[owners] &
    old$spec$shares_shape >= new$spec$shares_shape
  old$on_shape & !is_same %in% TRUE
}

# Other data can have other levels. A loss that `is_asked` for, by another formula, is no news.
warn_of_lost_effects <- function(values, name, old, new, is_asked) {
  lost <- is.finite(values %||% NA) & old$column > 0 & !old$names %in% c(new$names, new$parameter)
  lost <- lost & !is_asked & !is_on_former_shape(old, new)
  if (any(lost)) {
    caution(
      "argument", paste0("These data do not keep ", code(name), "."),
      paste0("It was set for ", enumerate(code(old$names[lost])), ", which they do not have."),
      paste0("Give ", code(name), " again, or as `NULL`.")
    )
  }
}

# What was held or bounded stays so, if the `new` layout has that parameter in the same family.
kept_constraint <- function(values, name, old, new) {
  is_of_family <- (old$column == 0 & old$most == Inf) | is_on_former_shape(old, new)
  family_of <- function(layout) layout$families[pmax(layout$owner, 1)]
  same_family <- family_of(old) == family_of(new)[match(old$names, new$names)]
  # A common shape's name holds the shape of every component.
  is_shared <- old$owner == 0 & all(new$families == "weibull") & old$names %in% new$parameter
  kept <- (old$names %in% new$names & (same_family | !is_of_family)) | is_shared
  given <- is.finite(values %||% NA)
  if (any(given & is_of_family & !kept)) {
    caution(
      "argument", paste0("Some of ", code(name), " is dropped, as the family has changed."),
      paste0("It was set for ", enumerate(code(old$names[given & is_of_family & !kept])), "."),
      paste0("Give ", code(name), " again, or as `NULL`.")
    )
  }
  if (any(given & kept)) stats::setNames(values, old$names)[given & kept]
}

# The data of a model with other names for its columns, as fit_masked() takes them.
with_usual_columns <- function(df, model, components) {
  own <- model_columns(model)
  candidates <- numbered_columns(names(df), own[4])
  if (!identical(own, usual_columns) && length(candidates) > 0) {
    attr(df, "components") <- components
    places <- match(c(own[1:3], candidates), names(df))
    usual <- c(usual_columns[1:3], paste0("x", seq_along(candidates)))
    names(df)[names(df) %in% usual] <- paste0(names(df)[names(df) %in% usual], "_original")
    names(df)[places[!is.na(places)]] <- usual[!is.na(places)]
  }
  df
}

changed_formulas <- function(fit, changes, layout, on_shape = FALSE) {
  formulas <- kept_formulas(fit, on_shape)
  if (is.null(changes)) {
    return(formulas)
  }
  name <- if (on_shape) "shape_formula" else "formula."
  label <- paste0("names(", name, ")")
  if (inherits(changes, "formula")) changes <- rep(list(changes), layout$m)
  if (!is.list(changes) || !all(vapply(changes, rlang::is_formula, logical(1)))) {
    fail_argument(name, "a formula, or a list of formulas named by component", changes)
  }
  places <- match_components(names(changes) %||% seq_along(changes), layout, label)
  if (length(places) < length(changes) || (is.null(names(changes)) && length(places) < layout$m)) {
    fail_argument(label, "different components", names(changes))
  }
  options <- if (has_covariates(fit$model)) environment(fit$model$blocks[[1]]$terms)$.options
  # Components that share a formula and its change go on sharing it.
  first <- first_identical(Map(list, formulas[places], changes))
  changed <- Map(changed_formula, formulas[places], changes, list(options))
  formulas[places] <- changed[first]
  formulas
}

# What the old formula has kept comes before what the change would find.
changed_formula <- function(old, change, options) {
  if (length(change) == 3 && identical(change[[2]], quote(.))) change <- change[-2]
  new <- stats::update.formula(old, change)
  kept <- if ("." %in% all.vars(change) && check_terms(old)) as.list(environment(old))
  environment(new) <- list2env(c(kept, .options = list(options)), parent = environment(change))
  new
}
