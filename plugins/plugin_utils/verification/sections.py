"""Reads settings, from YAML or from a swanctl file, into mappings that know the line of each key."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import yaml

from .failures import NotUnderstood

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DEEPEST = 6
_KIND_NAMES = {int: "a number", str: "text", list: "a list"}

# Narrower than strongSwan's syntax, in which quotes, references and includes could hide a setting.
_SWANCTL_LINE = re.compile(r"([\w+-]+) *(?:(\{)|= *([\w.:/,+|-]+(?: +[\w.:/,+|-]+)*))|(\})", re.ASCII)


class Section(dict[str, Any]):
    __slots__ = ("line", "lines")

    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: dict[str, int] = {}

    def add(self, key: str, value: Any, line: int) -> None:
        if key in self:
            raise NotUnderstood(f"{key} is given twice", line)
        self[key], self.lines[key] = value, line

    def line_of(self, key: str) -> int:
        return self.lines.get(key, self.line)

    def holding(self, shape: Mapping[str, type], optional: Collection[str] = ()) -> Section:
        """Itself, if it has these keys with values of these types, and no others."""
        for key, value in self.items():
            if key not in shape:
                raise NotUnderstood(f"the key {key} is not modelled", self.lines[key])
            if not isinstance(value, shape[key]):
                raise NotUnderstood(f"{key} must be {_KIND_NAMES.get(shape[key], 'a section')}", self.lines[key])
        for key in shape:
            if key not in self and key not in optional:
                raise NotUnderstood(f"the key {key} is missing", self.line)
        return self

    def listed(self, key: str, kind: type) -> list[Any]:
        if not all(isinstance(item, kind) for item in self[key]):
            raise NotUnderstood(f"each item of {key} must be {_KIND_NAMES.get(kind, 'a section')}", self.lines[key])
        return self[key]


def read_yaml(text: str) -> Section:
    """It builds from the parser's events, which is several times faster than loading, and keeps the lines."""
    loader = _Loader(text)
    try:
        for _start_of_stream_and_document in range(2):
            loader.get_event()
        root = _node(loader, loader.get_event(), 0)
        loader.get_event()
        if not isinstance(root, Section) or not isinstance(loader.get_event(), yaml.StreamEndEvent):
            raise NotUnderstood("the file must hold one mapping")
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise NotUnderstood(f"not YAML: {getattr(error, 'problem', error)}", mark.line + 1 if mark else 1) from None
    return root


def _node(loader: Any, event: Any, depth: int) -> Any:
    kind: type = type(event)
    if event is None:
        raise NotUnderstood("the file is empty")
    if kind is yaml.AliasEvent or event.tag or depth > _DEEPEST:
        raise NotUnderstood("aliases, tags and deep nesting are not modelled", event.start_mark.line + 1)
    if kind is yaml.ScalarEvent:
        return event.value if event.style else _plain_scalar(event.value)
    if kind is yaml.SequenceStartEvent:
        items = []
        while not isinstance(event := loader.get_event(), yaml.SequenceEndEvent):
            items.append(_node(loader, event, depth + 1))
        return items
    section = Section(event.start_mark.line + 1)
    while not isinstance(key := loader.get_event(), yaml.MappingEndEvent):
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarEvent) or key.tag:
            raise NotUnderstood("a key must be a word", line)
        section.add(key.value, _node(loader, loader.get_event(), depth + 1), line)
    return section


@lru_cache(maxsize=2**16)
def _plain_scalar(text: str) -> int | str | None:
    """None, which no shape allows, for what YAML takes as neither a decimal number nor text."""
    if re.fullmatch(r"0|[1-9][0-9]{0,9}", text):
        return int(text)
    return text if yaml.resolver.Resolver().resolve(yaml.ScalarNode, text, (True, False)).endswith(":str") else None


def read_swanctl(text: str) -> Section:
    section = Section(1)
    outer: list[Section] = []
    for number, written in enumerate(text.split("\n"), 1):
        parts = _swanctl_line(written)
        if parts is None or (parts[3] and not outer):
            raise NotUnderstood(f"{written.strip()!r} is not modelled", number)
        key, opens, value, closes = parts
        if value:
            section.add(key, value, number)
        elif opens:
            section.add(key, Section(number), number)
            outer.append(section)
            section = section[key]
        elif closes:
            section = outer.pop()
    if outer:
        raise NotUnderstood("this section is never closed", section.line)
    return section


@lru_cache(maxsize=2**12)
def _swanctl_line(written: str) -> tuple[Any, ...] | None:
    content = written.partition("#")[0].strip(" \t")
    found = _SWANCTL_LINE.fullmatch(content)
    return found.groups() if found else None if content else (None,) * 4
