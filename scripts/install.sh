#!/bin/sh
# Installs dirlog from a release. Nothing that is installed changes until the new binary has been checked and run.
set -eu

usage() {
  cat <<'END'
Usage: install.sh [--prefix DIR] [SOURCE]

SOURCE is a folder or base URL that holds SHA256SUMS and the archives. In a checkout, the default is
dist/release, which `bun run release` makes.

The binary goes to DIR/bin, and the man page, completions and licences under DIR/share.
The default DIR is ~/.local.
END
}

fail() {
  printf 'install.sh: %s\n' "$1" >&2
  exit "${2:-1}"
}

has() { command -v "$1" >/dev/null 2>&1; }

read_arguments() {
  prefix=${HOME:+$HOME/.local}
  source=
  while [ $# -gt 0 ]; do
    case $1 in
      -h | --help) usage && exit 0 ;;
      --prefix=?*) prefix=${1#*=} ;;
      --prefix | --prefix=)
        if [ "$1" != --prefix ] || [ -z "${2-}" ]; then fail "--prefix needs a folder" 2; fi
        prefix=$2
        shift
        ;;
      -*) fail "unknown flag $1; see --help" 2 ;;
      *)
        [ -z "$source" ] || fail "one source at a time: got $source and $1" 2
        source=$1
        ;;
    esac
    shift
  done
  [ -n "$prefix" ] || fail "HOME is not set, so --prefix is needed" 2
  # No shell expands the tilde in --prefix=~/tools.
  case $prefix in
    /*) ;;
    \~ | \~/*) prefix=$HOME${prefix#?} ;;
    *) prefix=$PWD/$prefix ;;
  esac
  prefix=${prefix%/}
  [ -n "$source" ] || source=$(dirname "$0")/../dist/release
  source=${source%/}
}

find_target() {
  case $(uname -m) in
    x86_64 | amd64) processor=x64 ;;
    aarch64 | arm64) processor=arm64 ;;
    *) fail "there is no binary for the processor $(uname -m)" ;;
  esac
  case $(uname -s) in
    Linux)
      target=linux-$processor
      if ldd --version 2>&1 | grep -q musl; then target=$target-musl; fi
      ;;
    Darwin)
      # A shell under Rosetta reports x86_64.
      if [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then processor=arm64; fi
      target=macos-$processor
      ;;
    MINGW* | MSYS* | CYGWIN*) fail "on Windows, unpack the zip archive and put dirlog.exe on the PATH" ;;
    *) fail "there is no binary for the system $(uname -s)" ;;
  esac
}

# Copies one file of the release into the scratch folder.
fetch() {
  case $source in
    http://* | https://*)
      if has curl; then
        curl -fsSL -o "$scratch/$1" "$source/$1"
      elif has wget; then
        wget -q -t 1 -O "$scratch/$1" "$source/$1"
      else
        fail "downloading needs curl or wget"
      fi
      ;;
    *) cp "${source#file://}/$1" "$scratch/$1" ;;
  esac || fail "cannot fetch $source/$1; nothing was installed"
}

sum_of() {
  if has sha256sum; then
    sha256sum
  elif has shasum; then
    shasum -a 256
  else
    fail "checking the download needs sha256sum or shasum"
  fi <"$1"
}

fetch_and_unpack() {
  fetch SHA256SUMS
  line=$(tr -d '\r' <"$scratch/SHA256SUMS" |
    grep -E "^[0-9A-Fa-f]{64} [ *]dirlog-[0-9A-Za-z.+-]+-$target\.tar\.gz$") ||
    fail "$source/SHA256SUMS names no archive for $target"
  [ "$(echo "$line" | wc -l)" -eq 1 ] || fail "$source/SHA256SUMS names several archives for $target"
  archive=${line##*[ *]}
  fetch "$archive"
  actual=$(sum_of "$scratch/$archive")
  [ "${actual%% *}" = "$(echo "${line%% *}" | tr A-F a-f)" ] ||
    fail "the checksum of $archive is wrong; nothing was installed"
  (cd "$scratch" && tar -xzf "$archive") || fail "cannot unpack $archive; nothing was installed"
  unpacked=$scratch/${archive%.tar.gz}
}

# The binary is tried where it will live, since the scratch folder may forbid running programs. A rename then
# replaces the old one in one step, also while that is running.
install_binary() {
  [ ! -d "$prefix/bin/dirlog" ] || fail "$prefix/bin/dirlog is a folder"
  draft=$prefix/bin/.dirlog.$$
  { mkdir -p "$prefix/bin" && cp "$unpacked/dirlog" "$draft" && chmod 755 "$draft"; } ||
    fail "cannot write to $prefix/bin; --prefix chooses another place"
  case $target in *-musl) hint=" (it needs the packages libstdc++ and libgcc)" ;; *) hint= ;; esac
  version=$("$draft" --version) || fail "the binary for $target does not run here$hint; nothing was installed"
  mv -f "$draft" "$prefix/bin/dirlog"
}

install_shared() {
  { mkdir -p "$(dirname "$prefix/share/$2")" && rm -f "$prefix/share/$2" && cp "$unpacked/$1" "$prefix/share/$2"; } ||
    fail "the binary is installed, but $prefix/share/$2 cannot be written"
}

report() {
  printf 'Installed %s as %s\n' "$version" "$prefix/bin/dirlog"
  case :$PATH: in
    *:"$prefix/bin":* | *:"$prefix/bin/":*)
      found=$(command -v dirlog || true)
      cmp -s "$found" "$prefix/bin/dirlog" || printf 'Another dirlog comes first on your PATH: %s\n' "$found"
      ;;
    *)
      printf '%s is not on your PATH. Add this line to the profile of your shell:\n' "$prefix/bin"
      printf '  export PATH="%s:%s"\n' "$prefix/bin" "\$PATH"
      ;;
  esac
}

main() {
  read_arguments "$@"
  find_target
  draft=
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch" ${draft:+"$draft"}' EXIT
  trap 'exit 130' HUP INT TERM
  fetch_and_unpack
  install_binary
  install_shared man/dirlog.1 man/man1/dirlog.1
  install_shared completions/dirlog.bash bash-completion/completions/dirlog
  install_shared completions/_dirlog zsh/site-functions/_dirlog
  install_shared completions/dirlog.fish fish/vendor_completions.d/dirlog.fish
  install_shared LICENSE doc/dirlog/LICENSE
  install_shared THIRD-PARTY-NOTICES doc/dirlog/THIRD-PARTY-NOTICES
  report
}

# Last, so that a copy of this script that was cut short does nothing.
main "$@"
