"""The failures that an operator can mend. They are shown as text, never as a traceback."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


class CloisterError(Exception):
    """Says what is wrong and how to mend it."""


@dataclass(frozen=True, order=True)
class Mistake:
    file: str
    line: int  # 0 where the input has no lines
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.text}" if self.line else f"{self.file}: {self.text}"


class MistakesFound(CloisterError):
    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = tuple(sorted(set(mistakes)))
        super().__init__("\n".join(map(str, self.mistakes)))
