import gzip
import json

import pytest

from plugins.plugin_utils.errors import MistakesFound
from plugins.plugin_utils.simulation import trace
from plugins.plugin_utils.simulation.trace import MOST_MISTAKES, read_trace, trace_from_document
from tests.unit.simulation.traces import STORY, pair, trace_of

TEXT = json.dumps(STORY, indent=1)
ACME = {"add": pair("acme", "ab", "1Gbps")}


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        gzip.compress(TEXT.encode()),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["plain", "gzip", "byte-order mark", "UTF-16"],
)
def test_however_it_is_saved_it_reads_the_same(tmp_path, data):
    (tmp_path / "trace.json").write_bytes(data)
    assert read_trace(tmp_path / "trace.json") == trace_from_document(STORY)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "this is not JSON"),
        (b'{\n"version": 1,\nsubstrate', r"trace.json:3: this is not JSON"),
        (gzip.compress(TEXT.encode())[:-30], "the gzip data is damaged"),
        (b"[" * 100_000, "JSON"),
        (b'{"events": [], "events": []}', "the key 'events' appears twice"),
        (b"[]", "this is not a trace"),
    ],
    ids=["empty", "broken", "cut short", "deep", "repeated key", "a list"],
)
def test_a_bad_file_is_explained(tmp_path, data, message):
    (tmp_path / "trace.json").write_bytes(data)
    with pytest.raises(MistakesFound, match=message):
        read_trace(tmp_path / "trace.json")


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    (tmp_path / "trace.gz").write_bytes(gzip.compress(TEXT.encode()))
    monkeypatch.setattr(trace, "MAX_TRACE_BYTES", len(TEXT) - 1)
    with pytest.raises(MistakesFound, match="unpacks to more than the limit"):
        read_trace(tmp_path / "trace.gz")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (trace_of(), "there is nothing to replay"),
        (trace_of(ACME) | {"version": 2}, "version 2 is not known"),
        (trace_of(ACME, links=[{"ends": ["a:p1", "z:p1"], "bandwidth": "1Gbps"}]), "trace, substrate: .*z"),
        (trace_of(ACME, {"add": pair("b", "ab", "fast")}), "trace, event 2: .*fast"),
        (trace_of(ACME, {"add": None}), "trace, event 2: "),
        (trace_of(ACME, {"delete": "acme"}), "event 2: this is not an event"),
        (trace_of(ACME | {"remove": "acme"}), "event 1: this is not an event"),
        (trace_of(ACME, {"remove": ["acme"]}), 'event 2: "remove" takes the name of a network'),
        (trace_of(ACME, ACME), "event 2: acme is added twice"),
        (trace_of(ACME, {"remove": "acne"}), "event 2: acne is removed but is not there"),
        (trace_of(ACME | {"at": "noon"}), "event 1: \"at\" is 'noon'"),
        (trace_of(ACME | {"at": float("nan")}), 'event 1: "at" is nan'),
        (trace_of(ACME | {"at": 10**400}), 'event 1: "at" is 1000'),
        (trace_of(ACME | {"at": 5}, {"remove": "acme", "at": 4}), 'event 2: "at" goes back from 5 to 4'),
    ],
)
def test_a_bad_trace_names_the_event(document, message):
    with pytest.raises(MistakesFound, match=message):
        trace_from_document(document)


def test_a_mistake_in_every_event_is_not_repeated_without_end():
    with pytest.raises(MistakesFound) as found:
        trace_from_document(trace_of(*[{}] * 1000))
    assert len(found.value.mistakes) == MOST_MISTAKES


def test_a_name_may_return_and_isolation_may_name_a_stranger():
    again = {"add": pair("acme", "bc", "1Gbps", isolated_from=["nobody"])}
    assert trace_from_document(trace_of(ACME, {"remove": "acme"}, again)).requests == 2
