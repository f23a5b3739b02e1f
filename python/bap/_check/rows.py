"""Faults that only a plan's file can have: rows that match no vessel, or contradict themselves."""

import math

from bap._check.passage import TOLERANCE, Gates
from bap._check.work import Work
from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.matching import unmatched
from bap._model.vessel import describe
from bap._model.violation import Violation
from bap._values.errors import InputError, quoted
from bap._values.values import position_text


def mismatches(
    instance: Instance, rows: list[Berthing], matched: dict[int, Berthing]
) -> list[Violation]:
    found = [
        Violation("list", (i,), f"{describe(v, i)} is not in the plan")
        for i, v in enumerate(instance.vessels)
        if i not in matched
    ]
    found += [
        Violation(
            "list",
            (),
            f"{row.place}: {quoted(row.name)} is not in the call list, or is planned twice",
        )
        for row in unmatched(rows, matched)
    ]
    for i, row in matched.items():
        try:
            instance.quays.named(row.quay)
        except InputError as error:
            found.append(Violation("place", (i,), f"{row.place}: {quoted(row.name)}: {error}"))
    return found


def stale_ends(instance: Instance, matched: dict[int, Berthing]) -> list[Violation]:
    """Rows whose 'end' or 'to' does not follow from their 'start' or 'from', beyond rounding."""
    clock, found = instance.clock, []
    gates, work = Gates(instance), Work(instance)
    only_quay = next(iter(instance.quays.sections))
    for i, row in matched.items():
        vessel, quay = instance.vessels[i], row.quay or only_quay
        handling = work.time(vessel, quay, row.low, row.cranes) * clock.per_unit
        ready, high = gates.ready(vessel, quay, row.start, handling), row.low + vessel.length
        end = gates.first_open(vessel, quay, "out", ready)
        is_chosen = instance.is_coupled or row.spells  # the judge then looks at it
        if (
            row.end is not None
            and not is_chosen
            and not -1e-3 < row.end - (ready if end == math.inf else end) < 1
        ):
            # Solvers count in whole ticks, and rounding can close a window.
            rounded = gates.ready(vessel, quay, row.start, math.ceil(handling - TOLERANCE))
            on_the_grid = gates.first_open_tick(vessel, quay, "out", rounded)
            if abs(row.end - (rounded if on_the_grid == math.inf else on_the_grid)) > 1e-3:
                held = f", and it can leave at {clock.text(end)}" if ready < end < math.inf else ""
                found.append(
                    Violation(
                        "stay",
                        (i,),
                        f"{row.place}: {quoted(row.name)} ends at {clock.text(row.end)}, but its "
                        f"handling lasts until {clock.text(ready)}{held}",
                    )
                )
        step = 1 / instance.places.scale
        if row.high is not None and not -1e-3 * step < row.high - high < step:
            found.append(
                Violation(
                    "place",
                    (i,),
                    f"{row.place}: {quoted(row.name)} reaches to {position_text(row.high)}, but "
                    f"its length takes it to {position_text(high)}",
                )
            )
    return found
