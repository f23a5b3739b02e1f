"""Random instances, and slow but plain references that share nothing with the package."""

import itertools
import math
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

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


def tidal_berths(name="Pier"):
    """The first vessel is ready at 5 and leaves at 9; the second follows it."""
    vessels = [bap.Vessel(3, 2, 90, name=f"V{k}", draft=12, berths=name) for k in (1, 2)]
    return bap.Instance(
        vessels,
        [bap.Berth(name, 300), bap.Berth("Late", opens=6), bap.Section(0, 400, quay="North")],
        tide=bap.Tide(range(0, 31, 6), [0, 4] * 3, depth=10, curve="linear"),
        windows=[bap.Window(9, 30, direction="out", rule=name)],
    )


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


def random_port(seed, *, vessels=(1, 4), planner=False, terminal=False, traffic=False):
    """The arguments of an instance with any mix of all the rules. It may have no plan.

    Without `planner` every value is whole, and so is every time at which the tide passes a draft.
    A `terminal` also has cranes and preferred places. With `traffic` it has a channel, pools,
    stoppages or links, and its cranes may move.
    """
    rng = random.Random(seed)
    while True:
        arguments = _draw_port(rng, rng.randint(*vessels), planner)
        if terminal:
            _make_terminal(rng, arguments, planner)
        if traffic:
            _add_traffic(rng, arguments)
        try:
            bap.Instance(**arguments)
        except bap.NoPlanError:
            if rng.random() < 0.8:
                continue  # these are too easy to be most of the cases
        except bap.InputError:
            continue  # a vessel that fits nowhere
        return arguments


def _add_traffic(rng, port):
    """In whole plain numbers."""

    def period():
        return (start := rng.randint(0, 10)), start + rng.randint(1, 4)

    vessels, pools = port["vessels"], []
    has_cranes = any(vessel.handling_by_cranes for vessel in vessels)
    if rng.random() < 0.6:
        legs = [bap.Leg(rng.randint(0, 1), one_way=rng.random() < 0.8) for _ in range(2)]
        port["channel"] = bap.Channel(legs, headway=rng.randint(0, 2))
    for name, held in ("tugs", rng.randint(1, 2)), ("pumps", "stay"), ("gangs", "cranes"):
        if rng.random() < 0.3 and (held != "cranes" or has_cranes):
            size, needs = (3, ()) if held == "cranes" else (rng.randint(1, 2), 1)
            shifts = [bap.Shift(*period(), size - 1)] * rng.randint(0, 1)
            pools.append(bap.Pool(name, size, period=held, needs=needs, shifts=shifts))
    stops = rng.choices(["movements", "cargo", "both"], k=rng.choice([0, 0, 1, 2]))
    port |= {"pools": pools, "stoppages": [bap.Stoppage(*period(), stops=own) for own in stops]}
    if len(vessels) > 1 and rng.random() < 0.35:
        link = {rng.choice(["after", "leaves_after"]): {"V0": rng.randint(0, 2)}}
        vessels[-1] = replace(vessels[-1], **link)
    if has_cranes and rng.random() < 0.5:
        port["crane_interval"] = rng.randint(1, 3)
        port["vessels"] = [replace(vessel, first_crane=None) for vessel in vessels]
        port["closures"] = [replace(c, cranes=None, first_crane=None) for c in port["closures"]]


def _make_terminal(rng, port, planner):
    names = list(dict.fromkeys(getattr(place, "name", "Q") for place in port["quay"]))
    craned, drawn = rng.choice([(1, 0), (0, 1), (1, 1), (1, 1)])
    cranes = {name: rng.randint(2, 4) if name == "Q" else rng.randint(0, 2) for name in names}
    pace = (
        {"crane_rate": rng.choice([None, 2]), "crane_loss": rng.choice([None, 0, 0.3])}
        if planner
        else {}
    )
    port["quay"] = [
        replace(p, cranes=cranes[getattr(p, "name", "Q")], **pace) for p in port["quay"]
    ]
    for k, vessel in enumerate(port["vessels"]):
        more = {}
        if craned and rng.random() < 0.85:
            counts = sorted(rng.sample([1, 2, 3], rng.randint(1, 2)))
            more = {
                "handling_at": (),
                "handling_by_cranes": {q: rng.randint(1, 6 - q) for q in counts},
            }
            if planner and rng.random() < 0.6:
                more = {"min_cranes": counts[0], "max_cranes": counts[-1]}
            if rng.random() < (0.5 if vessel.start else 0.08):
                more["cranes"] = counts[0]
                more |= {"first_crane": rng.randint(1, 2)} if rng.random() < 0.6 else {}
        if drawn and rng.random() < 0.8:
            more["preferred_quay"] = rng.choice([*names, names[-1]])
            more["preferred_position"] = rng.choice([None, 0, 1, 2, 3, 6])
        if "Q" in names and rng.random() < 0.7:  # more of them then lie side by side
            more["length"] = min(vessel.length, rng.randint(1, 2))
        port["vessels"][k] = replace(vessel, **more)
    for k, closure in enumerate(port["closures"]):
        if closure.quay == "Q" and rng.random() < 0.5:
            port["closures"][k] = replace(closure, first_crane=rng.randint(1, 2))
    port["objective"] = replace(port["objective"], distance=rng.choice([0.01, 0.5, 1, 2]))


