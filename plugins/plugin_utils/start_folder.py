"""Relative paths mean what they meant in the shell, not the playbook's folder inside the collection."""

from __future__ import annotations

import os

# Ansible's local connection changes folder in a worker, so the one at import is kept.
_START = os.getcwd()


def from_start_folder(path: str) -> str:
    return os.path.normpath(os.path.join(_START, os.path.expanduser(str(path)))) if path else ""
