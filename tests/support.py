"""Random instances, and slow but plain references that share nothing with the package."""

import itertools
import math
import random
from datetime import datetime, timedelta

import pytest

import bap

SOLVERS = {
    "decode": lambda instance: bap.decode(instance, range(len(instance.vessels))),
    "ga": lambda instance: bap.ga(instance, evaluations=8, threads=2).plan,
    "search": lambda instance: bap.solve(instance, iterations=6, threads=2).plan,
    "milp": lambda instance: bap.milp(instance, time_limit=0.1).plan,
}
NASTY_NAMES = ["=1+1", "<b>", "$x$", "한진", "</script><script>x()", "'=2", "@a", 'a,"b";c', "007"]
TABLE_1 = bap.Instance([bap.Vessel(0, 6, 14), bap.Vessel(6, 8, 12), bap.Vessel(5, 6, 8)], 20)


def named(names):
    start = datetime(2027, 3, 8, 4, 40)
    vessels = [
        bap.Vessel(start + timedelta(hours=k), 7.25, 120.5, name=name, kind=name)
        for k, name in enumerate(names)
    ]
    quays = [bap.Section(0, 300, quay=name, kinds=names) for name in names[:2]]
    return bap.Instance(vessels, quays, clearance=10, buffer="20min")


def random_instance(seed, *, vessels=(1, 12), width=12, planner=False, pins=True):
    """Any mix of rules. `planner` gives clock times with seconds, and lengths with decimals."""
    rng = random.Random(seed)
    while True:
        try:
            return _draw(rng, rng.randint(*vessels), width, planner, pins)
        except bap.InputError:
            continue  # a vessel that fits nowhere, or pins that contradict each other


