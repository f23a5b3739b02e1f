"""From a plan file, perhaps edited by hand, back to a plan."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from bap._check.rows import mismatches, stale_ends
from bap._check.stays import with_listed_stays
from bap._io.calls.own_columns import without_own_columns
from bap._io.cells.cells import Spelling
from bap._io.files import PathLike
from bap._io.formats.source import open_source
from bap._io.formats.table import HEADER_SEARCH_ROWS
from bap._io.tables.records import Records
from bap._io.tables.schemas import PLAN, with_columns
from bap._model.berthing import Berthing, on_this_clock, plan_of_berthings
from bap._model.instance import Instance, checked_instance
from bap._model.matching import match_berthings
from bap._model.plan import COLUMNS, Plan
from bap._model.unlisted import HeldBerth, plan_rows
from bap._rules.moving_cranes import Spell, Spells
from bap._values.arrays import snapped
from bap._values.clock import Clock
from bap._values.errors import InputError, Problems, quoted
from bap._values.notes import notes
from bap._values.values import crane_count, imo_number

PLAN_FORMAT = "bap-plan"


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

    Rows are matched to vessels by call number, IMO number or name, and the calls of one ship by
    their arrivals. The other arguments are as for `read`, with `columns` such as
    ``{"plan.start": "ATRAQUE"}``.

    Raises
    ------
    InputError
        If a row cannot be read, or the rows and the vessels do not match one to one.
    """
    rows = read_berthings(
        path,
        checked_instance(instance).clock,
        Spelling(encoding, dates, decimal),
        columns or {},
        not instance.vessels,
    )
    instance, rows = with_unlisted(instance, rows)
    matched = match_berthings(instance, rows)
    Problems(map(str, mismatches(instance, rows, matched))).raise_if_any()
    instance, matched = with_stays_of(instance, matched)
    for remark in stale_ends(instance, matched):
        notes.warning("%s", remark)
    return plan_of_berthings(instance, matched.values())


def with_unlisted(instance: Instance, rows: list[Berthing]) -> tuple[Instance, list[Berthing]]:
    """The instance keeps the berths of the ships that only the plan has; and the other rows."""
    if not (own := [row for row in rows if row.is_unlisted]):
        return instance, rows
    unlisted = plan_rows(own, instance.clock)
    held = [
        HeldBerth(row["from"], row["to"], row["start"], row["end"], quay=row["quay"])
        for row in unlisted
        if {"to", "end"} <= row.keys() and row.get("quay") in instance.quays.extents
    ]
    revised = instance.altered(closures=(*instance.closures, *held))
    listed = [row for row in rows if not row.is_unlisted]
    return revised.noting(unlisted=unlisted), listed


def with_stays_of(
    instance: Instance, rows: dict[int, Berthing]
) -> tuple[Instance, dict[int, Berthing]]:
    """Where a replan has gone by a vessel's ETD, ATD or status, its plan is judged so too."""
    if (vessels := with_listed_stays(instance, rows)) is None:
        return instance, rows
    revised = instance.revised(vessels=vessels)
    return revised, on_this_clock(rows, instance.clock, revised.clock)


def read_berthings(
    path: object,
    clock: Clock,
    spelling: Spelling,
    columns: Mapping[str, str],
    may_be_empty: bool = True,
) -> list[Berthing]:
    schema = with_columns(PLAN, columns)
    source = open_source(path, schema, spelling.encoding)
    source.require_format(PLAN_FORMAT)
    problems, rows = Problems(), []
    if not clock.style.dated:
        spelling = Spelling(spelling.encoding, "numbers", spelling.decimal)
    table = source.table(schema) if schema.chosen else without_own_columns(source.table(schema))
    for place, values in Records(table, schema, spelling, problems, dated=clock.style.dated):
        with problems.at(place):
            ticks = {
                key: clock.ticks(clock.style.tidy(values[key], key))
                for key in ("start", "end", "arrival")
                if key in values
            }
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
                    imo_number(values.get("imo")),
                    values.get("call_id"),
                    cranes := crane_count(values.get("cranes", 0), "cranes"),
                    crane_count(values.get("first_crane", 0), "first_crane") if cranes else 0,
                    _spells(values.get("spells", ()), ticks["start"], clock),
                    is_unlisted="unlisted" in values,
                )
            )
    if not (rows or problems) and not may_be_empty:
        raise InputError(f"{table.source}: has a header, but no rows; name the plan's file")
    problems.raise_if_any()
    return rows


def _spells(runs: Iterable[tuple[str, float | None]], start: float, clock: Clock) -> Spells:
    """They follow each other from the start."""
    spells = []
    for run, lasting in runs:
        if not (match := re.fullmatch(r"(\d{1,3})(?: ?[-–] ?(\d{1,3}))?", run)) or not lasting:
            raise InputError(
                f"the spell {quoted(run)} cannot be read; write them like '3-5: 8h; 4: 2h'"
            )
        first, last = sorted((int(match[1]), int(match[2] or match[1])))
        end = snapped(np.array(start + lasting * clock.per_unit)).item()
        spells.append(Spell(start, end, last + 1 - first if last else 0, first))
        start = end
    return tuple(spells)


def is_a_plan(path: PathLike) -> bool:
    """One that bap wrote, though it may have been edited since."""
    with suppress(InputError):
        source = open_source(path, PLAN, None)
        if source.document is not None:
            return source.document.get("format") == PLAN_FORMAT
        header = (cells for _, cells in source.table(PLAN).rows[:HEADER_SEARCH_ROWS])
        return any(set(COLUMNS) - {"end", "to"} <= set(map(str, cells)) for cells in header)
    return False
