"""The schemas as editors and other tools use them, and the reference that is made from them."""

import json
import re

import jsonschema
import pytest
import yaml

from plugins.plugin_utils.intent.documents import network_from_document, substrate_from_document
from plugins.plugin_utils.intent.schema import SCHEMA_FOLDER, rule_for
from plugins.plugin_utils.model import placement
from plugins.plugin_utils.model.network import TUNNEL_RANGE
from tests.unit.intent.intent_samples import NETWORK, PLACEMENT, SUBSTRATE
from tools import intent_reference

SAMPLES = {"substrate": SUBSTRATE, "network": NETWORK, "placement": PLACEMENT}
SCHEMAS = {kind: json.loads((SCHEMA_FOLDER / f"{kind}.schema.json").read_bytes()) for kind in SAMPLES}


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_schema_stands_alone(kind):
    jsonschema.Draft202012Validator.check_schema(SCHEMAS[kind])
    validator, document = jsonschema.Draft202012Validator(SCHEMAS[kind]), yaml.safe_load(SAMPLES[kind])
    validator.validate(document)
    assert not validator.is_valid(document | {"encyption": "none"})
    assert not validator.is_valid(document | {"routers": {"a": {"throughput": "10GB/s"}}})


@pytest.mark.parametrize("kind", SAMPLES)
def test_everything_has_hover_help_and_examples_that_work(kind):
    for path, rule in rule_for(kind).walk():
        assert rule.schema["description"].endswith("."), path
        assert len(rule.schema.get("enumDescriptions", ())) == len(rule.schema.get("enum", ())), path
        assert not rule.fields or rule.schema["additionalProperties"] is False, path
        for example in rule.schema.get("examples", ()) if rule.type != "array" else ():
            assert rule.read(str(example))[1] is None, path


@pytest.mark.parametrize("kind", SAMPLES)
def test_no_schema_uses_a_keyword_that_the_loader_would_pass_over(kind):
    """A list or mapping is judged by its shape alone, so a keyword such as oneOf would see no values."""
    understood = {"type", "required", "minItems", "maxItems", "minProperties", "maxProperties", "items", "prefixItems"}
    understood |= {"properties", "patternProperties", "additionalProperties", "propertyNames"}
    for path, rule in rule_for(kind).walk():
        if rule.type in ("object", "array"):
            assert rule.schema.keys() & jsonschema.Draft202012Validator.VALIDATORS.keys() <= understood, path


def test_only_annotations_stand_beside_a_reference():
    """With anything else there, editors show the shared definition's help in place of the key's own."""

    def check(part):
        assert "$ref" not in part or part.keys() <= {"$ref", "description", "default", "examples"}

    for file in SCHEMA_FOLDER.iterdir():
        json.loads(file.read_bytes(), object_hook=check)


def test_a_kind_of_value_is_the_same_in_every_schema():
    first = {}
    for schema in SCHEMAS.values():
        for name, definition in schema["$defs"].items():
            assert first.setdefault(name, definition) == definition


def test_a_placements_ranges_are_the_models():
    rules = dict(rule_for("placement").walk())
    ranges = {"links[].tag": placement.TAGS, "links[].meter": placement.METER_IDS}
    for path, numbers in (ranges | {"gateways.NAME.ports.NAME": placement.GATEWAY_PORTS}).items():
        assert (rules[path].schema["minimum"], rules[path].schema["maximum"]) == (numbers[0], numbers[-1])
    assert str(TUNNEL_RANGE) in rules["gateways.NAME.tunnel_address"].schema["description"]


def test_the_reference_is_current():
    current = intent_reference.PAGE.read_text(encoding="utf-8") == intent_reference.reference()
    assert current, "run: python -m tools.intent_reference"


def test_the_references_examples_are_valid():
    blocks = re.findall(r"```yaml\n(version.*?)```", intent_reference.reference(), re.DOTALL)
    substrate, network = map(yaml.safe_load, blocks)
    assert network_from_document(network, substrate_from_document(substrate)).is_encrypted
