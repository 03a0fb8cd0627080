"""The site on disk: what the page sees of it, and the one way in which the page changes it."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..embedding.admission import solver_named
from ..embedding.bounds import lower_bound
from ..intent.placements import parse_placement
from ..intent.validation import load_site
from ..model.placement import StoredPlacement
from ..model.site import PlannedSite
from ..planning.current import load_planned_site, require_feasible
from ..planning.placement_text import placement_files
from ..planning.plan import make_plan
from ..planning.store import differences, site_lock, write
from .choices import host_choices, path_choices
from .description import Document, bps, describe_network, describe_site
from .diffs import unified_diff
from .edits import Edit, Sandbox, read_edit, read_ends, read_router
from .layout import Layout, lay_out
from .revisions import Conflict, site_revision

_CHANGED_ON_DISK = "The site's files changed on disk after this page read them. Nothing was written."


@dataclass(frozen=True)
class Snapshot:
    revision: str
    site: PlannedSite
    layout: Layout

    def stored(self, name: str) -> StoredPlacement:
        """The network's placement file as `plan` would write it."""
        alone = PlannedSite(self.site.substrate, {name: self.site.networks[name]})
        [(file, text)] = placement_files(alone).items()
        return parse_placement(text, file)


class Workspace:
    """Each request carries its whole edit, and the revision of the files that the edit was made on."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.written: set[str] = set()
        self._writing = threading.Lock()
        self._closed = False
        with site_lock(folder):
            revision, site = site_revision(folder), self._load()
        self._snapshot = Snapshot(revision, site, lay_out(site.substrate))

    @property
    def routers(self) -> list[str]:
        return sorted(self._snapshot.site.substrate.routers)

    def describe(self) -> Document:
        with site_lock(self.folder):
            revision = site_revision(self.folder)
            if revision != self._snapshot.revision:
                self._remember(revision, self._load())
            snapshot = self._snapshot
        return {"name": self.folder.name, "revision": revision, **describe_site(snapshot.site, snapshot.layout)}

    def preview(self, request: Mapping[str, Any]) -> Document:
        snapshot, edit = self._read(request)
        sandbox = Sandbox(snapshot.site, snapshot.stored(edit.network))
        attempt = sandbox.attempt(edit)
        placed = replace(snapshot.site.networks[edit.network], placement=attempt.placement)
        bound = bps(lower_bound(sandbox.ledger, placed.network))
        return {
            "network": {**describe_network(sandbox.ledger, placed), "lower_bound": bound},
            "problems": attempt.problems,
            "displaced": attempt.displaced,
        }

    def choices(self, request: Mapping[str, Any]) -> Document:
        snapshot, edit = self._read(request)
        sandbox = Sandbox(snapshot.site, snapshot.stored(edit.network))
        if "link" in request:
            return {"choices": path_choices(sandbox, edit, read_ends(sandbox.network, request["link"]))}
        return {"choices": host_choices(sandbox, edit, read_router(sandbox.network, request.get("router")))}

    def apply(self, request: Mapping[str, Any]) -> Document:
        """A hand edit, then `plan`."""
        snapshot, edit = self._read(request)
        with site_lock(self.folder):
            self._require_unchanged(snapshot)
            intent, stored = load_site(self.folder)
            edited = {**stored, edit.network: edit.written_into(stored[edit.network])}
            left_out = intent.networks.keys() - stored.keys()
            plan = make_plan(intent, edited, solver_named("auto"), skip_refused=bool(left_out))
            changes = differences(self.folder, plan.files)
            self._require_unchanged(snapshot)  # the lock keeps `plan` out, but not an editor or git
            with self._writing:
                if self._closed:
                    raise Conflict("The advisor is stopping. Nothing was written.")
                write(self.folder, changes)
                self.written.update(change.path for change in changes)
        files = [{"name": c.path, "diff": unified_diff(c.before or "", c.after or "")} for c in changes]
        return {"summary": plan.summary, "files": files}

    def close(self) -> None:
        """Wait for a write that has begun, and allow no other."""
        with self._writing:
            self._closed = True

    def _load(self) -> PlannedSite:
        site = load_planned_site(self.folder)
        require_feasible(site)
        return site

    def _remember(self, revision: str, site: PlannedSite) -> None:
        same_map = site.substrate == self._snapshot.site.substrate
        self._snapshot = Snapshot(revision, site, self._snapshot.layout if same_map else lay_out(site.substrate))

    def _read(self, request: Mapping[str, Any]) -> tuple[Snapshot, Edit]:
        snapshot = self._snapshot
        if request.get("revision") != snapshot.revision:
            raise Conflict(_CHANGED_ON_DISK)
        return snapshot, read_edit(snapshot.site, request)

    def _require_unchanged(self, snapshot: Snapshot) -> None:
        if site_revision(self.folder) != snapshot.revision:
            raise Conflict(_CHANGED_ON_DISK)
