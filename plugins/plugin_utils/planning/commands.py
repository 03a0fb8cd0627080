"""The three ways to bring a site's folders up to date. Each returns an Ansible module's result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..embedding.admission import solver_named
from ..intent.validation import load_site
from .current import load_planned_site, require_feasible
from .placing import Progress
from .plan import make_plan
from .proving import proved_rendering
from .store import differences, site_lock, write


def plan_site(
    arguments: Mapping[str, Any], *, render: bool, check: bool, diff: bool, progress: Progress
) -> dict[str, Any]:
    site = Path(arguments["site"])
    solver = solver_named(arguments["solver"], arguments["solver_options"])
    with site_lock(site):
        intent, stored = load_site(site, allow_empty=arguments["allow_empty"])
        skip_refused = arguments["on_refusal"] == "skip"
        plan = make_plan(intent, stored, solver, skip_refused=skip_refused, progress=progress)
        if render:
            progress(f"rendering and verifying {len(plan.site.networks)} networks")
            result = _update(site, plan.files, ["placements", "rendered"], check, diff)
        else:
            result = _update(site, plan.placement_files, ["placements"], check, diff)
    return result | {
        "placed": plan.placed,
        "moved": plan.moved,
        "removed": plan.removed,
        "refused": {name: str(refusal) for name, refusal in plan.refused.items()},
        "summary": [*plan.summary, *result["summary"]],
        "notes": list(intent.notes),
    }


def render_site(site: Path, *, check: bool, diff: bool) -> dict[str, Any]:
    with site_lock(site):
        planned = load_planned_site(site)
        require_feasible(planned)
        return _update(site, proved_rendering(planned), ["rendered"], check, diff)


def _update(site: Path, files: Mapping[str, str], folders: Sequence[str], check: bool, diff: bool) -> dict[str, Any]:
    changes = differences(site, files, folders)
    if not check:
        write(site, changes)
    result = {
        "changed": bool(changes),
        "files": [change.path for change in changes],
        "summary": [f"files: {len(changes)} {'would change' if check else 'changed'}"],
    }
    return result | {"diff": [change.as_diff() for change in changes]} if diff else result
