"""Differences as the text that git shows."""

from __future__ import annotations

import difflib
from itertools import islice


def unified_diff(before: str, after: str) -> str:
    """The hunks alone, since the page has a heading of its own for each file."""
    return "\n".join(islice(difflib.unified_diff(before.splitlines(), after.splitlines(), lineterm=""), 2, None))
