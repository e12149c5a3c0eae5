#!/usr/bin/env bash
# ./grade.sh DIR... [options]   builds, then runs `rootwalk grade` on folders that each hold a dns.sh
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail

project=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
"$project/scripts/install-packages.sh" build
CMAKE_BUILD_TYPE=Quick "$project/scripts/build.sh" --quiet "$project/build" grader
exec "$project/build/rootwalk" grade "$@"
