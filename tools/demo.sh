#!/usr/bin/env bash
# Plans a copy of the example, and with root deploys it to the lab and tests it with real packets.
set -euo pipefail

site=$(mktemp -d -t cloister-demo.XXXXXX)
cp -r "$(dirname "$0")"/../examples/abilene/{inventory.yml,intent} "$site"
export ANSIBLE_DISPLAY_SKIPPED_HOSTS=false
export PYTHONWARNINGS='ignore:DSA is deprecated'  # ansible-core 2.19 sets this off in newer cryptography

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

# teardown also takes back what deploy added to this machine's AppArmor profiles, which the lab's routers share.
clean_up() {
    echo "Taking the lab down"
    play lab/inventory.yml teardown >/dev/null 2>&1 || true
    play inventory.yml lab_down >/dev/null
    rm -rf "$site"
}

trap clean_up EXIT
play inventory.yml lab_up
play lab/inventory.yml deploy
play lab/inventory.yml lab_check
