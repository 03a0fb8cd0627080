"""Testing a deployed lab against what the site promises."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..errors import CloisterError
from ..intent.report import counted
from ..model.network import Network
from ..model.site import PlannedSite
from . import findings, loads, machine
from .building import require_built
from .findings import Finding
from .layout import layout_of
from .pairs import pairs_of
from .probing import probe

_TRANSFERS_AT_ONCE = 4


def check_lab(site: Path, planned: PlannedSite, progress: Callable[[str], None], patience: float = 15) -> list[str]:
    """Return what was seen, or raise it if a promise is broken. `patience` is the seconds given to a silent host."""
    layout, folder, substrate = layout_of(planned), machine.folder_for(site), planned.substrate
    require_built(site, layout)
    machine.allow_many_open_files()
    pairs = {name: pairs_of(substrate, placed, layout.hosts) for name, placed in planned.networks.items()}
    progress(f"Probing between {counted(len(layout.hosts), 'host')}")
    seen = probe(folder, substrate, layout.hosts, [pair for group in pairs.values() for pair in group], patience)

    connected = {name: group for name, group in pairs.items() if group and seen.unreached.isdisjoint(group)}
    progress("Transferring over TCP")
    with ThreadPoolExecutor(_TRANSFERS_AT_ONCE) as threads:
        results = threads.map(lambda group: loads.transfers(folder, group, 2 * patience), connected.values())
        transfers = dict(zip(connected, results, strict=True))

    found: dict[str, list[Finding]] = {}
    for number, (name, placed) in enumerate(planned.networks.items(), 1):
        found[name] = [
            findings.reach(pairs[name], seen),
            findings.separation(placed.network, seen),
            findings.path(substrate, pairs[name], seen),
            findings.transit(placed.network, pairs[name], seen),
        ]
        if name in connected:
            progress(f"Measuring the rate of {name} ({number} of {len(pairs)})")
            found[name] += [transfers[name], loads.rate(folder, placed, pairs[name])]

    lines = [line for name in found for line in (_heading(planned.networks[name].network), *map(str, found[name]))]
    verdicts = [finding.verdict for group in found.values() for finding in group]
    lines.append(
        f"Checks: {verdicts.count('ok')} ok, {verdicts.count('FAILED')} failed, {verdicts.count('untested')} untested."
    )
    if "FAILED" in verdicts:
        hint = "If the site has not been deployed since it changed, deploy it; cloister.vne.status shows any drift."
        raise CloisterError("\n".join(["the lab breaks the site's promises:", *lines, hint]))
    return lines


def _heading(network: Network) -> str:
    return f"{network.name} ({f'{network.encryption}, {network.cipher}' if network.is_encrypted else 'not encrypted'})"
