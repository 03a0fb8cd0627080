---
galaxy_info:
  author: The Cloister maintainers
  description: Build a site's substrate on this machine, test it with real packets, and remove it
  license: GPL-3.0-or-later
  min_ansible_version: "2.19"
  platforms:
    - name: Debian
      versions: [bookworm]
dependencies: []
