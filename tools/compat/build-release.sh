#!/usr/bin/env bash
# Builds a release's programs from git, once, and prints the folder that holds them.
#   tools/compat/build-release.sh COMMIT [CMAKE_FLAG...]
# They are kept in $AIRPANE_RELEASE_CACHE (default: build-releases).
set -euo pipefail
cd "$(dirname "$0")/../.."

release=${1:?name a commit of tools/compat/releases.txt}
folder=$(realpath -m "${AIRPANE_RELEASE_CACHE:-build-releases}/$release")

if [[ ! -d $folder/bin ]]; then
  if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "release $release is not in this clone's history; try: git fetch --unshallow" >&2
    exit 1
  fi
  echo "Building release $release, which takes a few minutes the first time" >&2
  rm -rf "$folder/source"
  mkdir -p "$folder/source"
  git archive "$release" | tar -x -C "$folder/source"
  "$folder/source/tools/build.sh" "${@:2}" >&2
  # The last step, so that a build that was cut short is never taken for a whole one.
  mv "$folder/source/build/bin" "$folder/bin"
  rm -rf "$folder/source"
fi
echo "$folder/bin"
