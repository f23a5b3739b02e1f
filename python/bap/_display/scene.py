"""What a time-space chart shows, for both the pictures and the report."""

from typing import NamedTuple

from bap._display.strips import Block, Strips, bans_of
from bap._display.summary import cause_of_holds
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.quay import Section
from bap._model.revision import Revision
from bap._rules.cranes import cranes_text
from bap._rules.stoppages import pauses_of
from bap._values.values import figure, fold

PALETTE = ("#8ec1e8", "#f5c07a", "#9bd3a5", "#d7b3e0", "#f2a6a0", "#c9c98b", "#8fd8d2", "#c8b8a8")
WAITING_COLOUR, MOVE_COLOUR, NOW_COLOUR = "#c0392b", "#5b2a9d", "#0b6e4f"
LATE_COLOUR = "#b00020"
HOLD_COLOUR, AGREED_COLOUR = "#1f4e79", "#00796b"

_QUAY_GAP = 0.05  # of the quays' height
_BERTH_GAP, _BERTH_MARGIN = 0.12, 0.08  # of a berth's row
_MARGIN = 0.02  # of the period; a little more than a chart shows beyond it


class Band(NamedTuple):
    """One quay or berth. Adding `offset` to a position along it gives the height on the chart."""

    name: str
    low: float
    high: float
    offset: float
    sections: list[Section]
    is_berth: bool

    def heights(self, low: float, high: float) -> tuple[float, float]:
        """Of a vessel. Any vessel fills a berth."""
        if self.is_berth:
            low, high = _BERTH_MARGIN * self.high, (1 - _BERTH_MARGIN) * self.high
        return low + self.offset, high + self.offset

    def span(self, low: float, high: float) -> tuple[float, float]:
        """Of a stretch, as far as it is on the quay."""
        if self.is_berth:
            low, high = self.low, self.high
        return max(self.low, low) + self.offset, min(self.high, high) + self.offset


