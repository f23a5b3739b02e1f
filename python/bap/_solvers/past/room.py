"""Finds the likeliest place for a vessel whose start is given."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace

from bap._model.values import round_down, round_up
from bap._solvers.past.facts import Facts, Place
from bap._solvers.past.ledger import TOLERANCE, Ledger, Standing, Stay

_YIELDING = (Standing.ASSUMED, Standing.UNLISTED)


def stretches(facts: Facts, i: int, start: float, standing: Standing) -> Iterator[Stay]:
    """All the quay that the vessel might take up, for the time of its stay."""
    vessel = facts.instance.vessels[i]
    for quay, low, high in facts.instance.quays.spans_for(vessel):
        if vessel.position is not None:
            low, high = max(low, vessel.position), min(high, vessel.position + vessel.length)
        if quay in facts.instance.quays.berths:
            low, high = 0, min(high, vessel.length) if low == 0 else 0
        if high - low >= vessel.length - TOLERANCE:
            yield replace(facts.stay(standing, i, start, Place(quay, low)), high=high)


def least_taken_place(facts: Facts, ledger: Ledger, i: int, start: float) -> Place:
    """By preference: clear of the claims, free, near its planned place, clear of the facts."""
    wish, length = facts.planned_place(i), facts.instance.vessels[i].length
    spans = list(stretches(facts, i, start, Standing.ASSUMED))
    if wish is not None:
        spans.sort(key=lambda span: span.quay != wish.quay)
        spans.insert(0, facts.stay(Standing.ASSUMED, i, start, wish))  # even if it suits no more
    options, scale = [], facts.instance.places.scale
    for span in spans:
        others = ledger.in_the_way(span)
        claimed = _Barred(ledger, [o for o in others if o.standing is Standing.CLAIM], length)
        known = _Barred(ledger, [o for o in others if o.standing not in _YIELDING], length)
        taken = _Barred(ledger, others, length)
        first, last = span.low, max(span.low, span.high - length)
        edges: list[float] = [
            *(round_down(edge * scale) / scale for edge in (last, *taken.lows)),
            *(round_up(edge * scale) / scale for edge in (first, *taken.highs)),
        ]
        for low in [low for low in edges if first <= low <= last + TOLERANCE] or [first]:
            far = abs(low - wish.low) if wish and wish.quay == span.quay else math.inf
            blocked = taken.count(low) > 0 or facts.is_closed(span.quay, start)
            rank = claimed.count(low) > 0, blocked, far, known.count(low)
            options.append((*rank, taken.count(low), low, span.quay))
        if not min(options)[1] and (wish is None or wish.quay != span.quay):
            break
    *_, low, quay = min(options)
    return Place(quay, low)


class _Barred:
    """For each of some stays, the open range in which a vessel's low end would clash with it."""

    def __init__(self, ledger: Ledger, others: list[Stay], length: float) -> None:
        self.lows = sorted(o.low - ledger.margins(o)[1] - length for o in others)
        self.highs = sorted(o.high + ledger.margins(o)[1] for o in others)

    def count(self, low: float) -> int:
        return bisect_left(self.lows, low - TOLERANCE) - bisect_right(self.highs, low + TOLERANCE)
