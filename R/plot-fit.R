# The arguments that each type of plot uses.
plot_arguments <- list(
  survival = c("conf.level", "method"), components = c("component", "conf.level", "method"),
  hazard = "component", cause = "component", probability = "component",
  profile = c("param", "conf.level"), residuals = c("component", "conf.level"),
  stress = c("component", "conf.level", "method", "stress", "p")
)

# A curve needs no more points than a plot has pixels across.
plot_width <- 2000

covariate_plots <- c("stress", "residuals")

#' Plot a fit or a simulation study
#'
#' `autoplot()` returns a ggplot, which you can add to; `plot()` also draws it.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"survival"` | The system's survival, over the Kaplan-Meier or Turnbull estimate |
#' | `"components"` | Each component's survival, with a confidence band |
#' | `"hazard"` | Each component's hazard |
#' | `"cause"` | The probability that each component is the cause of a failure at each age |
#' | `"probability"` | The data and the fit on Weibull paper, where Weibull parts are straight |
#' | `"profile"` | The profile likelihood of each parameter. This type serves any model |
#' | `"stress"` | Each component's life against a covariate, with limits and the data |
#' | `"residuals"` | Each component's mean [residual][residuals.maskedcauses_fit] by covariate |
#'
#' With covariates, `"survival"` and `"probability"` show the system at each level in the data, and
#' at `newdata`. Data with more than six levels are put in four groups by their fitted lives.
#'
#' @param object,x A fit, or the result of [simulation_study()].
#' @param type A string. For a study: `"coverage"`, `"bias"`, `"rmse"`, `"mean_width"` or
#'   `"converged"`.
#' @param component Names or numbers of the components to show. The default is all, or of more than
#'   seven, those that end most systems.
#' @param param Names or numbers of the parameters to profile. The default is the first 12 free
#'   ones.
#' @param conf.level The level of bands and of the line in profiles: one number between 0 and 1.
#' @param method The kind of limits in bands: `NULL`, `"profile"` or `"delta"`, as in
#'   [predict()][predict.maskedcauses_fit].
#' @param newdata With covariates, the use condition: a data frame of one row. The default is the
#'   median of each number and the commonest of each level.
#' @param stress The name of the covariate on the horizontal axis. The default is the first number.
#' @param p The shares that have failed at the lives to show against it.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @examples
#' file <- system.file("extdata", "returns.csv", package = "maskedcauses")
#' fit <- fit_masked(read_masked(file, time = "hours", cause = "suspects", status = "status"))
#' plot(fit, "hazard")
#' @name autoplot
#' @aliases autoplot
#' @rawNamespace export(autoplot)
NULL

#' @rdname autoplot
#' @method autoplot maskedcauses_fit
#' @rawNamespace S3method(ggplot2::autoplot, maskedcauses_fit)
autoplot.maskedcauses_fit <- function(object, type = "survival", component = NULL, param = NULL,
                                      conf.level = 0.95, ..., method = NULL, newdata = NULL,
                                      stress = NULL, p = 0.1) {
  check_dots(...)
  if (missing(type) && is.null(object[["series"]])) type <- "profile"
  type <- choose_one(type, names(plot_arguments))
  confidence <- new_confidence(conf.level, method = method)
  given <- c(
    component = !is.null(component), param = !is.null(param), conf.level = !missing(conf.level),
    method = !is.null(method), newdata = !is.null(newdata), stress = !is.null(stress),
    p = !missing(p)
  )
  by_level <- has_covariates(object[["model"]]) && type %in% c("survival", "probability")
  used <- c(
    if (by_level) c("conf.level", "method")[given[["newdata"]]] else plot_arguments[[type]],
    if (!type %in% c("profile", "residuals")) "newdata"
  )
  unused <- setdiff(names(given)[given], used)
  warn_of_unused(unused, paste0("with `type = \"", type, "\"`"))
  warn_if_unreliable(object)
  if (type == "profile") {
    return(plot_profiles(object, param, conf.level))
  }
  if (type %in% covariate_plots) covariate_layout(object, "object")
  scene <- new_scene(object, component, confidence, newdata)
  on.exit(close_inference(scene$inference))
  if (by_level) {
    return(plot_levels(scene, type == "probability", given[["newdata"]]))
  }
  switch(type,
    survival = plot_survival(scene),
    components = plot_components(scene),
    hazard = plot_hazards(scene),
    cause = plot_causes(scene),
    probability = plot_probability(scene),
    stress = plot_stress(scene, stress, p, given[["newdata"]]),
    residuals = plot_residuals(scene)
  )
}

