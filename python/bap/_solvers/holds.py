"""What holds a vessel up. The checker is asked what would be wrong with going sooner."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bap._model.plan import Plan
from bap._model.violation import Violation
from bap._solvers.placing import faults_of, moved

_SAMPLES = 24  # of a wait; a cause that lasts for less, amid another, may be passed over
_MOST_NAMED = 4
# Of several rules, the first here is named: a ship at its place matters more than a pilot.
_REASONS = {
    "pin": "it is pinned to its time",
    "not_before": "that time has passed",
    "link": "it must wait for {others}",
    "hours": "its berth is not open",
    "closure": "its place is closed",
    "neighbour": "its place is taken by {others}",
    "ban": "movements are banned{subject}",
    "window": "it is outside its windows{subject}",
    "tide": "the tide is too low for it",
    "cranes": "the cranes are needed by {others}",
    "channel": "the channel is needed by {others}",
    "pool": "there are too few {name}{taken}",
}
_AT_ITS_PLACE = ("closure", "neighbour")


class _Cause(NamedTuple):
    rule: str
    others: tuple[int, ...]
    subject: str | None


def holds_of(plan: Plan, i: int) -> list[Violation]:
    """From its arrival until it moors, and from the end of its work until it leaves."""
    start, end, place = (
        plan.start_ticks.item(i),
        plan.end_ticks.item(i),
        (plan.low.item(i), plan.quay[i]),
    )
    table = plan.instance.timetable
    entries = table.at(i, plan.quay[i]).entries
    first_chance = entries.next_open(table.earliest[i]) if entries else -np.inf

    def mooring(time: int) -> _Cause | None:
        # Until it first could come in, it makes no difference who lies at its place.
        return _cause(
            moved(plan, i, time, *place, end), i, _AT_ITS_PLACE if time < first_chance else ()
        )

    def leaving(time: int) -> _Cause | None:
        return _cause(
            plan.altered(
                leave_ticks=np.where(np.arange(len(plan.quay)) == i, time, plan.end_ticks)
            ),
            i,
        )

    waits = _periods(mooring, table.arrival.item(i), round(start))
    stays = _periods(leaving, int(np.ceil(plan.ready_ticks[i])), round(end))
    return [
        Violation(
            cause.rule,
            cause.others,
            f"{lead} {plan.instance.clock.text(until)}{verb}{_reason(plan, cause)}",
            cause.subject,
        )
        for lead, verb, periods in (("Until", ", ", waits), ("It cannot leave until", ": ", stays))
        for cause, until in periods
    ]


def _cause(plan: Plan, i: int, last: Collection[str] = ()) -> _Cause | None:
    faults = faults_of(plan, i)
    for rule in sorted(_REASONS, key=last.__contains__):
        if own := [fault for fault in faults if fault.rule == rule]:
            others = {k for fault in own for k in fault.vessels} - {i}
            if rule == "neighbour":  # one after another, each for as long as it is in the way
                others = {
                    min(
                        others,
                        key=lambda k: (
                            plan.start_ticks[k] > plan.start_ticks[i],
                            -plan.end_ticks[k],
                        ),
                    )
                }
            return _Cause(rule, tuple(sorted(others)), own[0].subject)
    return None


def _periods(
    find: Callable[[int], _Cause | None], first: int, beyond: int
) -> Iterator[tuple[_Cause, int]]:
    """Each cause in turn, and the tick at which it ends."""
    if beyond <= first:
        return
    cause_at = cache(find)

    def changes(early: int, late: int) -> Iterator[int]:
        if cause_at(early) == cause_at(late):
            return
        if late - early == 1:
            yield late
        else:
            yield from changes(early, (early + late) // 2)
            yield from changes((early + late) // 2, late)

    samples = np.unique(np.linspace(first, beyond - 1, _SAMPLES).round().astype(int)).tolist()
    for end in (*(time for pair in pairwise(samples) for time in changes(*pair)), beyond):
        if cause := cause_at(end - 1):
            yield cause, end


def _reason(plan: Plan, cause: _Cause) -> str:
    names = [plan.instance.vessels[k].name or "" for k in cause.others]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    others = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    if cause.rule == "cranes" and not others:
        return "cranes that it needs are out of service"
    return _REASONS[cause.rule].format(
        others=others,
        name=cause.subject,
        subject=f" ({cause.subject})" * bool(cause.subject),
        taken=f" beside those for {others}" * bool(others),
    )
