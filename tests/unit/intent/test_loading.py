import os
import random
from ipaddress import ip_address, ip_network

import pytest
import yaml

from plugins.plugin_utils.errors import MistakesFound
from plugins.plugin_utils.intent import limits
from plugins.plugin_utils.intent.documents import network_from_document, substrate_from_document
from plugins.plugin_utils.intent.loading import load_intent
from plugins.plugin_utils.intent.placements import load_placements, parse_placement
from plugins.plugin_utils.intent.validation import load_site
from plugins.plugin_utils.model.network import Network, Subnet, VirtualLink, VirtualRouter
from plugins.plugin_utils.model.placement import Allocation, Step, StoredPlacement
from plugins.plugin_utils.model.substrate import Link, Port, Router, Substrate
from tests.unit.intent.intent_samples import NETWORK, PLACEMENT, SUBSTRATE, load, mistakes_of, write


def test_every_key_reaches_the_model(tmp_path):
    intent = load(tmp_path)
    assert list(intent.substrate.routers.values()) == [
        Router("gru1", 10**10, "São Paulo", True, "eth9", coordinates=(-23.5, -46.6)),
        Router("osl1", 10**10, "oslo", True, max_flows=900, status="draining"),
    ]
    assert intent.substrate.links == (
        Link((Port("gru1", "eth1"), Port("osl1", "eth1")), 25 * 10**8, 105_500_000, 9000),
    )
    policy = intent.substrate.policy
    assert (policy.isolation, policy.max_moves) == ("shared-transit", 2)
    assert policy.costs.bandwidth == {"end-to-end": 1050, "point-to-point": 1125}
    assert (policy.costs.edge_router["aes-256"], policy.costs.core_router["aes-128"]) == (2000, 1300)
    dual_stack = (
        Subnet(ip_network("10.1.0.0/24"), ip_address("10.1.0.1"), 110),
        Subnet(ip_network("2001:db8:a::/64"), ip_address("2001:db8:a::1"), 110),
    )
    untagged = (Subnet(ip_network("10.2.0.0/24"), ip_address("10.2.0.254"), port="eth7"),)
    routers = {
        "hq": VirtualRouter("hq", 10**9, "São Paulo", subnets=dual_stack),
        "shop": VirtualRouter("shop", 10**9, host="osl1", subnets=untagged),
    }
    links = (VirtualLink(("hq", "shop"), 10**8, 2 * 10**7, 2 * 10**8),)
    expected = Network("acme", routers, links, "end-to-end", "aes-128", ("bank",), ("tag:bank",), True)
    assert intent.networks == {"acme": expected}


def test_the_schemas_defaults_are_the_models():
    two = {"a": {"throughput": "1k"}, "b": {"throughput": "1k"}}
    substrate = substrate_from_document({"routers": two, "links": [{"ends": ["a:p", "b:p"], "bandwidth": "2k"}]})
    link = Link((Port("a", "p"), Port("b", "p")), 2000)
    assert substrate == Substrate({name: Router(name, 1000) for name in two}, (link,))
    document = {"routers": two, "links": [{"ends": ["a", "b"], "bandwidth": "2k"}]}
    routers = {name: VirtualRouter(name, 1000) for name in two}
    expected = Network("n", routers, (VirtualLink(("a", "b"), 2000, 2000),))
    assert network_from_document(document, substrate, name="n") == expected


def test_documents_are_held_to_the_rules_of_files_but_may_name_any_network(tmp_path):
    intent = load(tmp_path)
    substrate = substrate_from_document(yaml.safe_load(SUBSTRATE))
    assert substrate == intent.substrate
    assert network_from_document(yaml.safe_load(NETWORK), substrate) == intent.networks["acme"]
    assert network_from_document(yaml.safe_load(NETWORK) | {"isolated_from": ["x"]}, substrate).isolated_from == ("x",)
    (mistake,) = mistakes_of(network_from_document, yaml.safe_load(NETWORK.replace("eth7", "eth1")), substrate)
    assert "osl1:eth1 is already used by a link;" in mistake
    assert "not a substrate" in mistakes_of(substrate_from_document, [])[0]


def test_networks_may_repeat_prefixes_and_other_locations_vlans(tmp_path):
    other = "{version: 1, routers: {hq: {throughput: 1G, location: oslo, subnets: [{prefix: 10.1.0.0/24, vlan: 110}]}}}"
    write(tmp_path, "intent/networks/a.yml", other)
    assert list(load(tmp_path).networks) == ["a", "acme"]
    write(tmp_path, "intent/networks/a.yml", other.replace("location: oslo", "host: gru1"))
    assert "VLAN 110 at São Paulo is already used" in mistakes_of(load, tmp_path)[0]


@pytest.mark.parametrize("has_folder", [True, False])
def test_no_networks_is_a_mistake_only_where_tenants_would_go(has_folder, tmp_path):
    write(tmp_path, "intent/substrate.yml", SUBSTRATE)
    if has_folder:
        (tmp_path / "intent/networks").mkdir()
    assert "holds no network" in load_intent(tmp_path).notes[0]
    write(tmp_path, "placements/acme.yml", PLACEMENT)
    assert "vne_allow_empty" in mistakes_of(load_intent, tmp_path)[0]
    assert load_intent(tmp_path, allow_empty=True).networks == {}


