# Completion of whorl for bash. _whorl_table, at the end, is made from the program's own tables.

# Offers those of the words that start with the first argument.
_whorl_offer() {
  local start=$1 word
  shift
  for word in "$@"; do
    [[ $word == "$start"* ]] && COMPREPLY+=("$word")
  done
  return 0
}

_whorl_offer_paths() {
  compopt -o filenames 2>/dev/null
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@")
}

# Offers the installed files of a folder by their bare names.
_whorl_offer_installed() {
  local start=$1 folder=$2 extension=$3 path
  for path in "${BASH_SOURCE[0]%/*}/../../whorl/$folder"/*"$extension"; do
    [[ -f $path && ${path##*/} != whorl_* ]] || continue
    path=${path##*/}
    _whorl_offer "$start" "${path%"$extension"}"
  done
}

_whorl_offer_setting() {
  local setting=$1 words
  if [[ $setting == *=* ]]; then
    read -ra words < <(_whorl_table "${setting%%=*}=")
    _whorl_offer "${setting#*=}" "${words[@]}"
  else
    compopt -o nospace 2>/dev/null
    read -ra words < <(_whorl_table settings)
    _whorl_offer "$setting" "${words[@]}"
  fi
}

# Fills `typed` with the words up to the cursor, of which bash has split some at '=' and ':'.
_whorl_join_words() {
  local word joining=
  for word in "${COMP_WORDS[@]:1:COMP_CWORD}"; do
    if [[ ($word == [=:] || $joining) && ${#typed[@]} -gt 0 ]]; then
      typed[${#typed[@]} - 1]+=$word
    else
      typed+=("$word")
    fi
    joining=
    [[ $word == [=:] ]] && joining=yes
  done
}

_whorl() {
  local typed=() words kind='' operands=0 word
  COMPREPLY=()
  _whorl_join_words
  local command=${typed[0]} current=${typed[${#typed[@]} - 1]}
  if ((${#typed[@]} == 1)); then
    read -ra words < <(_whorl_table commands)
    _whorl_offer "$current" "${words[@]}"
    return
  fi
  for word in "${typed[@]:1:${#typed[@]}-2}"; do
    if [[ $kind ]]; then
      kind=
    elif [[ $word == -* ]]; then
      kind=$(_whorl_table "$command $word")
    else
      operands=$((operands + 1))
    fi
  done
  [[ $kind || $current == -* ]] || kind=$(_whorl_table "$command $operands")
  case $kind in
  '')
    read -ra words < <(_whorl_table "$command")
    _whorl_offer "$current" "${words[@]}"
    ;;
  setting) _whorl_offer_setting "$current" ;;
  directory) _whorl_offer_paths -d -- "$current" ;;
  file) _whorl_offer_paths -f -- "$current" ;;
  case)
    _whorl_offer_installed "$current" cases .ini
    _whorl_offer_paths -o plusdirs -f -X '!*.[im][ns][ih]' -- "$current"
    ;;
  script)
    _whorl_offer_installed "$current" catalyst_scripts .py
    _whorl_offer_paths -o plusdirs -f -X '!*.py' -- "$current"
    ;;
  esac
}

complete -F _whorl whorl

