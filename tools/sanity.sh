#!/usr/bin/env bash
# Runs `ansible-test sanity` on a copy, as it wants a real ansible_collections folder and writes there.
set -euo pipefail
cd "$(dirname "$0")/.."

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
copy=$root/ansible_collections/cloister/vne
mkdir -p "$copy"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$copy"

# It downloads a script to install pip unless its cache holds one. It gets ours, in a home folder of its own.
home=${XDG_CACHE_HOME:-$HOME/.cache}/cloister/sanity
mkdir -p "$home/.ansible/test/cache"
ln -sfn "${XDG_CONFIG_HOME:-$HOME/.config}" "$home/.config"
requirements=$(python -c 'import ansible_test; print(*ansible_test.__path__)')/_internal/python_requirements.py
pip_version=$(sed -n "s/^ *pip='\([0-9.]*\)',$/\1/p" "$requirements" | head -n 1)
cp tools/bootstrap_pip.py "$home/.ansible/test/cache/get_pip_${pip_version//./_}.py"

cd "$copy"
version=$(python -c 'import sys; print(*sys.version_info[:2], sep=".")')
HOME=$home ANSIBLE_COLLECTIONS_PATH=$root ansible-test sanity --python "$version" "$@" </dev/null
