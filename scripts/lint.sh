#!/usr/bin/env bash
# Checks format, layers, includes, the page's types, shell scripts and Python, and runs clang-tidy on every source file, tests too.
# Given a pattern, such as rootwalk_engine, clang-tidy runs on the units that match.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.."

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

fail() {
  echo "lint: $1" >&2
  exit 1
}

forbid() {
  local complaint=$1 status=0
  shift
  grep -rn "$@" || status=$?
  [[ $status -eq 1 ]] || fail "$complaint"
}

# The arguments are rows of folders under the first, from the bottom up. A folder includes only lower rows.
check_rows() {
  local parent=$1 lower='' row folder
  shift
  for row in "$@"; do
    for folder in $row; do
      forbid "$parent$folder includes a folder that is not below it" \
        -P "#include \"$parent(?!($folder$lower)/)" "src/$parent$folder"
    done
    lower+="|${row// /|}"
  done
  for folder in "src/$parent"*/; do
    [[ "$lower|" == *"|$(basename "$folder")|"* ]] || fail "$folder is in no layer"
  done
}

check_layers() {
  check_rows '' base 'dns net tls' zone trace model dnssec 'upstream cache' resolve 'policy history prefetch' observe listen \
    'sharif standard tp2 lab grade audit' admin home app cli
  forbid "only the standard profile applies policy" -E '#include "policy/' src --exclude-dir={policy,standard,home,app}
  check_rows tp2/ wire files exchange transfer node gateway
  forbid "only net may include libuv" -E '#include (<uv\.h>|"net/handle\.h")' src --exclude-dir=net
  forbid "only dns may include ldns" -E '#include (<ldns/|"dns/ldns\.h")' src --exclude-dir=dns
  forbid "only dnssec and tls may include OpenSSL" -E '#include (<openssl/|".*/openssl\.h")' src --exclude-dir={dnssec,tls}
  forbid "protocol logic may not use sockets" -E '#include "(net|listen)/' src \
    --exclude-dir={net,listen,lab,grade,admin,home,app,cli}
}

files '*.cpp' '*.h' '*.js' '*.ts' | xargs -0 clang-format --dry-run --Werror
tsc --project src/admin/web/page
check_layers
files '*.sh' '*.bash' .ci/run packaging/{postinst,prerm,postrm} | xargs -0 shellcheck
files '*.py' | xargs -0 /usr/bin/python3 -m pyflakes
files '*.py' ':!tests/' | xargs -0 --no-run-if-empty mypy --strict

# By unity unit: file by file, clang-tidy spends half an hour on the standard headers.
cmake -S . -B build-lint -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++ \
  -DROOTWALK_TESTS=ON -DROOTWALK_BENCHMARKS=ON -DROOTWALK_FUZZ=ON -DROOTWALK_WERROR=ON
scripts/check-includes.sh
cp tests/.clang-tidy build-lint/tests/
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | grep -E "${1:-.}" |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build-lint --quiet 2>&1 |
  { grep -v 'warnings\? generated\.$' || true; }
echo "lint: clean"
