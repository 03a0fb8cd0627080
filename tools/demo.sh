#!/usr/bin/env bash
# Plans a copy of the example, and with root deploys it to the lab and tests it with real packets.
set -euo pipefail

site=$(mktemp -d -t cloister-demo.XXXXXX)
cp -r "$(dirname "$0")"/../examples/abilene/{inventory.yml,intent} "$site"
export ANSIBLE_CALLBACK_RESULT_FORMAT=yaml ANSIBLE_DISPLAY_SKIPPED_HOSTS=false

play() {
    printf '\n==== %s\n' "$2"
    ansible-playbook -i "$site/$1" "cloister.vne.$2" -e "vne_site=$site" </dev/null
}

trap 'rm -rf "$site"' EXIT
play inventory.yml plan

if [ "$(id -u)" -ne 0 ]; then
    echo "The example is planned and verified. The lab needs root, to make network namespaces and to install"
    echo "Open vSwitch and strongSwan from Debian's packages. To see real packets, run: sudo make demo"
    exit
fi

trap 'play inventory.yml lab_down && rm -rf "$site"' EXIT
play inventory.yml lab_up
play lab/inventory.yml deploy
play lab/inventory.yml lab_check
