"""Which row of a plan belongs to which call: by call number, else IMO number, else name."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.vessel import Vessel
from bap._values.values import bare_ship_name, fold

# A ship that comes this much later or earlier is on another call, as a weekly service's is.
_FARTHEST_HOURS = 5 * 24
_FARTHEST_STAYS = 12  # for plain times, whose unit is not known
_NEIGHBOURS = 8
_SAME_TIME = 1e-6

_Key: TypeAlias = Callable[[Vessel | Berthing], str | None]
_Pairs: TypeAlias = list[tuple[int, int]]


def match_berthings(instance: Instance, rows: list[Berthing]) -> dict[int, Berthing]:
    """The row of each vessel that has one, in the vessels' order, if the plan is for this list."""
    return _Matcher(instance, rows, list_has_changed=False).matched()


def match_earlier_berthings(instance: Instance, rows: list[Berthing]) -> dict[int, Berthing]:
    """The same for a plan of an earlier list, in which a ship's row may be another call's."""
    return _Matcher(instance, rows, list_has_changed=True).matched()


def unmatched(rows: list[Berthing], matched: dict[int, Berthing]) -> list[Berthing]:
    used = {id(row) for row in matched.values()}
    return [row for row in rows if id(row) not in used]


class _Matcher:
    def __init__(self, instance: Instance, rows: list[Berthing], list_has_changed: bool) -> None:
        self.instance, self.vessels, self.rows = instance, instance.vessels, rows
        self.list_has_changed = list_has_changed
        self.arrivals: list[float] = instance.timetable.exact_arrival.tolist()
        self.times = [row.start if row.arrival is None else row.arrival for row in rows]
        self.by_call_id = not self._call_ids_count_rows()
        self.pairs: dict[int, int] = {}

    def matched(self) -> dict[int, Berthing]:
        if self._is_the_same_list():
            return dict(enumerate(self.rows))
        if self.by_call_id:
            self._match(lambda call: call.call_id and fold(call.call_id), self._nearest)
        self._match(lambda call: call.imo, self._of_one_ship)
        # "MV Ada" and "MS Ada" may be two ships, so the very same name goes first.
        self._match(lambda call: fold(call.name or ""), self._unchanged)
        self._match(lambda call: bare_ship_name(call.name or ""), self._of_one_ship)
        return {i: self.rows[self.pairs[i]] for i in sorted(self.pairs)}

    def _is_the_same_list(self) -> bool:
        return len(self.rows) == len(self.vessels) and all(
            (v.name, v.imo, v.call_id, arrival) == (row.name, row.imo, row.call_id, row.arrival)
            for v, arrival, row in zip(self.vessels, self.arrivals, self.rows, strict=True)
        )

    def _call_ids_count_rows(self) -> bool:
        """An export may number its rows afresh each day, under a header such as "Call no"."""
        if any(vessel.call_id != str(k) for k, vessel in enumerate(self.vessels, 1)):
            return False
        names = {vessel.call_id: fold(vessel.name or "") for vessel in self.vessels}
        listed = set(names.values())
        odd = [r for r in self.rows if r.call_id and names.get(r.call_id) != fold(r.name)]
        number_reused = any(row.call_id in names for row in odd)
        return number_reused and any(fold(row.name) in listed for row in odd)

    def _match(self, key: _Key, pair: Callable[[list[int], list[int]], _Pairs]) -> None:
        """Gives `pair` the calls and the rows, both in order of time, that are left with a key."""
        calls, offers = defaultdict(list), defaultdict(list)
        for i, vessel in enumerate(self.vessels):
            if i not in self.pairs and (name := key(vessel)):
                calls[name].append(i)
        if not calls:
            return
        taken = set(self.pairs.values())
        for k, row in enumerate(self.rows):
            if k not in taken and (name := key(row)):
                offers[name].append(k)
        for name, own in calls.items():
            if rows := offers.get(name):
                own.sort(key=self.arrivals.__getitem__)
                rows.sort(key=self.times.__getitem__)
                self.pairs.update(pair(own, rows))

    def _unchanged(self, calls: list[int], offers: list[int]) -> _Pairs:
        """All of them in order, if nothing speaks against that; else none."""
        if len(calls) != len(offers):
            return []
        pairs = list(zip(calls, offers, strict=True))
        for i, k in pairs:
            early = self.arrivals[i] - self.times[k]
            if self.rows[k].arrival is None:
                fits = early < _SAME_TIME or not self.list_has_changed
            else:
                fits = abs(early) < _SAME_TIME
            if not fits or (self.list_has_changed and self._numbers_differ(i, k)):
                return []
        return pairs

    def _of_one_ship(self, calls: list[int], offers: list[int]) -> _Pairs:
        if pairs := self._unchanged(calls, offers):
            return pairs
        if not self.list_has_changed:
            return self._nearest(calls, offers)
        ranks: _Pairs = []
        for a, b in self._candidates(calls, offers):
            at = bisect_left(ranks, (a, -1))
            follows = at == 0 or ranks[at - 1][1] < b
            precedes = at == len(ranks) or (a < ranks[at][0] and b < ranks[at][1])
            if follows and precedes and self._is_plausible(calls[a], offers[b]):
                ranks.insert(at, (a, b))
        return [(calls[a], offers[b]) for a, b in ranks]

    def _nearest(self, calls: list[int], offers: list[int]) -> _Pairs:
        pairs: dict[int, int] = {}
        taken = set()
        for a, b in self._candidates(calls, offers):
            if calls[a] not in pairs and b not in taken:
                pairs[calls[a]] = offers[b]
                taken.add(b)
        return list(pairs.items())

    def _candidates(self, calls: list[int], offers: list[int]) -> Iterator[tuple[int, int]]:
        """Ranks in the two lists, the nearest in time first."""
        own, theirs = [self.arrivals[i] for i in calls], [self.times[k] for k in offers]
        found = []
        for a, time in enumerate(own):
            near = bisect_left(theirs, time) + a - bisect_left(own, time)
            window = range(max(0, near - _NEIGHBOURS), min(len(theirs), near + _NEIGHBOURS))
            found += [(abs(time - theirs[b]), a, b) for b in window]
        return ((a, b) for _, a, b in sorted(found))

    def _numbers_differ(self, i: int, k: int) -> bool:
        vessel, row = self.vessels[i], self.rows[k]
        if self.by_call_id and vessel.call_id and row.call_id:
            return fold(vessel.call_id) != fold(row.call_id)
        return bool(vessel.imo and row.imo and vessel.imo != row.imo)

    def _is_plausible(self, i: int, k: int) -> bool:
        clock = self.instance.clock
        span = _FARTHEST_HOURS if clock.style.dated else _FARTHEST_STAYS * self.vessels[i].handling
        farthest = span * clock.per_unit
        # A row that tells only its start may have waited for any time.
        least = -math.inf if self.rows[k].arrival is None else -farthest
        near = least <= self.arrivals[i] - self.times[k] <= farthest
        return near and not self._numbers_differ(i, k)
