# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
name: site
short_description: The site's folder
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Gives C(vne_site), or else the folder of the first inventory, as an absolute path.
options:
  site:
    description: The site's folder. A relative path starts where the command was typed.
    type: str
    vars:
      - name: vne_site
"""

EXAMPLES = r"""
- name: Plan the site that the inventory belongs to
  cloister.vne.plan:
    site: "{{ lookup('cloister.vne.site') }}"
"""

RETURN = r"""
_raw:
  description: The absolute path.
  type: list
  elements: str
"""

import os
from typing import Any

from ansible.errors import AnsibleError
from ansible.plugins.lookup import LookupBase

from ..plugin_utils.start_folder import from_start_folder


class LookupModule(LookupBase):
    def run(self, terms: list[str], variables: dict[str, Any] | None = None, **kwargs: Any) -> list[str]:
        self.set_options(var_options=variables, direct=kwargs)
        site = self.get_option("site")
        if site:
            return [from_start_folder(self._templar.template(site))]
        for source in (variables or {}).get("ansible_inventory_sources", []):
            if os.path.isdir(source):
                return [from_start_folder(source)]
            # import_topology runs before its inventory exists.
            if os.path.isfile(source) or source.endswith((".yml", ".yaml", ".ini", ".json")):
                return [os.path.dirname(from_start_folder(source))]
        raise AnsibleError("no site is named; pass -i SITE/inventory.yml, or -e vne_site=SITE")
