"""One intent or placement file, read as far as it can be."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import MistakesFound
from .conforming import Entry, conform
from .report import Report, Unreadable, printable
from .text import decode_text, read_bytes
from .tree import parse_tree, tree_of


class Source(Report):
    """Its `entry` is None if the file could not be read at all, and then a mistake says why."""

    def __init__(self, file: str, kind: str) -> None:
        super().__init__(printable(file))
        self.kind = kind
        self.text = ""
        self.entry: Entry | None = None

    def read_file(self, path: Path) -> Source:
        with self._reporting():
            self.read_text(decode_text(read_bytes(path, self.file), self.file))
        return self

    def read_text(self, text: str) -> Source:
        self.text = text
        with self._reporting():
            self.entry = conform(parse_tree(text, self), self.kind, self)
        return self

    def read_document(self, document: Any) -> Source:
        with self._reporting():
            self.entry = conform(tree_of(document), self.kind, self)
        return self

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            self.add(error.line, error.text)
        except MistakesFound as error:
            self.mistakes += error.mistakes
