"""Measures the solvers: the quality of `auto`, and its speed against `ilp`, `annealing` and a larger substrate.

Speeds are ratios of CPU time within one run, on generated workloads. `auto` fills the network, and at evenly
spaced rounds of the steady state a baseline gets the same request against the same ledger.
"""

import argparse
import multiprocessing
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, median

from plugins.plugin_utils.embedding.admission import solver_named
from plugins.plugin_utils.embedding.request import Embedding
from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.simulation.outputs import write_json
from plugins.plugin_utils.simulation.progress import with_progress
from plugins.plugin_utils.simulation.replay import cpu_seconds, replay
from plugins.plugin_utils.simulation.results import result_document
from plugins.plugin_utils.simulation.trace import read_trace, trace_from_document
from plugins.plugin_utils.simulation.workload import Workload, generate_trace

SMALL = Workload(routers=100, request_routers=5)
LARGE = Workload(routers=500, request_routers=10)
GENERATED = {
    "generated-100-aes128": replace(SMALL, cipher="aes-128"),
    "generated-100-aes256": SMALL,
    "generated-100-moves": replace(SMALL, max_moves=2),
    "generated-500-aes256": LARGE,
}
WARM_UP = 2 * SMALL.lifetime  # rounds before the load is steady
ROUNDS_BETWEEN_SAMPLES = 7


@dataclass(frozen=True)
class Attempt:
    reserved: int | None  # None when refused
    proved: bool
    seconds: float


def note(text):
    if sys.stderr.isatty():
        print(text, file=sys.stderr)


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(title, *columns):
    print(f"\n{title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def share(part, whole):
    return f"{part / whole:.1%}" if whole else "-"


def figure(value):
    return "-" if value is None else f"{value:.3f}"


def milliseconds(seconds):
    return f"{seconds * 1000:,.1f} ms"


def judge(claim, holds):
    print(f"{'met' if holds else 'MISSED'}: {claim}", flush=True)
    return holds


def named_traces(options):
    for path in options.traces:
        yield path.name.removesuffix(".gz").removesuffix(".json"), read_trace(path)
    for name, workload in () if options.traces else GENERATED.items():
        document = generate_trace(replace(workload, seed=options.seed, requests=options.requests))
        if options.keep:
            write_json(options.keep / f"{name}-trace.json.gz", document)
        yield name, trace_from_document(document)


def quality(options):
    columns = ("accepted", "overhead", "revenue to cost", "proved optimal", "refusals proved", "CPU a request")
    print_heading("Quality of auto", "trace", *columns)
    for name, trace in named_traces(options):
        result = result_document(trace, with_progress(replay(trace, solver_named("auto")), trace.requests, note))
        if options.keep:
            write_json(options.keep / f"{name}.json", result)
        totals = result["summary"]
        print_row(
            name,
            share(totals["accepted"], totals["requests"]),
            figure(totals["overhead"]),
            figure(totals["revenue_to_cost"]),
            share(totals["proved_optimal"], totals["accepted"]),
            share(totals["proved_infeasible"], totals["requests"] - totals["accepted"]),
            milliseconds(totals["mean_cpu_seconds"]),
        )
    return True


def attempt(solver, ledger, request):
    started = cpu_seconds()
    outcome = solver(ledger, request)
    seconds = cpu_seconds() - started
    if isinstance(outcome, Embedding):
        return outcome, Attempt(outcome.reserved, outcome.optimal, seconds)
    return outcome, Attempt(None, outcome.proved, seconds)


def side_by_side(workload, samples, baselines):
    """Each solver's attempts at the sampled requests, by name, with those of `auto` first."""
    rounds = range(WARM_UP, WARM_UP + samples * ROUNDS_BETWEEN_SAMPLES, ROUNDS_BETWEEN_SAMPLES)
    sampled = {f"n{number}" for number in rounds}
    auto, attempts = solver_named("auto"), {name: [] for name in ("auto", *baselines)}

    def sampling(ledger, request):
        outcome, measured = attempt(auto, ledger, request)
        if request.network.name in sampled:
            attempts["auto"].append(measured)
            for name, solver in baselines.items():
                attempts[name].append(attempt(solver, ledger, request)[1])
        return outcome

    trace = trace_from_document(generate_trace(replace(workload, requests=rounds[-1] + 1)))
    list(with_progress(replay(trace, sampling), trace.requests, note))
    return attempts


def cpu_ratio(theirs, ours):
    return sum(each.seconds for each in theirs) / sum(each.seconds for each in ours)


def bandwidth_ratio(theirs, ours):
    """Over the requests that both placed."""
    both = [(one.reserved, other.reserved) for one, other in zip(theirs, ours, strict=True)]
    both = [pair for pair in both if None not in pair]
    return sum(one for one, _other in both) / sum(other for _one, other in both) if both else None


def print_comparison(title, attempts):
    ours = attempts["auto"]
    columns = ("placed", "proved", "bandwidth / auto's", "mean CPU", "median CPU", "CPU / auto's")
    print_heading(f"{title}, {len(ours)} requests", "solver", *columns)
    for name, theirs in attempts.items():
        seconds = [each.seconds for each in theirs]
        print_row(
            name,
            sum(each.reserved is not None for each in theirs),
            sum(each.proved for each in theirs),
            figure(bandwidth_ratio(theirs, ours)),
            milliseconds(fmean(seconds)),
            milliseconds(median(seconds)),
            f"{cpu_ratio(theirs, ours):,.1f}",
        )
    print()


def against_ilp(options):
    attempts = side_by_side(replace(SMALL, seed=options.seed), options.samples or 100, {"ilp": solver_named("ilp")})
    print_comparison("100 routers", attempts)
    pairs = [pair for pair in zip(attempts["ilp"], attempts["auto"], strict=True) if pair[0].proved]
    matched = sum(theirs.reserved == ours.reserved for theirs, ours in pairs)
    ratio = cpu_ratio(attempts["ilp"], attempts["auto"])
    claim = f"auto gave {matched} of ilp's {len(pairs)} proved answers on {ratio:.0f} times less CPU (target: all, 30)"
    return judge(claim, matched == len(pairs) > 0 and ratio >= 30)


def against_annealing(options):
    baselines = {"annealing": solver_named("annealing", {"beta": options.beta})}
    attempts = side_by_side(replace(LARGE, seed=options.seed), options.samples or 10, baselines)
    print_comparison(f"500 routers, beta {options.beta:g}", attempts)
    more, slower = (ratio(attempts["annealing"], attempts["auto"]) for ratio in (bandwidth_ratio, cpu_ratio))
    claim = f"annealing reserved {figure(more)} times the bandwidth on {slower:.0f} times the CPU (target: over 1, 100)"
    return judge(claim, (more or 0) > 1 and slower >= 100)


def cost_of_replay(workload):
    """Acceptance and CPU a request in the steady state, and the peak memory of the process in bytes."""
    trace = trace_from_document(generate_trace(workload))
    rounds = with_progress(replay(trace, solver_named("auto")), trace.requests, note)
    steady = [(isinstance(played.outcome, Embedding), played.cpu_seconds) for played in rounds][WARM_UP:]
    peak_kib = re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]
    return *map(fmean, zip(*steady, strict=True)), int(peak_kib) * 1024


