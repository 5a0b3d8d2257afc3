# What the package remembers.

format_version <- 4L

# The families, as the native library describes them; a model's last layout; the process's id.
registry <- new.env(parent = emptyenv())
