# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
module: lab
short_description: Build a site's substrate on this machine, or remove it
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Makes each router a set of namespaces with its own Open vSwitch, each link a veth pair, and each subnet a host.
  - Writes C(lab/inventory.yml) and C(lab/nodes.json) in the site. The routers stay empty until they are deployed.
  - A running lab is changed only where it differs from the site.
  - Runs on the controller, as root. The role C(cloister.vne.lab) also installs the packages that it needs.
extends_documentation_fragment:
  - cloister.vne.common.site
  - cloister.vne.common.writes
options:
  state:
    description:
      - V(present) needs a planned site.
      - V(absent) ends every process on the lab's nodes. It works even if the site is broken or gone.
    type: str
    choices: [present, absent]
    default: present
"""

EXAMPLES = r"""
- name: Build the lab
  cloister.vne.lab:
    site: /srv/backbone

- name: Remove the lab
  cloister.vne.lab:
    site: /srv/backbone
    state: absent
"""

RETURN = r"""
summary:
  description: What the lab holds now, and what to do next.
  type: list
  elements: str
  returned: success
"""
