"""Faults that only a plan's file can have: rows that match no vessel, or contradict themselves."""

from bap._model.berthing import Berthing
from bap._model.errors import InputError, quoted
from bap._model.matching import unmatched
from bap._model.scenario import Scenario
from bap._model.values import figure
from bap._model.vessel import describe


def mismatches(scenario: Scenario, rows: list[Berthing], matched: dict[int, Berthing]) -> list[str]:
    found = [
        f"{describe(v, i)} is not in the plan"
        for i, v in enumerate(scenario.vessels)
        if i not in matched
    ]
    found += [
        f"{row.place}: {quoted(row.name)} is not in the call list, or is planned twice"
        for row in unmatched(rows, matched)
    ]
    for row in matched.values():
        try:
            scenario.quays.named(row.quay)
        except InputError as error:
            found.append(f"{row.place}: {quoted(row.name)}: {error}")
    return found


def stale_ends(scenario: Scenario, matched: dict[int, Berthing]) -> list[str]:
    """Rows whose 'end' or 'to' does not follow from their 'start' or 'from', beyond rounding."""
    clock, found = scenario.clock, []
    for i, row in matched.items():
        vessel = scenario.vessels[i]
        end, high = row.start + vessel.handling * clock.per_unit, row.low + vessel.length
        if row.end is not None and not -1e-3 < row.end - end < 1:
            found.append(
                f"{row.place}: {quoted(row.name)} ends at {clock.text(row.end)}, but its "
                f"handling lasts until {clock.text(end)}"
            )
        if row.high is not None and not -1e-3 < row.high - high < 1:
            found.append(
                f"{row.place}: {quoted(row.name)} reaches to {figure(row.high)}, but its length "
                f"takes it to {figure(high)}"
            )
    return found
