"""A whole simulation, checked first and run afterwards."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..embedding.admission import solver_named
from ..embedding.request import Embedding
from ..errors import CloisterError
from ..intent.report import counted
from ..model.rates import LOAD_PER_BPS
from ..settings import require_number, settings_from
from .outputs import Outputs, summary_lines
from .progress import with_progress
from .replay import Round, replay
from .results import Document, result_document, running_means
from .trace import Trace, read_trace, trace_from_document
from .workload import Workload, generate_trace

LARGEST_EDGE_COST = 4


class Simulator:
    """Building one reads and checks every input, and writes nothing."""

    def __init__(
        self,
        *,
        trace: Path | None,
        workload: Mapping[str, Any],
        solver: str,
        solver_options: Mapping[str, Any],
        edge_costs: Sequence[float],
        out: Path | None,
    ) -> None:
        if trace and workload:
            raise CloisterError(
                "both a trace and a workload are given; give a trace to replay, or a workload to generate"
            )
        for factor in edge_costs:
            require_number("each of edge_costs", factor, 1, LARGEST_EDGE_COST)
        self._solver_name, self._solver, self._edge_costs = solver, solver_named(solver, solver_options), edge_costs
        self._generated = None if trace else generate_trace(settings_from(Workload, workload, "the workload"))
        self._trace = read_trace(trace) if trace else trace_from_document(self._generated, "the generated workload")
        self.outputs = Outputs(out) if out else None
        if self.outputs:
            self.outputs.check(trace)

    @property
    def task(self) -> str:
        requests, routers = self._trace.requests, len(self._trace.substrate.routers)
        return f"{counted(requests, 'request')} on {counted(routers, 'router')} with {self._solver_name}"

    def run(self, show: Callable[[str], None]) -> tuple[Document, list[str]]:
        """Replay and save. Returns the totals, and the same for a person to read."""
        show(f"Replaying {self.task}")
        result = {"solver": self._solver_name, **result_document(self._trace, self._rounds(self._trace, show))}
        for factor in self._edge_costs:
            show(f"Replaying again with an edge cost of {factor:g}")
            rounds = self._rounds(_with_edge_cost(self._trace, factor), show)
            acceptance = running_means(isinstance(played.outcome, Embedding) for played in rounds)
            result["series"].setdefault("acceptance_by_edge_cost", {})[f"{factor:g}"] = acceptance
            result["summary"].setdefault("acceptance_by_edge_cost", {})[f"{factor:g}"] = acceptance[-1]

        lines = summary_lines(result)
        if self.outputs:
            self.outputs.write(result, self._generated)
            lines += [f"result: {self.outputs.result}", f"plots: {self.outputs.plots}"]
            if self._generated:
                lines.append(f"trace: {self.outputs.generated_trace}")
        return result["summary"], lines

    def _rounds(self, trace: Trace, show: Callable[[str], None]) -> Iterator[Round]:
        return with_progress(replay(trace, self._solver), trace.requests, show)


def _with_edge_cost(trace: Trace, factor: float) -> Trace:
    policy = trace.substrate.policy
    costs = replace(policy.costs, edge_router=dict.fromkeys(policy.costs.edge_router, round(factor * LOAD_PER_BPS)))
    return replace(trace, substrate=replace(trace.substrate, policy=replace(policy, costs=costs)))
