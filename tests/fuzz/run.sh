#!/usr/bin/env bash
# tests/fuzz/run.sh [SECONDS [TARGET...]]
# Runs each libFuzzer target for that long (default 180), under ASan and UBSan. The corpus and any
# failing input stay in build-fuzz/.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.."

seconds=${1:-180}
scripts/install-packages.sh build package test ci
scripts/build.sh --quiet "$PWD/build" programs
scripts/build-variant.sh fuzz >/dev/null
PYTHONPATH=tests/e2e tests/isolated.sh /usr/bin/python3 -B tests/fuzz/seeds.py build-fuzz/corpus

fuzz() {
  local log=$PWD/$1.log
  if (cd scratch && FUZZ_TARGET=$1 ../fuzz "../corpus/$1" -max_total_time="$2" -max_len=6000 -timeout=20 \
    -artifact_prefix="../$1-" >"$log" 2>&1); then
    echo "$1: $(tail -n 1 "$log")"
  else
    tail -n 50 "$log"
    return 1
  fi
}
export -f fuzz

cd build-fuzz
mkdir -p scratch
targets=("${@:2}")
[[ ${#targets[@]} -gt 0 ]] || mapfile -t targets < <(ls corpus)
printf '%s\n' "${targets[@]}" | xargs -P "$(nproc)" -I{} bash -c "fuzz {} $seconds"
