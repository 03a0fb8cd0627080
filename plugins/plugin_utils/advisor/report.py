"""The overview and the networks' views, read-only, in one file that needs no server."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import CloisterError
from ..files import write_atomically
from ..planning.current import load_planned_site, require_feasible
from ..planning.store import site_lock
from .description import describe_site, lower_bounds
from .layout import lay_out
from .pages import report_page


def write_report(folder: Path, out: Path, *, check: bool, progress: Callable[[str], None]) -> dict[str, Any]:
    if out.is_dir():
        raise CloisterError(f"{out} is a folder; name the file to write, such as {out / 'report.html'}")
    with site_lock(folder):
        site = load_planned_site(folder)
    require_feasible(site)
    description = describe_site(site, lay_out(site.substrate))
    bounds = lower_bounds(site, progress)
    for network in description["networks"]:
        network["lower_bound"] = bounds[network["name"]]
    page = report_page(description).encode()

    changed = not out.is_file() or out.read_bytes() != page
    if changed and not check:
        write_atomically(out, page)
    line = f"{'would write' if check else 'wrote'} {out}" if changed else f"{out} is up to date"
    return {"changed": changed, "path": str(out), "summary": [line]}
