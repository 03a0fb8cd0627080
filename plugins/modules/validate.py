# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
module: validate
short_description: Report every mistake in a site's intent
version_added: 0.1.0
description:
  - Checks C(intent/) against the schemas, and makes the checks that span values and files, such as unknown names,
    a port or VLAN used twice, overlapping prefixes and a disconnected network.
  - Checks the form of the files in C(placements/). Whether the networks fit is for M(cloister.vne.plan) to say.
  - Fails with all the mistakes at once, each with its file, its line and how to mend it.
  - Warns of what is no mistake but may be a surprise, such as a file that is not read.
  - Runs on the controller and contacts no host.
author: The Cloister maintainers (!UNKNOWN)
extends_documentation_fragment:
  - cloister.vne.common.site
  - cloister.vne.common.reads
options:
  allow_empty:
    description: Accept a site that has placements but no network in C(intent/networks), which removes every tenant.
    type: bool
    default: false
"""

EXAMPLES = r"""
- name: Check the site beside the inventory
  cloister.vne.validate:
    site: "{{ lookup('cloister.vne.site') }}"
"""

RETURN = r"""
summary:
  description: What the site holds, as lines to print.
  returned: success
  type: list
  elements: str
  sample: ["The intent is valid: 3 routers, 2 links, 1 network."]
networks:
  description: The names of the site's networks.
  returned: success
  type: list
  elements: str
  sample: [acme]
mistakes:
  description: Every mistake, in order of file and line.
  returned: when there are mistakes
  type: list
  elements: str
  sample: ["intent/networks/acme.yml:2: unknown key 'encyption'; did you mean 'encryption'?"]
"""
