"""What a time-space chart shows, for both the pictures and the report."""

from typing import NamedTuple

from bap._model.quay import Section
from bap._model.revision import Revision
from bap._model.schedule import Schedule
from bap._model.values import figure, fold

PALETTE = ("#8ec1e8", "#f5c07a", "#9bd3a5", "#d7b3e0", "#f2a6a0", "#c9c98b", "#8fd8d2", "#c8b8a8")
WAITING_COLOUR, MOVE_COLOUR, NOW_COLOUR = "#c0392b", "#5b2a9d", "#0b6e4f"


class Band(NamedTuple):
    """One quay. Adding `offset` to a position along it gives the height on the chart."""

    name: str
    low: float
    high: float
    offset: float
    sections: list[Section]


class Block(NamedTuple):
    """A rectangle, in ticks and chart heights."""

    start: float
    end: float
    low: float
    high: float


class Scene:
    def __init__(self, plan: Schedule, revision: Revision | None) -> None:
        scenario, quays, clock = plan.scenario, plan.scenario.quays, plan.scenario.clock
        self.clock = clock
        total = sum(high - low for _, low, high in quays.extents.values())
        self.bands: dict[str, Band] = {}
        top = None
        for name, low, high in quays.extents.values():
            offset = 0 if top is None else top + 0.05 * total - low
            self.bands[name] = Band(name, low, high, offset, quays.sections[name])
            top = high + offset
        self.bottom, self.top = next(iter(self.bands.values())).low, top or 0

        self.arrivals: list[float] = scenario.timetable.arrival.tolist()
        self.vessels = []
        for vessel, quay, start, end, low in zip(
            scenario.vessels,
            plan.quay,
            plan.start.tolist(),
            plan.end.tolist(),
            plan.position.tolist(),
            strict=True,
        ):
            low += self.bands[quay].offset
            self.vessels.append(Block(start, end, low, low + vessel.length))
        self.first = min([*self.arrivals, *(block.start for block in self.vessels)], default=0)
        self.last = max((block.end for block in self.vessels), default=self.first + 60)
        self.previous: dict[int, Block] = {}  # the berths that a replan took from vessels
        self.now: float | None = None
        if revision is not None:
            self._add_revision(revision)
        self.closures = []
        for closure in scenario.closures:
            band = self.bands[closure.quay or ""]
            low, high = max(band.low, closure.from_position), min(band.high, closure.to_position)
            self.closures.append(
                Block(
                    clock.ticks(closure.start),
                    clock.ticks(closure.end),
                    low + band.offset,
                    high + band.offset,
                )
            )

        spellings = {fold(v.kind): v.kind for v in reversed(scenario.vessels) if v.kind}
        colours = {key: PALETTE[k % len(PALETTE)] for k, key in enumerate(sorted(spellings))}
        self.kinds = {spellings[key]: colour for key, colour in colours.items()}
        plain = "#d0d5da" if colours else PALETTE[0]
        self.colours = [colours.get(fold(v.kind or ""), plain) for v in scenario.vessels]

    def _add_revision(self, revision: Revision) -> None:
        for i, row in revision.moved.items():
            if (band := self.bands.get(row.quay or "")) is not None:
                own, low = self.vessels[i], row.low + band.offset
                end = row.start + own.end - own.start if row.end is None else row.end
                high = low + own.high - own.low if row.high is None else row.high + band.offset
                self.previous[i] = Block(row.start, end, low, high)
                self.first, self.last = min(self.first, row.start), max(self.last, end)
        span = self.last - self.first
        if self.first - span <= revision.now <= self.last + span:  # else it would dwarf the plan
            self.now = revision.now
            self.first, self.last = min(self.first, self.now), max(self.last, self.now)


def section_label(section: Section) -> str:
    depth = [] if section.depth is None else [f"depth {figure(section.depth)}"]
    return "\n".join(filter(None, [", ".join(section.kinds), *depth]))
