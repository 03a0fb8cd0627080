"""What this router remembers of other routers' customer VLANs. Only the controller makes sense of it."""

from __future__ import annotations

import json
from typing import Any

from .system import STATE, RouterError, write_file

_LEDGER = STATE / "vlans.json"


def read_ledger() -> dict[str, Any]:
    try:
        return json.loads(_LEDGER.read_text()) if _LEDGER.exists() else {}
    except ValueError:
        raise RouterError(f"{_LEDGER} is damaged; delete it and deploy again") from None


def write_ledger(ledger: dict[str, Any]) -> None:
    STATE.mkdir(mode=0o700, exist_ok=True)
    write_file(_LEDGER, json.dumps(ledger, indent=1, sort_keys=True))
