---
- name: Run the advisor
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Serve the page until it is stopped
      cloister.vne.advisor:
        site: "{{ lookup('cloister.vne.site') }}"
        port: "{{ vne_port | default(omit) }}"
      register: vne_advisor

    - name: Show what was done
      ansible.builtin.debug:
        msg: "{{ vne_advisor.summary }}"
