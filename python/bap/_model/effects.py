"""What the step from one plan to another means for each vessel, in words."""

from collections.abc import Iterator, Mapping

from bap._model.instance import Instance
from bap._model.objective import is_money
from bap._model.plan import Plan
from bap._model.values import figure

_SAME = 1e-6


def cost_text(instance: Instance, cost: float) -> str:
    """Of a difference in the objective."""
    if abs(cost) < 0.005:
        return "costs nothing"
    is_hours = instance.clock.style.dated and not is_money(instance.objective)
    return f"{'costs' if cost > 0 else 'saves'} {figure(round(abs(cost), 2))}{' h' * is_hours}"


def effects_of(old: Plan, new: Plan, before: Mapping[int, int]) -> Iterator[str]:
    """`before` has the old index of each vessel that had one. Those that lose most come first."""
    clock, where = new.instance.clock, new.instance.quays.place_text
    starts, ends = (
        clock.ticks_from(old.instance.clock, t, "time") for t in (old.start_ticks, old.end_ticks)
    )
    scale = clock.per_unit / old.instance.clock.per_unit
    late, was_late = new.tardiness_ticks, old.tardiness_ticks * scale
    owed, was_owed = new.demurrage, old.demurrage

    def shift(verb: str, ticks: float) -> list[str]:
        way = "later" if ticks > 0 else "sooner"
        return [f"{verb} {clock.duration_text(abs(ticks))} {way}"] * (abs(ticks) > _SAME)

    found = []
    for i, vessel in enumerate(new.instance.vessels):
        place = where(new.quay[i], new.low.item(i))
        if (k := before.get(i)) is None:
            when = clock.text(new.start_ticks[i])
            found.append((-1e300, f"{vessel.name} is new, and moors at {when} at {place}"))
            continue
        moors, leaves = (
            new.start_ticks.item(i) - starts.item(k),
            new.end_ticks.item(i) - ends.item(k),
        )
        parts = shift("moors", moors) + shift("leaves", leaves) * (abs(leaves - moors) > _SAME)
        if place != where(old.quay[k], old.low.item(k)):
            parts.append(f"moves to {place}")
        if abs(late[i] - was_late[k]) > _SAME:
            parts.append(
                f"is {clock.duration_text(late[i])} late" if late[i] else "is no longer late"
            )
        if abs(money := owed.item(i) - was_owed.item(k)) >= 0.5:
            parts.append(f"is owed {abs(money):,.0f} {'more' if money > 0 else 'less'} demurrage")
        if not parts and [s[2:] for s in new.spells_of(i)] != [s[2:] for s in old.spells_of(k)]:
            parts.append("has other cranes")
        if parts:
            listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
            found.append((-leaves, f"{vessel.name} {listed}"))
    yield from (text for _, text in sorted(found, key=lambda entry: entry[0]))
    gone = sorted(set(range(len(old.quay))).difference(before.values()))
    yield from (f"{old.instance.vessels[k].name} is no longer in the plan" for k in gone)
