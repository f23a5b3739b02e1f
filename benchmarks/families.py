"""Generated instances of several kinds, each by its number of calls, load and seed."""

import random
from collections.abc import Callable
from dataclasses import replace

import bap

WAITING = bap.Objective(makespan=0)


def plain(calls: int, load: float, seed: int) -> bap.Instance:
    return bap.generate(calls, load=load, seed=seed, objective=WAITING)


def wide(calls: int, load: float, seed: int) -> bap.Instance:
    return bap.generate(calls, quay=3500, load=load, seed=seed, objective=WAITING)


def depths(calls: int, load: float, seed: int) -> bap.Instance:
    """Three quays with a shallow, a middling and a deep section each; long ships are deep."""
    sections = ((0, 350, 10), (350, 900, 13), (900, 1400, 16))
    quay = [bap.Section(a, b, depth=depth, quay=name) for name in "ABC" for a, b, depth in sections]
    drawn = bap.generate(calls, quay=4200, load=load, seed=seed).vessels
    vessels = [replace(vessel, draft=5 + vessel.length / 40) for vessel in drawn]
    return bap.Instance(vessels, quay, clearance=15, buffer=30)


def berths(calls: int, load: float, seed: int) -> bap.Instance:
    """Twenty named berths of different length and pace."""
    places = [
        bap.Berth(f"B{k}", (400, 300, 400, 350)[k % 4], factor=1 + k % 3 / 10) for k in range(20)
    ]
    vessels = bap.generate(calls, quay=4500, load=load, seed=seed).vessels
    return bap.Instance(vessels, places, objective=WAITING)


def cranes(calls: int, load: float, seed: int) -> bap.Instance:
    draw = random.Random(seed).random
    vessels = [
        replace(
            vessel,
            min_cranes=1 + int(vessel.length) // 200,
            max_cranes=1 + int(vessel.length) // 100,
            preferred_position=int(draw() * (1500 - vessel.length)),
        )
        for vessel in plain(calls, load, seed).vessels
    ]
    objective = bap.Objective(makespan=0, distance=0.5)
    return bap.Instance(vessels, bap.Section(0, 1500, cranes=16), objective=objective)


def moving_cranes(calls: int, load: float, seed: int) -> bap.Instance:
    return cranes(calls, load, seed).replace(crane_interval=60)


def harbour(calls: int, load: float, seed: int) -> bap.Instance:
    """A one-way channel of 40 minutes, and two pilots."""
    channel = bap.Channel([bap.Leg(40, one_way=True)], headway=15)
    return plain(calls, load, seed).replace(channel=channel, pools=[bap.Pool("pilots", 2, needs=1)])


def harbour_berths(calls: int, load: float, seed: int) -> bap.Instance:
    places = [bap.Berth(f"B{k}", 400, factor=1 + k / 20) for k in range(6)]
    return harbour(calls, load, seed).replace(quay=places)


def deadlines(calls: int, load: float, seed: int) -> bap.Instance:
    """Every third vessel must leave when it does under first come, first served."""
    instance = plain(calls, load, seed)
    ends = bap.decode(instance, range(calls)).end.tolist()
    vessels = [
        vessel if i % 3 else replace(vessel, latest_departure=ends[i])
        for i, vessel in enumerate(instance.vessels)
    ]
    return instance.replace(vessels=vessels)


def pinned(calls: int, load: float, seed: int) -> bap.Instance:
    """Half the starts of first come, first served are pinned."""
    return with_pins(bap.decode(plain(calls, load, seed), range(calls)), 0.5, seed)


def with_pins(plan: bap.Plan, share: float, seed: int) -> bap.Instance:
    draw = random.Random(seed).random
    vessels = [
        replace(vessel, start=row["start"]) if draw() < share else vessel
        for vessel, row in zip(plan.instance.vessels, plan.rows(), strict=True)
    ]
    return plan.instance.replace(vessels=vessels)


Family = Callable[[int, float, int], bap.Instance]
