"""No rendering is written or deployed until its text has been verified."""

from __future__ import annotations

from ..dataplane.rendering import render
from ..errors import CloisterError
from ..model.site import PlannedSite
from ..verification.failures import failure_report
from ..verification.proof import verify


def proved_rendering(site: PlannedSite) -> dict[str, str]:
    files = render(site)
    if failures := verify(site, files):
        raise CloisterError(failure_report(failures))
    return files
