"""The result as pictures, after figures 1-6, 9 and 10 of Bays et al. (2016)."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..libraries import OnFirstUse
from .results import Document

if TYPE_CHECKING:
    from matplotlib import figure, ticker
else:
    figure = OnFirstUse("matplotlib.figure")
    ticker = OnFirstUse("matplotlib.ticker")

Axes = Any

_ROUND = "Round (one request each)"
_DASHES = ("-", "--", "-.", ":")  # so that lines differ without colour too
_MOST_DEGREE_LABELS = 12


def require_plotting() -> None:
    """Fail before a long replay, rather than after it."""
    figure.Figure()


def draw_plots(result: Document) -> dict[str, bytes]:
    """PNG files by name."""
    files = {}
    for name, draw in PLOTS.items():
        if draw is _edge_costs and "acceptance_by_edge_cost" not in result["series"]:
            continue
        page = figure.Figure(figsize=(8, 4.5), dpi=120, layout="constrained")
        axes = page.add_subplot()
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        draw(axes, result)
        axes.set_title(f"{axes.get_title()} ({result['solver']})")
        picture = io.BytesIO()
        page.savefig(picture, format="png")
        files[name] = picture.getvalue()
    return files


def _lines(axes: Axes, lines: Mapping[str, Sequence[float | None]], title: str, unit: str, floor: float = 0) -> None:
    drawn = {label: values for label, values in lines.items() if values[-1] is not None}
    for number, (label, values) in enumerate(drawn.items()):
        style = {"linestyle": _DASHES[number % len(_DASHES)], "marker": "o" if len(values) < 20 else ""}
        axes.plot(range(1, len(values) + 1), values, label=label, **style)
    highest = max((value for values in drawn.values() for value in values if value is not None), default=0)
    axes.set(title=title, xlabel=_ROUND, ylabel=unit, ylim=(floor, highest * 1.05 or floor + 1))
    axes.grid(alpha=0.3)
    if any(drawn):
        axes.legend()


def _as_percent(axes: Axes) -> None:
    axes.set_ylim(0, 1.03)
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))


def _time(axes: Axes, result: Document) -> None:
    _lines(axes, {"": result["series"]["mean_cpu_seconds"]}, "Time a request, mean so far", "CPU seconds")


def _acceptance(axes: Axes, result: Document) -> None:
    _lines(axes, {"": result["series"]["acceptance"]}, "Acceptance so far", "Requests accepted")
    _as_percent(axes)


def _overhead(axes: Axes, result: Document) -> None:
    title = "Overhead by security level, mean so far"
    _lines(axes, result["series"]["overhead_by_level"], title, "Bandwidth reserved / requested", floor=1)


def _edge_costs(axes: Axes, result: Document) -> None:
    series = result["series"]
    others = {f"factor {factor}": values for factor, values in series["acceptance_by_edge_cost"].items()}
    title = "Acceptance so far, by the cost of encrypting at the edge"
    _lines(axes, {"as in the trace": series["acceptance"], **others}, title, "Requests accepted")
    _as_percent(axes)


def _router_use(axes: Axes, result: Document) -> None:
    use = result["series"]["router_use"]
    rows, degrees = ([router[key] for router in use["routers"]] for key in ("use", "degree"))
    extent = (0.5, len(rows[0]) * use["rounds_a_window"] + 0.5, len(rows), 0)
    image = axes.imshow(rows, aspect="auto", cmap="Blues", vmin=0, vmax=1, extent=extent)
    axes.figure.colorbar(image, label="Throughput reserved", format=ticker.PercentFormatter(1))
    labelled = [0]
    for row in range(1, len(rows)):
        if degrees[row] != degrees[row - 1] and row - labelled[-1] >= len(rows) / _MOST_DEGREE_LABELS / 2:
            labelled.append(row)
    axes.set_yticks([row + 0.5 for row in labelled], [str(degrees[row]) for row in labelled])
    axes.set(title="Use of each router", xlabel=_ROUND, ylabel="Routers, by their number of links")


def _use_by_degree(axes: Axes, result: Document) -> None:
    groups = result["summary"]["router_use_by_degree"]
    axes.plot([group["degree"] for group in groups], [group["use"] for group in groups], marker="o")
    axes.set(title="Mean use of routers by degree", xlabel="Links of the router", ylabel="Throughput reserved")
    axes.grid(alpha=0.3)
    _as_percent(axes)


def _mean_flows(axes: Axes, result: Document) -> None:
    _lines(axes, {"": result["series"]["mean_flows"]}, "Flow table use, mean of all routers", "Flows")


def _most_flows(axes: Axes, result: Document) -> None:
    _lines(axes, {"": result["series"]["most_flows"]}, "Flow table use, fullest router", "Flows")


PLOTS: Mapping[str, Callable[[Axes, Document], None]] = {
    "time.png": _time,
    "acceptance.png": _acceptance,
    "overhead.png": _overhead,
    "acceptance-by-edge-cost.png": _edge_costs,
    "router-use.png": _router_use,
    "router-use-by-degree.png": _use_by_degree,
    "mean-flows.png": _mean_flows,
    "most-flows.png": _most_flows,
}
