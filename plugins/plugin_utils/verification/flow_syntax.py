"""Reads the part of `ovs-ofctl` flow syntax that is modelled, as OpenFlow 1.4 takes it, and refuses the rest."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from . import headers, values
from .failures import Failure, Line, NotUnderstood, Promise
from .headers import ARP, ETH_TYPE, IPV4, IPV6, PROTOCOL, TCP, UDP, Cube, all_of
from .rules import DROP, LAST_PORT, LOCAL_PORT, UNTAGGED, Actions, Rule, Verb

_DEFAULT_PRIORITY = 32768
_LAST_TABLE = 253
_TAG_PRESENT = 0x1000


def _kind(eth_type: int, protocol: int | None = None) -> Cube:
    return all_of(ETH_TYPE.equal_to(eth_type), headers.ANY if protocol is None else PROTOCOL.equal_to(protocol))


_KINDS = {"ip": _kind(IPV4), "ipv6": _kind(IPV6), "arp": _kind(ARP)}
_KINDS |= {"icmp": _kind(IPV4, headers.ICMP), "tcp": _kind(IPV4, TCP), "udp": _kind(IPV4, UDP)}
_KINDS |= {"icmp6": _kind(IPV6, headers.ICMP6), "tcp6": _kind(IPV6, TCP), "udp6": _kind(IPV6, UDP)}

_SETTINGS = {"cookie": (2**64 - 2, 0), "table": (_LAST_TABLE, 0), "priority": (65535, 0)}
_SETTINGS |= {"in_port": (LAST_PORT, 1), "metadata": (2**64 - 1, 0)}
_MACS = dict.fromkeys(("dl_src", "eth_src"), headers.ETH_SOURCE)
_MACS |= dict.fromkeys(("dl_dst", "eth_dst"), headers.ETH_DESTINATION)

# Each field, with the kinds of packet in which it exists. A rule that names none of them has its field ignored.
_ADDRESSES = {
    "nw_src": (headers.SOURCE, ("ip", "arp")),
    "nw_dst": (headers.DESTINATION, ("ip", "arp")),
    "arp_spa": (headers.SOURCE, ("arp",)),
    "arp_tpa": (headers.DESTINATION, ("arp",)),
    "ipv6_src": (headers.SOURCE, ("ipv6",)),
    "ipv6_dst": (headers.DESTINATION, ("ipv6",)),
}
_NUMBERS = {
    "dl_type": (ETH_TYPE, ()),
    "eth_type": (ETH_TYPE, ()),
    "nw_proto": (PROTOCOL, ("ip", "ipv6")),
    "ip_dscp": (headers.DSCP, ("ip", "ipv6")),
    "tp_src": (headers.SOURCE_PORT, ("udp", "tcp", "udp6", "tcp6")),
    "tp_dst": (headers.DESTINATION_PORT, ("udp", "tcp", "udp6", "tcp6")),
}

_PLAIN_ACTIONS: dict[str, tuple[Verb, Any]] = {
    "pop_vlan": ("pop", None),
    "strip_vlan": ("pop", None),
    "push_vlan:0x8100": ("push", None),
    "set_field:0->in_port": ("clear in_port", None),
    "local": ("output", LOCAL_PORT),
    # `normal` learns addresses, and floods to those that it has not learnt.
    **dict.fromkeys(("flood", "all", "normal"), ("flood", None)),
}
_PLAIN_ACTIONS |= {
    spelling: _PLAIN_ACTIONS[port]
    for port in ("local", "flood", "all", "normal")
    for spelling in (port.upper(), f"output:{port}", f"output:{port.upper()}")
}


def read_flows(file: str, text: str, failures: list[Failure]) -> list[Rule]:
    rules = []
    for number, written in enumerate(text.split("\n"), 1):
        if content := written.partition("#")[0].strip(" \t"):
            try:
                rules.append(_rule(Line(file, number), content, failures))
            except NotUnderstood as error:
                failures.append(error.failure(file, number))
    return rules


def _rule(line: Line, text: str, failures: list[Failure]) -> Rule:
    match, found, action_text = text.replace(" ", ",").replace("\t", ",").partition("actions=")
    if not found or match[-1:] not in ("", ","):
        raise NotUnderstood("this is no rule, since it has no actions=")
    settings: dict[str, int] = {}
    value = mask = 0
    dependent = []
    for word in match.split(","):
        if not word:
            continue
        name, content, needs = _match_word(word)
        if name in settings or (name is None and content[1] & mask):
            raise NotUnderstood(f"{word} matches a field that the rule has matched already")
        if name:
            settings[name] = content
            continue
        value, mask = value | content[0], mask | content[1]
        if needs:
            dependent.append((word, content, needs))
    for word, cube, needs in dependent:
        for kind in needs:
            if value & _KINDS[kind][1] == _KINDS[kind][0]:
                break
        else:
            value, mask = value & ~cube[1], mask & ~cube[1]
            fault = f"{word} needs {' or '.join(needs)} in its rule, or Open vSwitch ignores or misreads it"
            failures.append(Failure(Promise.UNDERSTOOD, line, fault))

    get = settings.get
    table, tag = get("table", 0), get("tag")
    actions, lacks_tag = _actions(action_text, tag is not None and tag != UNTAGGED)
    if actions.next_table is not None and actions.next_table <= table:
        raise NotUnderstood("goto_table must name a later table")
    if lacks_tag:
        failures.append(Failure(Promise.UNDERSTOOD, line, f"Open vSwitch refuses {lacks_tag} unless a tag is matched"))
    priority = get("priority", _DEFAULT_PRIORITY)
    return Rule(line, table, priority, get("in_port"), tag, get("metadata"), (value, mask), actions)


@lru_cache(maxsize=2**16)
def _match_word(word: str) -> tuple[str | None, Any, tuple[str, ...]]:
    """A setting's name and number, or else None, a cube and the kinds of packet that it needs."""
    name, _equals, text = word.partition("=")
    if word in _KINDS:
        return None, _KINDS[word], ()
    if name in _SETTINGS:
        return name, values.number(text, *_SETTINGS[name]), ()
    if word in ("dl_vlan=0xffff", "vlan_tci=0", "vlan_tci=0x0000", "vlan_tci=0x0000/0x1fff"):
        return "tag", UNTAGGED, ()
    if name == "dl_vlan":
        return "tag", values.number(text, 4095), ()
    if name in _MACS:
        return None, _MACS[name].equal_to(values.mac(text)), ()
    if name in _NUMBERS:
        field, needs = _NUMBERS[name]
        return None, field.equal_to(values.number(text, 2**field.width - 1)), needs
    if name in _ADDRESSES:
        field, needs = _ADDRESSES[name]
        prefix = values.interface(text)[1]
        if (prefix.version == 6) == name.startswith("ipv6"):
            return None, field.starting_like(prefix), needs
    raise NotUnderstood(f"the match {word} is not modelled")