def scale(options):
    samples, seconds = options.samples or 100, []
    print_heading(f"Growth of auto, {samples} requests", "routers", "accepted", "CPU a request", "peak memory")
    for routers in (500, 5000):
        workload = replace(LARGE, seed=options.seed, routers=routers, requests=WARM_UP + samples)
        with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
            accepted, cpu, memory = fresh_process.apply(cost_of_replay, [workload])
        seconds.append(cpu)
        print_row(routers, f"{accepted:.1%}", milliseconds(cpu), f"{memory / 10**6:.0f} MB")
    print()
    ratio = seconds[1] / seconds[0]
    claim = f"5,000 routers cost {ratio:.1f} times the CPU of 500, in {memory / 10**6:.0f} MB (target: 20, 1,000)"
    return judge(claim, ratio <= 20 and memory < 10**9)


PARTS = {"quality": quality, "ilp": against_ilp, "annealing": against_annealing, "scale": scale}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.embedding", description=__doc__)
    parser.add_argument("traces", nargs="*", type=Path, metavar="TRACE", help="for the quality table; else generated")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part; may be repeated")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save the quality table's results and traces")
    parser.add_argument("--seed", type=int, default=0, help="of the generated workloads")
    parser.add_argument("--requests", type=int, default=1000, help="in each generated trace of the quality table")
    parser.add_argument("--samples", type=int, help="requests in each speed part; else 100, and 10 for annealing")
    parser.add_argument("--beta", type=float, default=3, help="of annealing; below the paper's 3 it takes far longer")
    parser.add_argument("--strict", action="store_true", help="fail when a target is missed")
    options = parser.parse_intermixed_args()
    try:
        verdicts = [PARTS[name](options) for name in options.only or PARTS]
    except CloisterError as error:
        sys.exit(str(error))
    sys.exit(options.strict and not all(verdicts))


if __name__ == "__main__":
    main()
