from __future__ import annotations

from pathlib import Path
from typing import Any

from ..plugin_utils.controller_action import ControllerAction
from ..plugin_utils.simulation.simulator import Simulator


class ActionModule(ControllerAction):
    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        trace, out = (Path(arguments[name]) if arguments[name] else None for name in ("trace", "out"))
        simulator = Simulator(
            trace=trace,
            workload=arguments["workload"],
            solver=arguments["solver"],
            solver_options=arguments["solver_options"],
            edge_costs=arguments["edge_costs"],
            out=out,
        )
        # A result holds measured times, so writing one always changes the file.
        if self.check_mode and out:
            return {"changed": True, "summary": [f"would replay {simulator.task}, and write {out}"]}
        totals, summary = simulator.run(self.show)
        return {"changed": out is not None, "summary": summary, "totals": totals}
