"""Writing a file so that a reader, or the next run after a crash, sees all of it or none."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

UNFINISHED_SUFFIX = ".unfinished"


@dataclass(frozen=True)
class FileChange:
    path: str
    before: str | None
    after: str | None

    def as_diff(self) -> dict[str, str]:
        return {
            "before_header": self.path,
            "after_header": self.path,
            "before": self.before or "",
            "after": self.after or "",
        }


def write_durably(path: Path, data: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.write(data.encode() if isinstance(data, str) else data)
        stream.flush()
        os.fsync(stream.fileno())


def write_atomically(path: Path, data: str | bytes) -> None:
    unfinished = path.with_name(f".{path.name}{UNFINISHED_SUFFIX}")
    try:
        write_durably(unfinished, data)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
