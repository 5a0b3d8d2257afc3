# Finds the methods of the packages that define generics with our names.

ecosystem <- c("likelihood.model", "algebraic.mle", "algebraic.dist", "dist.structure")

# A place in which `name` means that `generic`, and no method can be seen by its name.
generic_scope <- function(generic, name) {
  list2env(stats::setNames(list(generic), name), parent = emptyenv())
}

registered_method <- function(generic, name, class) {
  utils::getS3method(name, class, optional = TRUE, envir = generic_scope(generic, name))
}

foreign_generic <- function(package, name) {
  is_exported <- isNamespaceLoaded(package) && name %in% getNamespaceExports(package)
  generic <- if (is_exported) getExportedValue(package, name)
  if (is.function(generic) && !identical(topenv(environment(generic)), topenv())) generic
}

# Another package's method for the first of `classes` that has one, or NULL.
foreign_method <- function(name, classes) {
  generics <- Filter(Negate(is.null), lapply(ecosystem, foreign_generic, name))
  for (class in classes) {
    for (generic in generics) {
      method <- registered_method(generic, name, class)
      if (!is.null(method)) {
        return(method)
      }
    }
  }
}

# A method that another package has for this very model, which beats our general one.
specific_method <- function(name, model) {
  if (!inherits(model, "maskedcauses_model")) {
    foreign_method(name, setdiff(class(model), "likelihood_model"))
  }
}

delegate <- function(.name, .object, ...) {
  method <- foreign_method(.name, c(.class2(.object), "default"))
  if (is.null(method)) {
    fail(
      "method", paste0(code(paste0(.name, "()")), " has no method for this object."),
      paste0("It is ", describe(.object), "."), paste0("See `?", .name, "` for what it takes.")
    )
  }
  method(.object, ...)
}
