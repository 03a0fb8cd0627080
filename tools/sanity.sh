#!/usr/bin/env bash
# ansible-test wants the collection in a real ansible_collections folder, and writes there, so it gets a copy.
set -euo pipefail

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
copy=$root/ansible_collections/cloister/vne
mkdir -p "$copy"
cd "$(dirname "$0")/.."
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$copy"
cd "$copy"
version=$(python -c 'import sys; print(*sys.version_info[:2], sep=".")')
ANSIBLE_COLLECTIONS_PATH=$root ansible-test sanity --python "$version" "$@" </dev/null
