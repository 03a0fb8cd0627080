"""Orders and reports travel as one opaque string. Ansible would otherwise template, copy and log every flow."""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any


def pack(document: dict[str, Any]) -> str:
    return base64.b64encode(zlib.compress(json.dumps(document).encode())).decode()


def unpack(text: str) -> dict[str, Any]:
    return json.loads(zlib.decompress(base64.b64decode(text)))
