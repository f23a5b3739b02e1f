"""What a plan asks of the channel and the pools, and when its work stands still."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from bap._model.channel import Channel
from bap._model.movements import Movement, units_taken
from bap._model.plan import Plan
from bap._model.pools import manoeuvre_time

Steps = list[tuple[float, int]]  # a number, from each of these ticks on


def units_in_use(plan: Plan, number: int) -> Steps:
    instance, changes = plan.instance, Counter[float]()
    period = manoeuvre_time(instance.pools[number], instance.channel) * instance.clock.per_unit
    for i, (start, end) in enumerate(
        zip(plan.start_ticks.tolist(), plan.end_ticks.tolist(), strict=True)
    ):
        units = units_taken(plan, i, number)
        jobs = [(start - period, start), (end, end + period)] if period else [(start, end)]
        uses = [(*job, units) for job in jobs if units]
        if (pool := instance.pools[number]).period == "cranes":
            counts = not pool.berths or plan.quay[i] in pool.berths
            uses = [spell[:3] for spell in plan.spells_of(i) if counts]
        for begin, finish, count in uses:
            changes[begin] += count
            changes[finish] -= count
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def one_way_shares(channel: Channel) -> Iterator[tuple[float, float, int]]:
    """Where each one-way leg lies between the sea (0) and the berths (1), and its index."""
    total, sailed = sum(leg.time for leg in channel.legs) or 1, 0.0
    for index, leg in enumerate(channel.legs):
        if leg.one_way:
            yield sailed / total, (sailed + leg.time) / total, index
        sailed += leg.time


def movement_text(plan: Plan, movement: Movement) -> str:
    text, name = plan.instance.clock.text, plan.instance.vessels[movement.vessel].name
    way = "Coming in" if movement.inward else "Going out"
    return f"{name}\n{way}\n{text(movement.begin)} to {text(movement.end)}"


def pauses_of(plan: Plan) -> Iterator[tuple[int, float, float]]:
    """The vessel, and a period of its stay in which its work stands still."""
    table = plan.instance.timetable
    for i, quay in enumerate(plan.quay if table.has_pauses else ()):
        pauses = table.at(i, quay).pauses
        for begin, end in (
            pauses.within(plan.start_ticks.item(i), plan.ready_ticks.item(i)) if pauses else ()
        ):
            yield i, begin, end
