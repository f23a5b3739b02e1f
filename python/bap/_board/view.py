"""The board as the JSON that its page draws; `page/types.d.ts` describes it."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from bap._api.check import violations
from bap._api.risk import risk
from bap._board.board import Showing
from bap._board.edits import closure_key
from bap._board.forms import value_text
from bap._board.state import Sheet, State
from bap._display.chart_data import chart_data, likely_times
from bap._display.plan_table import FIGURES, plan_columns, with_short_times
from bap._display.report import period_text
from bap._display.risk_text import RISK_NOTE, risk_columns, risk_figures
from bap._display.scene import Scene
from bap._display.summary import Briefing, key_figures
from bap._model.berthing import berthings_of
from bap._model.instance import delays_for
from bap._model.outcomes import Spread
from bap._model.plan import Plan
from bap._model.revision import Revision, cost_text, effects_of, revision_from
from bap._model.vessel import describe, detail_columns, is_history
from bap._model.violation import Violation
from bap._results.risk import spread_of
from bap._values.clock import Clock
from bap._values.values import Time

ROOM = 0.25  # of the plan's period, before and after it, to drag ships into
_MOST_AUDIENCES = 200
_RISKY = 0.5  # the chance of missing a due time or a tide from which a ship is marked


def origin_of(clock: Clock) -> int:
    """The page adds it to ticks, so that a time means the same after the first call has changed."""
    if clock.origin is None:
        return 0
    moment = clock.origin if clock.origin.tzinfo else clock.origin.replace(tzinfo=UTC)
    return (moment - datetime(1970, 1, 1, tzinfo=UTC)) // clock.tick


def sentences(texts: Iterable[str]) -> list[str]:
    return [with_short_times(text) for text in texts]


@lru_cache(1)
def broken_in(plan: Plan) -> list[Violation]:
    return violations(plan.instance, plan)


def faults_view(plan: Plan, broken: Iterable[Violation]) -> list[dict[str, Any]]:
    """The ships are marked, so their numbers need not be told."""
    vessels, found = plan.instance.vessels, []
    for violation in broken:
        text = violation.message
        for i in violation.vessels:
            text = text.replace(describe(vessels[i], i), vessels[i].name or "")
        found.append({"vessels": violation.vessels, "text": with_short_times(text)})
    return found


def view_of(showing: Showing) -> dict[str, Any]:
    state = showing.state
    return {
        "version": showing.version,
        "undo": showing.undo,
        "redo": showing.redo,
        "search": showing.search,
        "verdict": showing.verdict,
        "problems": sentences(showing.problems),
        "source": state.sources.calls,
        "hasFiles": bool(state.sources.files or state.sources.corrections),
        "hasUnplannedFiles": state.has_unplanned_files,
        "plan": state.sheet and _plan_view(state, state.sheet),
    }


def _earlier(state: State) -> Sheet | None:
    """The plan against which changes are marked."""
    return state.trial_of.sheet if state.trial_of else state.kept


def _revision(sheet: Sheet, earlier: Sheet | None) -> Revision | None:
    plan = sheet.plan
    instance = plan.instance
    if earlier is None and instance.not_before is None:
        return None
    earlier = earlier or sheet
    rows = berthings_of(earlier.plan, instance) if sheet.calls else []
    return revision_from(
        {i: rows[k] for i, k in sheet.indices_in(earlier).items()},
        plan,
        None if instance.not_before is None else instance.clock.ticks(instance.not_before),
        (i for i, vessel in enumerate(instance.vessels) if is_history(vessel)),
    )


def briefing_for(state: State) -> Briefing:
    sheet, earlier = state.open_sheet, _earlier(state)
    plan, known = sheet.plan, sheet.plan.instance.provenance
    changes: Iterable[str] = ()
    if earlier is not None and sheet.calls:
        changes = effects_of(earlier.plan, plan, sheet.indices_in(earlier))
    return Briefing(
        plan,
        None,
        known.omissions,
        _revision(sheet, earlier),
        changes=sentences(changes),
        notes=state.notes,
        reading_warnings=known.warnings,
    )


def _plan_view(state: State, sheet: Sheet) -> dict[str, Any]:
    briefing = briefing_for(state)
    plan, revision = briefing.plan, briefing.revision
    instance, scene = plan.instance, Scene(plan, revision, ROOM)
    audiences = {
        heading: sorted(set(texts) - {""})
        for heading, texts in detail_columns(instance.vessels).items()
    }
    lists = briefing.lists() | {"Warnings on the files": briefing.reading_warnings}
    trial = None
    if state.trial_of is not None:
        cost = plan.objective - state.trial_of.open_sheet.plan.objective
        trial = {"cost": cost_text(instance, cost), "effects": lists.pop("Changes", ())}
    return {
        "chart": chart_data(plan, scene, None),
        "origin": origin_of(instance.clock),
        "period": period_text(scene),
        "calls": [
            {
                "id": call.id,
                "quay": plan.quay[i],
                "position": plan.low.item(i),
                "length": vessel.length,
                "isLocked": call.is_locked,
                "hasMoored": is_history(vessel),
                "isEdited": call.is_added or bool(call.listed),
                "isChanged": bool(revision and (i in revision.moved or i in revision.new)),
            }
            for i, (call, vessel) in enumerate(zip(sheet.calls, instance.vessels, strict=True))
        ],
        "closures": [closure_key(closure) for closure in instance.closures],
        "columns": [
            {"heading": heading, "cells": cells, "isFigure": heading in FIGURES}
            for heading, cells in plan_columns(plan, revision).items()
        ],
        "faults": faults_view(sheet.plan, broken_in(sheet.plan)),
        "figures": [(name, with_short_times(text)) for name, text in key_figures(briefing)],
        "lists": [(heading, sentences(lines)) for heading, lines in lists.items() if lines],
        "trial": trial,
        "hasMarks": state.kept is not None,
        "hasDelays": delays_for(sheet.plan.instance, None) is not None,
        "audiences": [item for item in audiences.items() if len(item[1]) <= _MOST_AUDIENCES],
        "present": value_text(_likely_present(scene, instance.not_before), instance.clock),
    }


def _likely_present(scene: Scene, last_present: Time | None) -> Time:
    """The time on the clock, if the plan is about it."""
    clock = scene.clock
    if clock.style.dated:
        now = datetime.now(clock.style.zone).replace(second=0, microsecond=0)
        if scene.shown[0] <= clock.ticks(now) <= scene.shown[1]:
            return now
    return clock.time(scene.first) if last_present is None else last_present


def spread_for(plan: Plan) -> Spread | None:
    """If the port has delays and the plan is valid."""
    if not (plan.quay and delays_for(plan.instance, None)) or broken_in(plan):
        return None
    return spread_of(risk(plan, threads=1))  # a ship may be dragged meanwhile


def risk_view(plan: Plan) -> dict[str, Any] | None:
    if (spread := spread_for(plan)) is None:
        return None
    return {
        "figures": risk_figures(spread),
        "note": RISK_NOTE,
        "ranges": likely_times(spread),
        "columns": [
            {"heading": heading, "cells": cells, "isFigure": False}
            for heading, cells in list(risk_columns(spread).items())[1:]
            if any(cells)
        ],
        "atRisk": np.flatnonzero(
            np.maximum(spread.late_chance, spread.tide_chance) >= _RISKY
        ).tolist(),
    }
