"""Every start and place of every vessel of a `support.random_port`, by the rules as documented."""

import itertools
import math
from typing import NamedTuple

import numpy as np

import bap


class Stay(NamedTuple):
    cost: float
    start: int
    end: int
    quay: str
    low: int
    high: float  # infinite at a berth
    cranes: int = 0
    first_crane: int = 0


def _cranes_of(port, quay):
    return max(p.cranes or 0 for p in port["quay"] if getattr(p, "name", "Q") == quay)


def _distance(port, vessel, quay, low):
    if vessel.preferred_quay in (None, quay):
        wish = vessel.preferred_position
        return 0 if wish is None or quay != "Q" else abs(low - wish)
    any_length = max(v.length for v in port["vessels"])
    return max(getattr(p, "to_position", None) or p.length or any_length for p in port["quay"])


def _tangled(low, cranes, first, other_low, other_cranes, other_first):
    (_, count, lower), (*_, upper) = sorted(
        [(low, cranes, first), (other_low, other_cranes, other_first)]
    )
    return bool(cranes and other_cranes) and lower + count > upper


def _places(port, vessel):
    """(quay, position, handling, berth, cranes) wherever it may lie, pins apart."""

    def suits(place):
        deep = max(vessel.draft, vessel.departure_draft or 0) <= (place.depth or math.inf)
        return deep and (not place.kinds or vessel.kind in place.kinds)

    def handling(name, low, under):
        own = dict(vessel.handling_at)
        for key, time in own.items():
            if isinstance(key, tuple) and key[0] == name and key[1] <= low < key[2]:
                return time
        by_pace = (
            vessel.cargo // p.rate if p.rate and vessel.cargo else vessel.handling * p.factor
            for p in under
        )
        return own.get(name) or max(by_pace)

    def ways(name, low, under, berth):
        if not (times := dict(vessel.handling_by_cranes)):
            return [(name, low, handling(name, low, under), berth, 0)]
        factor = max(place.factor for place in under)
        return [
            (name, low, t * factor, berth, q)
            for q, t in times.items()
            if q <= _cranes_of(port, name)
        ]

    found, cells = [], {}
    for place in filter(suits, port["quay"]):
        if isinstance(place, bap.Section):
            cells |= dict.fromkeys(range(place.from_position, place.to_position), place)
        elif vessel.length <= (place.length or math.inf):
            found += ways(place.name, 0, [place], place)
    for low in cells:
        under = [cells.get(low + k) for k in range(vessel.length)]
        if all(under):
            found += ways("Q", low, under, None)
    return [
        place
        for place in found
        if place[0] in (vessel.berths or [place[0]])
        and place[1] + vessel.length <= (vessel.max_position or math.inf)
    ]


def _may_pass(port, vessel, way, time):
    rules = {}
    for w in port["windows"]:
        listed = [word.lower() for word in (*w.vessels, *w.kinds)]
        mine = not listed or vessel.name.lower() in listed or vessel.kind in listed
        if mine and w.direction in (way, "both"):
            rules[w.rule] = rules.get(w.rule) or w.start <= time <= w.end
    if tide := port["tide"]:
        draft = (way == "out" and vessel.departure_draft) or vessel.draft
        needed = draft + tide.under_keel - tide.depth
        entries = itertools.pairwise(zip(tide.times, tide.heights, strict=True))
        rules["tide"] = needed <= min(0, *tide.heights) or any(
            a <= time <= b and first * (b - time) + second * (time - a) >= needed * (b - a)
            for (a, first), (b, second) in entries
        )
    return all(rules.values())


def _floats(port, vessel, quay, low, start, end):
    if not (tide := port["tide"]):
        return True
    depths = [
        p.depth or math.inf
        for p in port["quay"]
        if getattr(p, "name", "Q") == quay
        and (quay != "Q" or max(low, p.from_position) < min(low + vessel.length, p.to_position))
    ]
    # Its entries are at whole times, with straight lines between them.
    unknown = min(0, *tide.heights)
    water = np.interp(range(start, end + 1), tide.times, tide.heights, unknown, unknown).min()
    return min(depths) + water >= max(vessel.draft, vessel.departure_draft or 0) + tide.under_keel


def stays(port, vessel):
    """All that keep the rules with the port to itself, cheapest first."""
    count, terms, found = len(port["vessels"]), port["objective"], []
    horizon = 22 + 15 * count
    places = _places(port, vessel)
    shortest = min(handling for _, _, handling, *_ in places)
    exits = [t for t in range(horizon) if _may_pass(port, vessel, "out", t)]
    starts = range(max(vessel.arrival, port["not_before"] or 0), horizon)
    starts = starts if vessel.start is None else [vessel.start]
    starts = [t for t in starts if _may_pass(port, vessel, "in", t)]
    for (quay, low, handling, berth, cranes), start in itertools.product(places, starts):
        end = next((t for t in exits if t >= start + handling), None)
        high = math.inf if berth else low + vessel.length
        if end is None or vessel.quay not in (None, quay) or vessel.position not in (None, low):
            continue
        if not _floats(port, vessel, quay, low, start, end):
            continue
        if berth and (start < (berth.opens or 0) or end > (berth.closes or end)):
            continue
        if end > (vessel.latest_departure or end) or any(
            c.quay == quay
            and max(start, c.start) < min(end, c.end)
            and max(low, c.from_position) < min(high, c.to_position)
            for c in port["closures"]
        ):
            continue
        cost = terms.waiting * (start - vessel.arrival)
        cost += terms.extra_stay * (end - start - shortest)
        cost += terms.tardiness * (0 if vessel.due is None else max(0, end - vessel.due))
        cost += terms.distance * _distance(port, vessel, quay, low)
        for first in range(1, _cranes_of(port, quay) - cranes + 2) if cranes else [0]:
            if (
                vessel.cranes in (None, cranes)
                and vessel.first_crane in (None, first)
                and not any(
                    c.quay == quay
                    and max(start, c.start) < min(end, c.end)
                    and _tangled(
                        low, cranes, first, c.from_position, c.cranes or 0, c.first_crane or 0
                    )
                    for c in port["closures"]
                )
            ):
                found.append(Stay(vessel.weight * cost, start, end, quay, low, high, cranes, first))
    return sorted(found)


def clash(port, one, other):
    return (
        one.quay == other.quay
        and max(one.start, other.start) < min(one.end, other.end) + port["buffer"]
        and (
            max(one.low, other.low) < min(one.high, other.high) + port["clearance"]
            or _tangled(
                one.low, one.cranes, one.first_crane, other.low, other.cranes, other.first_crane
            )
        )
    )


def optimum(port):
    """Infinite if there is no plan."""
    best, makespan = math.inf, port["objective"].makespan

    def extend(left, cost, last):
        nonlocal best
        if not left:
            best = min(best, cost + makespan * last)
        if not left or not all(left):
            return
        mine, *others = sorted(left, key=len)
        hope = cost + sum(own[0].cost for own in others)
        last = max(last, *(min(stay.end for stay in own) for own in left))
        for stay in mine:
            if hope + stay.cost + makespan * max(last, stay.end) < best - 1e-9:
                rest = [[s for s in own if not clash(port, stay, s)] for own in others]
                extend(rest, cost + stay.cost, max(last, stay.end))

    extend([stays(port, vessel) for vessel in port["vessels"]], 0, 0)
    return best
