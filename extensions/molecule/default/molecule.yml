---
# Drives the lab with a copy of the example site. The checkout must be on ANSIBLE_COLLECTIONS_PATH, as under `make test`.
prerun: false
driver:
  name: default
ansible:
  cfg:
    defaults:
      callback_result_format: yaml
  executor:
    backend: ansible-playbook
    args:
      ansible_playbook:
        - --inventory=${MOLECULE_EPHEMERAL_DIRECTORY}/site/lab/inventory.yml
        - --extra-vars=vne_site=${MOLECULE_EPHEMERAL_DIRECTORY}/site
scenario:
  test_sequence:
    - destroy
    - create
    - converge
    - idempotence
    - verify
    - side_effect
    - destroy
