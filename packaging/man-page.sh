#!/usr/bin/env bash
# Writes a program's manual page from the --help of each of its commands, so the two cannot differ.
set -euo pipefail

program=$1
name=$(basename "$program")

to_roff() {
  sed -E -e 's/\\/\\e/g; s/-/\\-/g' \
    -e 's/^Usage: (.*)/.PP\n.B \1/' \
    -e 's/^Exit status/.PP\n&/' \
    -e 's/^([A-Z][A-Za-z0-9 ]*):$/.SS \1/' \
    -e 's/^  ((rootwalk|dnscl) .*)/.IP "" 4\n.nf\n\1\n.fi/' \
    -e 's/^ {20,}//' \
    -e 's/^  (([^ ]+ )*[^ ]+) *(.*)/.TP\n.B \1\n\3/' | sed '/^$/d'
}

describe() {
  local help command
  help=$("$program" "$@" --help)
  if [[ $# -eq 0 ]]; then echo ".SH DESCRIPTION"; else echo ".SH \"${name^^} ${*^^}\""; fi
  to_roff <<<"$help"
  while read -r command; do
    describe "$@" "$command"
  done < <(sed -n '/^Subcommands:/I,/^$/s/^  \([a-z]*\) .*/\1/p' <<<"$help")
}

summary=$("$program" --help | sed -n '1s/\.$//p')
echo ".TH ${name^^} 1 \"\" \"$("$program" --version)\" \"User Commands\""
printf '.SH NAME\n%s \\- %s\n' "$name" "${summary,}"
describe
printf '.SH "SEE ALSO"\n.BR dig (1),\nand the manual in share/doc/rootwalk/docs.\n'