@lru_cache(maxsize=2**10)
def _actions(text: str, tagged: bool) -> tuple[Actions, str | None]:
    """The actions, and the first of them that needs a tag where the rule does not make sure of one."""
    words = [word for word in text.split(",") if word]
    if words in ([], ["drop"]):
        return DROP, None
    next_table = _instruction(words, -1, "goto_table:", _LAST_TABLE)
    metadata = _instruction(words, -1, "write_metadata:", 2**64 - 1)
    meter = _instruction(words, 0, "meter:", 0xFFFF0000)
    steps: list[tuple[Verb, Any]] = []
    lacks_tag = None
    for word in words:
        step = _PLAIN_ACTIONS.get(word) or _step(word)
        verb = step[0]
        if not tagged and verb == "set tag" and word.startswith("mod_vlan_vid"):
            steps.append(("push", None))
        elif not tagged and verb in ("set tag", "pop"):
            lacks_tag = lacks_tag or word
        tagged = verb in ("push", "set tag") or (tagged and verb != "pop")
        steps.append(step)
    return Actions(meter, tuple(steps), metadata, next_table), lacks_tag


def _instruction(words: list[str], position: int, start: str, most: int) -> int | None:
    """Take the instruction from the one place where OpenFlow allows it. Anywhere else it is refused as an action."""
    if words and words[position].startswith(start):
        return values.number(words.pop(position).removeprefix(start), most)
    return None


@lru_cache(maxsize=2**14)
def _step(word: str) -> tuple[Verb, Any]:
    name, _colon, text = word.partition(":")
    content, _arrow, field = text.partition("->")
    if name == "output":
        return "output", values.number(text, LAST_PORT, 1)
    if name == "mod_vlan_vid":
        return "set tag", values.number(text, 4095)
    if name == "set_field" and field == "vlan_vid":
        return "set tag", values.number(content, _TAG_PRESENT + 4095, _TAG_PRESENT) - _TAG_PRESENT
    if name == "set_field" and field in _MACS:
        return "rewrite", _MACS[field].equal_to(values.mac(content))
    raise NotUnderstood(f"the action {word} is not modelled, or not in this place")
