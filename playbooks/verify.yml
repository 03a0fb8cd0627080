---
- name: Verify the site
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Prove the promises from rendered/
      cloister.vne.verify:
        site: "{{ lookup('cloister.vne.site') }}"
      register: vne_verify

    - name: Show what was proved
      ansible.builtin.debug:
        msg: "{{ vne_verify.summary }}"
