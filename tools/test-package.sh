#!/usr/bin/env bash
# Checks installation in clean Debian 12 roots, by the steps of docker/Dockerfile. It needs root.
#   tools/test-package.sh           clones HEAD, builds and installs it, and then checks its package
#   tools/test-package.sh FILE.deb  checks only that package
# KEEP_ROOTS=1 builds in the last run's root, whose packages are already installed.
set -euo pipefail
package=${1:+$(realpath -e "$1")}
cd "$(dirname "$0")/.."
source tools/guest/roots.sh

# check_installed ROOT PREFIX
check_installed() {
  local file
  for file in man/man1/airpane-{send,recv,lab}.1.gz bash-completion/completions/airpane-send \
    fish/vendor_completions.d/airpane-send.fish applications/airpane-recv.desktop doc/airpane/copyright; do
    [[ -s $roots/$1$2/share/$file ]] || fail "$2/share/$file was not installed"
  done
  grep -qF "\"$2/bin/airpane-recv\"" "$roots/$1$2/share/systemd/user/airpane-recv.service" ||
    fail "the systemd unit does not run $2/bin/airpane-recv"
  step "streaming as an ordinary user, from $2/bin"
  install -m 755 tools/guest/stream-check.sh "$roots/$1/opt/"
  (
    export roots
    export -f in_root
    # shellcheck disable=SC2016 # the inner shell expands it
    unshare --net bash -c 'ip link set lo up && in_root "$@"' - \
      "$1" setpriv --reuid nobody --regid nogroup --clear-groups /opt/stream-check.sh
  )
}

require_debian_root
tools/install-packages.sh roots
rm -rf --one-file-system "$roots"/{clone,image}
context=$PWD

if [[ -n $package ]]; then
  copy_clean_root build
  cp "$package" "$roots/build/airpane.deb"
else
  step "building a clone"
  [[ -n ${KEEP_ROOTS:-} ]] || rm -rf --one-file-system "$roots/build"
  copy_clean_root build
  rm -rf "$roots/build/src"
  context=$roots/clone
  git clone --quiet "file://$PWD" "$context"
  run_stage 1 build "$context"
  in_root build cmake --install /src/build >/dev/null
  check_installed build /usr/local
fi

step "installing the package"
copy_clean_root image
run_stage 2 image "$context"
check_installed image /usr

step "removing the package"
in_root image dpkg --purge airpane
left=$(find "$roots/image"/{etc,usr} -iname '*airpane*')
[[ -z $left ]] || fail "removal left $left"
step "passed"
