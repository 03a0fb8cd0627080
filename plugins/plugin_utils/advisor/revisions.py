"""Telling whether files have changed, by their content."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import CloisterError


class Conflict(CloisterError):
    """The request was made for files, or for a state of the deploy, that are no longer there."""


def site_revision(site: Path) -> str:
    return revision_of(site / folder for folder in ("intent", "placements", "rendered"))


def revision_of(paths: Iterable[Path]) -> str:
    """A digest of these files, and of all in these folders."""
    digest = hashlib.sha256()
    for file in (file for path in paths for file in _files_at(str(path))):
        with suppress(FileNotFoundError), open(file, "rb") as stream:
            digest.update(os.fsencode(file) + b"\0" + hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _files_at(path: str) -> Iterator[str]:
    """Without what editors keep beside a file that is open."""
    if os.path.isfile(path):
        yield path
    for parent, folders, names in os.walk(path, followlinks=True):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = (os.path.join(parent, name) for name in sorted(names) if name[0] not in ".#" and name[-1] != "~")
        yield from filter(os.path.isfile, files)
