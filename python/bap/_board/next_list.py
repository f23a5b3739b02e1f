"""Takes what was done on the board over to a new call list, and replans that from the kept plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from bap._api.replan import replan
from bap._board.edits import as_listed, with_vessel, without_others
from bap._board.forms import texts_of, with_texts
from bap._board.state import Call, Sheet, State
from bap._model.berthing import Berthing, berthings_of
from bap._model.instance import Instance
from bap._model.matching import match_earlier_berthings
from bap._model.revision import WARNING
from bap._model.vessel import Vessel, is_history
from bap._results.result import Result
from bap._rules.closures import Closure, tidy_closure
from bap._solvers.edit.mend import with_start
from bap._solvers.run import Callback
from bap._values.errors import InputError, NoPlanError
from bap._values.values import Time


class NextList(NamedTuple):
    instance: Instance
    calls: tuple[Call, ...]
    state: State  # with what is still to be carried over, and the notes on that


def next_list(state: State, listed: Instance, now: Time) -> NextList:
    """An edit holds until the list changes that value. Calls are matched as a replan does it."""
    sheet, notes = state.open_sheet, list[str]()
    known = [*(as_listed(sheet, i) for i in range(len(sheet.calls))), *state.cancelled]
    matched = _matched(listed, known)
    vessels = list(listed.vessels)
    calls = [Call(state.next_id + i) for i in range(len(vessels))]
    for i, k in matched.items():
        if k < len(sheet.calls):
            changed, calls[i] = _with_edits(vessels[i], listed, sheet, k, notes)
            vessels = with_vessel(vessels, i, changed) if calls[i].listed else vessels
    rows, found = berthings_of(sheet.plan, listed), set(matched.values())
    for k, (call, vessel) in enumerate(zip(sheet.calls, sheet.plan.instance.vessels, strict=True)):
        has_left = is_history(vessel) and (rows[k].end or 0) < listed.clock.ticks(now)
        if call.is_added and k not in found and not has_left:
            vessels.append(vessel)
            calls.append(replace(call, is_placed=False))
            notes.append(f"{vessel.name}: was added on the board, and is not in the list")
    gone = {i: known[k] for i, k in matched.items() if k >= len(sheet.calls)}
    for vessel in gone.values():
        notes.append(f"{WARNING}{vessel.name}: is still listed, but was cancelled on the board")
    drawn = tuple(_closures_to_come(state, listed, now, notes))
    left = [i for i in range(len(vessels)) if i not in gone]
    instance = listed.replace(vessels=vessels, closures=[*listed.closures, *drawn])
    carried = replace(
        state,
        planned=state.sources,
        kept=sheet,
        notes=tuple(notes),
        cancelled=tuple(gone.values()),
        drawn=drawn,
        next_id=state.next_id + len(listed.vessels),
    )
    return NextList(without_others(instance, left), tuple(calls[i] for i in left), carried)


def _with_edits(
    vessel: Vessel, instance: Instance, sheet: Sheet, k: int, notes: list[str]
) -> tuple[Vessel, Call]:
    """A listed vessel, which was call `k` of the sheet."""
    call, texts = sheet.calls[k], defaultdict(str, texts_of(vessel, instance))
    own = defaultdict(str, texts_of(sheet.plan.instance.vessels[k], instance))
    holding = {name: text for name, text in call.listed.items() if texts[name] == text}
    if beaten := [name for name in call.listed if name not in holding and texts[name] != own[name]]:
        notes.append(
            f"{WARNING}{vessel.name}: the list's new {_names(beaten)} replaces the board's"
        )
    if holding:
        vessel = with_texts(vessel, {name: own[name] for name in holding}, instance)
        notes.append(f"{vessel.name}: keeps the {_names(holding)} given on the board")
    return vessel, Call(call.id, call.is_locked, listed=holding)


def _closures_to_come(
    state: State, instance: Instance, now: Time, notes: list[str]
) -> Iterator[Closure]:
    for drawn in state.drawn:
        try:
            closure = tidy_closure(drawn, instance.quays, instance.clock.style)
        except InputError as error:
            notes.append(f"{WARNING}a closure that was drawn on {drawn.quay} is dropped: {error}")
            continue
        is_over = instance.clock.ticks(closure.end) <= instance.clock.ticks(now)
        if not is_over and closure not in instance.closures:
            yield closure


def _names(fields: Iterable[str]) -> str:
    return ", ".join(name.removeprefix("details.").replace("_", " ") for name in fields)


def _matched(listed: Instance, known: list[Vessel]) -> dict[int, int]:
    """By index in the list, the index among the `known`."""
    clock = listed.clock
    arrivals = [
        clock.ticks(clock.style.tidy(vessel.arrival, "the kept plan's ETA")) for vessel in known
    ]
    rows = [
        Berthing(str(k), v.name or "", None, time, 0, arrival=time, imo=v.imo, call_id=v.call_id)
        for k, (v, time) in enumerate(zip(known, arrivals, strict=True))
    ]
    found = match_earlier_berthings(listed, rows)
    return {i: int(row.place) for i, row in found.items()}


def replanned(new: NextList, now: Time, seconds: float, progress: Callback) -> tuple[State, Result]:
    """Locks that no plan can keep are opened, and the notes say so."""
    kept, listed = new.state.open_sheet, new.instance
    pins = _pins(new, now)
    lost = [i for i, call in enumerate(new.calls) if call.is_locked and i not in pins]

    def attempt(own: Mapping[int, Vessel]) -> Result:
        instance = listed.replace(vessels=[own.get(i, v) for i, v in enumerate(listed.vessels)])
        return replan(instance, kept.plan, now=now, time_limit=seconds, progress=progress)

    try:
        result = attempt(pins)
    except InputError as error:
        if not pins or (isinstance(error, NoPlanError) and not error.proved):
            raise
        result, lost, pins = attempt({}), [*lost, *pins], {}
    vessels = list(result.plan.instance.vessels)
    for i in pins:
        free = listed.vessels[i]
        vessels[i] = replace(vessels[i], start=free.start, position=free.position, quay=free.quay)
    instance = result.plan.instance.replace(vessels=vessels) if pins else result.plan.instance
    plan = result.plan.on(instance)
    calls = tuple(replace(call, is_locked=i in pins) for i, call in enumerate(new.calls))
    opened = (
        f"{WARNING}{vessels[i].name}: is no longer locked, since its berth cannot be kept"
        for i in lost
        if not is_history(vessels[i])
    )
    notes = (*new.state.notes, *opened, *result.notes)
    return replace(new.state, sheet=Sheet(plan, calls), notes=notes), result


def _pins(new: NextList, now: Time) -> dict[int, Vessel]:
    """The locked vessels that have yet to come in, and still arrive in time."""
    kept, instance = new.state.open_sheet, new.instance
    berths = berthings_of(kept.plan, instance)
    rows = {call.id: row for call, row in zip(kept.calls, berths, strict=True)}
    clock, pins = instance.clock, {}
    for i, (call, vessel) in enumerate(zip(new.calls, instance.vessels, strict=True)):
        if call.is_locked and (vessel.start, vessel.moored) == (None, None):
            row, soonest = rows[call.id], max(clock.ticks(now), clock.ticks(vessel.arrival))
            if row.start - instance.timetable.passage >= soonest - 1e-6:
                timed = with_start(vessel, clock.time(row.start))
                pins[i] = replace(timed, position=row.low, quay=row.quay)
    return pins
