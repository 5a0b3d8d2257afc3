#!/bin/sh
# Installs Debian's or Ubuntu's Rust, if there is none that is new enough and theirs is.
# With the argument `check`, it also installs rustfmt and clippy.
set -e
. ./tools/find-rust.sh
[ "$(id -u)" -eq 0 ] && as_root="" || as_root="sudo"

if [ "$rust_found" != yes ] && command -v apt-get >/dev/null; then
  $as_root apt-get update -qq
  for suffix in "" -web; do
    if is_new_enough "$(apt-cache policy "rustc$suffix" | sed -n 's/^ *Candidate: //p')"; then
      packages="rustc$suffix cargo$suffix"
      [ "$1" != check ] || packages="$packages rustfmt$suffix rust$suffix-clippy"
      echo "Installing with apt: $packages"
      $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >/dev/null
      find_rust
      break
    fi
  done
fi
sh configure

if [ "$1" = check ]; then
  cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
  cargo clippy --version >/dev/null 2>&1 || rustup component add clippy
fi