def test_what_is_not_a_readable_file_is_a_mistake(tmp_path):
    assert "intent/substrate.yml:1: the file is missing" in mistakes_of(load_intent, tmp_path)[0]
    load(tmp_path)
    (tmp_path / "intent/networks/gone.yml").symlink_to("nowhere")
    os.mkfifo(tmp_path / "intent/networks/pipe.yml")
    (tmp_path / "placements").symlink_to("nowhere")
    gone, pipe, placements = mistakes_of(load_site, tmp_path)
    assert "mend the symbolic link" in gone
    assert "not an ordinary file" in pipe
    assert placements.startswith("placements:1: the folder cannot be read")


def many_prefixes(count):
    subnets = [{"prefix": f"10.0.{number}.0/24"} for number in range(count)]
    return yaml.safe_dump(
        {"version": 1, "encryption": "end-to-end", "routers": {"a": {"throughput": "1G", "subnets": subnets}}}
    )


def aliases_of_aliases():
    return "x-0: &a0 [x]\n" + "".join(f"x-{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: NETWORK + "#" * limits.MAX_FILE_BYTES, "larger than the limit of 8 MiB"),
        (lambda: "routers: " + "[" * 500_000, "nested deeper than the limit of 20"),
        (aliases_of_aliases, "limit of 1000000 values"),
        (lambda: "routers: &loop {a: *loop}", "no complete anchor"),
        (lambda: "version: 1\nrouters:\n" + "".join(f"  r{n}: {{}}\n" for n in range(1001)), "limit of 1000"),
        (lambda: many_prefixes(251), "IKE limits an encrypted one to 250"),
        (lambda: NETWORK.replace("vlan: 110", "vlan: " + "9" * 9000, 1), "from 1 to 4094"),
    ],
    ids=["size", "depth", "aliases", "loop", "routers", "prefixes", "digits"],
)
def test_limits(make, said, tmp_path):
    (mistake,) = mistakes_of(load, tmp_path, network=make())
    assert said in mistake
    assert len(mistake) < 300


def test_the_most_prefixes_are_allowed(tmp_path):
    assert len(load(tmp_path, network=many_prefixes(250)).networks["acme"].routers["a"].subnets) == 250


def test_a_flood_of_mistakes_says_that_it_is_cut(tmp_path):
    mistakes = mistakes_of(load, tmp_path, network=NETWORK + "".join(f"k{n}: 1\n" for n in range(3000)))
    assert len(mistakes) == limits.MAX_MISTAKES_IN_FILE + 1
    assert "more mistakes follow" in mistakes[-1]


def test_a_placement_is_read_with_its_lines(tmp_path):
    assert load_placements(tmp_path) == {}
    write(tmp_path, "placements/acme.yml", PLACEMENT)
    write(tmp_path, "placements/.acme.yml.unfinished", "half")
    ends = ("hq", "shop")
    ports = {"hq": {"wan": 40001, "10.1.0.0/24": 40002}}
    assert load_placements(tmp_path)["acme"] == StoredPlacement(
        "acme",
        {"hq": "gru1", "shop": "osl1"},
        {ends: (Step("gru1", "eth1"), Step("osl1"))},
        Allocation({ends: 101}, {ends: 1234}, {"10.1.0.0/24": 110}, {"hq": ip_address("169.254.64.1")}, ports),
        frozenset({"1a2b3c4d", "00000010"}),
        "placements/acme.yml",
        {"hq": 4, "shop": 5, ends: 8},
    )


def test_a_placement_may_say_little():
    placement = parse_placement("{version: 1, network: a, routers: {}, links: [{ends: [x, y]}]}", "a.yml")
    assert placement == StoredPlacement("a", file="a.yml", lines={("x", "y"): 1})


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


FILES = {"intent/substrate.yml": SUBSTRATE, "intent/networks/acme.yml": NETWORK, "placements/acme.yml": PLACEMENT}


@pytest.mark.parametrize("file", FILES)
def test_one_wrong_value_gives_one_mistake(file, tmp_path):
    for name, text in FILES.items():
        write(tmp_path, name, text)
    write(tmp_path, "intent/networks/other.yml", "{version: 1, tags: [bank], routers: {a: {throughput: 1G}}}")
    document = yaml.safe_load(FILES[file])
    for holder, key in places_in(document):
        right, holder[key] = holder[key], "{{ x }}"
        write(tmp_path, file, yaml.safe_dump(document))
        mistakes = mistakes_of(load_site, tmp_path)
        assert len(mistakes) == 1, mistakes
        assert "{{ x }}" in mistakes[0]
        holder[key] = right


@pytest.mark.parametrize("file", FILES)
def test_damage_never_gives_a_traceback(file, tmp_path):
    pick = random.Random(file)
    for name, text in FILES.items():
        write(tmp_path, name, text)
    scraps = [
        "",
        "[]",
        "{}",
        "~",
        "\n",
        ": ",
        "- ",
        "*a",
        "&a ",
        "<<: ",
        "? ",
        "!!str ",
        '"',
        "\\",
        "é",
        "0",
        "::",
        ",",
    ]
    refused, mistakes = 0, []
    for _round in range(200):
        text = FILES[file]
        for _edit in range(pick.randint(1, 3)):
            start = pick.randrange(len(text))
            text = text[:start] + pick.choice(scraps) + text[start + pick.choice((0, 1, 4, 15)) :]
        write(tmp_path, file, text)
        try:
            load_site(tmp_path)
        except MistakesFound as error:
            refused += 1
            mistakes += error.mistakes
    assert refused > 100
    assert all(mistake.line >= 1 and mistake.text.isprintable() for mistake in mistakes)
