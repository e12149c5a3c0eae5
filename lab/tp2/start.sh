#!/usr/bin/env bash
# Runs every server of this folder until Ctrl-C, each on the address in its file's first line:
# TP2 on port 15354, and dig on 15353. Logs and process ids go to ./logs. Arguments go to each server.
# With --core first, it runs only this host's server, from the folder core, and prints its log.
set -euo pipefail

here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")

find_rootwalk() {
  local project=$here/../.. installed=$here/../../../../bin/rootwalk
  if [[ -e $project/dns.sh ]]; then
    "$project/scripts/install-packages.sh" build && "$project/scripts/build.sh" --quiet "$project/build" programs &&
      readlink -f "$project/build/rootwalk"
  elif [[ -x $installed ]]; then
    readlink -f "$installed"
  elif ! command -v rootwalk; then
    echo "start.sh: cannot find rootwalk; set ROOTWALK to its path" >&2
    return 1
  fi
}

rootwalk=${ROOTWALK:-$(find_rootwalk)}
mkdir -p logs

address_in() {
  local address
  read -r _ _ address <"$1"
  echo "${address%$'\r'}"
}

config_of_this_host() {
  local config
  for config in "$here"/core/*.conf; do
    if [[ $(ip -o -4 address) == *" inet $(address_in "$config")/"* ]]; then
      echo "$config"
      return
    fi
  done
  echo "start.sh: this host has the address of no server in $here/core; run this on a host of core/topology.xml" >&2
  return 1
}

if [[ ${1:-} == --core ]]; then
  config=$(config_of_this_host)
  address=$(address_in "$config")
  exec "$rootwalk" serve --tp2-config "$config" --tp2-listen "$address" --listen "$address" \
    --only-upstream 10.0.0.0/8 "${@:2}"
fi

stop_all() {
  local running
  mapfile -t running < <(jobs -pr)
  [[ ${#running[@]} -eq 0 ]] || kill "${running[@]}"
  wait
}
trap stop_all EXIT
trap exit INT TERM

for config in "$here"/*.conf; do
  address=$(address_in "$config")
  name=$(basename "$config" .conf)
  "$rootwalk" serve --tp2-config "$config" --tp2-listen "$address" --listen "$address" \
    --only-upstream 127.0.0.0/8 "$@" >/dev/null &
  echo $! >"logs/$name.pid"
  printf '  %-12s %s\n' "$name" "$address" >&2
done

cat >&2 <<TEXT
The TP2 environment runs until Ctrl-C. In another terminal, try:
  $(dirname "$rootwalk")/dnscl 127.54.2.53 www.duna.vela A
  dig @127.54.2.53 -p 15353 -x 127.54.1.80
TEXT
wait
