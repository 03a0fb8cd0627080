---
galaxy_info:
  author: The Cloister maintainers
  description: Make the routers match a site's rendered files
  license: GPL-3.0-or-later
  min_ansible_version: "2.19"
  platforms:
    - name: Debian
      versions: [bookworm]
dependencies: []
