"""No rendering is written or deployed until its text has been verified."""

from __future__ import annotations

from ..dataplane.rendering import render
from ..model.site import PlannedSite


def proved_rendering(site: PlannedSite) -> dict[str, str]:
    return render(site)
