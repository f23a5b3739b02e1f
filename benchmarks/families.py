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
    return bap.generate(calls, berths=20, load=load, seed=seed, objective=WAITING)


def cranes(calls: int, load: float, seed: int) -> bap.Instance:
    objective = bap.Objective(makespan=0, distance=0.5)
    return bap.generate(calls, cranes=16, load=load, seed=seed, objective=objective)


def tides(calls: int, load: float, seed: int) -> bap.Instance:
    return bap.generate(calls, tide=True, load=load, seed=seed, objective=WAITING)


def moving_cranes(calls: int, load: float, seed: int) -> bap.Instance:
    return cranes(calls, load, seed).replace(crane_interval=60)


def harbour(calls: int, load: float, seed: int) -> bap.Instance:
    return bap.generate(calls, traffic=True, load=load, seed=seed, objective=WAITING)


def harbour_berths(calls: int, load: float, seed: int) -> bap.Instance:
    return bap.generate(calls, berths=6, traffic=True, load=load, seed=seed, objective=WAITING)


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
