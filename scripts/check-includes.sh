#!/usr/bin/env bash
# Parses each source file by itself. In a unity build, a file can lean on a header that only its neighbour includes.
# scripts/lint.sh runs it, once it has configured build-lint/.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

flags=(-std=c++20 -fsized-deallocation -w -Isrc -Itests -Ibuild-lint/src/generated -DROOTWALK_HAS_HIREDIS -DSPDLOG_COMPILED_LIB
  -DSPDLOG_FMT_EXTERNAL '-DROOTWALK_VERSION=""' '-DROOTWALK_SOURCE=""')

# Nearly all the time would go to the C++ libraries' headers, so those are parsed once.
header=build-lint/libraries.h
grep -rhE '^#include <([a-z_]+|(fmt|spdlog|nlohmann|CLI|gtest|gmock)/.*)>' src tests | sort -u >"$header"
clang++ "${flags[@]}" -fpch-instantiate-templates -x c++-header "$header" -o "$header.pch"

find src tests -name '*.cpp' -print0 |
  xargs -0 -n 8 -P "$(nproc)" clang++ "${flags[@]}" -include-pch "$header.pch" -fsyntax-only
