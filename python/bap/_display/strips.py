"""The rows under a chart's quays: cranes, the channel, pools, stoppages, windows and the tide."""

from typing import NamedTuple

from bap._display.bans import Ban, rules_that_name_vessels
from bap._display.crane_use import cranes_in_use
from bap._display.passage import tide_curve, window_rows, window_text
from bap._display.traffic import Steps, movement_text, one_way_shares, units_in_use
from bap._model.channel import leg_name
from bap._model.crane_duties import idle_cranes
from bap._model.instance import Instance
from bap._model.movements import movements_of
from bap._model.plan import Plan
from bap._model.pools import sizes_over_time
from bap._model.rail import Rail
from bap._model.values import figure, fold

WATER_COLOUR, CRANE_COLOUR, POOL_COLOUR, STOP_COLOUR = "#2b7bb9", "#b35c00", "#3d6b35", "#b00020"
IN_COLOUR, OUT_COLOUR, SIZE_COLOUR, _ONE_WAY_COLOUR = "#1565c0", "#d96c00", "#56636e", "#e8cf6a"

_CURVE_STRIP, _POOL_STRIP, _WINDOW_STRIP = 0.15, 0.12, 0.04  # shares of the quays' height
_LANE, _MOST_FOR_LANES = 0.045, 0.5
_LANE_COLOURS = ("#1565c0", "#e07b00", "#2e7d32", "#8e24aa", "#c62828", "#00838f", "#827717")
_MOST_CRANE_STRIPS, _MOST_POOL_STRIPS, _MOST_BAN_STRIPS = 4, 6, 8

Points = list[tuple[float, float]]  # ticks and chart heights


class Strip(NamedTuple):
    """A row under the quays, in chart heights."""

    name: str
    low: float
    high: float


class Curve(NamedTuple):
    """A height over time in a strip."""

    name: str
    points: Points
    floor: float
    colour: str


class Block(NamedTuple):
    """A rectangle, in ticks and chart heights."""

    start: float
    end: float
    low: float
    high: float


class Line(NamedTuple):
    """A passage through the channel, or a pool's size."""

    points: Points
    colour: str
    text: str


