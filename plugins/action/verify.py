from __future__ import annotations

from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.planning.current import load_planned_site, read_rendered
from ..plugin_utils.verification.proof import verify
from ..plugin_utils.verification.proof_report import proof_result


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        folder = Path(arguments["site"])
        site = load_planned_site(folder)
        return proof_result(site, verify(site, read_rendered(folder)))
