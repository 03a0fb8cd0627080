---
- name: Deploy
  ansible.builtin.import_playbook: cloister.vne.deploy
