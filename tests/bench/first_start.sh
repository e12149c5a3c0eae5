#!/usr/bin/env bash
# first_start.sh [COMMIT [ROUNDS]]
# Times ./dns.sh from a fresh clone to its first answer, for HEAD and for COMMIT by turns. Packages are not counted.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.."
baseline=${1:-b1c483a} rounds=${2:-2}

if [[ -z ${FIRST_START_IS_ISOLATED:-} ]]; then
  scripts/install-packages.sh build test
  FIRST_START_IS_ISOLATED=true exec tests/isolated.sh tests/bench/first_start.sh "$@"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints milliseconds.
time_first_start() {
  local clone=$work/clone start server
  rm -rf "$clone"
  git clone --quiet --no-checkout . "$clone"
  git -C "$clone" checkout --quiet "$(git rev-parse "$1")"
  start=$(date +%s%3N)
  "$clone/dns.sh" >"$work/output" 2>&1 &
  server=$!
  until [[ $(dig @127.0.0.1 -p 15353 +short +tries=1 +time=1 shop.test) == 192.0.2.80 ]]; do
    kill -0 "$server" 2>/dev/null || { cat "$work/output" >&2 && exit 1; }
    sleep 0.2
  done
  echo $(($(date +%s%3N) - start))
  kill "$server"
  wait "$server"
}

ours=0 theirs=0
for ((round = 1; round <= rounds; round++)); do
  old=$(time_first_start "$baseline")
  new=$(time_first_start HEAD)
  echo "round $round: $baseline $old ms, HEAD $new ms"
  ours=$((ours + new)) theirs=$((theirs + old))
done
echo "HEAD takes $((100 * ours / theirs))% of the time of $baseline"
