---
- name: Look for drift
  ansible.builtin.import_playbook: cloister.vne.status

- name: Test with real packets
  ansible.builtin.import_playbook: cloister.vne.lab_check

- name: Require that the packets showed something
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Find both cleartext and ESP in transit
      ansible.builtin.assert:
        that:
          - __lab_checked.summary | select('search', 'ok +in transit +readable') | length == 2
          - __lab_checked.summary | select('search', 'ok +in transit +[0-9]+ ESP') | length == 2
          - __lab_checked.summary | select('search', 'ok +TCP') | length == 4
        quiet: true
