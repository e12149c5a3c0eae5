#!/usr/bin/env bash
# Installs the peers, builds, and runs the benchmarks in a private network. Needs two cores.
#   tests/bench/run.sh [--rounds N] [peers] [history] [tp2] [scale] [lists] [home] [latency] [workers] [network] [signed] [micro]
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.."

scripts/install-packages.sh build test bench
scripts/build.sh --quiet "$PWD/build" benchmarks -DROOTWALK_BENCHMARKS=ON -DCMAKE_BUILD_TYPE=Release
PYTHONPATH=tests/e2e exec tests/isolated.sh /usr/bin/python3 -B tests/bench/measure.py "$@"
