#!/usr/bin/env bash
# Runs a command with the checkout as the installed collection, after setting up whatever that takes.
#
#   tools/environment.sh user|developer COMMAND...
#
# Everything is kept under ~/.cache/cloister, so the checkout stays clean. PYTHON chooses the interpreter.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/cloister
python=${PYTHON:-python3}
kind=$1
shift

fingerprint() { sha256sum | cut -c1-12; }

install_missing() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    if [ ${#missing[@]} -eq 0 ]; then
        return
    elif [ "$(id -u)" -ne 0 ]; then
        echo "Debian packages are missing. Run: sudo apt-get install ${missing[*]}" >&2
        return 1
    fi
    apt-get update -q
    DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
}

"$python" -c 'import ensurepip' 2>/dev/null || install_missing python3 python3-venv

if [ "$kind" = developer ]; then
    # Without root, the tests that need these are skipped.
    install_missing chromium fonts-dejavu-core git shellcheck || [ -z "${CI:-}" ]
    requirements=(-r "$checkout/requirements-dev.txt")
else
    requirements=(ansible-core -r "$checkout/requirements.txt")
fi

venv=$cache/$kind-$({ "$python" -c 'import sys; print(sys.base_prefix, sys.version)'; cat "$checkout"/requirements*.txt; } | fingerprint)
if [ ! -e "$venv/complete" ]; then
    echo "Installing Python packages into $venv" >&2
    "$python" -m venv --clear "$venv"
    "$venv/bin/pip" install --quiet "${requirements[@]}"
    touch "$venv/complete"
fi

collections=$cache/collections-$(echo "$checkout" | fingerprint)
mkdir -p "$collections/ansible_collections/cloister"
ln -sfn "$checkout" "$collections/ansible_collections/cloister/vne"

# Ansible refuses to start in a locale that is not UTF-8, which is what a bare machine has.
[ "$(locale charmap 2>/dev/null)" = UTF-8 ] || export LC_ALL=C.UTF-8
export PATH=$venv/bin:$PATH:/usr/sbin:/sbin ANSIBLE_COLLECTIONS_PATH=$collections
export PYTHONDONTWRITEBYTECODE=1 MYPY_CACHE_DIR=$collections/mypy RUFF_CACHE_DIR=$collections/ruff
exec "$@"
