"""Puts every packet into every port of every switch, and holds what comes out to the duty of that spot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from .backbone import Spot
from .duties import NO_DUTY, Duty, Route
from .failures import Failure, Line, Promise
from .headers import EVERY_PACKET, Packets
from .journeys import endings
from .rules import UNTAGGED, Rule
from .scene import Scene
from .switch import Outcome

_ALL_TAGS = (*range(1, 4096), 0)


def check_forwarding(scene: Scene) -> list[Failure]:
    failures: dict[tuple[Promise, Line, object], Failure] = {}
    reached: set[Rule] = set()
    for spot, duty in _entrances(scene):
        for outcome in scene.backbone.switches[spot.router].process(spot.port, spot.tag, EVERY_PACKET):
            reached.update(outcome.rules)
            for breach in _breaches(scene, spot, duty, outcome):
                promise, rule, packets, text = breach
                line = rule.line if rule else Line(f"rendered/{spot.router}/_router.flows")
                # One rule drops for all networks, so only there is each network's loss worth a line of its own.
                key = promise, line, duty.tenant if promise is Promise.CONNECTED else None
                if key not in failures:
                    text = f"packets from {scene.describe(spot)} {text}"
                    failures[key] = Failure(promise, line, text, scene.witness(spot, packets))
    # Most faults leave some sound rule out of reach, and to list those would bury the cause.
    return list(failures.values()) or ([] if scene.faults else list(_idle_rules(scene, reached)))


def _entrances(scene: Scene) -> Iterator[tuple[Spot, Duty]]:
    """Customers come first, so that a fault which they can use is shown with their packet."""
    backbone = scene.backbone
    for sides in (("customer",), ("lan", "wan"), ("link",)):
        yield from ((spot, duty) for spot, duty in scene.duties.items() if duty.side in sides)
    planned: defaultdict[tuple[str, int], set[int]] = defaultdict(set)
    gateway_ports = set()
    for spot, duty in scene.duties.items():
        planned[spot[:2]].add(spot.tag)
        if duty.side in ("lan", "wan"):
            gateway_ports.add(spot[:2])
    for router, ports in backbone.port_names.items():
        for port in ports:
            if (router, port) in gateway_ports:
                continue  # a gateway has no VLAN device, so it sends no tag
            taken = planned[router, port]
            tags = backbone.switches[router].named_tags(port) | {UNTAGGED}
            tags.add(next((tag for tag in _ALL_TAGS if tag not in tags and tag not in taken), UNTAGGED))
            yield from ((Spot(router, port, tag), NO_DUTY) for tag in sorted(tags - taken))


Breach = tuple[Promise, Rule | None, Packets, str]


def _breaches(scene: Scene, spot: Spot, duty: Duty, outcome: Outcome) -> Iterator[Breach]:
    packets, rules, meters, exits, missed_table, tie, second_tag = outcome
    last = rules[-1] if rules else None
    if second_tag:
        yield Promise.UNDERSTOOD, last, packets, "get a second VLAN tag, which is not modelled"
        return
    if tie:
        both = packets.within(tie[0].cube) or packets
        fault = "so one of the two is too wide" if tie[0].actions == tie[1].actions else "which disagrees"
        yield Promise.UNAMBIGUOUS, tie[1], both, f"also match {tie[0].line} at the same priority, {fault}"
    if missed_table is not None:
        yield Promise.UNAMBIGUOUS, last, packets, f"match no rule of table {missed_table}, not even one that drops"
    if exits:
        yield from _wrongly_forwarded(scene, spot, duty, outcome)
        return
    if meters:
        yield Promise.METERED, last, packets, f"use up meter {meters[0]} and go nowhere"
    for cube in duty.admitted:
        if admitted := packets.within(cube):
            for route in duty.routes:
                if (wanted := admitted.within(route.cube)) and (lost := wanted.without(duty.closed)):
                    goal = scene.backbone.name(Spot(spot.router, route.port, route.tag))
                    yield Promise.CONNECTED, last, lost, f"are dropped{_after(rules)}, and should leave by {goal}"
                    return
            if duty.side == "wan" and len(rules) == 1:
                yield Promise.CONNECTED, last, admitted, "are dropped, and should enter the virtual router"
    if duty.side == "wan" and len(rules) > 1 and (foreign := packets.without(duty.admitted)):
        yield Promise.ADMISSION, rules[0], foreign, "enter the virtual router, and should be dropped before it"


def _wrongly_forwarded(scene: Scene, spot: Spot, duty: Duty, outcome: Outcome) -> Iterator[Breach]:
    packets, rules, meters, exits = outcome[:4]

    def astray(promise: Promise, rule: Rule, part: Packets, why: str) -> Breach:
        ways_out = " and ".join(scene.backbone.name(Spot(spot.router, out.port, out.tag)) for out in exits[:3])
        harm = _harm(scene, spot, duty, outcome._replace(packets=part), rule)
        return harm or (promise, rule, part, f"leave by {ways_out}{_after(rules, rule)}, {why}")

    if foreign := packets.without(duty.admitted):
        promise, why = _barred(scene, spot, duty, outcome)
        yield astray(promise, rules[0], foreign, why)
        return
    rest: Packets | None = packets
    for route in duty.routes:
        if rest is None:
            break
        if not (part := rest.within(route.cube)):
            continue
        rest = None if part is rest else rest.without([route.cube])
        if len(exits) > 1 or exits[0][:3] != route[1:4]:
            yield astray(Promise.PLANNED_PATH, rules[-1], part, _instead(scene, spot, route, outcome))
        elif not meters == exits[0].meters == route.meters:
            wanted = f"meter {route.meters[0]} before they leave" if route.meters else "none"
            passed = f"meter {' and '.join(map(str, meters))}" if meters else "no meter"
            yield Promise.METERED, rules[-1], part, f"pass {passed}, and should pass {wanted}"
    if rest:
        yield astray(Promise.PLANNED_PATH, rules[-1], rest, "though the plan has no route to their destination")
    for cube in duty.closed:
        if part := packets.within(cube):
            yield astray(Promise.ADMISSION, rules[0], part, "though customers must not reach IKE or a tunnel address")


def _barred(scene: Scene, spot: Spot, duty: Duty, outcome: Outcome) -> tuple[Promise, str]:
    encrypted = duty.tenant is not None and duty.tenant.placed.network.is_encrypted
    onto_link = any((spot.router, out.port) in scene.backbone.far_end for out in outcome.exits)
    if encrypted and duty.side == "wan":
        return Promise.NO_CLEARTEXT, "and are not ESP or IKE from the gateway's tunnel address"
    if encrypted and duty.side == "customer" and onto_link:
        return Promise.NO_CLEARTEXT, "without passing the gateway"
    if duty.side == "link":
        return Promise.ADMISSION, "without the link's seal"
    if duty.side == "nobody":
        return Promise.ADMISSION, "though no network owns that port and tag"
    return Promise.ADMISSION, "with a source that is not their own"


def _instead(scene: Scene, spot: Spot, route: Route, outcome: Outcome) -> str:
    if len(outcome.exits) == 1 and outcome.exits[0][:2] == route[1:3]:
        return "but not with the Ethernet addresses that they should have there"
    return f"and should leave by {scene.backbone.name(Spot(spot.router, route.port, route.tag))} alone"


def _harm(scene: Scene, spot: Spot, duty: Duty, outcome: Outcome, rule: Rule) -> Breach | None:
    """The graver promise that these packets go on to break, if there is one."""
    loop = None
    for packets, rules, end, loops in endings(scene.backbone, spot, outcome):
        owner = scene.duty_at(end).tenant
        if loops:
            loop = loop or (
                Promise.NO_LOOP,
                rule,
                packets,
                f"circle through {scene.describe(end)}{_after(rules, rule)}",
            )
        elif owner is not duty.tenant and (owner or end[:2] in scene.backbone.customer_ports):
            return Promise.NO_LEAK, rule, packets, f"reach {scene.describe(end)}{_after(rules, rule)}"
    if (
        not loop
        and duty.side == "customer"
        and (barred := _barred(scene, spot, duty, outcome))[0] is Promise.NO_CLEARTEXT
    ):
        return barred[0], rule, outcome.packets, f"reach a physical link {barred[1]}"
    return loop


def _after(rules: Sequence[Rule], blamed: Rule | None = None) -> str:
    others = list(dict.fromkeys(str(rule.line) for rule in rules if rule is not (blamed or rules[-1])))
    return f" (by way of {', '.join(others)})" if others else ""


def _idle_rules(scene: Scene, reached: set[Rule]) -> Iterator[Failure]:
    for router in scene.routers.values():
        for rule in router.rules:
            if rule not in reached and (rule.actions.steps or rule.actions.next_table):
                text = "no packet reaches this rule, so nothing shows that what it forwards is planned"
                yield Failure(Promise.PLANNED_PATH, rule.line, text)
