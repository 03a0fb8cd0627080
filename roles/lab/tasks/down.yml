---
- name: Remove the lab
  cloister.vne.lab:
    site: "{{ lookup('cloister.vne.site') }}"
    state: absent
  register: __lab_removed

- name: Show what is left
  ansible.builtin.debug:
    msg: "{{ __lab_removed.summary }}"
