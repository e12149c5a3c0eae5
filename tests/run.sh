#!/usr/bin/env bash
# Installs what the tests need, builds everything, and runs the unit and end-to-end tests.
#   tests/run.sh                     the release build, in build/
#   tests/run.sh --variant address   another of the builds of scripts/build-variant.sh, in a folder of its own
# Further arguments go to pytest.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

variant=release
# --sanitize address,undefined and --sanitize thread are other spellings.
if [[ ${1:-} == --variant || ${1:-} == --sanitize ]]; then
  variant=${2%%,*}
  shift 2
fi

scripts/install-packages.sh build package test
if [[ $variant == address ]]; then scripts/install-packages.sh ci; fi
folder=$(scripts/build-variant.sh "$variant")

"$folder/unit_tests" --gtest_brief=1
# Debian's own Python, since that is the one that sees Debian's packages.
ROOTWALK_BUILD=$folder tests/isolated.sh /usr/bin/python3 -B -m pytest -q -p no:cacheprovider -o testpaths=tests/e2e "$@"