class Strips:
    """They are added downward from the `bottom` of the quays, for the `period` that is shown."""

    def __init__(
        self,
        plan: Plan,
        bans: list[Ban],
        bottom: float,
        quays_height: float,
        period: tuple[float, float],
    ) -> None:
        self.bottom, self._quays_height, self._period = bottom, quays_height, period
        self.rows: list[Strip] = []
        self.shades: list[tuple[Block, str, str]] = []  # each with its text and colour
        self.labels: list[tuple[Block, str]] = []  # for the shades that have one
        self.curves: list[Curve] = []
        self.lines: list[Line] = []
        self.marks: dict[float, str] = {}  # by chart height
        self.keys: dict[str, str] = {}  # the colours of the lines, by their meaning
        self._add_cranes(plan)
        self._add_channel(plan)
        self._add_pools(plan)
        self._add_bans(bans)
        self._add_windows(plan.instance)
        self._add_tide(plan.instance)

    def _strip(self, name: str, share: float) -> Strip:
        high = self.bottom - self._quays_height * (0.015 if self.rows else 0.04)
        self.bottom = high - share * self._quays_height
        self.rows.append(Strip(name, self.bottom, high))
        return self.rows[-1]

    def _add_use(self, strip: Strip, name: str, steps: Steps, size: int, colour: str) -> float:
        """Returns the height of one unit."""
        unit = 0.88 * (strip.high - strip.low) / max(1, size, *(count for _, count in steps))
        self.curves.append(Curve(name, _stairs(steps, strip.low, unit), strip.low, colour))
        self.marks[strip.low + unit * size] = str(size)
        return unit

    def _add_cranes(self, plan: Plan) -> None:
        """A berth's cranes are in use whenever it is, so they get no strip."""
        quays = plan.instance.quays
        rails = {name: rail for name, rail in quays.rails.items() if name not in quays.berths}
        for name, rail in list(rails.items())[:_MOST_CRANE_STRIPS]:
            if plan.spells or rail.reach or plan.instance.outages:
                self._add_lanes(plan, name, rail)
            elif steps := cranes_in_use(plan, name):
                strip = self._strip("Cranes" + f" {name}" * (len(quays.extents) > 1), _CURVE_STRIP)
                self.marks[strip.low] = "0"
                self._add_use(strip, "cranes", steps, rail.cranes, CRANE_COLOUR)

    def _add_lanes(self, plan: Plan, quay: str, rail: Rail) -> None:
        """One for each crane, which shows the vessel that it works."""
        instance, text = plan.instance, plan.instance.clock.text
        share = min(_MOST_FOR_LANES, _LANE * rail.cranes)
        _, floor, top = self._strip(
            "Cranes" + f" {quay}" * (len(instance.quays.extents) > 1), share
        )
        lane = (top - floor) / rail.cranes

        def lanes(start: float, end: float, count: int, first: int) -> Block:
            return Block(start, end, floor + lane * (first - 1), floor + lane * (first - 1 + count))

        for turn, i in enumerate(
            i for i in plan.start_ticks.argsort().tolist() if plan.quay[i] == quay
        ):
            name, colour = instance.vessels[i].name or "", _LANE_COLOURS[turn % len(_LANE_COLOURS)]
            spells = [
                s for s in plan.spells_of(i) if 0 < s.first_crane <= rail.cranes + 1 - s.cranes
            ]
            for start, end, count, first in spells:
                cranes = ", ".join(map(rail.name, range(first, first + count)))
                words = f"{name}\n{text(start)} to {text(end)}\nCranes {cranes}"
                self.shades.append((lanes(start, end, count, first), words, colour))
            if spells:
                self.labels.append((lanes(*max(spells, key=lambda s: s.end - s.start)), name))
        for own, crane, start, end in idle_cranes(plan):
            if own == quay:
                words = f"Crane {rail.name(crane)} is out of service\n{text(start)} to {text(end)}"
                self.shades.append((lanes(start, end, 1, crane), words, "#000000"))
                self.keys["crane out"] = "#a6a6a6"
        self.marks |= {floor + lane * (k - 0.5): rail.name(k)[:8] for k in (1, rail.cranes)}

    def _add_channel(self, plan: Plan) -> None:
        """A time-distance diagram, with the sea at the bottom. Where lines cross, vessels meet."""
        if (channel := plan.instance.channel) is None:
            return
        _, sea, berths = self._strip("Channel", _CURVE_STRIP)
        for outer, inner, index in one_way_shares(channel):
            block = Block(*self._period, *(sea + k * (berths - sea) for k in (outer, inner)))
            self.shades.append((block, f"One-way: {leg_name(channel, index)}", _ONE_WAY_COLOUR))
            self.keys["one-way"] = _ONE_WAY_COLOUR
        for movement in movements_of(plan):
            ends = (sea, berths) if movement.inward else (berths, sea)
            points = [(movement.begin, ends[0]), (movement.end, ends[1])]
            colour = IN_COLOUR if movement.inward else OUT_COLOUR
            self.lines.append(Line(points, colour, movement_text(plan, movement)))
        self.keys |= {"coming in": IN_COLOUR, "going out": OUT_COLOUR}

    def _add_pools(self, plan: Plan) -> None:
        first, last = self._period
        for number, pool in enumerate(plan.instance.pools[:_MOST_POOL_STRIPS]):
            if not (steps := units_in_use(plan, number)):
                continue
            strip = self._strip(pool.name, _POOL_STRIP)
            sizes = sizes_over_time(pool, plan.instance.clock, first, last)
            opening = next(size for time, size in reversed(sizes) if time <= first)
            sizes = [(first, opening), *(step for step in sizes if first < step[0] < last)]
            unit = self._add_use(strip, "pool", steps, max(n for _, n in sizes), POOL_COLOUR)
            points = _stairs([*sizes, (last, sizes[-1][1])], strip.low, unit)[1:]
            self.lines.append(Line(points, SIZE_COLOUR, f"{pool.name}: how many there are"))

    def _add_bans(self, bans: list[Ban]) -> None:
        rows: dict[str, Strip] = {}
        for start, end, label, text, _ in bans:
            label = label if label in rows or len(rows) < _MOST_BAN_STRIPS else "Other stoppages"
            if label not in rows:
                rows[label] = self._strip(label, _WINDOW_STRIP)
            self.shades.append((Block(start, end, *rows[label][1:]), text, STOP_COLOUR))

    def _add_windows(self, instance: Instance) -> None:
        (first, last), clock, rules = (
            self._period,
            instance.clock,
            rules_that_name_vessels(instance),
        )
        own = tuple(window for window in instance.windows if fold(window.rule or "") in rules)
        for name, windows in window_rows(own).items():
            _, low, high = self._strip(name, _WINDOW_STRIP)
            for window in windows:
                block = Block(clock.ticks(window.start), clock.ticks(window.end), low, high)
                if block.start <= last and block.end >= first:
                    self.shades.append((block, window_text(window, clock), WATER_COLOUR))

    def _add_tide(self, instance: Instance) -> None:
        if instance.tide is None:
            return
        _, low, high = self._strip("Tide", _CURVE_STRIP)
        curve = tide_curve(instance.tide, instance.clock, *self._period)
        least, most = min(h for _, h in curve), max(h for _, h in curve)

        def level(water: float) -> float:
            return low + (high - low) * (0.12 + 0.76 * (water - least) / (most - least or 1))

        points = [(time, level(water)) for time, water in curve]
        self.curves.append(Curve("tide", points, low, WATER_COLOUR))
        self.marks |= {level(water): figure(water) for water in (least, most)}


def _stairs(steps: Steps, floor: float, unit: float) -> Points:
    points = [(steps[0][0], floor)]
    for time, count in steps:
        points += [(time, points[-1][1]), (time, floor + unit * count)]
    return points
