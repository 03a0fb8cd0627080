from __future__ import annotations

from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.intent.report import counted
from ..plugin_utils.intent.validation import load_site


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        intent, _placements = load_site(Path(arguments["site"]), arguments["allow_empty"])
        for note in intent.notes:
            self.warn(note)
        parts = {"router": intent.substrate.routers, "link": intent.substrate.links, "network": intent.networks}
        sizes = ", ".join(counted(len(found), noun) for noun, found in parts.items())
        return {"summary": [f"The intent is valid: {sizes}."], "networks": list(intent.networks)}
