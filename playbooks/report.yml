---
- name: Report on the site
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Write the report
      cloister.vne.report:
        site: "{{ lookup('cloister.vne.site') }}"
        out: "{{ vne_out | default('') | cloister.vne.from_start_folder or omit }}"
      register: vne_report

    - name: Show where it is
      ansible.builtin.debug:
        msg: "{{ vne_report.summary }}"
