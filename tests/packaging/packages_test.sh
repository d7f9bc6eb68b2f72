#!/usr/bin/env bash
# Makes a build's Debian packages, and checks what each holds and needs.
#   packages_test.sh CPACK BUILD_FOLDER
set -euo pipefail
command -v dpkg-deb >/dev/null || { echo "skipped: dpkg-deb is not installed" && exit 77; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# Finding the libraries' packages, and compressing, would take most of a minute.
"$1" --config "$2/CPackConfig.cmake" -D CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF -D CPACK_DEBIAN_COMPRESSION_TYPE=none

files_of() { dpkg-deb --fsys-tarfile "$1"_*.deb | tar -t | grep -v '/$'; }
needs_of() { dpkg-deb --field "$1"_*.deb Depends | sed 's/ ([^)]*)//g'; }
expect() {
  [[ $2 == "$3" ]] || {
    printf '%s:\n%s\ninstead of:\n%s\n' "$@"
    exit 1
  }
}

for pair in sender:send receiver:recv lab:lab; do
  package=airpane-${pair%:*} program=airpane-${pair#*:}
  expect "the programs of $package" "$(files_of "$package" | grep /bin/)" "./usr/bin/$program"
  expect "the number of its manual pages, completions and licences" \
    "$(files_of "$package" | grep -cE "/man1/$program|completions[^/]*/_?$program|site-functions/_$program|/copyright")" 5
done
expect "the receiver's unit" "$(files_of airpane-receiver | grep systemd)" ./usr/share/systemd/user/airpane-recv.service
expect "files in two packages" "$(for package in airpane{,-sender,-receiver,-lab}; do files_of "$package"; done | sort | uniq -d)" ""
expect "what airpane needs" "$(needs_of airpane)" "airpane-sender, airpane-receiver, airpane-lab"
expect "what the sender needs" "$(needs_of airpane-sender)" ""
expect "what the receiver needs" "$(needs_of airpane-receiver)" \
  "fonts-dejavu-core, libdecor-0-plugin-1-cairo | libdecor-0-plugin-1-gtk"
