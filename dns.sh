#!/usr/bin/env bash
# ./dns.sh <root-ip> [options]   builds, then serves the Sharif profile on port 15353
# ./dns.sh [options]             the same, against the bundled offline lab
# The options are those of `rootwalk serve`. Nothing is written to standard output.
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
exec >&2

project=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")

# Catches a mistyped root before a minute of building. The server has the last word.
looks_like_address() {
  local octet='(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])'
  [[ $1 =~ ^($octet\.){3}$octet$ || $1 =~ ^[0-9a-fA-F]*:[0-9a-fA-F:.]*$ ]]
}

stop_with_children() {
  local children=() child
  read -ra children <"/proc/$1/task/$1/children" || true
  kill "$1" || true
  for child in "${children[@]}"; do stop_with_children "$child"; done
} 2>/dev/null

# The lab suggests dig commands. Installing it is tried once, so that later starts stay quick.
offer_dig() {
  local tried=$project/logs/dig-install-tried
  if ! command -v dig >/dev/null && [[ ! -e $tried ]]; then
    "$project/scripts/install-packages.sh" --optional dig || touch "$tried" 2>/dev/null || true
  fi
}

hierarchy=(--lab)
if [[ $# -gt 0 && $1 != -* ]]; then
  if ! looks_like_address "$1"; then
    echo "rootwalk: the root ${1@Q} is not an IP address"
    exit 2
  fi
  hierarchy=(--root "$1")
  shift
elif [[ " $*" == *" --root"* ]]; then
  hierarchy=()
fi

"$project/scripts/install-packages.sh" build
if [[ ${hierarchy[*]} == --lab ]]; then offer_dig; fi

# The build type counts only for a new folder, so a release build stays one.
# In the background, since bash holds a signal back until a foreground command ends.
trap 'stop_with_children $!; exit 1' TERM INT
CMAKE_BUILD_TYPE=Quick "$project/scripts/build.sh" --quiet "$project/build" programs &
wait $!

if [[ ${hierarchy[*]} == --lab ]] && ! command -v dig >/dev/null; then
  echo "rootwalk: dig is missing; the package bind9-dnsutils has it. This works without it:"
  echo "  $(printf %q "$project/build/dnscl") 127.0.0.1 shop.test A"
fi
exec "$project/build/rootwalk" serve --profile sharif "${hierarchy[@]}" \
  --trace-dir "$project" --log-dir "$project/logs" "$@"
