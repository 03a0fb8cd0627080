# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
module: render
short_description: Render flows, meters, gateways and tunnels
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Writes C(rendered/) from the intent and C(placements/), once the text is verified.
  - Fails if the placements are out of step with the intent.
  - Runs on the controller, and contacts no host.
extends_documentation_fragment:
  - cloister.vne.common.site
  - cloister.vne.common.writes
"""

EXAMPLES = r"""
- name: Render flows, meters, gateways and tunnels
  cloister.vne.render:
    site: /srv/backbone
"""

RETURN = r"""
files:
  description: The files that changed, or would, from the site's folder.
  returned: success
  type: list
  elements: str
summary:
  description: What was done, as lines for people.
  returned: success
  type: list
  elements: str
mistakes:
  description: Each mistake or refusal, as C(file:line) and its text.
  returned: when there are any
  type: list
  elements: str
"""
