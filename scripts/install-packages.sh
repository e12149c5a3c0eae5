#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages of the named groups: build, package, test, ci, bench.
# Needs no network when nothing is missing. Where it may not install, it prints the command.
set -euo pipefail
exec >&2

declare -A groups=(
  [build]="g++ cmake ninja-build pkg-config libuv1-dev libldns-dev libspdlog-dev libfmt-dev libcli11-dev
           libsodium-dev nlohmann-json3-dev prometheus-cpp-dev libcivetweb-dev"
  [package]="libhiredis-dev dpkg-dev file"
  [test]="libgtest-dev libgmock-dev python3 python3-pytest python3-dnspython bind9-dnsutils iproute2 nsd unbound
          dnsdist redis-server prometheus man-db systemd"
  [bench]="libbenchmark-dev knot-resolver pdns-recursor"
  [ci]="libbenchmark-dev libclang-rt-dev clang clang-format clang-tidy shellcheck mypy python3-pyflakes faketime git"
)
grep -qx ID=ubuntu /etc/os-release 2>/dev/null || groups[test]+=" chromium" # There it is only a snap.
# These ship services that would start by themselves, and some would contact the internet.
daemons=" nsd unbound dnsdist redis-server prometheus knot-resolver pdns-recursor "

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Abbrev}' "$1" 2>/dev/null) == ?i* ]]
}

as_root() {
  if [[ $EUID -eq 0 ]]; then
    "$@"
  elif [[ -t 0 ]]; then
    sudo "$@"
  else
    sudo --non-interactive "$@" 2>/dev/null
  fi
}

install_missing() {
  as_root true || return
  as_root apt-get -qq update || true # One broken source need not stop the rest.
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends --no-remove -y "${missing[@]}"
}

install_without_starting() {
  local policy=/usr/sbin/policy-rc.d
  if [[ ! -e $policy ]]; then
    trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy" || return
  fi
  install_missing || return
  if [[ -d /run/systemd/system ]]; then
    for package in "${new_daemons[@]}"; do as_root systemctl --quiet disable "$package" || true; done
  fi
}

# On other systems CMake names whatever is missing.
command -v dpkg-query >/dev/null || exit 0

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

echo "rootwalk: installing ${missing[*]}"
if [[ ${#new_daemons[@]} -gt 0 ]]; then installer=install_without_starting; else installer=install_missing; fi
if ! "$installer"; then
  echo "rootwalk: cannot install packages. Run this, then try again:"
  echo "  sudo apt-get update && sudo apt-get install -y --no-install-recommends ${missing[*]}"
  exit 1
fi
