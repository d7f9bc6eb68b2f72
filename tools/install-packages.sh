#!/usr/bin/env bash
# Installs what is missing of the lists in tools/packages. On systems other than Debian, it names them.
#   tools/install-packages.sh LIST...    such as: build test
set -euo pipefail
cd "$(dirname "$0")/packages"

wanted=()
for list in "$@"; do
  [[ -f $list.txt ]] || {
    echo "there is no package list named '$list'" >&2
    exit 2
  }
  mapfile -t -O "${#wanted[@]}" wanted < <(grep -vE '^(#|$)' "$list.txt")
done

missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

if ! grep -qsx 'ID=debian' /etc/os-release; then
  echo "airpane needs these packages, by their Debian names; install any that your system lacks:" >&2
  echo "  ${missing[*]}" >&2
  exit 0
fi

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null || { [[ ! -t 0 ]] && ! sudo -n true 2>/dev/null; }; then
    echo "Some packages are missing, and only root can install them:" >&2
    echo "  apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 0
  fi
  as_root=(sudo)
fi

# Turns apt's status lines into one line for each tenth of the work.
show_progress() {
  local line step shown=
  while read -r line; do
    if [[ $line =~ ^(dl|pm)status:.*:([0-9]+)\.[0-9]+: ]]; then
      [[ ${BASH_REMATCH[1]} == dl ]] && step=downloading || step=installing
      step="$step: $((BASH_REMATCH[2] / 10 * 10))%"
      [[ $step == "$shown" ]] || echo "  $step"
      shown=$step
    elif [[ $line == "Need to get"* || $line == "After this operation"* ]]; then
      echo "$line"
    fi
  done
}

echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq >&2
# apt closes its status descriptor for the packages' scripts, so that cannot be their stdout. sudo passes on no
# other, so a shell opens one.
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive LC_ALL=C sh -c 'exec "$@" 3>&1' - \
  apt-get install -y -q --no-install-recommends -o APT::Status-Fd=3 "${missing[@]}" | show_progress >&2
