#!/bin/sh
# Makes a folder with the newest R that conda-forge has with ggplot2, and with every package that
# DESCRIPTION names.
# Usage: sh tools/setup-newest-r.sh FOLDER
#
# Without micromamba it says so and exits with 3. In CI it exits with 1, as that is a failure.
set -e
cd "$(dirname "$0")/.."

if ! command -v micromamba >/dev/null; then
  echo "The check on the newest R was LEFT OUT, because micromamba is not on the PATH." >&2
  echo "Install it (https://mamba.readthedocs.io), and run the check again." >&2
  case "${CI:-false}" in false | 0) exit 3 ;; *) exit 1 ;; esac
fi

packages=$(Rscript -e '
  fields <- read.dcf("DESCRIPTION", c("Imports", "Suggests"))
  names <- trimws(sub("[(].*", "", unlist(strsplit(fields, ","))))
  base <- rownames(installed.packages(.Library, priority = "base"))
  cat(paste0("r-", tolower(setdiff(names, base))))
')
# Making it anew takes seconds once the packages are in micromamba's cache.
rm -rf "$1"
micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge \
  r-base "r-ggplot2>=4" r-mass $packages pandoc
