import json
import subprocess

from tests.support import playbook, snapshot
from tests.unit.simulation.traces import STORY, pair, trace_of

NO_SITE = "localhost,"
PLOTS = {"time", "acceptance", "overhead", "router-use", "router-use-by-degree", "mean-flows", "most-flows"}


def placements_in(file):
    return [request["placement"] for request in json.loads(file.read_text())["requests"]]


def test_it_replays_a_trace_with_no_inventory_and_paths_as_typed(tmp_path):
    (tmp_path / "trace.json").write_text(json.dumps(STORY))
    command = [
        "ansible-playbook",
        "cloister.vne.simulate",
        "-e",
        "vne_trace=trace.json vne_out=new/out.json vne_solver=ilp",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "3/3 requests, 66.7% accepted" in done.stdout
    assert "ilp accepted 2 of 3 requests" in done.stdout
    assert "changed=1" in done.stdout
    assert [bool(placement) for placement in placements_in(tmp_path / "new" / "out.json")] == [True, False, True]
    pictures = snapshot(tmp_path / "new" / "out-plots")
    assert pictures.keys() == {f"{name}.png" for name in PLOTS}
    assert all(data.startswith(b"\x89PNG") for data in pictures.values())


def test_a_generated_workload_is_saved_and_replays_alike(tmp_path):
    generating = {"vne_workload": {"routers": 20, "requests": 8, "seed": 3}, "vne_out": tmp_path / "first.json"}
    assert playbook("simulate", NO_SITE, "--check", **generating).changed == 1
    assert snapshot(tmp_path) == {}

    assert playbook("simulate", NO_SITE, **generating).changed == 1
    totals = json.loads((tmp_path / "first.json").read_text())["summary"]
    again = playbook("simulate", NO_SITE, vne_trace=tmp_path / "first-trace.json.gz")
    assert again.changed == 0
    assert f"auto accepted {totals['accepted']} of 8 requests" in again.output
    assert f"reserved over requested: {totals['overhead']:.3f}" in again.output


def test_a_bad_trace_is_explained_and_the_last_result_stays(tmp_path):
    (tmp_path / "trace.json").write_text(json.dumps(trace_of({"add": pair("acme", "ab", "1Gbps")}, {"remove": "acne"})))
    (tmp_path / "out.json").write_text("{}")
    before = snapshot(tmp_path)
    run = playbook(
        "simulate", NO_SITE, succeeds=False, vne_trace=tmp_path / "trace.json", vne_out=tmp_path / "out.json"
    )
    assert "event 2: acne is removed but is not there" in run.output
    assert snapshot(tmp_path) == before
