"""Relative paths mean what they meant in the shell, not the playbook's folder inside the collection."""

from __future__ import annotations

import os


def from_start_folder(path: str) -> str:
    return os.path.abspath(os.path.expanduser(str(path))) if path else ""
