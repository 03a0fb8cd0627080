# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.lab.checking import check_lab
from ..plugin_utils.planning.current import load_planned_site


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        site = Path(arguments["site"])
        return {"summary": check_lab(site, load_planned_site(site), self.show_if_slow)}
