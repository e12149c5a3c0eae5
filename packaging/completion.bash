# Completion for rootwalk and dnscl. It reads --help, so it cannot fall behind the programs.

_rootwalk_complete() {
  local current=$2 previous=$3 command=("$1") word help choices
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $word =~ ^(serve|resolve|audit|trace|check|grade|lab|health|show|diff|ctl|status|why|tail|lookup|flush|servers|reload|update|pause|resume|block|unblock|undo|rules|top|wipe)$ ]] || break
    command+=("$word")
  done
  help=$("${command[@]}" --help 2>/dev/null)

  if [[ $previous == --* ]]; then
    choices=$(sed -n "s/^  $previous \([a-z]*|[a-z|]*\)\( .*\)\?$/\1/p" <<<"$help" | tr '|' ' ')
  fi
  if [[ -z ${choices:-} && $current == -* ]]; then
    choices=$(sed -n 's/^  \(-h,\)\?\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
  elif [[ -z ${choices:-} ]]; then
    choices=$(sed -n '/^Subcommands:/I,/^$/s/^  \([a-z]*\) .*/\1/p' <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _rootwalk_complete rootwalk dnscl
