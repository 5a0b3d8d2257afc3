#!/bin/sh
# Installs what is missing, on Debian and Ubuntu; elsewhere it says what that is.
# Usage: sh tools/setup.sh use|site|check
set -e
cd "$(dirname "$0")/.."
sh tools/setup-rust.sh "$1"

# Each program is followed by the Debian package that has it.
programs="R:r-base-dev make:r-base-dev cc:r-base-dev pandoc:pandoc"
[ "$(uname)" = Darwin ] || programs="$programs xz:xz-utils"
packages="boot cli codetools generics ggplot2 knitr numDeriv R6 rlang rmarkdown survival"
[ "$1" != site ] || packages="$packages emmeans pkgdown sandwich"
if [ "$1" = check ]; then
  programs="$programs qpdf:qpdf checkbashisms:devscripts"
  packages="$packages bit64 callr data.table dplyr emmeans future jsonlite lintr lubridate MASS"
  packages="$packages openxlsx sandwich testthat tibble tidyr vdiffr withr"
fi

missing=""
from_apt=""
for entry in $programs; do
  if ! command -v "${entry%:*}" >/dev/null; then
    missing="$missing ${entry%:*}"
    from_apt="$from_apt ${entry#*:}"
  fi
done
if command -v Rscript >/dev/null; then
  packages=$(Rscript -e 'cat(Filter(function(p) system.file(package = p) == "", commandArgs(TRUE)))' $packages)
fi
for package in $packages; do
  from_apt="$from_apt r-cran-$(echo "$package" | tr '[:upper:]' '[:lower:]')"
done

if [ -n "$from_apt" ]; then
  if ! command -v apt-get >/dev/null; then
    [ -z "$missing" ] || echo "Install these programs:$missing" >&2
    [ -z "$packages" ] || echo "Install these R packages: $packages" >&2
    exit 1
  fi
  echo "Installing with apt:$from_apt"
  [ "$(id -u)" -eq 0 ] && as_root="" || as_root="sudo"
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $from_apt >/dev/null
fi

Rscript -e 'if (getRversion() < "4.2") stop("maskedcauses needs R 4.2 or later.", call. = FALSE)'
