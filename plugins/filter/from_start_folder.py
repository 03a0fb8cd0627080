# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
name: from_start_folder
short_description: Make a path absolute, from the folder where the command was typed
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Ansible reads a relative path from the playbook's folder, which for a collection's playbook is not the user's.
options:
  _input:
    description: A path. An empty one stays empty.
    type: str
    required: true
"""

EXAMPLES = r"""
- name: Write the report where the user asked
  cloister.vne.report:
    site: "{{ lookup('cloister.vne.site') }}"
    out: "{{ vne_out | cloister.vne.from_start_folder }}"
"""

RETURN = r"""
_value:
  description: The absolute path.
  type: str
"""

from collections.abc import Callable

from ..plugin_utils.start_folder import from_start_folder


class FilterModule:
    def filters(self) -> dict[str, Callable[[str], str]]:
        return {"from_start_folder": from_start_folder}
