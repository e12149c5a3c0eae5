#!/usr/bin/env bash
# Builds the Debian package, with the shared cache, and leaves it in build/.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

scripts/install-packages.sh build package
scripts/build.sh "$PWD/build" packaged -DCMAKE_BUILD_TYPE=Release
cpack --config build/CPackConfig.cmake -B build
