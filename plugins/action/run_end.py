# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.deployment.outcome import deploy_outcome, teardown_outcome
from ..plugin_utils.deployment.run import Run
from ..plugin_utils.deployment.status import status_outcome
from ..plugin_utils.files import write_atomically


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        run = Run(Path(arguments["run"]))
        if run.charter.purpose != "status":
            return {"deploy": deploy_outcome, "teardown": teardown_outcome}[run.charter.purpose](run, self.check_mode)
        outcome = status_outcome(run)
        if arguments["out"] and not self.check_mode:
            write_atomically(Path(arguments["out"]), json.dumps(outcome["status"], indent=2) + "\n")
        return outcome