#' @rdname autoplot
#' @export
plot.maskedcauses_fit <- function(x, type = NULL, ...) {
  type <- type %||% if (is.null(x[["series"]])) "profile" else "survival"
  print(autoplot.maskedcauses_fit(x, type, ...))
}

# The caption: what is wrong with the fit, and any other notes. NULL if there is nothing to say.
fit_caption <- function(fit, ...) {
  notes <- c(vapply(diagnoses(fit), `[[`, character(1), 2), ...)
  if (length(notes) > 0) paste(strwrap(notes, 90), collapse = "\n")
}

# What the plots of a series fit share.
new_scene <- function(fit, component, confidence, newdata = NULL) {
  layout <- fit_layout(fit)
  condition <- one_condition(fit, newdata)
  layout <- at_conditions(layout, design_matrix(fit$model, condition))
  inference <- open_inference(fit, layout)
  doubts <- vapply(few_failures(inference), `[[`, character(1), 2)
  shown <- seq_len(layout$m)
  if (!is.null(component)) {
    shown <- match_components(component, layout, "component")
  } else if (layout$m > length(palette_colours)) {
    shown <- sort(order(-system_value(layout, core_par(fit), "shares"))[seq_along(palette_colours)])
  }
  list(
    fit = fit, layout = layout, steps = data_steps(fit, layout), condition = condition,
    shown = shown, inference = inference,
    confidence = confidence, ages = oldest_age(fit) * seq_len(200) / 200,
    age_label = paste0("Age", in_unit(fit[["time_label"]])),
    doubts = doubts,
    notes = c(
      doubts, if (!is.null(condition)) paste0("At ", describe_conditions(condition), "."),
      if (length(shown) < layout$m) paste("Showing", length(shown), "of", layout$m, "components.")
    )
  )
}

scene_target <- function(scene, type, ...) {
  prediction_target(scene$inference, type, scene$condition, ...)
}

# A prediction for the `chosen` components, as the columns `age`, `value`, `lower` and `upper`.
curve_of <- function(scene, type, ages, chosen = NULL, bands = FALSE) {
  target <- scene_target(scene, type, times = ages, component = chosen)
  found <- predicted(scene$inference, target, if (bands) scene$confidence)
  curve <- data.frame(age = ages, value = found$estimate)
  if (bands) curve[c("lower", "upper", "method")] <- found[c("lower", "upper", "method")]
  curve
}

component_curves <- function(scene, curve) {
  names <- scene$layout$components[scene$shown]
  curves <- lapply(seq_along(names), function(i) {
    cbind(curve(scene$shown[i]), component = factor(names[i], names))
  })
  do.call(rbind, curves)
}

age_plot <- function(scene, curves, title, y, axis = ggplot2::scale_x_continuous) {
  ggplot2::ggplot(curves, ggplot2::aes(.data$age, .data$value)) +
    axis(labels = plain_number) +
    ggplot2::labs(
      title = title, x = scene$age_label, y = y, caption = fit_caption(scene$fit, scene$notes)
    ) +
    plot_theme()
}

component_lines <- function(scene, curves = NULL) {
  list(
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$component), curves, linewidth = 0.8, na.rm = TRUE
    ),
    colour_scale(
      length(scene$shown), "Component", labels = function(names) shorten(names, 22),
      guide = ggplot2::guide_legend(ncol = 4, byrow = TRUE)
    )
  )
}

band <- function(curves, mapping = NULL, ...) {
  curves <- curves[!is.na(curves$lower), ]
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  limits[names(mapping)] <- mapping
  if (nrow(curves) > 0) ggplot2::geom_ribbon(limits, curves, alpha = 0.18, ...)
}

band_note <- function(scene, curves) {
  if (!all(is.na(curves$lower))) {
    sources <- enumerate(limit_sources[unique(curves$method)], last = "or")
    paste0(
      "Shading shows ", signif(100 * scene$confidence$level, 6), "% confidence, from ", sources
    )
  }
}

