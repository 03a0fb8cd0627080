---
- name: Copy the example, so that the checkout stays clean
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Copy its intent, placements and rendered files  # in one step, where the copy module takes one for each file
      ansible.builtin.command:
        argv: [cp, --recursive, --no-target-directory, "{{ playbook_dir }}/../../../examples/abilene", "{{ vne_site }}"]
      changed_when: true

- name: Build the lab
  ansible.builtin.import_playbook: cloister.vne.lab_up