class Scene:
    def __init__(self, plan: Plan, revision: Revision | None, room: float = _MARGIN) -> None:
        """What repeats is drawn for this much `room` before and after, as a share of the period."""
        instance = plan.instance
        self.clock = instance.clock
        self.bands = _bands(instance)
        self.bottom = min(band.low + band.offset for band in self.bands.values())
        self.top = max(band.high + band.offset for band in self.bands.values())

        self.arrivals: list[float] = instance.timetable.arrival.tolist()
        self.vessels = []
        for vessel, quay, start, end, low in zip(
            instance.vessels,
            plan.quay,
            plan.start_ticks.tolist(),
            plan.end_ticks.tolist(),
            plan.low.tolist(),
            strict=True,
        ):
            heights = self.bands[quay].heights(low, low + vessel.length)
            self.vessels.append(Block(start, end, *heights))
        self.holds = {  # from the end of the work until the vessel can leave
            i: block._replace(start=ready)
            for i, (block, ready) in enumerate(
                zip(self.vessels, plan.ready_ticks.tolist(), strict=True)
            )
            if ready < block.end
        }
        self.late = {  # from the due time until it leaves, and how long that is
            i: (
                block._replace(start=max(block.start, block.end - late)),
                f"{self.clock.duration_text(late)} late",
            )
            for i, (block, late) in enumerate(
                zip(self.vessels, plan.tardiness_ticks.tolist(), strict=True)
            )
            if late > 0
        }
        self.agreed = {  # the berth windows; one without an end shows only its start
            i: self.vessels[i]._replace(
                start=self.clock.ticks(v.window_start),
                end=self.clock.ticks(v.window_start if v.due is None else v.due),
            )
            for i, v in enumerate(instance.vessels)
            if v.window_start is not None
        }
        self.hold_label = f"held for {cause_of_holds(instance)}"
        self.first = min([*self.arrivals, *(block.start for block in self.vessels)], default=0)
        self.last = max((block.end for block in self.vessels), default=self.first + 60)
        if instance.channel and self.vessels:
            passage = instance.timetable.passage
            self.first, self.last = self.first - passage, self.last + passage
        self.previous: dict[int, Block] = {}  # the berths that a replan took from vessels
        self.now: float | None = None
        if revision is not None:
            self._add_revision(instance, revision)
        margin = room * max(1, self.last - self.first)
        self.shown = self.first - margin, self.last + margin
        self.closures: list[Block] = []
        self.closure_texts: list[str] = []
        self._add_closures(instance)
        bans = bans_of(instance, *self.shown)
        self.bans = [
            (Block(ban.start, ban.end, *self.bands[quay].span(low, high)), ban.text)
            for ban in bans
            for quay, low, high in ban.places
        ]
        self.strips = Strips(plan, bans, self.bottom, self.top - self.bottom, self.shown)
        self.bottom = self.strips.bottom
        self.pauses = [self.vessels[i]._replace(start=a, end=b) for i, a, b in pauses_of(plan)]
        self.cranes = [cranes_text(plan, i) for i in range(len(plan.quay))]

        spellings = {fold(v.kind): v.kind for v in reversed(instance.vessels) if v.kind}
        colours = {key: PALETTE[k % len(PALETTE)] for k, key in enumerate(sorted(spellings))}
        self.kinds = {spellings[key]: colour for key, colour in colours.items()}
        plain = "#d0d5da" if colours else PALETTE[0]
        self.colours = [colours.get(fold(v.kind or ""), plain) for v in instance.vessels]

    def _add_closures(self, instance: Instance) -> None:
        ticks, text, (first, last) = self.clock.ticks, self.clock.text, self.shown

        def add(band: Band, start: float, end: float, low: float, high: float, words: str) -> None:
            self.closures.append(Block(start, end, *band.span(low, high)))
            self.closure_texts.append(f"Closed {words}")

        for closure in instance.closures:
            start, end = ticks(closure.start), ticks(closure.end)
            extent = closure.from_position, closure.to_position
            add(
                self.bands[closure.quay or ""], start, end, *extent, f"{text(start)} to {text(end)}"
            )
        for name, berth in instance.quays.berths.items():
            if berth.opens is not None and (opens := ticks(berth.opens)) > self.first:
                add(self.bands[name], first, opens, 0, 0, f"until {text(opens)}")
            if berth.closes is not None and (closes := ticks(berth.closes)) < last:
                add(self.bands[name], closes, last, 0, 0, f"from {text(closes)}")

    def _add_revision(self, instance: Instance, revision: Revision) -> None:
        for i, row in revision.moved.items():
            if (band := self.bands.get(row.quay or "")) is not None:
                own = self.vessels[i]
                end = row.start + own.end - own.start if row.end is None else row.end
                far = row.low + instance.vessels[i].length if row.high is None else row.high
                low, high = band.heights(row.low, far)
                self.previous[i] = Block(row.start, end, low, high)
                self.first, self.last = min(self.first, row.start), max(self.last, end)
        span = self.last - self.first
        # A present that is far off would dwarf the plan.
        if revision.now is not None and self.first - span <= revision.now <= self.last + span:
            self.now = revision.now
            self.first, self.last = min(self.first, self.now), max(self.last, self.now)


def _bands(instance: Instance) -> dict[str, Band]:
    """From the bottom up. Beside quays, a berth's row is about as high as a vessel."""
    quays, lengths = instance.quays, [vessel.length for vessel in instance.vessels] or [1]
    along = sum(
        high - low for name, low, high in quays.extents.values() if name not in quays.berths
    )
    row = min(along / 2, max(along / 12, 0.6 * sum(lengths) / len(lengths))) or 1
    total = along + row * len(quays.berths)
    bands: dict[str, Band] = {}
    below = None
    for name, low, high in quays.extents.values():
        if is_berth := name in quays.berths:
            low, high = 0, row
        offset = 0.0
        if below is not None:
            gap = _BERTH_GAP * row if is_berth and below.is_berth else _QUAY_GAP * total
            offset = below.high + below.offset + gap - low
        below = bands[name] = Band(name, low, high, offset, quays.sections[name], is_berth)
    return bands


def section_label(section: Section) -> str:
    depth = [] if section.depth is None else [f"depth {figure(section.depth)}"]
    if (draft := dict(section.limits).get("draft")) is not None:
        depth = [f"max draft {figure(draft)}"]
    return "\n".join(filter(None, [", ".join(section.kinds), *depth]))
