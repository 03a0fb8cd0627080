---
- name: Set the router up
  ansible.builtin.include_role:
    name: cloister.vne.router_setup
  vars:
    router_setup_packages: "{{ __deploy_survey.missing_packages }}"

- name: Survey again
  ansible.builtin.import_tasks: survey.yml
