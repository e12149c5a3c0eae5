#!/usr/bin/env bash
# ./dns.sh <root-ip> [options]   builds, then serves the Sharif profile on port 15353
# ./dns.sh [options]             the same, against the bundled offline lab
# The options are those of `rootwalk serve`. Nothing is written to standard output.
set -euo pipefail
exec >&2

project=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")

hierarchy=(--lab)
if [[ $# -gt 0 && $1 != -* ]]; then
  hierarchy=(--root "$1")
  shift
fi

"$project/scripts/install-packages.sh" build
"$project/scripts/build.sh" --quiet "$project/build" programs

exec "$project/build/rootwalk" serve --profile sharif "${hierarchy[@]}" \
  --trace-dir "$project" --log-dir "$project/logs" "$@"
