# Defective fractions: components that only some of the units can ever fail of.

# The numbers of the components in the argument `defective`, or NULL.
as_defective <- function(defective, known) {
  if (!is.null(defective)) sort(match_components(defective, known, "defective"))
}

with_fractions <- function(layout, defective) {
  defective <- as_defective(defective, layout)
  layout$spec$defective <- defective
  names <- rep("fraction", length(defective))
  add_parameters(layout, defective, names, "fraction", positive = TRUE, most = 1)
}

is_fraction <- function(layout) layout$most == 1 & layout$positive
