"""Intent as people write it means what the clean file means."""

import codecs
import json
import re
import unicodedata

import pytest
import yaml

from plugins.plugin_utils.intent import tree
from plugins.plugin_utils.intent.quantities import parse_delay, parse_rate
from plugins.plugin_utils.model.substrate import Port
from tests.unit.intent.intent_samples import NETWORK, SUBSTRATE, load, mistakes_of

RESPELLINGS = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le, no mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: ("# \N{EURO SIGN}\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "document markers": lambda text: f"---\n{text}...\n---\n",
    "capital keys": lambda text: re.sub(r"\b(throughput|routers|version|ends):", lambda key: key[0].title(), text),
    "capital words": lambda text: re.sub(
        r"end-to-end|aes-128|draining|shared-t|true|tag:", lambda w: w[0].upper(), text
    ),
    "yes": lambda text: text.replace("true", "yes"),
    "quoted numbers": lambda text: re.sub(r": (\d+)([,}\n])", r': "\1"\2', text),
    "no-break spaces": lambda text: text.replace("Gbps", "\xa0Gbps\xa0").replace("São ", "São\xa0"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "capital IPv6": lambda text: text.replace("2001:db8:a::", "2001:0DB8:A:0::"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return load(tmp_path_factory.mktemp("clean"))


@pytest.mark.parametrize("respell", RESPELLINGS.values(), ids=RESPELLINGS)
def test_a_respelt_site_is_the_same(respell, clean, tmp_path):
    assert load(tmp_path, respell(SUBSTRATE), respell(NETWORK)) == clean


@pytest.mark.parametrize("parser", [tree._Parser, yaml.BaseLoader])
@pytest.mark.parametrize(("suffix", "indent"), [(".json", None), (".JSON", "\t"), (".yaml", 2), (".YML", 2)])
def test_json_and_other_endings(suffix, indent, parser, clean, tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "_Parser", parser)
    intent = load(tmp_path, *(json.dumps(yaml.safe_load(text), indent=indent) for text in (SUBSTRATE, NETWORK)), suffix)
    assert (intent.substrate, intent.networks, intent.notes) == (clean.substrate, clean.networks, ())
    assert intent.files == {"acme": f"intent/networks/acme{suffix}"}


def test_json_may_escape_a_character_as_two_halves(tmp_path):
    texts = (json.dumps(yaml.safe_load(text.replace("São Paulo", "\U00020bb7田"))) for text in (SUBSTRATE, NETWORK))
    assert load(tmp_path, *texts, ".json").substrate.routers["gru1"].location == "\U00020bb7田"


def test_own_keys_win_over_merged_ones_and_earlier_merges_over_later(tmp_path):
    substrate = """
        version: 1
        x-big: &big {throughput: &fast 40G, max_flows: 5}
        x-safe: &safe {throughput: 1G, crypto: true, max_flows: 6}
        routers:
          a: &a {max_flows: 7, <<: [*big, *safe]}
          b: *a
          c: {<<: *safe, throughput: *fast}
    """
    routers = load(tmp_path, substrate, "{version: 1, routers: {x: {throughput: 1G}}}").substrate.routers
    assert [(r.throughput, r.crypto, r.max_flows) for r in routers.values()] == [(4e10, True, n) for n in (7, 7, 6)]


def test_text_stays_as_typed(tmp_path):
    substrate = """
        version: 1
        routers:
          010: {throughput: 1G, location: NO, access: 1:20}
          null: {throughput: 1G, location: 'it''s "<b>" #1'}
          1.10: {throughput: 1G, location: 2024-01-01}
        links:
          - ends:
              - 010:1:21
              - 1.10:0x1F
            bandwidth: 1G
    """
    intent = load(tmp_path, substrate, "{version: 1, name: 007, routers: {on: {throughput: 1G, host: 010}}, links: }")
    locations = {name: router.location for name, router in intent.substrate.routers.items()}
    assert locations == {"010": "NO", "null": 'it\'s "<b>" #1', "1.10": "2024-01-01"}
    assert intent.substrate.routers["010"].access == "1:20"
    assert intent.substrate.links[0].ends == (Port("010", "1:21"), Port("1.10", "0x1F"))
    assert intent.networks["007"].routers["on"].host == "010"


@pytest.mark.parametrize(
    "text", ["10G", "10 Gbit/s", "10Gb/s", "10gbps", "10 GBIT/S", "10000M", ".01T", "10000000000bps"]
)
def test_rates(text):
    assert parse_rate(text) == 10**10


def test_quantities_are_exact():
    assert parse_rate("2.5gbps") == 2_500_000_000
    assert parse_rate("4.35Mbps") == 4_350_000
    assert {parse_delay(text) for text in ("0.57ms", "570us", "570 µs", "570000ns", "0.00057 S")} == {570_000}


@pytest.mark.parametrize("text", ["10GB/s", "10GBps", "10 GB", "10 gigabytes", "10Gbyte/s", "10MiB/s", "10GBPS"])
def test_bytes_are_never_taken_for_bits(text):
    with pytest.raises(ValueError, match=r"bytes|unknown unit"):
        parse_rate(text)


@pytest.mark.parametrize("respell", [RESPELLINGS[name] for name in ("crlf", "cr", "utf-16-le", "utf-8 mark")])
def test_lines_count_the_same_in_any_encoding(respell, tmp_path):
    (mistake,) = mistakes_of(load, tmp_path, network=respell(NETWORK.replace("host:", "hots:")))
    assert mistake.startswith("intent/networks/acme.yml:17: ")


@pytest.mark.parametrize(
    ("network", "said"),
    [
        (NETWORK.encode() + b"# caf\xe9\n", ":22: the byte 0xe9 does not fit the file's encoding"),
        (NETWORK.encode("utf-16")[:-1], ":21: the byte 0x0a does not fit the file's encoding"),
        (NETWORK + "\0\0", ":22: the invisible character U+0000"),
        (NETWORK.replace("cipher", "# note\u2028cipher"), ":4: the invisible character U+2028"),
        (NETWORK.replace("    host", "\xa0\xa0\xa0\xa0host"), ":17: the line is indented with a no-break space"),
        (NETWORK.replace("name: ", "name:\xa0"), ":2: the line has a no-break space after ':'"),
    ],
    ids=["mixed encodings", "cut short", "zeros", "hidden line", "pasted indent", "pasted space"],
)
def test_what_cannot_be_seen_is_named(network, said, tmp_path):
    (mistake,) = mistakes_of(load, tmp_path, network=network)
    assert said in mistake
