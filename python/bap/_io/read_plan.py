"""From a plan file, perhaps edited by hand, back to a plan."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from bap._errors import InputError, Problems, quoted
from bap._instance import Instance, require_instance
from bap._io.cells import Spelling
from bap._io.files import PathLike
from bap._io.headers import PLAN
from bap._io.records import Records
from bap._io.source import open_source
from bap._io.table import notes
from bap._plan import Plan
from bap._values import figure, fold
from bap._vessel import describe

PLAN_FORMAT = "bap-plan"


class Berthing(NamedTuple):
    """One row of a plan, with times in an instance's ticks."""

    place: str
    name: str
    quay: str | None
    start: float
    low: float
    end: float | None = None
    high: float | None = None
    arrival: float | None = None


def read_plan(
    path: PathLike,
    instance: Instance,
    *,
    columns: Mapping[str, str] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Plan:
    """Read a plan for `instance` from CSV, xlsx or JSON. It need not be valid; `check` says.

    Rows are matched to vessels by name, and the calls of one ship by their arrivals. The other
    arguments are as for `read`, with `columns` such as ``{"plan.start": "ATRAQUE"}``.

    Raises
    ------
    InputError
        If a row cannot be read, or the rows and the vessels do not match one to one.
    """
    require_instance(instance)
    rows = read_berthings(path, instance, Spelling(encoding, dates, decimal), columns or {})
    matched = match_berthings(instance, rows)
    Problems(mismatches(instance, rows, matched)).raise_if_any()
    for remark in stale_ends(instance, matched):
        notes.warning("%s", remark)
    return plan_of_berthings(instance, list(matched.values()))


def read_berthings(
    path: object, instance: Instance, spelling: Spelling, columns: Mapping[str, str]
) -> list[Berthing]:
    schema = PLAN.with_columns(columns)
    source = open_source(path, schema, spelling.encoding)
    source.require_format(PLAN_FORMAT)
    clock, problems, rows = instance._clock, Problems(), []
    if not clock.style.dated:
        spelling = Spelling(spelling.encoding, "numbers", spelling.decimal)
    for place, values in Records(source.table(schema), schema, spelling, problems):
        with problems.at(place):
            ticks = {
                key: clock.ticks(clock.style.tidy(values[key], key))
                for key in ("start", "end", "arrival")
                if key in values
            }
            if "name" not in values:
                raise InputError("the name is empty; fill it in")
            rows.append(
                Berthing(
                    place,
                    values["name"],
                    values.get("quay"),
                    ticks["start"],
                    values["from"],
                    ticks.get("end"),
                    values.get("to"),
                    ticks.get("arrival"),
                )
            )
    problems.raise_if_any()
    return rows


def berthings_of(plan: Plan, instance: Instance) -> list[Berthing]:
    """A plan's rows, in the ticks of another instance."""
    clock = instance._clock
    rows = []
    for row in plan.rows():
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


def match_berthings(instance: Instance, rows: list[Berthing]) -> dict[int, Berthing]:
    """The row of each vessel that has one, in the vessels' order."""
    calls, offers = defaultdict(list), defaultdict(list)
    for i, vessel in enumerate(instance.vessels):
        calls[fold(vessel.name or "")].append((instance._clock.ticks(vessel.arrival), i))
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


def mismatches(instance: Instance, rows: list[Berthing], matched: dict[int, Berthing]) -> list[str]:
    found = [
        f"{describe(v, i)} is not in the plan"
        for i, v in enumerate(instance.vessels)
        if i not in matched
    ]
    found += [
        f"{row.place}: {quoted(row.name)} is not in the call list, or is planned twice"
        for row in unmatched(rows, matched)
    ]
    for row in matched.values():
        try:
            instance._quays.named(row.quay)
        except InputError as error:
            found.append(f"{row.place}: {quoted(row.name)}: {error}")
    return found


def stale_ends(instance: Instance, matched: dict[int, Berthing]) -> list[str]:
    """Rows whose 'end' or 'to' does not follow from their 'start' or 'from', beyond rounding."""
    clock, found = instance._clock, []
    for i, row in matched.items():
        vessel = instance.vessels[i]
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


def plan_of_berthings(instance: Instance, rows: list[Berthing]) -> Plan:
    starts = [instance._clock.time(row.start) for row in rows]
    return Plan(instance, starts, [row.low for row in rows], quay=[row.quay for row in rows])
