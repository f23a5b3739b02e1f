"""A plan as the pilots and tugs see it: one movement in and one out for each call."""

from typing import Any, NamedTuple

from bap._model.scenario import Scenario
from bap._model.schedule import Schedule

MOVEMENT_COLUMNS = ("begins", "ends", "direction", "name", "quay", "call")


class Movement(NamedTuple):
    """In ticks. It lasts for the passage through the channel."""

    begin: float
    end: float
    inward: bool
    vessel: int

    @property
    def at_the_berth(self) -> float:
        return self.end if self.inward else self.begin


def has_movement_list(scenario: Scenario) -> bool:
    """Else it would only repeat the plan."""
    return bool(
        scenario.channel or any(not isinstance(pool.period, str) for pool in scenario.pools)
    )


def movements_of(plan: Schedule) -> list[Movement]:
    passage = plan.scenario.timetable.passage
    inward = (Movement(time - passage, time, True, i) for i, time in enumerate(plan.start.tolist()))
    outward = (Movement(time, time + passage, False, i) for i, time in enumerate(plan.end.tolist()))
    return sorted([*inward, *outward])


def units_taken(plan: Schedule, vessel: int, pool: int) -> int:
    berths = plan.scenario.pools[pool].berths
    counts = not berths or plan.quay[vessel] in berths
    return plan.scenario.traffic.needs[vessel][pool] * counts


def movement_rows(plan: Schedule) -> list[dict[str, Any]]:
    """With each pool's units, and from when they are needed if that is not for the passage."""
    scenario, time, rows = plan.scenario, plan.scenario.clock.time, []
    for movement in movements_of(plan):
        begin, end, inward, i = movement
        way, name = "in" if inward else "out", scenario.vessels[i].name
        values = time(begin), time(end), way, name, plan.quay[i], i + 1
        row: dict[str, Any] = dict(zip(MOVEMENT_COLUMNS, values, strict=True))
        for number, pool in enumerate(scenario.pools):
            if isinstance(pool.period, str):
                continue
            title = f"{pool.name} (pool)" if pool.name in MOVEMENT_COLUMNS else pool.name
            row[title] = units_taken(plan, i, number)
            if pool.period is not None:
                lead = pool.period * scenario.clock.per_unit * inward
                row[f"{title} from"] = time(movement.at_the_berth - lead) if row[title] else None
        rows.append(row)
    return rows
