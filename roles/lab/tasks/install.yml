---
- name: Install packages without starting their services
  ansible.builtin.apt:
    name: "{{ __lab_missing }}"
    update_cache: true
    install_recommends: false
    fail_on_autoremove: true
    policy_rc_d: 101
    lock_timeout: 300

# Only the services of packages that were missing: one that the machine had before is its owner's.
- name: Keep those services from starting at boot  # noqa: command-instead-of-module (the module needs systemd running)
  ansible.builtin.command:
    argv: [systemctl, disable, "{{ item }}"]
  loop: "{{ __lab_missing | map('extract', __lab_packages) | flatten }}"
  when: "'/bin/systemctl' is file"
  changed_when: true
