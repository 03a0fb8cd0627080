---
galaxy_info:
  author: The Cloister maintainers
  description: Report drift, tunnels and meter counters
  license: GPL-3.0-or-later
  min_ansible_version: "2.19"
  platforms:
    - name: Debian
      versions: [bookworm]
dependencies: []
