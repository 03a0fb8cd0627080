"""Why a text is not YAML, in words that say how to mend it."""

from __future__ import annotations

import re
import unicodedata

import yaml

from .report import Unreadable, printable

_CONFLICT = re.compile(r"^(?:<{7}|={7}|>{7}|\|{7})(?: |$)", re.MULTILINE)
# YAML also ends a line at U+0085, U+2028 and U+2029, which would hide a key in what looks like a comment.
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_ODD_INDENT = re.compile(r"^ *([^\S \t\n])[^\S\n]*[^\s#]", re.MULTILINE)
# What pasting brings in. It is looked for on the line where the parser gave up, and on the one before.
_PASTED = (
    (re.compile(r"^ *\t"), "the line is indented with a tab, which YAML forbids; use spaces"),
    (re.compile(r"^\s*```"), "this is a Markdown code fence; remove the line"),
    (re.compile(r"^\s*/[/*]"), "neither YAML nor JSON has this kind of comment; remove it, or start it with #"),
    (re.compile("^[^#]*[:-]\xa0"), "the line has a no-break space after ':' or '-'; use an ordinary space"),
)
_REMEDIES = (
    ("quoted scalar", "close the quote, and write a backslash inside double quotes twice"),
    ("flow sequence", "close the '[', or add the missing comma"),
    ("flow mapping", "close the '{', or add the missing comma"),
    ("flow node", "close the bracket before this, or remove the stray comma"),
    ("simple key", "write 'key: value', with a space after the colon"),
    ("mapping values", "check the indentation here and the ': ' on the line above, and quote a value that holds ': '"),
    ("cannot start any token", "put the value in quotes"),
)


def check_characters(text: str) -> None:
    if found := _CONFLICT.search(text):
        problem = "this is a merge-conflict marker; finish the merge by keeping one side and removing the markers"
        raise Unreadable(_line_at(text, found.start()), problem)
    if found := _CONTROL.search(text):
        problem = f"the invisible character U+{ord(found[0]):04X} is not allowed; remove it, and save as UTF-8 text"
        raise Unreadable(_line_at(text, found.start()), problem)
    if not text.isascii() and (found := _ODD_INDENT.search(text)):
        problem = f"the line is indented with a {unicodedata.name(found[1]).lower()}; use ordinary spaces"
        raise Unreadable(_line_at(text, found.start()), problem)


def explain_syntax_error(error: yaml.MarkedYAMLError, text: str) -> Unreadable:
    lines = text.rstrip("\n").split("\n")
    said = " ".join(filter(None, (error.problem, error.context)))
    # An open quote or bracket is noticed long after the place to mend.
    opened = any(cause in said for cause in ("quoted scalar", "flow sequence", "flow mapping", "simple key"))
    noticed, begun = (min(m.line + 1 if m else 1, len(lines)) for m in (error.problem_mark, error.context_mark))
    spans_lines = lines[begun - 1].rstrip().endswith(("[", "{"))
    line = begun if opened and not spans_lines else noticed
    for number in (noticed, max(noticed - 1, 1)):
        for pattern, problem in _PASTED[1:] if "flow" in said else _PASTED:  # brackets may hold tabs
            if pattern.match(lines[number - 1]):
                return Unreadable(number, problem)
    remedy = next((remedy for cause, remedy in _REMEDIES if cause in said), "check the indentation and the quotes")
    where = f", noticed on line {noticed}" if noticed != line else ""
    return Unreadable(line, f"this is not valid YAML or JSON ({printable(error.problem or said)}{where}); {remedy}")


def _line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
