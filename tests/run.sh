#!/usr/bin/env bash
# Installs what the tests need, builds everything, and runs the unit and end-to-end tests.
#   tests/run.sh                                the release build, in build/
#   tests/run.sh --sanitize address,undefined   the same under sanitizers, in a folder of its own
# Further arguments go to pytest.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

folder=build
options=(-DROOTWALK_TESTS=ON)
if [[ ${1:-} == --sanitize ]]; then
  folder=build-${2%%,*}
  options+=("-DROOTWALK_SANITIZE=$2" -DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-g1 -O1")
  shift 2
elif [[ ${CI:-} == true ]]; then
  options+=(-DROOTWALK_WERROR=ON)
fi

scripts/install-packages.sh build package test
scripts/build.sh "$PWD/$folder" all "${options[@]}"

"$folder/unit_tests" --gtest_brief=1
# Debian's own Python, since that is the one that sees Debian's packages.
ROOTWALK_BUILD=$folder tests/isolated.sh /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/e2e "$@"
