"""What the page can ask about the board without changing it."""

from collections.abc import Callable
from typing import Any

from bap._board import edits
from bap._board.board import Board
from bap._board.file_view import files_view
from bap._board.forms import call_form, closure_form
from bap._board.request import Request
from bap._board.snapping import magnets_for
from bap._board.state import State
from bap._board.view import broken_in, faults_view, risk_view, sentences
from bap._display.plan_table import moment_text, with_short_times
from bap._model.revision import cost_text
from bap._solvers.edit.move import faults_of, faults_without
from bap._solvers.edit.why import why


def _magnets(board: Board, state: State, asked: Request) -> dict[str, Any]:
    return magnets_for(state.open_sheet.plan, asked.index(state))


def _preview(board: Board, state: State, asked: Request) -> dict[str, Any]:
    i = asked.index(state)
    plan = edits.moved_plan(state.open_sheet, i, *asked.berth(state))
    own = plan
    instance, start, end = own.instance, own.start_ticks.item(i), own.end_ticks.item(i)
    period = " to ".join(moment_text(instance.clock.time(time)) for time in (start, end))
    place = instance.quays.place_text(own.quay[i], own.low.item(i))
    broken, text = faults_of(own, i), f"{period} at {place}"
    # Only the ships concerned are judged again, so a long plan takes no longer than a short one.
    old = state.open_sheet.plan
    faults = faults_view(plan, [*broken, *faults_without(old, i, broken_in(old))])
    if not broken:
        text += f"; {cost_text(instance, plan.objective - old.objective)}"
    return {"stay": end - start, "text": text, "faults": faults}


def _why(board: Board, state: State, asked: Request) -> dict[str, Any]:
    sheet = state.open_sheet
    found = why(sheet.plan, asked.index(state), locked=sheet.locked())
    board.offers = (
        sheet.plan,
        asked.index(state),
        [alternative.plan for alternative in found.alternatives],
    )
    return {
        "message": found.message,
        "holds": sentences(map(str, found.holds)),
        "alternatives": [
            {"message": with_short_times(own.message), "effects": sentences(own.effects)}
            for own in found.alternatives
        ],
    }


def _call_form(board: Board, state: State, asked: Request) -> object:
    instance = state.open_sheet.plan.instance
    if asked.has("call"):
        return call_form(instance, instance.vessels[asked.index(state)], None)
    return call_form(instance, None, asked.time(state, "time"))


def _closure_form(board: Board, state: State, asked: Request) -> object:
    place = asked.text("quay"), asked.number("low"), asked.number("high")
    period = asked.time(state, "start"), asked.time(state, "end")
    return closure_form(state.open_sheet.plan.instance, *place, *period)


QUESTIONS: dict[str, Callable[[Board, State, Request], object]] = {
    "preview": _preview,
    "magnets": _magnets,
    "why": _why,
    "risk": lambda _, state, __: risk_view(state.open_sheet.plan),
    "call-form": _call_form,
    "closure-form": _closure_form,
    "files": lambda board, state, _: (
        files_view(state.sources) | {"port": board.port_path and str(board.port_path)}
    ),
}
