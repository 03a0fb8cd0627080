#!/usr/bin/env bash
# Plans the examples on the newest ansible-core and PuLP, which need a newer Python than Debian 12 has.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" != --inside ]; then
    shopt -s nullglob
    for python in python3.15 python3.14 python3.13 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[3-9]*/bin/python; do
        if "$python" -c 'import ensurepip' 2>/dev/null; then
            PYTHON=$python exec tools/environment.sh user tools/newest.sh --inside
        fi
    done
    echo "No Python 3.13 or later is installed, so the newest ansible-core and PuLP were not tried."
    exit
fi

pip list 2>/dev/null | grep -iE '^(ansible-core|pulp) '
site=$(mktemp -d)
trap 'rm -rf "$site"' EXIT
for example in examples/*/; do
    for solver in ilp auto; do
        rm -rf "${site:?}"/*
        cp -r "$example"/{inventory.yml,intent} "$site"
        ansible-playbook -i "$site/inventory.yml" cloister.vne.plan -e vne_solver=$solver </dev/null
    done
    diff -r "$example/placements" "$site/placements"
    diff -r "$example/rendered" "$site/rendered"
done
