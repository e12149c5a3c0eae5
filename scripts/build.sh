#!/usr/bin/env bash
# build.sh [--quiet] FOLDER TARGET [CMAKE-OPTION...]
# Configures FOLDER if needed and builds TARGET. With --quiet, only a first build and a failure say anything.
set -euo pipefail

project=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
quiet=false
if [[ $1 == --quiet ]]; then
  quiet=true
  shift
fi
folder=$1 target=$2
shift 2

build() {
  local cache=$folder/CMakeCache.txt generator=()
  # A checkout that was moved or copied brings a cache that points at the old place.
  if [[ -e $cache ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$project" "$cache"; then
    rm -rf "$cache" "$folder/CMakeFiles" "$folder/build.ninja" "$folder/Makefile"
  fi
  if [[ ! -e $cache ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  if [[ $# -gt 0 || ! -e $cache || ! (-e $folder/build.ninja || -e $folder/Makefile) ]]; then
    cmake -S "$project" -B "$folder" "${generator[@]}" "$@" || return
  fi
  cmake --build "$folder" --target "$target" --parallel "$(nproc)"
}

if ! mkdir -p "$folder" 2>/dev/null || [[ ! -w $folder ]]; then
  echo "rootwalk: cannot build: $folder is not writable" >&2
  exit 1
fi
exec 9>"$folder/build.lock" # Two starts at once share one build.
flock 9

if ! $quiet; then
  build "$@"
  exit
fi
[[ -e $folder/rootwalk ]] || echo "rootwalk: building, which takes about a minute" >&2
if ! build "$@" >"$folder/build.log" 2>&1; then
  tail -n 30 "$folder/build.log" >&2
  echo "rootwalk: the build failed; all of its output is in $folder/build.log" >&2
  exit 1
fi
