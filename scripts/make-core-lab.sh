#!/usr/bin/env bash
# make-core-lab.sh [FOLDER]
# Writes lab/tp2 as it runs in the CORE emulator, by default to lab/tp2/core: the same files with routed addresses, and
# the topology. 127.54.N.H becomes 10.N.1.H/16, since CORE's DefaultRoute takes a network's first address for its router.
set -euo pipefail
export LC_ALL=C

lab=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")/lab/tp2
core=${1:-$lab/core}
networks=(root lumo faro vela duna reverse)
router=1
client="cl 10.2.1.100"

mkdir -p "$core"
for file in "$lab"/*.conf "$lab"/*.db; do
  sed -E 's/127\.54\.([0-9]+)\./10.\1.1./g; s/([0-9]+)\.54\.127\.in-addr/1.\1.10.in-addr/g' "$file" >"$core/${file##*/}"
done

hosts() {
  local config address
  for config in "$core"/*.conf; do
    read -r _ _ address <"$config"
    echo "$(basename "$config" .conf) $address"
  done
  echo "$client"
}

# Three networks above the router, and three below it.
x_of() { echo $((170 + $1 % 3 * 330)); }
y_of() { echo $((375 + ($1 < 3 ? -$2 : $2))); }
switch_of() { echo $((router + 1 + $1)); }

# device ID NAME TYPE X Y SERVICE
device() {
  printf '    <device id="%s" name="%s" type="%s" class="" image="">\n      <position x="%s" y="%s"/>\n' "${@:1:5}"
  printf '      <services><service name="%s"/></services>\n    </device>\n' "$6"
}

# link NETWORK DEVICE INTERFACE ADDRESS
link() {
  printf '    <link node1="%s" node2="%s">\n' "$(switch_of "$1")" "$2"
  printf '      <iface2 id="%s" name="eth%s" ip4="%s" ip4_mask="16"/>\n    </link>\n' "$3" "$3" "$4"
}

switches='' devices=$(device $router router router 500 375 IPForward) links=''
for network in "${!networks[@]}"; do
  switches+=$'\n'$(printf '    <network id="%s" name="%s" type="SWITCH">\n      <position x="%s" y="%s"/>\n    </network>' \
    "$(switch_of "$network")" "${networks[network]}" "$(x_of "$network")" "$(y_of "$network" 130)")
  links+=$'\n'$(link "$network" $router "$network" "10.$network.0.1")
done

id=$(switch_of ${#networks[@]})
places=()
while read -r name address; do
  IFS=. read -r _ network _ <<<"$address"
  x=$(($(x_of "$network") + (places[network]++ - 2) * 64))
  devices+=$'\n'$(device "$id" "$name" PC $x "$(y_of "$network" $((230 + places[network] % 2 * 70)))" DefaultRoute)
  links+=$'\n'$(link "$network" "$id" 0 "$address")
  id=$((id + 1))
done < <(hosts)

cat >"$core/topology.xml" <<XML
<?xml version='1.0' encoding='UTF-8'?>
<scenario>
  <networks>$switches
  </networks>
  <devices>
$devices
  </devices>
  <links>$links
  </links>
</scenario>
XML
