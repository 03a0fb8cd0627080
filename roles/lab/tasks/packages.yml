---
- name: Find the packages that are missing
  ansible.builtin.set_fact:
    __lab_missing: "{{ __lab_packages | list | difference(installed) | sort if may_install else [] }}"
  vars:
    listing: dpkg-query --show --showformat '${db:Status-Status} ${Package}\n'
    installed: "{{ lookup('ansible.builtin.pipe', listing) | regex_findall('(?m)^installed (.+)$') }}"
    # Otherwise the lab module says what it needs.
    may_install: "{{ '/usr/bin/dpkg-query' is file and lookup('ansible.builtin.pipe', 'id -u') == '0' }}"
  changed_when: ansible_check_mode and __lab_missing | length > 0

- name: Install them
  ansible.builtin.include_tasks: install.yml
  when: not ansible_check_mode and __lab_missing | length > 0
