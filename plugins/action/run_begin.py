# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

import multiprocessing
import os
import tempfile
from pathlib import Path
from typing import Any

from ansible import constants

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.deployment.beginning import Hosts, begin_deploy, begin_status, begin_teardown


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        # Ansible removes its own folder when the playbook ends.
        folder = Path(tempfile.mkdtemp(prefix="cloister-run-", dir=constants.DEFAULT_LOCAL_TMP))
        playbook = multiprocessing.parent_process()
        common = folder, Path(arguments["site"]), self._hosts(), (playbook and playbook.pid) or os.getppid()
        if arguments["purpose"] == "deploy":
            begin_deploy(*common, arguments["rotate_keys"])
        else:
            {"status": begin_status, "teardown": begin_teardown}[arguments["purpose"]](*common)
        return {"run": str(folder)}

    def _hosts(self) -> Hosts:
        variables = self.task_vars
        play, alive, batch = (list(variables[f"ansible_play_{name}"]) for name in ("hosts_all", "hosts", "batch"))
        return Hosts(list(variables["groups"]["all"]), play, batch, is_serial=len(batch) < len(alive))
