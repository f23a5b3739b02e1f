"""The part of a plan that one agent or line is sent. It tells nothing of the other calls."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any

import numpy as np

from bap._display.summary import Briefing
from bap._model.berthing import on_this_clock
from bap._model.instance import Instance
from bap._model.outcomes import Outcomes, Spread
from bap._model.plan import Plan, timed
from bap._model.revision import Revision
from bap._model.unlisted import HeldBerth, UnlistedExit
from bap._model.vessel import detail_columns
from bap._model.violation import Violation
from bap._rules.links import among_themselves
from bap._values.errors import InputError, quoted
from bap._values.values import bare_ship_name, fold

_MOST_NAMED = 20


def extract(briefing: Briefing, only: Mapping[str, str]) -> Briefing:
    """Of the calls that have these values in the planner's own columns."""
    whole = briefing.plan
    chosen = _chosen(whole.instance, only)
    ranks = {i: rank for rank, i in enumerate(chosen)}
    plan = _schedule_among(whole, chosen)
    return Briefing(
        plan,
        None,
        revision=briefing.revision and _revision_among(briefing.revision, ranks, whole, plan),
        unlisted=(),
        risk=briefing.risk and _risk_among(briefing.risk, chosen, plan),
        violations=[
            _discreet(violation, ranks, plan)
            for violation in briefing.violations
            if not ranks.keys().isdisjoint(violation.vessels)
        ],
        audience=", ".join(map(str, only.values())),
    )


def _chosen(instance: Instance, only: Mapping[str, str]) -> list[int]:
    if not isinstance(only, Mapping) or not only:
        raise InputError(f"only must be like {{'Agent': 'Nordhavn'}}, not {quoted(only)}")
    columns = detail_columns(instance.vessels)
    chosen = list(range(len(instance.vessels)))
    for heading, wanted in only.items():
        alike = (own for name, own in columns.items() if fold(name) == fold(str(heading)))
        if (texts := columns.get(heading) or next(alike, None)) is None:
            raise InputError(
                f"the calls have no column {quoted(heading)} of their own; they have "
                f"{', '.join(map(quoted, columns)) or 'none'}"
            )
        there = sorted({texts[i] for i in chosen} - {""})[:_MOST_NAMED]
        if not (chosen := [i for i in chosen if fold(texts[i]) == fold(str(wanted))]):
            raise InputError(
                f"no call has {quoted(wanted)} as its {heading}; choose among "
                f"{', '.join(map(quoted, there))}"
            )
    return chosen


def _schedule_among(plan: Plan, chosen: Sequence[int]) -> Plan:
    whole, clock = plan.instance, plan.instance.clock
    vessels = among_themselves(whole.vessels, chosen)
    names = {fold(label or "") for vessel in vessels for label in (vessel.name, vessel.call_id)}

    def theirs(periods: Sequence[Any], words: str) -> list[Any]:
        own = ((p, [name for name in p.vessels if fold(name) in names]) for p in periods)
        return [
            replace(p, vessels=left, **{words: unnamed(getattr(p, words))})
            for p, left in own
            if left or p.kinds or not p.vessels
        ]

    unnamed = _without_names(
        {bare_ship_name(v.name or "") for v in whole.vessels} - set(map(bare_ship_name, names))
    )

    stated = {field.name: getattr(whole, field.name) for field in fields(whole)}
    stated.update(
        vessels=[
            replace(v, details={key: unnamed(text) for key, text in dict(v.details).items()})
            for v in vessels
        ],
        windows=theirs(whole.windows, "rule"),
        stoppages=theirs([s for s in whole.stoppages if not isinstance(s, UnlistedExit)], "reason"),
        closures=[closure for closure in whole.closures if not isinstance(closure, HeldBerth)],
    )
    return Plan(
        Instance.unfitted(**stated),
        map(clock.time, plan.start_ticks[chosen].tolist()),
        plan.low[chosen].tolist(),
        quay=[plan.quay[i] for i in chosen],
        cranes=plan.cranes[chosen].tolist(),
        first_crane=plan.first_crane[chosen].tolist(),
        end=map(clock.time, plan.end_ticks[chosen].tolist()),
        crane_spells=plan.spells and [timed(plan.spells[i], clock) for i in chosen],
    )


def _without_names(names: Collection[str]) -> Callable[[str | None], str | None]:
    """A remark, or the reason for a ban, may speak of another ship."""
    by_length = sorted({len(name.split()) for name in names if not name.isdigit()}, reverse=True)

    def unnamed(text: str | None) -> str | None:
        for count in by_length if text else ():
            words = list(re.finditer(r"[^\s,;:()]*\w", text or ""))
            for first, last in reversed(list(zip(words, words[count - 1 :], strict=False))):
                assert text
                own = fold(text[first.start() : last.end()]).removesuffix("'s")
                if own in names and not own.isdigit():
                    text = f"{text[: first.start()]}another vessel{text[last.end() :]}"
        return text

    return cache(unnamed)


def _revision_among(
    revision: Revision, ranks: Mapping[int, int], whole: Plan, plan: Plan
) -> Revision:
    old, new = whole.instance.clock, plan.instance.clock
    moved = {ranks[i]: row for i, row in revision.moved.items() if i in ranks}
    return Revision(
        None if revision.now is None else new.ticks(old.time(revision.now)),
        on_this_clock(moved, old, new),
        frozenset(ranks[i] for i in revision.new if i in ranks),
        frozenset(ranks[i] for i in revision.moored if i in ranks),
        revision.is_first,
    )


def _risk_among(risk: Spread, chosen: Sequence[int], plan: Plan) -> Spread:
    found, old, new = risk.outcomes, risk.plan.instance.clock, plan.instance.clock

    def times(ticks: Any) -> Any:
        own = new.ticks_from(old, ticks[:, chosen].ravel().astype(float), "time")
        return np.rint(own).astype(np.int64).reshape(-1, len(chosen))

    rank = np.full(len(risk.plan.quay) + 1, -1)  # the last is that of -1, which is nobody
    rank[chosen] = range(len(chosen))
    outcomes = Outcomes(
        times(found.arrival),
        times(found.start),
        times(found.end),
        times(found.start_alone),
        times(found.end_alone),
        rank[found.holder[:, chosen]],
        found.score,
        found.misses,
    )
    return replace(risk, plan=plan, outcomes=outcomes, is_expected=risk.is_expected[chosen])


def _discreet(violation: Violation, ranks: Mapping[int, int], plan: Plan) -> Violation:
    own = tuple(ranks[i] for i in violation.vessels if i in ranks)
    if len(own) == len(violation.vessels):
        return replace(violation, vessels=own)
    name = plan.instance.vessels[own[0]].name
    return Violation(violation.rule, own, f"{name} clashes with another vessel ({violation.rule})")
