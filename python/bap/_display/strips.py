"""The rows under a chart's quays, on which the rules draw."""

from itertools import chain, islice
from typing import NamedTuple

from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._rules.registry import RULES
from bap._rules.rule import Ban

_MOST_BANS, _MOST_BLOCKS = 20_000, 50_000

Points = list[tuple[float, float]]  # ticks and chart heights

Steps = list[tuple[float, int]]  # a number, from each of these ticks on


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

    WIDE, MIDDLING, NARROW = 0.15, 0.12, 0.04  # shares of the quays' height
    WATER, STOP = "#2b7bb9", "#b00020"

    def __init__(
        self,
        plan: Plan,
        bans: list[Ban],
        bottom: float,
        quays_height: float,
        period: tuple[float, float],
    ) -> None:
        self.bottom, self._quays_height, self.period = bottom, quays_height, period
        self.bans = bans
        self.rows: list[Strip] = []
        self.shades: list[tuple[Block, str, str]] = []  # each with its text and colour
        self.labels: list[tuple[Block, str]] = []  # for the shades that have one
        self.curves: list[Curve] = []
        self.lines: list[Line] = []
        self.marks: dict[float, str] = {}  # by chart height
        self.keys: dict[str, str] = {}  # the colours of the lines, by their meaning
        for rule in sorted(RULES, key=lambda rule: rule.depth):
            rule.draw(plan, self)

    def add(self, name: str, share: float) -> Strip:
        high = self.bottom - self._quays_height * (0.015 if self.rows else 0.04)
        self.bottom = high - share * self._quays_height
        self.rows.append(Strip(name, self.bottom, high))
        return self.rows[-1]

    def shade(self, box: tuple[float, float, float, float], text: str, colour: str) -> None:
        self.shades.append((Block(*box), text, colour))

    def label(self, box: tuple[float, float, float, float], text: str) -> None:
        self.labels.append((Block(*box), text))

    def line(self, points: Points, colour: str, text: str) -> None:
        self.lines.append(Line(points, colour, text))

    def curve(self, name: str, points: Points, floor: float, colour: str) -> None:
        self.curves.append(Curve(name, points, floor, colour))

    def use(self, strip: Strip, name: str, steps: Steps, size: int, colour: str) -> float:
        """How many of something are in use. Returns the height of one unit."""
        unit = 0.88 * (strip.high - strip.low) / max(1, size, *(count for _, count in steps))
        self.curve(name, self.stairs(steps, strip.low, unit), strip.low, colour)
        self.marks[strip.low + unit * size] = str(size)
        return unit

    @staticmethod
    def stairs(steps: Steps, floor: float, unit: float) -> Points:
        points = [(steps[0][0], floor)]
        for time, count in steps:
            points += [(time, points[-1][1]), (time, floor + unit * count)]
        return points


def bans_of(instance: Instance, first: float, last: float) -> list[Ban]:
    """Those that reach between two times."""
    bans = chain.from_iterable(rule.bans(instance, first, last) for rule in RULES)
    listed = list(islice(bans, _MOST_BANS))
    if sum(len(ban.places) for ban in listed) > _MOST_BLOCKS:  # too many to tell apart
        return [ban._replace(places=[]) for ban in listed]
    return listed
