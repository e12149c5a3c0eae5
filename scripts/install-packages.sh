#!/usr/bin/env bash
# install-packages.sh [--optional] GROUP...
# Installs the Debian or Ubuntu packages of the named groups: build, dig, package, test, ci, bench.
# Needs no network when nothing is missing. apt's output goes to logs/install.log. Where it may not
# install, it prints the command. With --optional it asks for no password, gives up soon,
# and says nothing of a failure.
set -euo pipefail
exec >&2

declare -A groups=(
  [build]="g++ cmake ninja-build pkg-config libuv1-dev libldns-dev libspdlog-dev libfmt-dev libcli11-dev
           libsodium-dev libssl-dev nlohmann-json3-dev libhttp-parser-dev libnghttp2-dev libidn2-dev"
  [dig]="bind9-dnsutils"
  [package]="libhiredis-dev libre2-dev libsqlite3-dev zlib1g-dev dpkg-dev file"
  [test]="libgtest-dev libgmock-dev python3 python3-pytest python3-dnspython bind9-dnsutils iproute2 nsd unbound
          dnsdist redis-server prometheus man-db systemd bind9-utils netbase knot-dnsutils curl openssl python3-h2 make
          ldnsutils"
  [bench]="libbenchmark-dev knot-resolver pdns-recursor bind9 python3-cryptography"
  [ci]="libbenchmark-dev libclang-rt-dev clang clang-format clang-tidy g++-11 shellcheck mypy python3-pyflakes
        faketime python3-cryptography git node-typescript"
)
# On Ubuntu, Chromium is only a snap.
grep -qx ID=ubuntu /etc/os-release 2>/dev/null || groups[test]+=" chromium chromium-driver python3-selenium"
# These ship services that would start by themselves, and some would contact the internet.
daemons=" nsd unbound dnsdist redis-server prometheus knot-resolver pdns-recursor bind9 "

optional=false
apt_options=(-o DPkg::Lock::Timeout=120) # A machine that has just booted may be updating itself.
if [[ ${1:-} == --optional ]]; then
  optional=true
  apt_options=(-o Acquire::Retries=0 -o Acquire::http::Timeout=5)
  shift
fi

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Abbrev}\n' "$1" 2>/dev/null) =~ (^|$'\n').i ]]
}

may_be_root() {
  [[ $EUID -ne 0 ]] || return 0
  if [[ -t 0 ]] && ! $optional; then sudo true; else sudo --non-interactive true; fi 2>/dev/null
}

as_root() {
  if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 apt-get -q "${apt_options[@]}" "$@" \
    </dev/null >>"$log" 2>&1
}

install_missing() {
  local install=(install --no-install-recommends --no-remove -y "${missing[@]}")
  if $optional && apt_get "${install[@]}"; then return; fi
  apt_get update || true # One broken source need not stop the rest.
  apt_get "${install[@]}"
}

install_without_starting() {
  local policy=/usr/sbin/policy-rc.d
  if [[ ! -e $policy ]]; then
    trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy" || return
  fi
  install_missing || return
  if [[ -d /run/systemd/system ]]; then
    for package in "${new_daemons[@]}"; do as_root systemctl --quiet disable "${package/bind9/named}" || true; done
  fi
}

give_up() {
  if ! $optional; then
    echo "rootwalk: $1. Run this, then try again:"
    echo "  sudo apt-get update && sudo apt-get install -y --no-install-recommends ${missing[*]}"
  fi
  exit 1
}

# On other systems CMake names whatever is missing.
command -v dpkg-query >/dev/null || exit 0

# libcurl's three development packages conflict, and any of them will do.
is_installed libcurl4-gnutls-dev || is_installed libcurl4-nss-dev || groups[package]+=" libcurl4-openssl-dev"

missing=()
new_daemons=()
for group in "$@"; do
  for package in ${groups[$group]}; do
    is_installed "$package" && continue
    missing+=("$package")
    if [[ $daemons == *" $package "* ]]; then new_daemons+=("$package"); fi
  done
done
[[ ${#missing[@]} -gt 0 ]] || exit 0

log=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")/logs/install.log
{ mkdir -p "${log%/*}" && : >>"$log"; } 2>/dev/null || log=$(mktemp --suffix=-rootwalk-install.log)

if $optional && ! may_be_root; then exit 1; fi
echo "rootwalk: installing ${missing[*]}"
may_be_root || give_up "cannot install packages without root"
if [[ ${#new_daemons[@]} -gt 0 ]]; then installer=install_without_starting; else installer=install_missing; fi
if ! "$installer"; then
  $optional || tail -n 5 "$log"
  give_up "apt failed; all of its output is in $log"
fi
