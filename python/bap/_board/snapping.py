"""Where a ship that is being dragged should come to rest. The checker still judges the place."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from bap._board.view import ROOM
from bap._model.plan import Plan
from bap._model.quays import Span


def magnets_for(plan: Plan, i: int) -> dict[str, Any]:
    """Starts, each for a stretch of a quay or for anywhere; and positions, each for a period."""
    instance = plan.instance
    table, vessel, ticks = instance.timetable, instance.vessels[i], instance.clock.ticks
    buffer, stay = (
        math.ceil(instance.buffer * instance.clock.per_unit - 1e-6),
        plan.end_ticks[i] - plan.start_ticks[i],
    )
    first, last = min(plan.start_ticks.min(), table.arrival.min()), plan.end_ticks.max()
    first, last = first - ROOM * (last - first), last + ROOM * (last - first)
    anywhere = [table.earliest.item(i), plan.start_ticks.item(i)]
    if entries := table.at(i, plan.quay[i]).entries:
        anywhere += [time for period in entries.periods for time in period]
    spans = instance.quays.spans_for(vessel)
    spans = [span for span in spans if span.high - span.low >= vessel.length]
    obstacles = [
        (
            quay,
            low - instance.clearance,
            low + other.length + instance.clearance,
            start - buffer,
            end + buffer,
        )
        for k, (other, quay, low, start, end) in enumerate(
            zip(
                instance.vessels,
                plan.quay,
                plan.low.tolist(),
                plan.start_ticks.tolist(),
                plan.end_ticks.tolist(),
                strict=True,
            )
        )
        if k != i
    ]
    obstacles += [
        (c.quay or "", c.from_position, c.to_position, ticks(c.start), ticks(c.end))
        for c in instance.closures
    ]
    always = [(quay, at) for quay, low, high in spans for at in (low, high - vessel.length)]
    always += [(plan.quay[i], plan.low.item(i))]
    if vessel.preferred_position is not None:
        always += [(vessel.preferred_quay or plan.quay[i], vessel.preferred_position)]
    return {
        "unsuitable": [*_outside(spans, instance.quays.extents.values())],
        "bollards": [(quay, own.positions) for quay, own in instance.quays.bollards.items()],
        "starts": [[time] for time in anywhere if first <= time <= last]
        + [
            [time, quay, low, high]
            for quay, low, high, start, end in obstacles
            for time in (math.ceil(end), math.floor(start - stay))
        ],
        "positions": [[at, quay] for quay, at in always]
        + [
            [at, quay, start, end]
            for quay, low, high, start, end in obstacles
            for at in (high, low - vessel.length)
        ],
    }


def _outside(spans: list[Span], extents: Iterable[Span]) -> Iterator[Span]:
    for quay, low, high in extents:
        edges = [low, *(edge for span in spans if span.quay == quay for edge in span[1:]), high]
        yield from (Span(quay, a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b)
