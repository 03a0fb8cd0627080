---
- name: Tear down
  ansible.builtin.import_playbook: cloister.vne.teardown

- name: Require empty routers
  hosts: cloister_lab
  gather_facts: false
  tasks:
    - name: Find no bridge, gateway, charon or state
      ansible.builtin.shell: ovs-vsctl list-br; ip netns list; pgrep charon; find /var/lib/cloister; true
      register: left
      changed_when: false
      failed_when: left.stdout | length > 0
