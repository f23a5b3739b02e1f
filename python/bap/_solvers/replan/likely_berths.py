"""Without a last plan, finds berths and cranes for the moored vessels that keep the rules."""

from contextlib import suppress
from dataclasses import replace

from bap._model.berthing import Berthing, berthings_of
from bap._model.instance import Instance
from bap._model.vessel import Vessel, is_history, needs_cranes, with_stay
from bap._solvers.replan.facts import Facts
from bap._solvers.run import Run
from bap._solvers.search.search import search_from
from bap._solvers.search.warm_start import Options
from bap._values.errors import InputError

_MOST_VESSELS = 100  # the last to moor; where the others lay is of no consequence
_OPTIONS = Options(iterations=40, seed=0, threads=1, disabled=())


def likely_berths(instance: Instance, facts: Facts) -> dict[int, Berthing]:
    """By vessel. It is empty if their times allow no such plan, or none is found at once."""
    chosen = sorted(facts.started, key=lambda i: facts.started[i])[-_MOST_VESSELS:]
    calls = [_pinned(facts, i) for i in chosen]
    if all(is_history(replace(call, moored=call.start)) for call in calls):
        return {}
    # When they came and went is given, so only the rules on places and cranes count.
    of_cranes = [pool for pool in instance.pools if pool.period == "cranes"]
    for closures, outages, pools in (instance.closures, instance.outages, of_cranes), ((), (), ()):
        with suppress(InputError):
            own = instance.replace(
                vessels=calls, closures=closures, outages=outages, pools=pools, not_before=None,
                windows=(), tide=None, channel=None, stoppages=(),
            )  # fmt: skip
            run = Run("search", own, None, None)
            if plan := run.found(search_from(run, None, _OPTIONS)):
                return dict(zip(chosen, berthings_of(plan, facts.instance), strict=True))
    return {}


def _pinned(facts: Facts, i: int) -> Vessel:
    vessel, start = facts.instance.vessels[i], facts.started[i]
    call = replace(
        vessel, arrival=min(vessel.arrival, start), start=start, moored=None, departed=None,
        status=None, moves_left=None, latest_departure=None, needs=(), after=(), leaves_after=(),
    )  # fmt: skip
    clock = facts.instance.clock
    end = facts.departure(i, begin := clock.ticks(start), None, (0, 0)).time
    # Within a given stay the fewest cranes would do, and then seem to be all that it has.
    is_by_etd = not needs_cranes(vessel) and end != facts.instance.timetable.end_of(i, begin)
    is_stated = is_by_etd or facts.departures.actual(i) is not None
    return with_stay(call, start, clock.time(end)) if is_stated else call
