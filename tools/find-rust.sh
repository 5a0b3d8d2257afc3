#!/bin/sh
# Sourced from the top of the package. It puts the first Rust that is new enough at the head of the
# PATH. `rust_found` is then yes; or else it is the version of an older one, or empty.

rust_needed=$(sed -n 's/^SystemRequirements:.*rustc (>= \([0-9.]*\)).*/\1/p' DESCRIPTION)

# Whether a version such as 1.96.0+dfsg1 will do.
is_new_enough() {
  minor=$(echo "$1" | sed -n 's/^1\.\([0-9][0-9]*\).*/\1/p')
  [ "${minor:-0}" -ge "${rust_needed#*.}" ]
}

find_rust() {
  rust_found=""
  folders="$PATH:$HOME/.cargo/bin:"
  while [ -n "$folders" ]; do
    folder=${folders%%:*}
    folders=${folders#*:}
    "$folder/cargo" --version >/dev/null 2>&1 || continue
    version=$("$folder/rustc" --version 2>/dev/null | sed -n 's/^rustc \([0-9.]*\).*/\1/p')
    if is_new_enough "$version"; then
      PATH="$folder:$PATH"
      rust_found=yes
      return
    fi
    rust_found=${rust_found:-$version}
  done
}

find_rust
