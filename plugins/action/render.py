from __future__ import annotations

from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.planning.commands import render_site


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        return render_site(Path(arguments["site"]), check=self.check_mode, diff=self.diff_mode)