def _draw(rng, count, width, planner, pins):
    def maybe(chance, value):
        return value if rng.random() < chance else None

    def when(hours):
        if not planner:
            return hours
        return datetime(2027, 3, 27, 3) + timedelta(hours=hours, seconds=rng.randint(0, 3000))

    def blurred(value):
        return value + rng.choice([0, 0.1, 0.5]) * planner

    sections = []
    names = ["A", "B"][: rng.randint(1, 2)]
    for name in names:
        cuts = sorted({0, width, *rng.sample(range(width), rng.randint(0, 2))})
        cuts = [blurred(cut) for cut in cuts]
        sections += [
            bap.Section(
                low,
                high,
                depth=rng.choice([None, 9, 12]),
                kinds=rng.choice([(), (), ["x"]]),
                quay=name,
            )
            for low, high in itertools.pairwise(cuts)
        ]
    closures = []
    for _ in range(rng.choice([0, 0, 1, 3])):
        low, start = rng.randrange(width - 1), rng.randint(0, count + 4)
        period = when(start), when(start + rng.randint(1, 5))
        closures.append(
            bap.Closure(blurred(low), low + rng.randint(1, 4), *period, quay=rng.choice(names))
        )
    rare = min(0.15, 2 / count) * rng.randint(0, 1)
    calls = []
    for _ in range(count):
        arrival = rng.randint(0, count)
        calls.append(
            bap.Vessel(
                when(arrival),
                blurred(rng.randint(1, 6)),
                blurred(rng.randint(1, width // 2)),
                kind="y" if rng.random() < rare else "x",
                draft=11 if rng.random() < 2 * rare else 9,
                weight=rng.choice([1, 1, 2, 0.3, 0]),
                due=maybe(0.5, when(arrival + rng.randint(0, 8))),
                min_position=maybe(rare, 1),
                max_position=maybe(rare, width - 1),
                start=maybe(rare * pins, when(arrival + rng.randint(1, 4))),
                position=maybe(rare, blurred(rng.randint(0, width // 2))),
                quay=maybe(rare, rng.choice(names)),
            )
        )
    objective = bap.Objective(
        waiting=rng.choice([0, 1, 1]),
        makespan=rng.choice([0, 1, 2.5]),
        tardiness=rng.choice([0, 1, math.pi]),
    )
    return bap.Instance(
        calls,
        sections,
        closures=closures,
        objective=objective,
        clearance=blurred(rng.choice([0, 0, 1, 2])),
        buffer=blurred(rng.choice([0, 0, 1, 2])),
        not_before=maybe(0.2, when(2)),
    )


def places(instance, vessel):
    """Every (quay, position) that suits the vessel, cell by cell, lowest first."""
    cells = {
        (section.quay, cell): None
        for section in instance.quay
        if (not section.kinds or vessel.kind in section.kinds)
        and (section.depth is None or vessel.draft <= section.depth)
        and vessel.quay in (None, section.quay)
        for cell in range(section.from_position, section.to_position)
        if (vessel.min_position or 0) <= cell < (vessel.max_position or math.inf)
    }
    return [
        (quay, low)
        for quay, low in cells
        if vessel.position in (None, low)
        and all((quay, low + k) in cells for k in range(vessel.length))
    ]


def is_free(instance, vessel, start, quay, low, moored):
    def meets(other_quay, begin, end, bottom, top, pause=0, margin=0):
        in_time = start < end + pause and begin < start + vessel.handling + pause
        return (
            quay == other_quay
            and in_time
            and low < top + margin
            and bottom < low + vessel.length + margin
        )

    return not any(
        meets(c.quay, c.start, c.end, c.from_position, c.to_position) for c in instance.closures
    ) and not any(
        meets(q, s, s + v.handling, y, y + v.length, instance.buffer, instance.clearance)
        for v, s, q, y in moored
    )


def earliest(instance, vessel):
    return max(vessel.arrival, instance.not_before or 0) if vessel.start is None else vessel.start


def algorithm_1(instance, order):
    """(start, quay, position) of each vessel, one time step at a time."""
    moored, berths = [], {}
    for i in order:
        vessel = instance.vessels[i]
        start, options = earliest(instance, vessel), places(instance, vessel)
        while not (
            place := next(
                (p for p in options if is_free(instance, vessel, start, *p, moored)), None
            )
        ):
            start += 1
        moored.append((vessel, start, *place))
        berths[i] = (start, *place)
    return [berths[i] for i in sorted(berths)]


def score(instance, moored):
    terms = instance.objective
    total = terms.makespan * max((start + v.handling for v, start, *_ in moored), default=0)
    for v, start, *_ in moored:
        late = 0 if v.due is None else max(0, start + v.handling - v.due)
        total += v.weight * (terms.waiting * (start - v.arrival) + terms.tardiness * late)
    return total


def exhaustive_optimum(instance):
    """Every order of start and every position, each at its first free time."""
    options = [places(instance, vessel) for vessel in instance.vessels]
    best = math.inf

    def extend(moored, left, now):
        nonlocal best
        hopes = [
            (instance.vessels[i], max(now, earliest(instance, instance.vessels[i]))) for i in left
        ]
        if (
            any(v.start not in (None, start) for v, start in hopes)
            or score(instance, moored + hopes) >= best
        ):
            return
        if not left:
            best = score(instance, moored)
        for i, (vessel, hope) in zip(left, hopes, strict=True):
            for place in options[i]:
                start = hope
                while not is_free(instance, vessel, start, *place, moored):
                    start += 1
                if vessel.start in (None, start):
                    extend([*moored, (vessel, start, *place)], [k for k in left if k != i], start)

    extend([], list(range(len(options))), 0)
    return best


def berths(plan):
    return list(zip(plan.start.tolist(), plan.quay, plan.position.tolist(), strict=True))


def calls(instance):
    """(name, arrival, handling, length) of each vessel, with the arrival as short text."""
    return [
        (
            v.name,
            v.arrival if isinstance(v.arrival, int | float) else f"{v.arrival:%m-%d %H:%M}",
            pytest.approx(v.handling),
            pytest.approx(v.length),
        )
        for v in instance.vessels
    ]
