"""How a plan differs from the one before it, in figures and in words."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.objective import is_money
from bap._model.plan import Plan
from bap._rules.cranes import run_text
from bap._values.values import figure

WARNING = "Warning: "  # begins those of a result's notes that are no mere assumption
_SAME = 1e-6


@dataclass(frozen=True)
class Revision:
    """Vessels go by their index, and times are in the plan's ticks."""

    now: float | None  # the present, if the plan has one
    moved: Mapping[int, Berthing]  # with their previous berths
    new: frozenset[int]
    moored: frozenset[int]  # by now; they may have left again
    is_first: bool = False  # there is no plan before it, only a present


def revision_from(
    before: Mapping[int, Berthing],
    plan: Plan,
    now: float | None = None,
    moored: Iterable[int] = (),
) -> Revision:
    starts, ends, lows = plan.start_ticks.tolist(), plan.end_ticks.tolist(), plan.low.tolist()
    moved = {
        i: row
        for i, row in before.items()
        if abs(starts[i] - row.start) > _SAME
        or _lay_elsewhere(row, plan.quay[i], lows[i])
        or _slip(row, ends[i]) > _SAME
    }
    new = frozenset(range(len(starts))).difference(before)
    return Revision(now, moved, new, frozenset(moored))


def _slip(row: Berthing, end: float) -> float:
    """By how much it leaves later than it was to."""
    return 0 if row.end is None else end - row.end


def _lay_elsewhere(row: Berthing, quay: str, low: float) -> bool:
    return abs(low - row.low) > _SAME or row.quay not in (None, quay)


def changes(plan: Plan, revision: Revision, before: Mapping[int, Berthing]) -> Iterator[str]:
    clock, starts, lows = plan.instance.clock, plan.start_ticks.tolist(), plan.low.tolist()
    where = plan.instance.quays.place_text
    gangs = list(zip(plan.cranes.tolist(), plan.first_crane.tolist(), strict=True))
    other_cranes = [
        i for i, row in before.items() if gangs[i][0] and gangs[i] != (row.cranes, row.first_crane)
    ]
    for i in sorted({*revision.moved, *revision.new, *other_cranes}):
        name, row = plan.instance.vessels[i].name, before.get(i)
        start, quay, low = starts[i], plan.quay[i], lows[i]
        if row is None:
            yield f"{name}: new, moors at {clock.text(start)} at {where(quay, low)}"
            continue
        parts = []
        if abs(shift := start - row.start) > _SAME:
            way = "later" if shift > 0 else "earlier"
            parts.append(f"moors {clock.duration_text(abs(shift))} {way}, at {clock.text(start)}")
        if _lay_elsewhere(row, quay, low):
            parts.append(f"moves from {where(row.quay or quay, row.low)} to {where(quay, low)}")
        if gangs[i][0] and gangs[i] != (row.cranes, row.first_crane):
            parts.append(
                f"has {run_text(*gangs[i])} instead of {run_text(row.cranes, row.first_crane)}"
            )
        if abs((slip := _slip(row, plan.end_ticks.item(i))) - shift) > _SAME and slip > _SAME:
            parts.append(
                f"leaves {clock.duration_text(slip)} later, at {clock.text(plan.end_ticks.item(i))}"
            )
        yield f"{name}: {', and '.join(parts)}"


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
