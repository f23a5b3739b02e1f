"""What a planner changes by hand. Each function gives the next state."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from typing import Any

from bap._board.forms import closure_of, texts_of, with_texts
from bap._board.state import Call, Sheet, State
from bap._model.berthing import Berthing, berthings_of, plan_of_berthings
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.vessel import Vessel, is_history, needs_cranes
from bap._rules.closures import Closure
from bap._rules.links import CallIndex, among_themselves
from bap._solvers.edit.move import move
from bap._values import limits
from bap._values.errors import InputError
from bap._values.values import Time


def require_few(instance: Instance) -> None:
    mend = "choose a shorter period, or use bap solve"
    limits.at_most(len(instance.vessels), limits.BOARD_VESSELS, "calls on a board", mend)


def _rows(plan: Plan, instance: Instance) -> list[Berthing]:
    return berthings_of(plan, instance)


def _plan(instance: Instance, rows: Sequence[Berthing]) -> Plan:
    return plan_of_berthings(instance, rows)


def _require_to_come(vessel: Vessel) -> None:
    if is_history(vessel):
        raise InputError(f"{vessel.name} has moored; if it has not, say so in the call list")


def moved_plan(sheet: Sheet, i: int, start: Time, quay: str, position: float) -> Plan:
    _require_to_come(sheet.plan.instance.vessels[i])
    return move(sheet.plan, i, start=start, quay=quay, position=position)


def moved(state: State, i: int, start: Time, quay: str, position: float) -> State:
    sheet = state.open_sheet
    plan = moved_plan(sheet, i, start, quay, position)
    return replace(state, sheet=replace(sheet.with_call(i, is_placed=True), plan=plan))


def locked(state: State, indices: Sequence[int], is_locked: bool) -> State:
    sheet, chosen = state.open_sheet, set(indices)
    calls = (
        replace(c, is_locked=is_locked) if i in chosen else c for i, c in enumerate(sheet.calls)
    )
    return replace(state, sheet=replace(sheet, calls=tuple(calls)))


def edited(state: State, i: int, texts: Mapping[str, str]) -> State:
    """The call keeps its start and its place, even if it then breaks a rule."""
    sheet = state.open_sheet
    old = sheet.plan.instance
    if "arrival" in texts:
        _require_to_come(old.vessels[i])
    instance = old.replace(
        vessels=with_vessel(old.vessels, i, with_texts(old.vessels[i], texts, old))
    )
    before, after = (texts_of(own.vessels[i], old) for own in (old, instance))
    rows = _rows(sheet.plan, instance)
    if not is_history(old.vessels[i]) and not all(name.startswith("details") for name in texts):
        rows[i] = _afresh(rows[i], instance.vessels[i])
    listed = {name: before.get(name, "") for name in texts} | dict(sheet.calls[i].listed)
    listed = {name: text for name, text in listed.items() if text != after.get(name, "")}
    plan = _plan(instance, rows)
    plan = plan if is_history(old.vessels[i]) else move(plan, i)  # which finds it cranes
    return replace(state, sheet=replace(sheet.with_call(i, listed=listed), plan=plan))


def _afresh(row: Berthing, vessel: Vessel) -> Berthing:
    """Without what followed from the work that it had."""
    row = row._replace(end=None, spells=())
    return row if needs_cranes(vessel) else row._replace(cranes=0, first_crane=0)


def with_vessel(vessels: Sequence[Vessel], i: int, new: Vessel) -> list[Vessel]:
    """The links to it follow a new name."""
    calls = CallIndex(vessels)

    def renamed(k: int, links: Any) -> list[tuple[str, float]]:
        return [
            (new.name or "" if name != new.call_id and calls.find(name, k) == i else name, gap)
            for name, gap in dict(links).items()
        ]

    linked = (
        replace(v, after=renamed(k, v.after), leaves_after=renamed(k, v.leaves_after))
        if v.after or v.leaves_after
        else v
        for k, v in enumerate(vessels)
    )
    return [new if k == i else vessel for k, vessel in enumerate(linked)]


def added(state: State, texts: Mapping[str, str]) -> State:
    """The call comes last, and lies at the first place that suits it as soon as it can."""
    sheet = state.open_sheet
    old, i = sheet.plan.instance, len(sheet.calls)
    instance = old.replace(vessels=[*old.vessels, with_texts(None, texts, old)])
    require_few(instance)
    quay, low, _ = instance.stretches(i)[0]
    row = Berthing("", "", quay, instance.timetable.earliest.item(i), low)
    plan = move(_plan(instance, [*_rows(sheet.plan, instance), row]), i)
    calls = (*sheet.calls, Call(state.next_id, is_added=True))
    return replace(state, sheet=Sheet(plan, calls), next_id=state.next_id + 1)


def cancelled(state: State, i: int) -> State:
    sheet = state.open_sheet
    old, left = sheet.plan.instance, [k for k in range(len(sheet.calls)) if k != i]
    instance = without_others(old, left)
    rows = _rows(sheet.plan, instance) if left else []
    plan = _plan(instance, [rows[k] for k in left])
    gone = () if sheet.calls[i].is_added else (as_listed(sheet, i),)
    calls = tuple(sheet.calls[k] for k in left)
    return replace(state, sheet=Sheet(plan, calls), cancelled=(*state.cancelled, *gone))


def without_others(instance: Instance, kept: Sequence[int]) -> Instance:
    """An empty list does not show that its times are clock times, but a present does."""
    if kept or instance.not_before is not None or not instance.vessels:
        return instance.replace(vessels=among_themselves(instance.vessels, kept))
    return instance.replace(vessels=[], not_before=min(v.arrival for v in instance.vessels))


def as_listed(sheet: Sheet, i: int) -> Vessel:
    """With the name and the arrival by which the next list will know it."""
    listed, instance = sheet.calls[i].listed, sheet.plan.instance
    texts = {name: listed[name] for name in ("name", "arrival") if name in listed}
    return with_texts(instance.vessels[i], texts, instance)


def closed(state: State, texts: Mapping[str, str]) -> State:
    instance = state.open_sheet.plan.instance
    closure = closure_of(texts, instance)
    return _with_closures(
        replace(state, drawn=(*state.drawn, closure)), [*instance.closures, closure]
    )


def reopened(state: State, text: str) -> State:
    closures = state.open_sheet.plan.instance.closures
    if (gone := next((c for c in closures if closure_key(c) == text), None)) is None:
        raise InputError("that closure is no longer on the board")
    drawn = tuple(closure for closure in state.drawn if closure != gone)
    return _with_closures(replace(state, drawn=drawn), [c for c in closures if c != gone])


def closure_key(closure: Closure) -> str:
    """By which the page names it, whatever another tab has done to the others."""
    return repr(astuple(closure))


def _with_closures(state: State, closures: Sequence[Closure]) -> State:
    sheet = state.open_sheet
    instance = sheet.plan.instance.replace(closures=closures)
    return replace(state, sheet=replace(sheet, plan=_plan(instance, _rows(sheet.plan, instance))))