plot_survival <- function(scene) {
  curve <- curve_of(scene, "survival", c(0, scene$ages), bands = TRUE)
  steps <- system_steps(scene)
  colours <- stats::setNames(
    c(palette_colours[1], "black"), c("Fitted model", steps$name %||% "Data")
  )
  age_plot(scene, curve, "System survival", "Still working") +
    band(curve, fill = colours[[1]]) +
    list(if (!is.null(steps$curve)) {
      # Between inspections nothing is known, and a step there would lie above any good fit.
      join <- if (steps$name == "Turnbull") ggplot2::geom_line else ggplot2::geom_step
      join(ggplot2::aes(colour = names(colours)[2]), steps$curve, linewidth = 0.4)
    }) +
    ggplot2::geom_line(ggplot2::aes(colour = names(colours)[1]), linewidth = 0.8, na.rm = TRUE) +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::scale_y_continuous(labels = percent) +
    ggplot2::labs(
      subtitle = band_note(scene, curve), caption = fit_caption(scene$fit, scene$doubts, steps$note)
    )
}

plot_components <- function(scene) {
  curves <- component_curves(scene, function(j) {
    curve_of(scene, "survival", c(0, scene$ages), j, TRUE)
  })
  age_plot(scene, curves, "Survival of each component on its own", "Still working") +
    band(curves, ggplot2::aes(fill = .data$component)) +
    component_lines(scene) +
    ggplot2::scale_y_continuous(labels = percent) +
    ggplot2::labs(subtitle = band_note(scene, curves))
}

plot_hazards <- function(scene) {
  curves <- component_curves(scene, function(j) curve_of(scene, "hazard", scene$ages, j))
  age_plot(scene, curves, "Component hazards", "Failures per unit of age") +
    component_lines(scene) +
    ggplot2::expand_limits(x = 0, y = 0)
}

plot_causes <- function(scene) {
  chances <- system_value(scene$layout, core_par(scene$fit), "cause", scene$ages)
  chances <- matrix(chances, scene$layout$m)
  chances[unlist(confounded_groups(scene$fit)), ] <- NA
  curves <- component_curves(scene, function(j) data.frame(age = scene$ages, value = chances[j, ]))
  age_plot(scene, curves, "Cause of a failure, by age", "Probability of being the cause") +
    component_lines(scene) +
    ggplot2::scale_y_continuous(labels = percent) +
    ggplot2::expand_limits(x = 0, y = c(0, 1))
}

plot_probability <- function(scene) {
  steps <- system_steps(scene)
  points <- steps$points
  ages <- paper_ages(scene, points$age)
  on_paper <- function(chosen) transform_value(curve_of(scene, "cumhaz", ages, chosen), log)
  weibull_paper(scene, on_paper(NULL), points) +
    component_lines(scene, component_curves(scene, on_paper)) +
    ggplot2::geom_line(linewidth = 0.8, na.rm = TRUE) +
    list(if (!is.null(points)) ggplot2::geom_point(data = points, shape = 1, size = 1.4)) +
    ggplot2::labs(
      subtitle = "The system and the data in black; components in colour",
      caption = fit_caption(scene$fit, scene$notes, steps$note)
    )
}

# Ages for the lines on probability paper. They span the data, and `others`.
paper_ages <- function(scene, others) {
  if (scene$steps$first_failure == Inf) {
    fail(
      "no_failures", "A probability plot needs failures, but there are none.",
      remedy = "`plot(fit)` shows the bound on survival."
    )
  }
  seen <- c(others, scene$steps$first_failure, max(scene$ages))
  exp(seq(log(min(seen[seen > 0]) / 1.5), log(1.2 * max(seen)), length.out = 100))
}

# Empty paper, with room for the `fitted` lines and the `points`.
weibull_paper <- function(scene, fitted, points) {
  heights <- c(points$value, fitted$value[fitted$age %in% range(fitted$age)])
  heights <- range(pmin(pmax(heights, min(points$value, -7) - 1), 2.5), finite = TRUE)
  shares <- c(
    outer(c(1, 3)[seq_len(1 + (diff(heights) < 6))], 10^(-8:-3)), 0.01, 0.05, 0.1, 0.25, 0.5, 0.75,
    0.9, 0.99
  )
  age_plot(scene, fitted, "Weibull probability plot", "Failed", ggplot2::scale_x_log10) +
    ggplot2::scale_y_continuous(breaks = log(-log1p(-shares)), labels = percent(shares)) +
    ggplot2::coord_cartesian(ylim = heights)
}

transform_value <- function(curve, f) {
  curve$value <- f(curve$value)
  curve$value[!is.finite(curve$value)] <- NA
  curve
}
