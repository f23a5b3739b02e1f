"""The changes that the page can ask for. Each is one step of the board's history."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from bap._api.check import check
from bap._board import edits
from bap._board.board import Board
from bap._board.file_view import answer_changes, column_changes, setting_changes
from bap._board.forms import value_text
from bap._board.request import Request
from bap._board.searches import Search, listed_instance
from bap._board.state import State
from bap._io.cells.numbers import parse_number
from bap._io.tables.schemas import CALLS, with_columns
from bap._values import limits
from bap._values.errors import InputError
from bap._values.values import duration


def _name(state: State, i: int) -> str:
    return state.open_sheet.plan.instance.vessels[i].name or ""


def _keep(board: Board, label: str, state: State, free: Sequence[int] = ()) -> None:
    """In a what-if, the others give way at once, since that is what is being asked."""
    if state.trial_of is None:
        board.commit(label, state)
    else:
        board.search(label, partial(Search.mend, free=free, as_a_replan=True), state)


def _move(board: Board, state: State, asked: Request) -> None:
    i = asked.index(state)
    moved = edits.moved(state, i, *asked.berth(state))
    board.commit(f"move {_name(state, i)}", moved, asked.gesture(i))


def _lock(board: Board, state: State, asked: Request) -> None:
    is_locked, verb = asked.flag("isLocked"), "lock" if asked.flag("isLocked") else "unlock"
    indices = [asked.index(state)] if asked.has("call") else range(len(state.open_sheet.calls))
    whom = _name(state, indices[0]) if len(indices) == 1 else "all"
    board.commit(f"{verb} {whom}", edits.locked(state, indices, is_locked))


def _edit(board: Board, state: State, asked: Request) -> None:
    i = asked.index(state)
    _keep(board, f"edit {_name(state, i)}", edits.edited(state, i, asked.texts()))


def _add(board: Board, state: State, asked: Request) -> None:
    i, plan = len(state.open_sheet.calls), state.open_sheet.plan
    added = edits.added(_in_trial(state) if asked.flag("isTrial") else state, asked.texts())
    label = f"add {_name(added, i)}"
    if added.trial_of is None and not check(plan.instance, plan):
        board.search(label, partial(Search.mend, free=[i]), added)
    else:  # a plan that is being rearranged by hand is left as it is
        _keep(board, label, added, [i])


def _cancel(board: Board, state: State, asked: Request) -> None:
    i = asked.index(state)
    board.commit(f"cancel {_name(state, i)}", edits.cancelled(state, i))


def _in_trial(state: State) -> State:
    """What was placed by hand before it is no longer the point."""
    return (
        state if state.trial_of else replace(state.with_plan(state.open_sheet.plan), trial_of=state)
    )


def _delay(board: Board, state: State, asked: Request) -> None:
    i, hours = asked.index(state), duration(asked.number("hours"), "the delay", positive=True)
    arrival = state.open_sheet.plan.instance.vessels[i].arrival
    clock = state.open_sheet.plan.instance.clock
    limits.at_most(hours * clock.per_unit, limits.HORIZON, "the delay in ticks", "shorten it")
    later = clock.time(clock.ticks(arrival) + hours * clock.per_unit)
    text = value_text(later, clock)
    delayed = edits.edited(edits.locked(_in_trial(state), [i], False), i, {"arrival": text})
    _keep(board, f"try a delay of {_name(state, i)}", delayed)


def _hasten(board: Board, state: State, asked: Request) -> None:
    """Tries one of the alternatives that `why` has just offered."""
    plan, index, offers = board.offers
    is_current = plan is state.open_sheet.plan and index == asked.index(state)
    if not is_current or asked.number("offer") not in range(len(offers)):
        raise InputError("the plan has changed since; ask again why it waits")
    board.commit(
        "try a sooner berth", _in_trial(state).with_plan(offers[int(asked.number("offer"))])
    )


def _end_trial(board: Board, state: State, asked: Request) -> None:
    if state.trial_of is None:
        raise InputError("there is no what-if to keep or drop")
    if asked.flag("keep"):
        board.commit("keep the what-if", replace(state, trial_of=None))
    else:
        board.commit("drop the what-if", replace(state.trial_of, sources=state.sources))


def _plan(board: Board, state: State, asked: Request) -> None:
    if state.trial_of is not None:
        raise InputError("keep or drop the what-if first")
    listed_instance(state)
    if not asked.has("now"):
        return board.search("make the plan", Search.first_plan)
    text = asked.text("now").strip()
    if not text:
        raise InputError("a replan needs the present time; fill it in")
    number = parse_number(text, ".")
    return board.search(
        "replan", partial(Search.replan, present=text if number is None else number)
    )


def _column(board: Board, state: State, asked: Request) -> None:
    changes = column_changes(*map(asked.text, ("prefix", "header", "was", "field", "unit")))
    sources = state.sources.corrected(changes)
    with_columns(CALLS, sources.settings().columns)  # refuses a field that no table has
    board.commit(f"correct the column {asked.text('header')}", replace(state, sources=sources))


def _answer(board: Board, state: State, asked: Request) -> None:
    changes = answer_changes(state.sources.settings(), asked.text("key"), asked.text("value"))
    board.commit("answer a doubt", replace(state, sources=state.sources.corrected(changes)))


def _settings(board: Board, state: State, asked: Request) -> None:
    sources = state.sources.corrected(setting_changes(asked.texts()))
    board.commit("change the settings", replace(state, sources=sources))


def _kind(board: Board, state: State, asked: Request) -> None:
    sources = state.sources.with_kind(asked.text("name"), asked.text("kind") or None)
    board.commit(f"change the use of {asked.text('name')}", replace(state, sources=sources))


COMMANDS: dict[str, Callable[[Board, State, Request], None]] = {
    "move": _move,
    "lock": _lock,
    "edit": _edit,
    "add": _add,
    "cancel": _cancel,
    "close": lambda board, state, asked: _keep(
        board, "draw a closure", edits.closed(state, asked.texts())
    ),
    "reopen": lambda board, state, asked: board.commit(
        "remove a closure", edits.reopened(state, asked.text("closure"))
    ),
    "undo": lambda board, *_: board.step(back=True),
    "redo": lambda board, *_: board.step(back=False),
    "improve": lambda board, *_: board.search("place the rest", Search.place_the_rest),
    "mend": lambda board, *_: board.search("mend", Search.mend),
    "try": lambda board, state, _: board.commit("begin a what-if", _in_trial(state)),
    "delay": _delay,
    "hasten": _hasten,
    "end-trial": _end_trial,
    "plan": _plan,
    "unmark": lambda board, state, _: board.commit(
        "clear the marks", replace(state, kept=None, notes=())
    ),
    "column": _column,
    "answer": _answer,
    "settings": _settings,
    "kind": _kind,
}
