#!/usr/bin/env bash
# build-variant.sh release|address|thread|fuzz
# Builds the programs and their tests in one of the ways that they are tested: in build/, or else in build-VARIANT/.
# Prints that folder.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

variant=${1:-}
folder=build-$variant
target=all
options=(-DROOTWALK_TESTS=ON)
for_sanitizers=(-DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-g1 -Og")
case $variant in
  release)
    folder=build
    options+=(-DCMAKE_BUILD_TYPE=Release)
    if [[ ${CI:-} == true ]]; then options+=(-DROOTWALK_WERROR=ON); fi
    ;;
  # By Ubuntu 22.04's compiler. Its coroutines have had faults of their own, of the kind that the sanitizers find.
  address)
    options+=(-DCMAKE_CXX_COMPILER=g++-11 -DROOTWALK_WERROR=ON "-DROOTWALK_SANITIZE=address,undefined"
      "${for_sanitizers[@]}")
    ;;
  thread) options+=(-DROOTWALK_SANITIZE=thread "${for_sanitizers[@]}") ;;
  fuzz)
    target=fuzz
    # Optimising takes longer than all of a short run.
    if [[ ${CI:-} == true ]]; then optimisation=-O0; else optimisation=-O1; fi
    options=(-DCMAKE_CXX_COMPILER=clang++ -DROOTWALK_FUZZ=ON "-DROOTWALK_SANITIZE=address,undefined"
      -DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-gline-tables-only $optimisation -fsanitize=fuzzer-no-link")
    ;;
  *)
    echo "rootwalk: ${variant@Q} is not one of release, address, thread and fuzz" >&2
    exit 2
    ;;
esac
scripts/build.sh --quiet "$PWD/$folder" "$target" "${options[@]}"
echo "$folder"
