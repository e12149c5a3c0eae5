#!/usr/bin/env bash
# Checks format, layers, shell scripts and Python, and runs clang-tidy on every source file, tests too.
# Given a pattern, such as rootwalk_dns, clang-tidy runs on the units that match.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

forbid() {
  local complaint=$1
  shift
  if grep -rnE "$@"; then
    echo "lint: $complaint" >&2
    exit 1
  fi
}

check_layers() {
  local above='cli' layer
  for layer in server tp2 resolve zone trace net dns base; do
    [[ ! -d src/$layer ]] || forbid "$layer includes a layer above it" "#include \"($above)/" "src/$layer"
    above+="|$layer"
  done
  forbid "only net may include libuv" '#include (<uv\.h>|"net/handle\.h")' src --exclude-dir=net
  forbid "only dns may include ldns" '#include (<ldns/|"dns/ldns\.h")' src --exclude-dir=dns
  forbid "protocol logic may not use sockets" '#include "net/' src --exclude-dir={net,server,cli}
}

files '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror
check_layers
files '*.sh' '*.bash' .ci/run packaging/{postinst,prerm,postrm} | xargs -0 shellcheck
files '*.py' | xargs -0 /usr/bin/python3 -m pyflakes
files '*.py' ':!tests/' | xargs -0 --no-run-if-empty mypy --strict

# One unit a folder: file by file, clang-tidy spends half an hour on the standard headers.
cmake -S . -B build-lint -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++ \
  -DROOTWALK_TESTS=ON -DROOTWALK_BENCHMARKS=ON -DROOTWALK_FUZZ=ON -DROOTWALK_WERROR=ON
cp tests/.clang-tidy build-lint/tests/
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | grep -E "${1:-.}" |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build-lint --quiet 2>&1 |
  { grep -v 'warnings\? generated\.$' || true; }
echo "lint: clean"
