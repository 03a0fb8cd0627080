---
- name: Plan the site
  hosts: localhost
  gather_facts: false
  tasks:
    - name: Validate, place, render and verify
      cloister.vne.plan:
        site: "{{ lookup('cloister.vne.site') }}"
        solver: "{{ vne_solver | default(omit) }}"
        solver_options: "{{ vne_solver_options | default(omit) }}"
        on_refusal: "{{ vne_on_refusal | default(omit) }}"
        allow_empty: "{{ vne_allow_empty | default(omit) }}"
      register: vne_plan

    - name: Show the plan
      ansible.builtin.debug:
        msg: "{{ vne_plan.summary }}"

    - name: Require that the committed files were current
      ansible.builtin.fail:
        msg: placements/ or rendered/ is out of step with the intent. Run cloister.vne.plan, and commit what it writes.
      when: vne_require_current | default(false) | bool and vne_plan is changed
