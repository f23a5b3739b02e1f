"""The rows of a plan that was made elsewhere, and the vessels that they belong to."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from bap._model.scenario import Scenario
from bap._model.schedule import Schedule, make_schedule
from bap._model.values import fold


class Berthing(NamedTuple):
    """One row of a plan, with times in a scenario's ticks."""

    place: str
    name: str
    quay: str | None
    start: float
    low: float
    end: float | None = None
    high: float | None = None
    arrival: float | None = None


def berthings_of(schedule: Schedule, scenario: Scenario) -> list[Berthing]:
    """A plan's rows, in the ticks of another scenario."""
    clock = scenario.clock
    rows = []
    for row in schedule.rows():
        start, end, arrival = (
            clock.ticks(clock.style.tidy(row[key], f"the previous plan's {key}"))
            for key in ("start", "end", "arrival")
        )
        rows.append(
            Berthing(
                f"call {row['call']}",
                row["name"],
                row["quay"],
                start,
                row["from"],
                end,
                row["to"],
                arrival,
            )
        )
    return rows


def match_berthings(scenario: Scenario, rows: list[Berthing]) -> dict[int, Berthing]:
    """The row of each vessel that has one, in the vessels' order."""
    calls, offers = defaultdict(list), defaultdict(list)
    for i, vessel in enumerate(scenario.vessels):
        calls[fold(vessel.name or "")].append((scenario.clock.ticks(vessel.arrival), i))
    for k, row in enumerate(rows):
        offers[fold(row.name)].append((row.start if row.arrival is None else row.arrival, k))
    matched = {}
    for name, own_calls in calls.items():
        by_order = all(rows[k].arrival is None for _, k in offers[name])
        for i, k in _pair_by_time(sorted(own_calls), sorted(offers[name]), by_order):
            matched[i] = rows[k]
    return dict(sorted(matched.items()))


def _pair_by_time(
    calls: list[tuple[float, int]], offers: list[tuple[float, int]], by_order: bool
) -> list[tuple[int, int]]:
    """Pairs the calls of one ship with its rows, the nearest in time first."""
    if len(calls) == len(offers) and (by_order or [t for t, _ in calls] == [t for t, _ in offers]):
        return [(i, k) for (_, i), (_, k) in zip(calls, offers, strict=True)]
    candidates = []
    for time, i in calls:
        near = bisect_left(offers, (time, -1))
        candidates += [
            (abs(time - other), i, k) for other, k in offers[max(0, near - 8) : near + 8]
        ]
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, k in sorted(candidates):
        if i not in pairs and k not in taken:
            pairs[i] = k
            taken.add(k)
    return list(pairs.items())


def unmatched(rows: list[Berthing], matched: dict[int, Berthing]) -> list[Berthing]:
    used = {id(row) for row in matched.values()}
    return [row for row in rows if id(row) not in used]


def schedule_of_berthings(scenario: Scenario, rows: Collection[Berthing]) -> Schedule:
    starts = [scenario.clock.time(row.start) for row in rows]
    return make_schedule(scenario, starts, [row.low for row in rows], [row.quay for row in rows])
