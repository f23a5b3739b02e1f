"""A replan's plan may keep a moored vessel for longer or shorter than its handling time."""

from collections.abc import Mapping
from dataclasses import replace

from bap._check.passage import Gates
from bap._check.work import Work
from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.vessel import Vessel, is_history, with_stay

_ROUNDING = 2  # in ticks: the start and the stay may each have been rounded up


def with_listed_stays(instance: Instance, rows: Mapping[int, Berthing]) -> list[Vessel] | None:
    """The vessels, with those of the rows' stays that their facts bear out; ``None`` for none."""
    clock, vessels, changed = instance.clock, list(instance.vessels), False
    known = [
        i
        for i, v in enumerate(vessels)
        if i in rows and (v.moored, v.departure, v.departed, v.status) != (None,) * 4
    ]
    if not known:
        return None
    gates, work = Gates(instance), Work(instance)
    slack = _ROUNDING if clock.per_unit > 1 or instance.time_step else 1e-3
    for i in known:
        vessel, row = vessels[i], rows[i]
        pinned = row.start if vessel.start is None else clock.ticks(vessel.start)
        if row.end is None or not clock.ticks(vessel.arrival) - 1e-3 <= row.start < row.end:
            continue
        quay = row.quay or next(iter(instance.quays.sections))
        handling = work.time(vessel, quay, row.low, row.cranes) * clock.per_unit
        end = gates.first_open(vessel, quay, "out", gates.ready(vessel, quay, row.start, handling))
        if row.spells:
            end = gates.first_open(vessel, quay, "out", row.spells[-1].end)
        if instance.is_coupled and row.end >= end and vessel.departed is None:
            continue  # any vessel may stay on
        if -1e-3 < row.end - end < slack or not -1e-3 <= row.start - pinned < slack:
            continue
        stated = [clock.ticks(t) for t in (vessel.departed, vessel.departure) if t is not None][:1]
        stated += [gates.first_open(vessel, quay, "out", time) for time in stated]
        is_moored = vessel.status == "alongside" or (
            vessel.moored is not None and abs(clock.ticks(vessel.moored) - row.start) < slack
        )
        # Else a row whose start was put off by hand could keep its old end, which is the ETD.
        may_be_shorter = is_moored or (vessel.start, vessel.departed) != (None, None)
        is_stated = any(-1e-3 < row.end - time < slack for time in stated)
        if (
            (is_stated and (may_be_shorter or row.end > end))
            or (vessel.departed is None and vessel.status == "left")
            or (vessel.departed is None and is_moored and row.end > min([end, *stated]))
        ):
            fixed = with_stay(vessel, clock.time(row.start), clock.time(row.end))
            # The pin that fixes the stay must not excuse it from the rules.
            vessels[i] = fixed if is_history(vessel) else replace(fixed, moored=None)
            changed = True
    return vessels if changed else None
