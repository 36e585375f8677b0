// Each script hands the words to `deploy completion <shell> --`, so that it stays right when the commands change.
// It gets lines of a value, a tab and a description. Where there are none, the shell completes file names.

const bash = String.raw`# Completion for Stowline's deploy command.
_deploy() {
  local line=@{COMP_LINE:0:COMP_POINT} words value
  # Not COMP_WORDS, which is split at the colons in a task's name.
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=('')
  local current=@{words[@{#words[@]} - 1]}
  local typed=@{current%"$2"}
  COMPREPLY=()
  while IFS=$'\t' read -r value _; do
    COMPREPLY+=("@{value#"$typed"}")
  done < <(command deploy completion bash -- "@{words[@]:1}" 2>/dev/null)
}
complete -o default -F _deploy deploy`;

const zsh = String.raw`#compdef deploy
# Completion for Stowline's deploy command.
_deploy() {
  local line
  local -a candidates
  for line in @{(f)"$(command deploy completion zsh -- "@{(@Q)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)"}; do
    candidates+=("@{@{line//:/\\:}/$'\t'/:}")
  done
  if (($#candidates)); then
    _describe deploy candidates
  else
    compset -P '--*='
    _files
  fi
}
if [[ $funcstack[1] == _deploy ]]; then _deploy "$@"; else compdef _deploy deploy; fi`;

const fish = String.raw`# Completion for Stowline's deploy command.
function __deploy_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l candidates (command deploy completion fish -- $words[2..] "$current" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete -c deploy -f -a '(__deploy_complete)'`;

/** Above, `@{` stands for the shells' `${`, which a raw template cannot hold. */
export const completionScripts: ReadonlyMap<string, string> = new Map(
  Object.entries({ bash, zsh, fish }).map(([shell, script]) => [shell, script.replaceAll('@{', '${')]),
);
