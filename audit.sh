#!/usr/bin/env bash
# ./audit.sh ZONE [options]   builds, then runs `rootwalk audit`
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail

project=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
"$project/scripts/install-packages.sh" build
CMAKE_BUILD_TYPE=Quick "$project/scripts/build.sh" --quiet "$project/build" auditor
exec "$project/build/rootwalk" audit "$@"