def _draw_port(rng, count, planner):
    def maybe(chance, value):
        return value if rng.random() < chance else None

    def when(hours):
        if not planner:
            return hours
        moment = datetime(2027, 3, 27, 13, tzinfo=UTC)  # the clocks change that night
        return moment + timedelta(hours=hours, seconds=rng.randint(0, 1500))

    def blurred(value):
        return value + rng.choice([0, 0.1, 0.37]) if planner else value

    def size(value):
        return round(blurred(value) * shrink, 4)

    def use():
        paced = {"factor": blurred(rng.choice([1, 2])), "rate": maybe(0.3, rng.choice([3, 6]))}
        rules = {"depth": rng.choice([None, None, 10, 12]), "kinds": rng.choice([(), (), ["x"]])}
        return rules | (paced if often["pace"] else {})

    rules = "pace", "own times", "hours", "limits", "pins", "windows", "tide"
    often = {rule: rng.random() < 0.45 for rule in rules}
    shrink, span = rng.choice([1, 0.15]) if planner else 1, 10 + 5 * count
    layout = rng.choice(["berths", "quay", "both"])
    quay, names = [], []
    for name in ["B1", "B2", "B3"][: 0 if layout == "quay" else rng.randint(1, 3)]:
        opens = maybe(0.4 * often["hours"], when(rng.randint(0, 4)))
        closes = maybe(0.4 * often["hours"], when(rng.randint(6, span)))
        quay.append(bap.Berth(name, maybe(0.4, size(3)), opens=opens, closes=closes, **use()))
        names.append(name)
    if layout != "berths":
        cuts = [0, *map(size, sorted({5, rng.randint(1, 5)}))]
        quay += [bap.Section(*ends, quay="Q", **use()) for ends in itertools.pairwise(cuts)]
        names.append("Q")
    calls = []
    for k in range(count):
        arrival, pinned = rng.randint(0, count + 1), min(0.25, 1 / count) * often["pins"]
        places = [*names, *[("Q", size(1), size(3))] * ("Q" in names)]
        own = {p: blurred(rng.randint(1, 5)) for p in places if rng.random() < 0.5}
        calls.append(
            bap.Vessel(
                when(arrival),
                blurred(rng.randint(1, 4)),
                size(rng.randint(1, 4)),
                name=f"V{k}",
                kind=rng.choice("xxxy"),
                draft=blurred(rng.choice([8, 9, 10])),
                departure_draft=maybe(0.3, blurred(rng.choice([8, 10, 11]))),
                weight=rng.choice([1, 1, 2, 0.3, 0]),
                due=maybe(0.5, when(arrival + rng.randint(0, 8))),
                latest_departure=maybe(
                    0.6 * often["limits"], when(arrival + rng.randint(3, 5 + 2 * count))
                ),
                berths=maybe(0.25, rng.sample(names, rng.randint(1, len(names)))) or (),
                handling_at=own if often["own times"] else (),
                cargo=maybe(0.5, rng.choice([6, 12])),
                start=maybe(pinned, when(arrival + rng.randint(1, 4))),
                position=maybe(pinned, rng.choice([0, size(1)])),
                quay=maybe(pinned, rng.choice(names)),
                max_position=maybe(0.05, size(4)),
            )
        )
    windows = []
    for _ in range(rng.randint(1, 2) * often["windows"]):
        whom = rng.choice([{}, {}, {"kinds": "X"}, {"vessels": ["v0", "V2"]}])
        whom |= {"direction": rng.choice(["in", "out", "both"]), "rule": maybe(0.5, "lock")}
        for start in range(rng.randint(0, 2), span, rng.randint(3, 7)):
            windows.append(
                bap.Window(*sorted([when(start), when(start + rng.randint(0, 3))]), **whom)
            )
    times = range(rng.randint(0, 2), span + 6, 3)
    tide = bap.Tide(
        [when(time) for time in times],
        [blurred(3 * (k % 2)) for k in range(len(times))],
        depth=9,
        under_keel=rng.choice([0, 1]),
        curve=rng.choice(["linear", "cosine"]) if planner else "linear",
    )
    closures = []
    for _ in range(rng.choice([0, 0, 1, 2])):
        low, start = rng.randint(0, 2), rng.randint(0, count + 4)
        period = when(start), when(start + rng.randint(1, 4))
        closures.append(bap.Closure(size(low), size(low + 1), *period, quay=rng.choice(names)))
    return {
        "vessels": calls,
        "quay": quay,
        "closures": closures,
        "windows": windows,
        "tide": tide if often["tide"] else None,
        "clearance": size(rng.choice([0, 0, 1])),
        "buffer": blurred(rng.choice([0, 0, 1, 2])),
        "not_before": maybe(0.15, when(2)),
        "timezone": "Europe/Madrid" if planner else None,
        "objective": bap.Objective(
            waiting=rng.choice([0, 1, 1, 1]),
            makespan=rng.choice([0, 1, 2.5]),
            tardiness=rng.choice([0, 1, math.pi]),
            extra_stay=rng.choice([None, 0, 0.5, 3]),
        ),
    }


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


def assert_the_milp_and_the_search_agree(instance):
    try:
        found = bap.solve(instance, iterations=300)
    except bap.NoPlanError:
        with pytest.raises(bap.NoPlanError):
            bap.milp(instance, search_bound=False, time_limit=3)
        return
    exact = bap.milp(instance, search_bound=False, time_limit=3)
    assert max(exact.lower_bound, found.lower_bound) <= min(exact.objective, found.objective) + 1e-6


def problems_of(read, *given, **options):
    """The problems with which a reading stops, one to a line."""
    with pytest.raises(bap.InputError) as caught:
        read(*given, **options)
    return "\n".join(caught.value.problems)
