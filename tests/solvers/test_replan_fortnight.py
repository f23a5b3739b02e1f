"""A port that follows its plan as well as it can, and replans twice a day."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import pytest

import bap
from bap import Berth, Closure, Instance, Section, Tide, Vessel

BEGINNING = datetime(2027, 3, 20, tzinfo=UTC)  # the clocks change in the second week
STEP, BUFFER, CLEARANCE = 0.25, 0.5, 15  # hours, hours and metres
QUAYS = [Section(0, 700, quay="North"), Section(0, 400, quay="South")]
BERTHS = [Berth("Ore", factor=2), Berth("Coal", 250), Berth("Grain")]
HALF_TIDE = 6.25  # hours from low to high water
LISTS = ("estimates", "times", "times and berths")


def at(hours):
    return BEGINNING + timedelta(hours=hours)


def hours(moment):
    return (moment - BEGINNING) / timedelta(hours=1)


@dataclass
class Call:
    number: int
    ship: int
    name: str
    length: float
    arrival: float
    eta: float
    stay: float
    overstay: float
    dawdling: float
    announced: float
    berth: tuple | None = None  # start, quay and position, in the latest plan
    moored: tuple | None = None  # the same, in truth

    deep: bool = False  # it needs the upper half of the tide

    @property
    def leaves(self):
        factor = 2 if self.moored[1] == "Ore" else 1
        time = self.moored[0] + factor * (self.stay + self.overstay)
        while not self.can_pass(time):
            time += 1 / 8
        return time

    def can_pass(self, time):
        return not self.deep or 0.5 <= time / HALF_TIDE % 2 <= 1.5


class Port:
    def __init__(self, seed, tidal):
        self.tidal, self.quays = tidal, [*QUAYS, *BERTHS] if tidal else QUAYS
        self.rng = rng = random.Random(seed)
        self.list, self.key = LISTS[seed % 3], ("call_id", "imo", None)[seed // 3 % 3]
        self.calls, self.closures, self.now = [], [], 0
        for ship in range(40):
            length, arrival = rng.uniform(90, 330), rng.uniform(0, 200)
            while arrival < 14 * 24:
                overstay, dawdling = rng.choice([0, 0, 2, 7]), rng.choice([0, 0, 1, 3, 6])
                times = arrival, arrival + rng.uniform(-8, 8), rng.randint(24, 120) / 4
                notice = arrival - rng.choice([200, 200, 200, 10])
                who = len(self.calls), ship, f"Ship {ship}", round(length, 1)
                self.calls.append(Call(*who, *times, overstay, dawdling, notice))
                self.calls[-1].deep = tidal and ship % 2 == 0
                arrival += rng.choice([84, 168, 400])

    def listed(self):
        return [
            call
            for call in self.calls
            if call.announced <= self.now and not (call.moored and call.leaves < self.now - 24)
        ]

    def vessel(self, call):
        eta = call.arrival if call.arrival <= self.now else max(call.eta, self.now + STEP)
        known = {"call_id": f"C{call.number}", "imo": str(9000000 + call.ship)}
        extra = {self.key: known[self.key]} if self.key else {}
        if call.moored and self.list != "estimates":
            extra["moored"] = at(call.moored[0])
        if call.moored and self.list == "times and berths":
            extra["quay"], extra["position"] = call.moored[1:]
        if self.tidal:
            extra["draft"] = 12 if call.deep else 9
        stay = call.stay + call.overstay * bool(call.moored)
        return Vessel(at(round(eta * 60) / 60), stay, call.length, name=call.name, **extra)

    def instance(self):
        rules = {"clearance": CLEARANCE, "buffer": BUFFER, "timezone": "Europe/Madrid"}
        if self.tidal:
            turns = range(-4, 160)
            times, heights = [at(k * HALF_TIDE) for k in turns], [4 * (k % 2) for k in turns]
            rules["tide"] = Tide(times, heights, depth=10)
        return Instance(
            map(self.vessel, self.listed()), self.quays, closures=self.closures, **rules
        )

    def follow(self, plan):
        for call, row in zip(self.listed(), plan.rows(), strict=True):
            call.berth = hours(row["start"]), row["quay"], row["from"]
        waiting = [call for call in self.calls if call.berth and not call.moored]
        for _ in range(int(12 / STEP)):
            self.now += STEP
            for call in sorted(waiting, key=lambda call: call.berth):
                ready = max(call.berth[0], call.arrival) + call.dawdling <= self.now
                if ready and not call.moored and call.can_pass(self.now) and self.is_free(call):
                    call.moored = self.now, *call.berth[1:]

    def is_free(self, call):
        _, quay, low = call.berth
        taken = [
            (c.moored[2] - CLEARANCE, c.moored[2] + c.length + CLEARANCE)
            for c in self.calls
            if c.moored and c.moored[1] == quay and c.leaves + BUFFER > self.now
        ]
        taken += [
            (c.from_position, c.to_position)
            for c in self.closures
            if c.quay == quay and c.start <= at(self.now) < c.end
        ]
        return all(low + call.length <= a + 1e-6 or b <= low + 1e-6 for a, b in taken)

    def hear_the_news(self):
        rng = self.rng
        coming = [call for call in self.calls if call.arrival > self.now]
        for call in coming:
            call.eta = (call.eta + call.arrival) / 2 + rng.uniform(-1, 1)
            if self.tidal and rng.random() < 0.3:
                call.arrival += rng.uniform(1, 6)  # enough to miss its tide
        if coming and rng.random() < 0.2:
            self.calls.remove(rng.choice(coming))
        if rng.random() < 0.3:
            call = rng.choice(self.calls)
            call.name = f"Renamed {call.ship}" if self.key else f"M/V Ship {call.ship}"
        if rng.random() < 0.2:
            low, start = rng.randrange(300), self.now + rng.uniform(0, 30)
            period = at(round(start)), at(round(start) + rng.randint(4, 24))
            quay = rng.choice(["South", "Ore"]) if self.tidal else rng.choice(QUAYS).quay
            self.closures.append(Closure(low, low + rng.randint(50, 300), *period, quay=quay))


def fortnight(seed, tidal=False):
    """Asserts what must hold after each replan, and counts what happened."""
    port, counts, settled = Port(seed, tidal), Counter(), {}
    result = bap.solve(port.instance(), iterations=1, threads=1)
    for _ in range(28):
        port.follow(result.plan)
        port.hear_the_news()
        instance, now = port.instance(), at(port.now)
        cost = seed % 2 * 2
        result = bap.replan(instance, result, now=now, move_cost=cost, iterations=1, threads=1)
        assert bap.check(result.plan.instance, result) == []
        faults = bap.check(instance, result)
        assert {f"Warning: {fault}" for fault in faults} <= set(result.notes)

        earlier, settled = settled, {}
        planned = zip(result.plan.instance.vessels, result.plan.rows(), strict=True)
        for call, listed, (vessel, row) in zip(
            port.listed(), instance.vessels, planned, strict=True
        ):
            berth = hours(row["start"]), row["quay"], row["from"]
            assert row["start"] >= now if vessel.moored is None else row["start"] <= now
            if listed.moored is not None:
                assert berth == call.moored
            if vessel.moored is not None:
                settled[call.number] = (listed.arrival, listed.handling, listed.moored), berth
        # What was assumed is taken back only for news about the vessels that had moored.
        told = {
            call.number: (v.arrival, v.handling, v.moored)
            for call, v in zip(port.listed(), instance.vessels, strict=True)
        }
        still_listed = {number: old for number, old in earlier.items() if number in told}
        if all(told[number] == old[0] for number, old in still_listed.items()):
            assert {number: settled.get(number) for number in still_listed} == still_listed
        counts.update(replans=1, vessels=len(told), clashes=len(faults))
        counts.update(waited=sum("was taken by" in note for note in result.notes))
        counts.update(tide=sum("cannot enter" in note for note in result.notes))
        counts.update(reopened=sum("planned anew" in note for note in result.notes))
    return counts


@pytest.mark.parametrize("seed", range(9))
def test_no_refusal_no_invalid_plan_and_nothing_alongside_moves(seed):
    counts = fortnight(seed)
    assert counts["waited"] + counts["reopened"] > 0


def test_the_same_in_a_tidal_port_with_berths():
    counts = sum((fortnight(seed, tidal=True) for seed in range(len(LISTS))), Counter())
    assert counts["tide"] > 0
