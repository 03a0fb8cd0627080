# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.lab.building import bring_up, take_down
from ..plugin_utils.lab.layout import layout_of
from ..plugin_utils.lab.machine import require_root
from ..plugin_utils.planning.current import load_planned_site


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        site = Path(arguments["site"])
        if arguments["state"] == "absent":
            changes = take_down(site, self.check_mode)
            summary = [f"Removed the lab of {site}." if changes else f"No lab runs for {site}."]
        else:
            require_root()
            planned = load_planned_site(site)
            layout = layout_of(planned)
            changes = bring_up(site, layout, self.check_mode)
            links = planned.substrate.links
            summary = [
                f"The lab is up. Routers: {len(layout.routers)}, links: {len(links)}, hosts: {len(layout.hosts)}.",
                f"Deploy it: ansible-playbook -i {shlex.quote(str(site / 'lab/inventory.yml'))} cloister.vne.deploy",
            ]
        if changes and self.check_mode:
            summary = [f"Would {change}." for change in changes]
        return {"changed": bool(changes), "summary": summary, "diff": {"prepared": "\n".join(changes)}}
