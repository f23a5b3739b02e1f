"""Draws the hunt's cases, as the arguments of `bap.Instance`. A new rule joins `RULES`."""

import math
import random
from contextlib import suppress
from dataclasses import replace
from functools import wraps

import bap
from support import random_port

# Binary fractions, decimals that doubles cannot hold, and numbers with no common divisor at all.
WEIGHTS = [1], [1, 2, 3, 0], [1, 0.5, 0.25], [1, 1.1, 0.3, 1 / 3, 2.7], [1, 1.1, math.pi / 3]
RATES = [1, 1, 2, 0.1, 0.7, 1 / 3]
SIZES = {"small": (5, 8), "crowded": (9, 15), "large": (16, 40), "long": (66, 140)}


class Draft:
    """A plain port with a queue, to which the rules add."""

    def __init__(self, rng, count):
        self.rng = rng
        self.width = rng.randint(9, 20)
        quays, berths = rng.choice([(1, 0)] * 8 + [(2, 0), (1, 1), (0, 1), (0, 2), (0, 3), (0, 4)])
        self.quays, self.berths = ["A", "B"][:quays], [f"P{k}" for k in range(berths)]
        self.quay = [bap.Section(0, self.width, quay=name) for name in self.quays]
        self.quay += [bap.Berth(name) for name in self.berths]
        # An hour is `unit` long, and times are multiples of one in `parts` of it.
        self.unit, self.parts = rng.choice([(1, 1), (1, 1), (60, 1), (37, 37), (1, 4), (1, 60)])
        load = rng.choice([0.6, 0.8, 1] if count > 15 else [0.8, 1.3, 2, 4, 12])
        self.span = math.ceil(4 * count / (2.5 * quays + berths) / load)
        self.horizon = 2 * self.span + 5 * count + 20
        # Vessels of one shape give the rules of symmetry work to do.
        shapes = [
            (self.time(1, 7), rng.randint(2, self.width // 2 + 1))
            for _ in range(rng.choice([count // 2, 5 * count]))
        ]
        self.vessels = [
            bap.Vessel(self.time(0, self.span), *rng.choice(shapes), name=f"V{k}", draft=8)
            for k in range(count)
        ]
        self.closures, self.windows, self.more = [], [], {}

    def time(self, low, high):
        return self.rng.randint(low * self.parts, high * self.parts) * self.unit / self.parts

    def change(self, share, changes):
        """Gives about that share of the vessels the fields that `changes(vessel)` returns."""
        self.vessels = [
            replace(v, **changes(v)) if self.rng.random() < share else v for v in self.vessels
        ]

    def change_a_part(self, **changes):
        """One of the berths, or a piece of a quay."""
        k = self.rng.randrange(len(self.quay))
        place = self.quay[k]
        if isinstance(place, bap.Berth) or place.to_position - place.from_position < 4:
            self.quay[k] = replace(place, **changes)
        else:
            cut = place.from_position + self.rng.randint(1, 3)
            self.quay[k : k + 1] = [
                replace(place, to_position=cut, **changes),
                replace(place, from_position=cut),
            ]

    def add_windows(self, **whom):
        time = self.time(0, 8)
        while time < self.horizon * self.unit:
            end = time + self.time(0, 6)
            self.windows.append(bap.Window(time, end, **whom))
            time = end + self.time(1, 6)


def depths(port):
    port.change_a_part(depth=8)
    port.change(0.4, lambda v: {"draft": 9})


def ranges(port):
    choices = {"min_position": 2}, {"max_position": port.width - 2}
    port.change(0.3 * (not port.berths), lambda v: port.rng.choice(choices))


def paces(port):
    port.change_a_part(factor=port.rng.choice([2, 1.5]))
    places = [*port.berths, *((name, 0, 3) for name in port.quays)]
    port.change(0.5, lambda v: {"handling_at": {port.rng.choice(places): port.time(1, 7)}})


def margins(port):
    port.more |= {"clearance": port.rng.randint(0, 2), "buffer": port.time(0, 1)}


def hours(port):
    port.more["not_before"] = port.time(0, 3)
    port.quay = [
        replace(p, opens=port.time(0, 6), closes=port.rng.choice([None, port.span * port.unit + 9]))
        if isinstance(p, bap.Berth) and port.rng.random() < 0.4
        else p
        for p in port.quay
    ]


def holds(port):
    """The first vessel, and perhaps others, would be ready before they may leave."""
    first = min(port.vessels, key=lambda vessel: vessel.arrival)
    for vessel in [first, *port.rng.sample(port.vessels, port.rng.choice([0, 0, 1, 4]))]:
        opens = vessel.arrival + vessel.handling + port.time(1, 5)
        end = opens + port.horizon * port.unit
        port.windows.append(bap.Window(opens, end, direction="out", vessels=vessel.name))


def windows(port):
    some = [v.name for v in port.vessels if port.rng.random() < 0.4]
    port.add_windows(direction=port.rng.choice(["in", "out", "both"]), vessels=some, rule="lock")


def tide(port):
    times = [6.2 * k * port.unit for k in range(port.horizon // 6 + 2)]
    port.more["tide"] = bap.Tide(times, [3 * (k % 2) for k in range(len(times))], depth=8)
    port.change(0.5, lambda v: {port.rng.choice(["draft", "departure_draft"]): 9.5})


def low_waters(port):
    """Some places are deep enough for some vessels only about high water, or at neaps."""
    rng, count = port.rng, port.horizon // 6 + 2
    heights = [3 if k % 2 else rng.choice([-1, 0, 1, 1]) for k in range(count)]
    times = [6.2 * k * port.unit for k in range(count)]
    port.more["tide"] = bap.Tide(times, heights, depth=rng.choice([8, 12]), under_keel=1)
    for _ in range(rng.randint(1, 3)):
        port.change_a_part(depth=rng.choice([8, 9]))


def limits(port):
    port.change_a_part(limits={"beam": 20, "length": port.rng.randint(3, 9)})
    port.change(1, lambda v: {"measures": {"beam": port.rng.choice([15, 20, 25])}})


def deadlines(port):
    port.change(0.35, lambda v: {"latest_departure": v.arrival + v.handling + port.time(1, 16)})


def cranes(port):
    rng, count = port.rng, port.rng.randint(3, 7)
    port.quay = [replace(place, cranes=count) for place in port.quay]

    def needs(vessel):
        counts = rng.sample([1, 2, 3], rng.randint(1, 2))
        return {"handling_by_cranes": {q: port.time(1, 2) + 5 // q * port.unit for q in counts}}

    port.change(0.85, needs)


def preferences(port):
    def wish(vessel):
        quay = port.rng.choice([*port.quays, *port.berths])
        # Wishes for the same few places make vessels push each other.
        position = port.rng.choice([0, 0.4, 0.5, 1]) * (port.width - vessel.length)
        return {"preferred_quay": quay, "preferred_position": round(position)}

    port.change(port.rng.choice([0.5, 0.9]), wish)


def closures(port):
    for _ in range(port.rng.randint(1, 3)):
        low, start = port.rng.randrange(port.width - 2), port.time(0, port.span + 3)
        place = port.rng.choice(port.quay)
        extent = (0, 1) if isinstance(place, bap.Berth) else (low, low + port.rng.randint(1, 2))
        closure = bap.Closure(*extent, start, start + port.time(1, 6), quay=name_of(place))
        if isinstance(place, bap.Section) and place.cranes and port.rng.random() < 0.5:
            closure = replace(closure, cranes=1, first_crane=port.rng.randint(1, place.cranes))
        port.closures.append(closure)


def pins(port):
    rng, share = port.rng, 1.2 / len(port.vessels)
    port.change(share, lambda v: {"start": v.arrival + port.time(0, 5)})
    if port.quays:
        port.change(share, lambda v: {"quay": "A", "position": rng.randint(2, port.width // 2)})

    def own_cranes(vessel):
        counts = list(dict(vessel.handling_by_cranes))
        return {"cranes": counts[0], "first_crane": rng.choice([None, 1])} if counts else {}

    port.change(share, own_cranes)
    port.vessels = [
        v if v.start is None or v.length % 3 else replace(v, departed=v.start + 2 * port.unit)
        for v in port.vessels
    ]


def history(port):
    """Some have moored already, perhaps on top of each other."""
    for k in range(port.rng.randint(1, 3)):
        vessel = port.vessels[k]
        quay = port.rng.choice([*port.quays, *port.berths])
        counts = list(dict(vessel.handling_by_cranes))
        port.vessels[k] = replace(
            vessel,
            arrival=(start := port.time(0, 4)),
            start=start,
            moored=start,
            departed=port.rng.choice([None, None, start + port.time(1, 4)]),
            quay=quay,
            position=port.rng.randint(0, port.width - vessel.length) * (quay in port.quays),
            **({"cranes": counts[0], "first_crane": 1} if counts else {}),
        )


def channel(port):
    rng = port.rng
    legs = [bap.Leg(port.time(0, 1), one_way=rng.random() < 0.7) for _ in range(rng.randint(1, 3))]
    port.more["channel"] = bap.Channel(legs, headway=port.time(0, 1))


def period(port):
    """Its start and end. Times of day need hours."""
    if port.unit == 1 and port.rng.random() < 0.4:
        first = port.rng.randrange(24)
        return f"{first}:00", f"{(first + port.rng.randint(1, 8)) % 24}:00"
    start = port.time(0, port.span + 8)
    return start, start + port.time(1, 5)


def pools(port):
    rng, port.more["pools"] = port.rng, []
    for name in ("pilots", "tugs")[: rng.randint(1, 2)]:
        shifts = [bap.Shift(*period(port), rng.randint(0, 3)) for _ in range(rng.choice([0, 0, 2]))]
        periods = [port.time(1, 2), port.time(1, 2), "stay", *[None] * ("channel" in port.more)]
        places = [*port.quays, *port.berths]
        pool = bap.Pool(
            name,
            size := rng.randint(1, 4),
            period=rng.choice(periods),
            shifts=shifts,
            needs=[bap.Need(rng.randint(0, 1)), bap.Need(min(2, size), min_length=5)],
            berths=rng.sample(places, rng.randint(0, len(places))),
        )
        port.more["pools"].append(pool)
    port.change(0.15, lambda v: {"needs": {"pilots": rng.randint(0, 2)}})


def links(port):
    order = sorted(port.vessels, key=lambda vessel: vessel.arrival + port.time(0, 6))

    def link(vessel):
        earlier = order[: order.index(vessel)][-4:]
        gaps = {other.name: port.time(0, 2) for other in port.rng.sample(earlier, len(earlier[:1]))}
        return {port.rng.choice(["after", "leaves_after"]): gaps}

    port.change(0.35, link)


def stoppages(port):
    rng = port.rng
    port.more["stoppages"] = [
        bap.Stoppage(
            *period(port),
            stops=rng.choice(["movements", "cargo", "cargo", "both"]),
            direction=rng.choice(["in", "out", "both"]),
            vessels=[v.name for v in port.vessels if rng.random() < 0.5] * rng.randint(0, 1),
        )
        for _ in range(rng.randint(1, 3))
    ]


def rules_by_berth(port):
    def some():
        places = [*port.quays, *port.berths]
        return port.rng.sample(places, port.rng.randint(1, max(1, len(places) - 1)))

    if port.rng.random() < 0.6:
        port.add_windows(direction=port.rng.choice(["in", "out", "both"]), berths=some())
    stops = port.rng.choices(["movements", "cargo", "cargo", "both"], k=port.rng.randint(0, 3))
    own = [bap.Stoppage(*period(port), stops=what, berths=some()) for what in stops]
    port.more["stoppages"] = [*port.more.get("stoppages", ()), *own]


def with_cranes(rule):
    return wraps(rule)(lambda port: rule(port) if any(p.cranes for p in port.quay) else None)


@with_cranes
def reach(port):
    def cranes(count):
        ends = (sorted(port.rng.randint(0, port.width // 2) for _ in range(count)) for _ in "ab")
        overlap = port.rng.randint(0, 2)
        pairs = zip(*ends, strict=True)
        return [bap.Crane(a, b + (port.width + 1) // 2, overlap=overlap) for a, b in pairs]

    sections = [place for place in port.quay if isinstance(place, bap.Section)]
    if sections and sections[0].cranes:
        own = cranes(sections[0].cranes)
        port.quay = [replace(p, reach=own) if p in sections else p for p in port.quay]


def bollards(port):
    marks = port.rng.choice([2, 3, [0, *port.rng.sample(range(1, port.width), port.width // 3)]])
    port.quay = [replace(p, bollards=marks) if isinstance(p, bap.Section) else p for p in port.quay]


@with_cranes
def outages(port):
    port.more["outages"] = []
    for place in port.rng.choices([place for place in port.quay if place.cranes], k=2):
        start, crane = port.time(0, port.span + 4), port.rng.randint(1, place.cranes)
        outage = bap.Outage(crane, start, start + port.time(1, 8), quay=name_of(place))
        port.more["outages"].append(outage)


@with_cranes
def gangs(port):
    rng = port.rng
    shifts = [bap.Shift(*period(port), rng.randint(1, 4)) for _ in range(rng.randint(0, 2))]
    places = rng.sample([*port.quays, *port.berths], rng.randint(0, 1))
    pool = bap.Pool("gangs", rng.randint(3, 5), period="cranes", shifts=shifts, berths=places)
    port.more["pools"] = [*port.more.get("pools", ()), pool]


@with_cranes
def moving_cranes(port):
    port.more["crane_interval"] = port.rng.choice([1, 1, 2, 3]) * port.unit


def laytimes(port):
    rates = [24, 48, 30, 7]
    port.change(0.6, lambda v: {"laytime": port.time(1, 9), "demurrage": port.rng.choice(rates)})


# With the chance that a case has it. They apply in this order.
RULES = {
    depths: 0.3,
    ranges: 0.15,
    paces: 0.25,
    margins: 0.3,
    hours: 0.2,
    holds: 0.4,
    windows: 0.2,
    tide: 0.12,
    low_waters: 0.1,
    limits: 0.08,
    deadlines: 0.2,
    cranes: 0.25,
    preferences: 0.35,
    closures: 0.3,
    pins: 0.25,
    history: 0.1,
    channel: 0.22,
    pools: 0.17,
    links: 0.15,
    stoppages: 0.2,
    rules_by_berth: 0.15,
    laytimes: 0.15,
    reach: 0.25,
    bollards: 0.08,
    outages: 0.2,
    gangs: 0.2,
    moving_cranes: 0.4,
}


def favouring(names):
    """For a method that only some mix of rules reaches. The other rules become rare."""
    return {rule: 0.9 if rule.__name__ in names else chance / 4 for rule, chance in RULES.items()}


def name_of(place):
    return place.name if isinstance(place, bap.Berth) else place.quay


def with_costs(rng, port):
    weights = rng.choice(WEIGHTS)
    waiting, makespan, tardiness = (
        rng.choice(RATES) * (rng.random() < p) for p in (0.93, 0.35, 0.5)
    )
    if rng.random() < 0.1:
        waiting, makespan, tardiness = 0, rng.choice(RATES), 0
    objective = bap.Objective(
        waiting=waiting,
        makespan=makespan,
        tardiness=tardiness,
        extra_stay=rng.choice([None, None, 0, 0.3, 2.1]),
        distance=rng.choice([0.01, 0.1, 0.3, 1]),
        demurrage=rng.choice([0, 1, 0.5]),
    )
    vessels = [replace(vessel, weight=rng.choice(weights)) for vessel in port["vessels"]]
    return port | {"vessels": vessels, "objective": objective}


def draw(seed, size, rules=RULES):
    """A "tiny" or "coupled" case is one that `brute_force` solves. Any may have no plan."""
    rng = random.Random(f"{size} {seed}")
    if size == "coupled":
        has_cranes = rng.random() < 0.5
        return with_costs(rng, random_port(seed, vessels=(2, 3), terminal=has_cranes, traffic=True))
    if size == "tiny":
        return with_costs(rng, random_port(seed, vessels=(3, 4), terminal=rng.random() < 0.5))
    while True:
        port = Draft(rng, rng.randint(*SIZES[size]))
        port.change(0.6, lambda v, port=port: {"due": v.arrival + port.time(1, 10)})
        plainer = rng.choice([1, 1, 1.5, 0.3])
        for rule, chance in rules.items():
            if rng.random() < chance * plainer:
                with suppress(bap.InputError):  # a crane that reaches too little
                    rule(port)
        lists = {name: getattr(port, name) for name in ("vessels", "quay", "closures", "windows")}
        arguments = with_costs(rng, lists | port.more)
        try:
            bap.Instance(**arguments)
        except bap.InputError:
            continue  # a vessel fits nowhere, or the pins plainly clash
        return arguments
