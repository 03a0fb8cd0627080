"""Collecting one file's mistakes, and the words that their messages share."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable
from functools import lru_cache

from ..errors import Mistake, MistakesFound
from .limits import MAX_MISTAKES_IN_FILE

_MOST_SUGGESTIONS = 50  # each one searches every name, which is slow on a large site
_MOST_LISTED = 10


class Unreadable(Exception):
    """A mistake after which nothing more can be learnt from the file."""

    def __init__(self, line: int, text: str) -> None:
        super().__init__(text)
        self.line, self.text = line, text


class Report:
    def __init__(self, file: str) -> None:
        self.file = file
        self.mistakes: list[Mistake] = []

    def add(self, line: int, text: str) -> None:
        if len(self.mistakes) < MAX_MISTAKES_IN_FILE:
            self.mistakes.append(Mistake(self.file, line, text))
        elif len(self.mistakes) == MAX_MISTAKES_IN_FILE:
            text = f"more mistakes follow; mend these {MAX_MISTAKES_IN_FILE} to see them"
            self.mistakes.append(Mistake(self.file, line, text))

    def guess(self, word: str, known: Collection[str]) -> str | None:
        """What the word was probably meant to be."""
        return _closest(word[:100], frozenset(known)) if len(self.mistakes) < _MOST_SUGGESTIONS else None

    def advice(self, word: str, known: Collection[str], otherwise: str) -> str:
        """How to mend a reference to something that does not exist."""
        if guess := self.guess(word, known):
            return f"did you mean {quoted(guess)}?"
        if 0 < len(known) <= _MOST_LISTED:
            return f"use {either(sorted(known))}, or {otherwise}"
        return otherwise


@lru_cache(maxsize=256)
def _closest(word: str, known: frozenset[str]) -> str | None:
    folded = {name.casefold(): name for name in sorted(known)}
    matches = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    return folded[matches[0]] if matches else None


def raise_mistakes(reports: Iterable[Report]) -> None:
    if mistakes := [mistake for report in reports for mistake in report.mistakes]:
        raise MistakesFound(mistakes)


def printable(text: str) -> str:
    """Text that stays on one line and cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    return f"'{printable(text if len(text) <= 70 else text[:67] + '...')}'"


def either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def some(words: Collection[str]) -> str:
    shown = ", ".join(map(printable, list(words)[:_MOST_LISTED]))
    return shown if len(words) <= _MOST_LISTED else f"{shown} and {len(words) - _MOST_LISTED} more"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
