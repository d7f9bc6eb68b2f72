#!/usr/bin/env bash
# Runs the README's two commands in a clean Debian 13 root, as an ordinary user who may use sudo, so that
# they install their own packages. It needs root.
#   tools/test-debian13.sh [CTEST_FLAG...]
# KEEP_ROOTS=1 runs in the last run's root, with what that has installed and built.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/guest/roots.sh

# Terminals and shared memory are mounted in the command's own namespace.
as_user() {
  step "$*"
  # shellcheck disable=SC2016 # the inner shell expands it
  in_root debian13 sh -c 'mount -t devpts -o ptmxmode=666 devpts /dev/pts && mount -t tmpfs tmpfs /dev/shm &&
    cd /home/user/airpane && exec setpriv --reuid user --regid user --init-groups --reset-env "$@"' - \
    env ${http_proxy:+"http_proxy=$http_proxy"} "$@"
}

require_debian_root
tools/install-packages.sh roots
[[ -n ${KEEP_ROOTS:-} ]] || rm -rf --one-file-system "$roots/debian13"
if [[ ! -d $roots/debian13 ]]; then
  step "making the root"
  suite=trixie bootstrap debian13 --include=sudo
  in_root debian13 useradd --create-home user
  printf 'Defaults env_keep += http_proxy\nuser ALL=NOPASSWD: ALL\n' >"$roots/debian13/etc/sudoers.d/user"
  printf '127.0.0.1 localhost %s\n::1 localhost\n' "$HOSTNAME" >"$roots/debian13/etc/hosts"
fi
copy_sources debian13 /home/user/airpane
in_root debian13 chown -R user: /home/user

as_user tools/demo.sh
as_user tools/test.sh "$@"
step "passed"
