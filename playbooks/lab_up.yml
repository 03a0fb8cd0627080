---
- name: Build the site's substrate on this machine
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Run the lab role
      ansible.builtin.import_role:
        name: cloister.vne.lab
