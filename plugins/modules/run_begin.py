# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
module: run_begin
short_description: Begin a deploy, a status check or a teardown
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Reads the site once for all routers, and settles which hosts take part. Call it with C(run_once), then
    M(cloister.vne.router) for each step, then M(cloister.vne.run_end). The roles C(deploy), C(status) and C(teardown)
    do just that.
  - For a deploy it refuses a C(rendered/) that is out of step with the intent or fails verification, and a play that
    leaves out a router.
  - Runs on the controller, and contacts no host.
extends_documentation_fragment:
  - cloister.vne.common.site
  - cloister.vne.common.reads
options:
  purpose:
    description: What the run is for.
    type: str
    choices: [deploy, status, teardown]
    required: true
  rotate_keys:
    description: For a deploy, V(true) to give every encrypting gateway a new key, or the networks that get new keys.
    type: raw
    default: false
"""

EXAMPLES = r"""
- name: Read and verify the site
  cloister.vne.run_begin:
    site: /srv/backbone
    purpose: deploy
  run_once: true
  register: begun
"""

RETURN = r"""
run:
  description: Names this run to the other two modules. It lasts as long as the playbook.
  returned: success
  type: str
"""
