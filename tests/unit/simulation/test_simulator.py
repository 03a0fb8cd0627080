import gzip
import json

import pytest

from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.simulation.simulator import Simulator
from tests.support import snapshot
from tests.unit.simulation.traces import STORY, pair, trace_of


def simulator(folder, document=None, **arguments):
    trace = folder / "trace.json" if document else None
    if trace:
        trace.write_text(json.dumps(document))
    defaults = {"trace": trace, "workload": {}, "solver": "auto", "solver_options": {}, "edge_costs": [], "out": None}
    return Simulator(**defaults | arguments)


def test_a_cheaper_edge_cost_is_compared_on_the_same_requests(tmp_path):
    """Seven edge routers fit on a host at 1.375, and all eight at 1.157."""
    document = trace_of(*({"add": pair(f"n{n}", "ab", "1Mbps", encryption="end-to-end")} for n in range(8)))
    totals, lines = simulator(tmp_path, document, edge_costs=[1.157], out=tmp_path / "out.json").run(print)
    assert (totals["acceptance"], totals["acceptance_by_edge_cost"]) == (0.875, {"1.157": 1})
    assert "accepted with an edge cost of 1.157: 100.0%" in lines
    assert (tmp_path / "out-plots" / "acceptance-by-edge-cost.png").exists()


def test_a_run_that_accepts_nothing_is_still_plotted_and_leaves_no_older_plot(tmp_path):
    (tmp_path / "out-plots").mkdir()
    for name in ("acceptance-by-edge-cost.png", "mine.png"):
        (tmp_path / "out-plots" / name).touch()
    hopeless = trace_of({"add": pair("huge", "ab", "1Tbps")})
    simulator(tmp_path, hopeless, out=tmp_path / "out.json.gz").run(print)
    assert json.loads(gzip.decompress((tmp_path / "out.json.gz").read_bytes()))["summary"]["acceptance"] == 0
    plots = snapshot(tmp_path / "out-plots")
    assert {"mine.png", "overhead.png"} <= plots.keys()
    assert "acceptance-by-edge-cost.png" not in plots


def test_without_a_result_file_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    totals, _lines = simulator(tmp_path, workload={"routers": 10, "requests": 2}).run(print)
    assert (totals["requests"], snapshot(tmp_path)) == (2, {})


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("trace.json", "would overwrite the trace"),
        (".", "is not a file"),
        ("trace.json/out.json", "is not a folder that can be written to"),
    ],
)
def test_a_result_that_cannot_be_saved_is_refused_before_the_replay(tmp_path, out, message):
    with pytest.raises(CloisterError, match=message):
        simulator(tmp_path, STORY, out=tmp_path / out)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"workload": {"seed": 1}}, "both a trace and a workload are given"),
        ({"edge_costs": [0.5]}, "each of edge_costs must be a number from 1 to 4, not 0.5"),
        ({"solver": "ilp", "solver_options": {"beta": 2}}, "the ilp solver has no setting beta"),
    ],
)
def test_arguments_that_make_no_sense_are_refused(tmp_path, arguments, message):
    with pytest.raises(CloisterError, match=message):
        simulator(tmp_path, STORY, **arguments)
