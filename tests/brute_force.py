"""Every start and place of every vessel of a `support.random_port`, by the rules as documented."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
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
    ways: tuple = ()  # where cranes move: the handling time with each number of them


# Among traffic, only the plans within these are tried.
LONGEST_WAIT, LONGEST_HOLD = 16, 6


def has_traffic(port):
    return "pools" in port


def passage_of(port):
    return sum(leg.time for leg in port["channel"].legs) if "channel" in port else 0


def _is_stopped(port, what, begin, end):
    own = (s for s in port.get("stoppages", ()) if s.stops in (what, "both"))
    return any(begin < s.end and s.start < end for s in own)


def _ready(port, time, work):
    while work:
        work, time = work - (not _is_stopped(port, "cargo", time, time + 1)), time + 1
    return time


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
    begin, end = (time - passage_of(port), time) if way == "in" else (time, time + passage_of(port))
    moments = (half / 2 for half in range(2 * begin, 2 * end + 1))
    is_open = all(_is_open(port, vessel, way, moment) for moment in moments)
    is_between_two = begin == end and all(
        _is_stopped(port, "movements", hour, hour + 1) for hour in (begin - 1, begin)
    )
    return is_open and not (is_between_two or _is_stopped(port, "movements", begin, end))


def _is_open(port, vessel, way, time):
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
    there = vessel.arrival + passage_of(port)
    first = max(there, (port["not_before"] or 0) + passage_of(port))
    starts = range(first, there + LONGEST_WAIT + 1 if has_traffic(port) else horizon)
    starts = starts if vessel.start is None else [vessel.start] * (vessel.start >= there)
    starts = [t for t in starts if _may_pass(port, vessel, "in", t)]
    ways = defaultdict(tuple)
    if "crane_interval" in port and vessel.handling_by_cranes:
        for quay, low, handling, _, cranes in places:
            ways[quay, low] += ((cranes, handling),) * (vessel.cranes in (None, cranes))
        fastest = {
            (quay, low, min(time for _, time in ways[quay, low]), berth, 0): None
            for quay, low, _, berth, _ in places
            if ways[quay, low]
        }
        places, vessel = list(fastest), replace(vessel, cranes=None)

    def ends(start, handling):
        ready = _ready(port, start, handling)
        own = [t for t in exits if t >= ready]
        return [t for t in own if t <= own[0] + LONGEST_HOLD * has_traffic(port)]

    timed = ((p, start, end) for p in places for start in starts for end in ends(start, p[2]))
    for (quay, low, _, berth, cranes), start, end in timed:
        high = math.inf if berth else low + vessel.length
        if vessel.quay not in (None, quay) or vessel.position not in (None, low):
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
        cost = terms.waiting * (start - there)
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
                box = start, end, quay, low, high
                found.append(Stay(vessel.weight * cost, *box, cranes, first, ways[quay, low]))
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


def _cannot_both(port, i, one, j, other):
    """By the channel, or by a link of vessel i to vessel j."""
    vessel, name = port["vessels"][i], port["vessels"][j].name
    for links, time in (vessel.after, one.start), (vessel.leaves_after, one.end):
        if name in dict(links) and time < other.end + dict(links)[name]:
            return True
    if not (channel := port.get("channel")):
        return False
    inner = 0  # from the berth to a leg
    for leg in reversed(channel.legs):
        coming, going = one.start - inner - leg.time, other.end + inner
        if leg.one_way and abs(coming - going) < leg.time:
            return True
        inner += leg.time
    return min(abs(one.start - other.start), abs(one.end - other.end)) < channel.headway


def _size(pool, hour):
    return min((s.size for s in pool.shifts if s.start <= hour < s.end), default=pool.size)


def _pools_suffice(port, chosen):
    for pool in port.get("pools", ()):
        load = Counter()
        for stay in chosen:
            if isinstance(pool.period, str):
                need = stay.cranes if pool.period == "cranes" else 1
                load.update(dict.fromkeys(range(stay.start, stay.end), need))
            else:
                load.update(range(stay.start - int(pool.period), stay.start))
                load.update(range(stay.end, stay.end + int(pool.period)))
        if any(count > _size(pool, hour) for hour, count in load.items()):
            return False
    return True


def _cranes_suffice(port, chosen):
    """Where they move. Hour by hour, it follows every run of cranes that each vessel may have."""
    working = sorted((stay for stay in chosen if stay.ways), key=lambda stay: (stay.quay, stay.low))
    gangs = [pool for pool in port.get("pools", ()) if pool.period == "cranes"]

    def runs(stay, hour, left, run):
        if hour < stay.start or not left:
            return [None]
        if run and hour % port["crane_interval"]:
            return [run]
        there = _cranes_of(port, stay.quay)
        return [(q, first, time) for q, time in stay.ways for first in range(there - q + 1)]

    def fit(hour, own):
        used = [(stay.quay, *run) for stay, run in zip(working, own, strict=True) if run]
        crossing = any(a[0] == b[0] and a[1] + a[2] > b[2] for a, b in itertools.pairwise(used))
        return not crossing and all(sum(u[1] for u in used) <= _size(p, hour) for p in gangs)

    states = {((Fraction(1), None),) * len(working)}
    for hour in range(
        min((s.start for s in working), default=0), max((s.end for s in working), default=0)
    ):
        pace, after = not _is_stopped(port, "cargo", hour, hour + 1), set()
        for state in states:
            options = (runs(stay, hour, *own) for stay, own in zip(working, state, strict=True))
            for own in filter(partial(fit, hour), itertools.product(*options)):
                lefts = [
                    max(0, left - Fraction(pace, int(run[2]))) if run else left
                    for (left, _), run in zip(state, own, strict=True)
                ]
                if not any(
                    left and s.end <= hour + 1 for s, left in zip(working, lefts, strict=True)
                ):
                    after.add(tuple(zip(lefts, own, strict=True)))
        states = after
    return bool(states)


def optimum(port):
    """Infinite if there is no plan."""
    best, makespan = math.inf, port["objective"].makespan
    cranes_suffice = cache(partial(_cranes_suffice, port))

    def may_join(i, one, j, other):
        if clash(port, one, other):
            return False
        return not has_traffic(port) or not (
            _cannot_both(port, i, one, j, other) or _cannot_both(port, j, other, i, one)
        )

    def extend(left, chosen, cost, last):
        nonlocal best
        if not left:
            best = min(best, cost + makespan * last)
        if not left or not all(left.values()):
            return
        i, *others = sorted(left, key=lambda i: len(left[i]))
        hope = cost + sum(left[j][0].cost for j in others)
        last = max(last, *(min(stay.end for stay in own) for own in left.values()))
        for stay in left[i]:
            if hope + stay.cost + makespan * max(last, stay.end) >= best - 1e-9:
                continue
            more = (*chosen, stay._replace(cost=0))
            if not has_traffic(port) or (_pools_suffice(port, more) and cranes_suffice(more)):
                rest = {j: [s for s in left[j] if may_join(i, stay, j, s)] for j in others}
                extend(rest, more, cost + stay.cost, max(last, stay.end))

    extend(dict(enumerate(stays(port, vessel) for vessel in port["vessels"])), (), 0, 0)
    return best


def has_tried(port, plan):
    """Whether `optimum` has looked at this plan, and so cannot be worse."""
    first_ends = bap.Plan(
        plan.instance, plan.start, plan.position, quay=plan.quay, cranes=plan.cranes,
        first_crane=plan.first_crane,
    ).end  # fmt: skip
    most = LONGEST_HOLD - max(
        (t for v in port["vessels"] for t in dict(v.handling_by_cranes).values()), default=0
    ) * ("crane_interval" in port)
    is_whole = not (plan.start % 1).any() and all(
        s[1] % 1 == 0 for own in plan.crane_spells for s in own
    )
    return (
        is_whole
        and not (plan.end % 1).any()
        and plan.waiting.max() <= LONGEST_WAIT
        and (plan.end - first_ends).max() <= most
    )
