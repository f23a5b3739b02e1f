"""A plan as the pilots and tugs see it: one movement in and one out for each call."""

from typing import TYPE_CHECKING, Any

from bap._model.instance import Instance
from bap._rules.channel import movements_of
from bap._rules.pools import units_taken

if TYPE_CHECKING:
    from bap._model.plan import Plan

MOVEMENT_COLUMNS = ("begins", "ends", "direction", "name", "quay", "call")


def has_movement_list(instance: Instance) -> bool:
    """Else it would only repeat the plan."""
    return bool(
        instance.channel or any(not isinstance(pool.period, str) for pool in instance.pools)
    )


def movement_rows(plan: "Plan") -> list[dict[str, Any]]:
    """With each pool's units, and from when they are needed if that is not for the passage."""
    instance, time, rows = plan.instance, plan.instance.clock.time, []
    for movement in movements_of(plan):
        begin, end, inward, i = movement
        way, name = "in" if inward else "out", instance.vessels[i].name
        values = time(begin), time(end), way, name, plan.quay[i], i + 1
        row: dict[str, Any] = dict(zip(MOVEMENT_COLUMNS, values, strict=True))
        for number, pool in enumerate(instance.pools):
            if isinstance(pool.period, str):
                continue
            title = f"{pool.name} (pool)" if pool.name in MOVEMENT_COLUMNS else pool.name
            row[title] = units_taken(plan, i, number)
            if pool.period is not None:
                lead = pool.period * instance.clock.per_unit * inward
                row[f"{title} from"] = time(movement.at_the_berth - lead) if row[title] else None
        rows.append(row)
    return rows
