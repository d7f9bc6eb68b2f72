#!/usr/bin/env bash
# Installs a build under a scratch prefix, and tries what it put there in the real shells and checkers.
#   installation_test.sh CMAKE BUILD_FOLDER
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
for tool in zsh fish mandoc desktop-file-validate; do
  command -v "$tool" >/dev/null || { echo "skipped: $tool is not installed" && exit 77; }
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix="$scratch/my 100% apps"
share=$prefix/share
"$1" --install "$2" --prefix "$prefix" >/dev/null
export PATH=$prefix/bin:$PATH HOME=$scratch LC_ALL=C.UTF-8
unset XDG_{CONFIG,DATA,CACHE}_HOME
mkdir "$scratch/work"
cd "$scratch/work"
touch film.mp4

# expect WHAT TEXT WORD...: each word is somewhere in the text.
expect() {
  local word
  for word in "${@:3}"; do
    [[ $2 =~ (^|[^a-z-])"$word"([^a-z-]|$) ]] || {
      printf '%s lacks %s:\n%s\n' "$1" "$word" "$2"
      exit 1
    }
  done
}

# Each prints what its shell offers after each line.
offers_bash() {
  local line
  for line in "$@"; do
    read -ra COMP_WORDS <<<"$line"
    [[ $line != *' ' ]] || COMP_WORDS+=('')
    COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    # shellcheck disable=SC1090 # the build makes it
    source "$share/bash-completion/completions/${COMP_WORDS[0]}"
    "_${COMP_WORDS[0]}"
    echo "${COMPREPLY[*]}"
  done
}
offers_zsh() { TERM=vt100 zsh -f "$here/complete.zsh" "$share/zsh/site-functions" "$@" | sed 's/\x1b\[[0-9;]*[a-zA-Z]//g; s/\x00//g'; }
offers_fish() {
  # shellcheck disable=SC2016 # fish expands it
  fish --no-config -c 'set fish_complete_path $argv[1]; for line in $argv[2..]; complete -C $line; end' \
    "$share/fish/vendor_completions.d" "$@"
}

flags_in_help() { "$@" --help | sed -nE 's/^ +(-[a-z], *)?(--[a-z0-9-]+).*/\2/p'; }

mapfile -t subcommands < <(airpane-lab --help | sed -nE '/^Subcommands/I,$ s/^  ([a-z]+) .*/\1/p')
expect "airpane-lab --help" "${subcommands[*]}" encode report
lines=()
every_flag=()
for command in airpane-send airpane-recv "${subcommands[@]/#/airpane-lab }"; do
  # shellcheck disable=SC2086 # a program and its subcommand
  mapfile -t flags < <(flags_in_help $command)
  expect "$command --help" "${flags[*]}" --verbose
  page=$share/man/man1/${command% *}.1.gz
  mandoc -Tlint -Werror "$page"
  expect "the manual page of $command" "$(mandoc -Tascii -Owidth=400 "$page" | sed 's/.\x08//g')" "${flags[@]}"
  lines+=("$command --")
  every_flag+=("${flags[@]}")
done

# The examples are written by hand.
mapfile -t used < <(sed '/^systemctl/d; s/\\-/-/g' "$here"/../../packaging/{man/*,*.desktop,*.service.in} |
  grep -oE -- '--[a-z][a-z0-9-]+')
expect "the programs' flags" "${every_flag[*]}" "${used[@]}"

lines+=('airpane-lab ' 'airpane-recv --renderer c' 'airpane-send --source fi' 'airpane-lab link --channel 6')
for shell in bash zsh fish; do
  expect "$shell's completion" "$("offers_$shell" "${lines[@]}")" "${every_flag[@]}" "${subcommands[@]}" cpu film.mp4 60ghz
done

desktop-file-validate "$share"/applications/airpane-{send,recv}.desktop
for entry in "$share"/applications/*; do
  [[ -s $share/icons/hicolor/scalable/apps/$(sed -n 's/^Icon=//p' "$entry").svg ]]
done
unit=$share/systemd/user/airpane-recv.service
expect "the systemd unit" "$(<"$unit")" "\"$scratch/my 100%% apps/bin/airpane-recv\""
if command -v systemd-analyze >/dev/null; then
  XDG_RUNTIME_DIR=$scratch systemd-analyze --user --man=no --generators=no verify "$unit"
fi
