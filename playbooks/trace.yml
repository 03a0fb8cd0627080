---
- name: Trace a packet
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Follow the packet through rendered/
      cloister.vne.trace:
        site: "{{ lookup('cloister.vne.site') }}"
        network: "{{ vne_network | default('') }}"
        source: "{{ vne_from | default('') }}"
        destination: "{{ vne_to | default('') }}"
      register: vne_traced

    - name: Show its way
      ansible.builtin.debug:
        msg: "{{ vne_traced.summary }}"
