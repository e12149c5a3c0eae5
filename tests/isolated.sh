#!/usr/bin/env bash
# Runs a command in a network of its own that has only loopback, and where every IPv4 address is local.
set -euo pipefail

flags=(--net --mount)
[[ $EUID -eq 0 ]] || flags+=(--map-root-user)
if ! unshare "${flags[@]}" true; then
  echo "The tests need a private network, and this user may not make one. Run them with sudo." >&2
  exit 1
fi

# shellcheck disable=SC2016 # The inner shell expands it.
PATH=$PATH:/usr/sbin:/sbin exec unshare "${flags[@]}" bash -ec '
  ip link set lo up
  ip route add local 0.0.0.0/0 dev lo
  exec "$@"' isolated "$@"
