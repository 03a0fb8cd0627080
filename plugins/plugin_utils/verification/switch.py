"""A model of one Open vSwitch bridge, which takes a class of packets and splits it by what becomes of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from .headers import ANY, Cube, Packets, remainder
from .rules import DROP, UNTAGGED, Rule


class Exit(NamedTuple):
    port: int
    tag: int
    rewrite: Cube  # the header bits that rules have overwritten
    meters: tuple[int, ...]


class Outcome(NamedTuple):
    packets: Packets  # as they were before any rewrite
    rules: tuple[Rule, ...]
    meters: tuple[int, ...]
    exits: tuple[Exit, ...]
    missed_table: int | None = None
    tie: tuple[Rule, Rule] | None = None  # two rules of which the switch may take either
    second_tag: bool = False  # the last rule pushes one, which is not modelled, so the rest is unknown


class Switch:
    def __init__(self, rules: Sequence[Rule], ports: Collection[int]) -> None:
        self.rules = rules
        self._ports = ports
        self._buckets: defaultdict[tuple[int, int | None, int | None, int | None], list[Rule]] = defaultdict(list)
        for rule in sorted(rules, key=_rank):
            self._buckets[rule.table, rule.in_port, rule.tag, rule.metadata].append(rule)
        self._shapes: defaultdict[int, list[tuple[bool, bool, bool]]] = defaultdict(list)
        self._tags: defaultdict[int | None, set[int]] = defaultdict(set)
        for table, port, tag, metadata in self._buckets:
            shape = (port is not None, tag is not None, metadata is not None)
            if shape not in self._shapes[table]:
                self._shapes[table].append(shape)
            if tag is not None:
                self._tags[port].add(tag)

    def named_tags(self, port: int) -> set[int]:
        """The tags that some rule tells apart on this port. The switch treats all other tags alike."""
        return self._tags[port] | self._tags[None]

    def candidates(self, table: int, port: int, tag: int, metadata: int = 0) -> Sequence[Rule]:
        """The rules that only the header can still rule out, highest priority first."""
        found: list[Rule] = []
        for by_port, by_tag, by_metadata in self._shapes[table]:
            key = table, port if by_port else None, tag if by_tag else None, metadata if by_metadata else None
            if bucket := self._buckets.get(key):
                in_order = not found or found[-1].priority >= bucket[0].priority
                found = found + bucket if in_order else sorted(found + bucket, key=_rank)
        return found

    def process(self, port: int, tag: int, packets: Packets, rewrite: Cube = ANY) -> list[Outcome]:
        """Every packet is in one of the outcomes, or in several where rules tie."""
        outcomes: list[Outcome] = []
        self._run_table(0, port, tag, 0, rewrite, Outcome(packets, (), (), ()), outcomes)
        return outcomes

    def _run_table(
        self, table: int, port: int, tag: int, metadata: int, rewrite: Cube, so_far: Outcome, outcomes: list[Outcome]
    ) -> None:
        for rule, packets, rival in _split(self.candidates(table, port, tag, metadata), so_far.packets, rewrite):
            if rule is None:
                outcomes.append(so_far._replace(packets=packets, missed_table=table))
                continue
            meter, steps, new_metadata, next_table = rule.actions
            meters = so_far.meters if meter is None else (*so_far.meters, meter)
            in_port, new_tag, new_rewrite, exits, second_tag = port, tag, rewrite, so_far.exits, False
            for verb, argument in steps:
                if verb == "output":
                    if argument != in_port:
                        exits += (Exit(argument, new_tag, new_rewrite, meters),)
                elif verb == "rewrite":
                    new_rewrite = new_rewrite[0] & ~argument[1] | argument[0], new_rewrite[1] | argument[1]
                elif verb == "clear in_port":
                    in_port = 0
                elif verb == "flood":
                    exits += tuple(Exit(out, new_tag, new_rewrite, meters) for out in self._ports if out != in_port)
                elif verb == "push" and new_tag != UNTAGGED:
                    second_tag = True
                    break
                else:
                    new_tag = UNTAGGED if verb == "pop" else argument or 0
            tie = (rival, rule) if rival else so_far.tie
            outcome = Outcome(packets, (*so_far.rules, rule), meters, exits, None, tie, second_tag)
            if next_table is None or second_tag:
                outcomes.append(outcome)
            else:
                mark = metadata if new_metadata is None else new_metadata
                self._run_table(next_table, in_port, new_tag, mark, new_rewrite, outcome, outcomes)


def _rank(rule: Rule) -> int:
    return -rule.priority


def _split(rules: Iterable[Rule], packets: Packets, rewrite: Cube) -> list[tuple[Rule | None, Packets, Rule | None]]:
    """Each rule with the packets that it takes and a rule that it ties with. Packets that none takes go with None."""
    value, mask, holes = packets
    parts: list[tuple[Rule | None, Packets, Rule | None]] = []
    earlier: list[tuple[Rule, int, int]] = []
    covered_at = -1
    for rule in rules:
        if rule.priority < covered_at:
            break
        wanted, fixed = rule.cube
        if overwritten := fixed & rewrite[1]:
            if (wanted ^ rewrite[0]) & overwritten:
                continue
            wanted, fixed = wanted & ~overwritten, fixed & ~overwritten
        if (wanted ^ value) & fixed & mask:
            continue
        part_value, part_mask = value | wanted, mask | fixed
        taken, rival = [*holes], None
        for other, other_wanted, other_fixed in earlier:
            if not (other_wanted ^ part_value) & other_fixed & part_mask:
                if other.priority > rule.priority:
                    taken.append((other_wanted, other_fixed))
                elif other.actions != DROP or rule.actions != DROP:
                    rival = other
        if part := remainder(part_value, part_mask, taken) if taken else Packets(part_value, part_mask):
            parts.append((rule, part, rival))
        earlier.append((rule, wanted, fixed))
        if part_mask == mask:
            covered_at = rule.priority
    if covered_at < 0 and (rest := packets.without((wanted, fixed) for _rule, wanted, fixed in earlier)):
        parts.append((None, rest, None))
    return parts
