"""The part of a long plan around some vessels, in which an edit is as quick as in a short plan."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bap._model.berthing import berthings_of
from bap._model.plan import Plan
from bap._solvers.edit.move import faults_near
from bap._solvers.replan.near_last_plan import plan_as_wished

_BEFORE, _AFTER, _EDGE = 40, 80, 30  # vessels, in order of start


class Excerpt:
    """Its `plan` has the whole plan's vessels `members`. Those at its `edge` must not move."""

    def __init__(self, whole: Plan, around: Collection[int]) -> None:
        instance, count = whole.instance, len(whole.quay)
        order = np.argsort(whole.start_ticks, kind="stable")
        starts, inner = whole.start_ticks[order], np.zeros(count, dtype=bool)
        kept = inner.copy()
        for i in around:
            times = whole.start_ticks[i], instance.timetable.arrival[i]
            first, last = np.searchsorted(starts, [min(times), max(times)]).tolist()
            first, last = max(0, first - _BEFORE), last + _AFTER
            inner[order[first:last]] = kept[order[max(0, first - _EDGE) : last + _EDGE]] = True
            kept |= (whole.start_ticks <= starts[first]) & (whole.end_ticks >= starts[first])
        links = instance.traffic.links
        while cut := [k for link in links if kept[link[0]] != kept[link[1]] for k in link[:2]]:
            kept[cut] = True
        if 2 * kept.sum() > count:
            inner[:] = kept[:] = True

        self._whole, self.members = whole, np.flatnonzero(kept).tolist()
        self._slots = slots = {i: k for k, i in enumerate(self.members)}
        self.plan, self.edge = whole, self.indices(np.flatnonzero(~inner).tolist())
        if kept.all():
            return
        traffic = replace(
            instance.traffic,
            links=tuple(
                link._replace(first=slots[link.first], second=slots[link.second])
                for link in links
                if link.first in slots
            ),
            needs=[own for i, own in enumerate(instance.traffic.needs) if i in slots],
        )
        vessels = [instance.vessels[i] for i in self.members]
        part = instance.revised(vessels=vessels, traffic=traffic, file_rows=())
        self.plan = plan_as_wished(part, dict(enumerate(berthings_of(whole, part, self.members))))

    @property
    def is_whole(self) -> bool:
        return self.plan is self._whole

    def indices(self, vessels: Collection[int]) -> set[int]:
        """In the excerpt, of those of the whole plan's vessels that are in it."""
        return {self._slots[i] for i in vessels if i in self._slots}

    def put_back(self, edited: Plan, changed: Collection[int]) -> Plan | None:
        """The whole plan with these vessels as in a valid edit, unless they run into the rest."""
        if self.is_whole:
            return edited
        whole, moved = self._whole, [self.members[k] for k in changed]
        rows = berthings_of(edited, whole.instance, list(changed))
        found = whole.with_berths_of(
            plan_as_wished(whole.instance, dict(zip(moved, rows, strict=True))), moved
        )
        return None if faults_near(found, moved) else found
