"""A plan as the cranes see it: what each one does."""

from typing import Any

from bap._model.plan import Plan
from bap._model.rail import Rail

DUTY_COLUMNS = ("quay", "crane", "start", "end", "vessel", "call")


def duty_rows(plan: Plan) -> list[dict[str, Any]]:
    """By quay, crane and time. A time out of service has no call."""
    instance, duties = plan.instance, list[tuple[str, int, float, float, int]]()
    for i, quay in enumerate(plan.quay):
        begins: dict[int, int] = {}  # each crane's last duty at this vessel
        for start, end, count, first in plan.spells_of(i):
            for crane in range(first, first + count) if first else ():
                if crane in begins and duties[begins[crane]][3] == start:
                    duties[begins[crane]] = (*duties[begins[crane]][:3], end, i)
                else:
                    begins[crane] = len(duties)
                    duties.append((quay, crane, start, end, i))
    duties += [(quay, crane, start, end, -1) for quay, crane, start, end in idle_cranes(plan)]
    order, time = list(instance.quays.extents), instance.clock.time
    rows = []
    for quay, crane, start, end, i in sorted(duties, key=lambda d: (order.index(d[0]), *d[1:])):
        name = instance.quays.rails.get(quay, Rail()).name(crane)
        who = (instance.vessels[i].name, i + 1) if i >= 0 else ("out of service", None)
        rows.append(
            dict(zip(DUTY_COLUMNS, (quay, name, time(start), time(end), *who), strict=True))
        )
    return rows


def idle_cranes(plan: Plan) -> list[tuple[str, int, float, float]]:
    """The quay, the crane and the period of each outage, and of each crane in a closure."""
    instance, ticks = plan.instance, plan.instance.clock.ticks
    idle = [(o.quay or "", int(o.crane), ticks(o.start), ticks(o.end)) for o in instance.outages]
    for closure in (closure for closure in instance.closures if closure.first_crane):
        first, period = closure.first_crane or 0, (ticks(closure.start), ticks(closure.end))
        idle += [(closure.quay or "", first + k, *period) for k in range(closure.cranes or 0)]
    return idle
