---
- name: Remove the lab
  ansible.builtin.import_playbook: cloister.vne.lab_down

- name: Remove the copy of the example
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Remove its folder
      ansible.builtin.file:
        path: "{{ vne_site }}"
        state: absent
