---
- name: Import a topology
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Ask for the topology file
      ansible.builtin.fail:
        msg: No topology is named; pass -e vne_topology=FILE.
      when: not vne_topology | default('')

    - name: Write the substrate and the inventory
      cloister.vne.import_topology:
        site: "{{ lookup('cloister.vne.site') }}"
        topology: "{{ vne_topology | cloister.vne.from_start_folder }}"
        default_rate: "{{ vne_default_rate | default(omit) }}"
        overwrite: "{{ vne_overwrite | default(omit) }}"
      register: vne_imported

    - name: Show what was imported and assumed
      ansible.builtin.debug:
        msg: "{{ vne_imported.summary }}"
