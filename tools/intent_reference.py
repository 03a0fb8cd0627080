"""Write docs/intent.md from the schemas and the loader's limits: python -m tools.intent_reference"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import jinja2

from plugins.plugin_utils.intent import limits
from plugins.plugin_utils.intent.schema import SCHEMA_FOLDER, Rule, rule_for
from plugins.plugin_utils.intent.subnets import RESERVED

TEMPLATE = Path(__file__).with_name("intent_reference.md.j2")
PAGE = Path(__file__).resolve().parents[1] / "docs" / "intent.md"
KINDS = ("substrate", "network", "placement")


def reference() -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    environment.filters["thousands"] = "{:,}".format
    return environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        keys=lambda kind: "\n".join(_sections(rule_for(kind))).strip(),
        values="\n".join(_value_rows()),
        counts="\n".join(_count_rows()),
        limits=limits,
        reserved=", ".join(f"`{block}`" for block in RESERVED),
    )


def _sections(root: Rule) -> Iterator[str]:
    for path, rule in root.walk():
        if not rule.fields:
            continue
        if path:
            yield from (f"### `{path}`", "", rule.schema["description"], "")
        yield from ("| key | value | default | meaning |", "|---|---|---|---|")
        for key, field in rule.fields.items():
            default = "required" if key in rule.schema.get("required", ()) else _default(field)
            yield f"| `{key}` | {_value(field)} | {default} | {_meaning(field)} |"
        yield ""


def _default(rule: Rule) -> str:
    default = rule.schema.get("default", "")
    return "" if default in ("", [], {}) else f"`{default if isinstance(default, str) else json.dumps(default)}`"


def _value(rule: Rule) -> str:
    schema = rule.schema
    if "enum" in schema:
        return ", ".join(f"`{word}`" for word in schema["enum"])
    if "format" in schema:
        return schema["format"] + (f", up to {schema['x-maximum']}" if "x-maximum" in schema else "")
    if rule.positions:
        return f"[{', '.join(map(_value, rule.positions))}]"
    if rule.each:
        return f"{_value(rule.key)}: {_value(rule.each)}" if rule.key else f"list of {_value(rule.each)}"
    if "minimum" in schema:
        return f"{schema['minimum']} to {schema['maximum']}"
    return f"`{schema['const']}`" if "const" in schema else "mapping" if rule.fields else rule.type


def _meaning(rule: Rule) -> str:
    choices = zip(rule.schema.get("enum", ()), rule.schema.get("enumDescriptions", ()), strict=True)
    return "<br>".join([rule.schema["description"], *(f"`{word}`: {meaning}" for word, meaning in choices)])


def _value_rows() -> Iterator[str]:
    definitions = {}
    for kind in KINDS:
        shared = json.loads((SCHEMA_FOLDER / f"{kind}.schema.json").read_bytes())["$defs"].values()
        definitions |= {schema["format"]: schema for schema in shared if "format" in schema}
    for name, schema in sorted(definitions.items()):
        examples = ", ".join(f"`{example}`" for example in schema.get("examples", ()))
        yield f"| {name} | {schema['description']} | {examples} |"


def _count_rows() -> Iterator[str]:
    for kind in ("substrate", "network"):
        for path, rule in rule_for(kind).walk():
            most = rule.schema.get("maxItems") or rule.schema.get("maxProperties")
            if most and most != rule.schema.get("minItems"):
                yield f"| a {kind}'s `{path}` | {most:,} |"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
