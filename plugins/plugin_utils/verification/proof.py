"""Proves a site's promises from the text of rendered/. It shares no code with what renders that text."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.site import PlannedSite
from .failures import Failure, Promise
from .forwarding import check_forwarding
from .gateway_settings import check_gateways
from .metering import check_meters
from .reachability import check_reachability
from .scene import Scene
from .sharing import check_sharing
from .tunnels import check_tunnels

_CHECKS = (check_forwarding, check_gateways, check_tunnels, check_reachability, check_meters, check_sharing)


def verify(site: PlannedSite, files: Mapping[str, str]) -> list[Failure]:
    """Every broken promise, the gravest first. `files` holds each text by its path from the site's folder."""
    scene = Scene(site, files)
    failures = list(scene.faults)
    if not scene.backbone.faults:
        for check in _CHECKS:
            failures += check(scene)
    gravity = {promise: rank for rank, promise in enumerate(Promise)}
    return sorted(dict.fromkeys(failures), key=lambda failure: (gravity[failure.promise], failure.line))
