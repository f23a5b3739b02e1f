"""How a plan differs from the plan before it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from bap._model.berthing import Berthing
from bap._model.plan import Plan
from bap._model.rail import run_text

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
