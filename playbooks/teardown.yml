---
- name: Remove all that deploy made
  # localhost is no router. It is here to sum up, even if every router fails.
  hosts: localhost:all
  gather_facts: false
  strategy: linear
  become: true
  roles:
    - cloister.vne.teardown
