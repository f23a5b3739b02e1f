"""Samples of delays, from a port's past calls or from a table of the samples themselves."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bap._io.calls.repeated_calls import doubt_repeats, repeated_calls, replaced_rows
from bap._io.calls.stays import among, hours_between
from bap._io.cells.cells import Spelling
from bap._io.cells.conventions import converter_for
from bap._io.formats.table import HEADER_SEARCH_ROWS, Table
from bap._io.tables.grid import Grid, Record
from bap._io.tables.proposals import require_columns
from bap._io.tables.records import Complaints, lay_out, records_of
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CALLS, DELAYS, with_columns
from bap._io.tables.selection import cancelled_rows
from bap._model.delays import EVENTS, Delays, Event
from bap._values.errors import InputError, Problems
from bap._values.values import figure, fold

_ENOUGH = 30  # samples, for a kind to have its own
_MOST_HOURS = 30 * 24  # a larger error is a mistyped date, or one that stands for "not known"
_WHAT_IS_NEEDED = (
    "it needs an ETA beside an ATA, an ETD beside an ATD, or a column 'arrival delay' or "
    "'handling delay'; map other headers as in --column delays.actual_arrival=HEADER"
)


def delays_of(
    table: Table,
    columns: Mapping[str, str],
    spelling: Spelling,
    skip_repeats: bool | None,
    is_saved: bool = False,
) -> Delays:
    grid = lay_out(table, _schema_for(table, columns), spelling)
    require_columns(grid, ())
    samples: dict[Event, dict[str, list[float]]] = {event: defaultdict(list) for event in EVENTS}
    remarks: dict[str, list[int]] = defaultdict(list)
    for record in _readable(grid, spelling, skip_repeats):
        for event, error_of in zip(EVENTS, (_arrival_error, _handling_error), strict=True):
            try:
                error = record.values.get(f"{event}_delay")
                if error is None and (error := error_of(record, grid, remarks)) is None:
                    continue
            except InputError as fault:
                remarks[f"left out: {fault}"].append(record.number)
                continue
            kind = record.values.get("kind", "")
            samples[event][kind if is_saved else fold(kind)].append(error)
    for text, numbers in remarks.items():
        grid.warn(text, numbers)
    if is_saved:  # each sample stands under its own kind alone
        arrival, handling = samples.values()
        listed = {k: Delays(arrival[k], handling[k]) for k in {*arrival, *handling} if k}
        return Delays(arrival[""], handling[""], by_kind=listed)
    pooled = {event: [e for own in samples[event].values() for e in own] for event in EVENTS}
    if not any(pooled.values()):
        raise InputError(
            f"{table.source}: has no delays among {grid.list_headers()}; {_WHAT_IS_NEEDED}"
        )
    by_kind: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for event, errors in pooled.items():
        own = {k: v for k, v in samples[event].items() if k and _ENOUGH <= len(v) < len(errors)}
        for kind, values in own.items():
            by_kind[kind][event] = values
        _tell(grid, event, errors, list(own))
    kinds = {
        kind: Delays(own.get("arrival", ()), own.get("handling", ()))
        for kind, own in by_kind.items()
    }
    return Delays(pooled["arrival"], pooled["handling"], by_kind=kinds)


def _schema_for(table: Table, columns: Mapping[str, str]) -> Schema:
    """An export may have the call list's headers, so their mapping counts where it fits."""
    calls, schema = with_columns(CALLS, columns), with_columns(DELAYS, columns)
    top = [cells for _, cells in table.rows[:HEADER_SEARCH_ROWS]]
    shared = {
        name: header
        for name, header in calls.chosen.items()
        if name in schema.fields and any(calls.chosen_places(name, cells) for cells in top)
    }
    return replace(schema, chosen=shared | dict(schema.chosen))


def _readable(grid: Grid, spelling: Spelling, skip_repeats: bool | None) -> list[Record]:
    """A few bad rows among many hardly change the samples, so they are only warned of."""
    problems, cancelled = Problems(), cancelled_rows(grid)
    complaints = Complaints(grid, problems)
    converter = converter_for(grid, spelling, None)
    repeats = repeated_calls(grid, "name", "actual_arrival")
    if skip_repeats is None:
        doubt_repeats(
            grid,
            repeats,
            "the same call number" if "call_id" in grid.columns else "one ship and ATA",
        )
    cancelled |= replaced_rows(grid, repeats if skip_repeats else [], converter)
    records = records_of(grid, converter, range(len(grid.rows)))
    records = [record for record in records if record.number not in cancelled]
    faults = {
        r.number: complaints.about(r.number, r.faults)
        for r in records
        if r.faults or r.number in grid.slid
    }
    problems.raise_if_any()
    if 2 * len(faults) > len(records):
        raise InputError(*(problem for own in faults.values() for problem in own))
    if faults:
        first = next(iter(faults.values()))[0].removeprefix(f"{grid.table.source}, ")
        grid.warn(f"left out of the delays; in {first}", list(faults))
    return [record for record in records if record.number not in faults]


def _plausible(error: float, values: Mapping[str, Any]) -> float:
    is_dated = any(hasattr(value, "year") for value in values.values())
    if is_dated and abs(error) > _MOST_HOURS:
        raise InputError("the actual time is over 30 days from the estimate")
    return error


def _arrival_error(record: Record, grid: Grid, remarks: dict[str, list[int]]) -> float | None:
    values = record.values
    if len(among(values, "arrival", "actual_arrival")) < 2:
        return None
    return _plausible(
        hours_between(
            values["arrival"], values["actual_arrival"], grid.zone, ("the ETA", "the ATA")
        ),
        values,
    )


def _handling_error(record: Record, grid: Grid, remarks: dict[str, list[int]]) -> float | None:
    """The stays are compared, since a departure is also late by all that came before."""
    number, values, _ = record
    came, expected = (
        among(values, "actual_berthing", "actual_arrival"),
        among(values, "berthing", "arrival"),
    )
    has_estimate = "handling" in values or ("departure" in values and expected)
    if not ("actual_departure" in values and came and has_estimate):
        return None
    stay = hours_between(
        values[came[0]], values["actual_departure"], grid.zone, ("the ATB", "the ATD")
    )
    estimate = values.get("handling") or hours_between(
        values[expected[0]], values["departure"], grid.zone
    )
    if min(stay, estimate) <= 0:
        raise InputError("it leaves before it has come")
    if came[0] == "actual_arrival":
        remarks["without an ATB, any wait for a berth counts as a delay of the handling"].append(
            number
        )
    return _plausible(stay - estimate, values)


def _tell(grid: Grid, event: Event, errors: list[float], kinds: list[str]) -> None:
    if not errors:
        return
    size = figure(sum(map(abs, errors)) / len(errors))
    apart = f"; {', '.join(kinds)} by their own" * bool(kinds)
    grid.note(f"{len(errors):,} {event} delays, with a mean size of {size}{apart}")
    if not any(errors):
        grid.warn(f"every {event} is as estimated; the export may have overwritten the estimates")
    elif len(errors) < _ENOUGH:
        grid.warn(
            f"{len(errors)} {event} delays are few to go by; give a longer history if you can"
        )
