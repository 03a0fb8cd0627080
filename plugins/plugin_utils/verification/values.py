"""Numbers and addresses, in only those spellings that every reader of the files takes the same way."""

from __future__ import annotations

import re
from functools import lru_cache
from ipaddress import ip_interface

from ..model.network import Address, Prefix
from .failures import NotUnderstood

_NUMBER = re.compile(r"0|[1-9][0-9]{0,19}|0x[0-9a-fA-F]{1,16}")  # a leading zero would mean octal
_MAC = re.compile(r"[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}")
_ADDRESS = re.compile(r"[0-9a-fA-F.:]+(/(0|[1-9][0-9]{0,2}))?")


def number(text: str, most: int, least: int = 0) -> int:
    if not _NUMBER.fullmatch(text) or not least <= (value := int(text, 0)) <= most:
        raise NotUnderstood(f"{text!r} is not a number from {least} to {most}")
    return value


def mac(text: str, line: int = 1) -> int:
    if not _MAC.fullmatch(text):
        raise NotUnderstood(f"{text!r} is not a MAC address", line)
    return int(text.replace(":", ""), 16)


def interface(text: str, line: int = 1) -> tuple[Address, Prefix]:
    """An address and the prefix around it. With no length, the prefix holds that address alone."""
    if found := _interface(text):
        return found
    raise NotUnderstood(f"{text!r} is not an address or a prefix", line)


@lru_cache(maxsize=2**14)
def _interface(text: str) -> tuple[Address, Prefix] | None:
    try:
        found = ip_interface(text if _ADDRESS.fullmatch(text) else "")
    except ValueError:
        return None
    return found.ip, found.network
