"""The rail cranes of a quay: how far each reaches, and how long they take over a vessel."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from itertools import accumulate, islice, pairwise
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from bap._model.vessel import Vessel, crane_counts
from bap._rules.rule import Columns, Rows, Rule, onto_quays
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.fields import FROM, QUAY_NAME, TO, Field, columns_of, declares, row_of, tidy_fields
from bap._values.values import figure, fold

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan
    from bap._model.quays import Quays

_MOST_STRIPS, _LANE, _MOST_FOR_LANES = 4, 0.045, 0.5  # the last two are shares of the quays' height
_COLOUR = "#b35c00"
_LANE_COLOURS = ("#1565c0", "#e07b00", "#2e7d32", "#8e24aa", "#c62828", "#00838f", "#827717")
_FROM = FROM.but(headers=f"reach from,{FROM.headers}", noun="a crane's 'from'")
_TO = TO.but(headers=f"reach to,{TO.headers}", noun="a crane's 'to'")
_NAME = Field("text", "name,crane name,qc", column="crane", noun="crane's name")
USUAL_LOSS = 0.1
_A_TOUCH = 5e-5  # less than a step of the finest grid

DUTY_COLUMNS = ("quay", "crane", "start", "end", "vessel", "call")

_USUAL_OVERLAP = 30  # metres: the bow or the stern, where there is nothing for a crane to do


@dataclass(frozen=True)
@declares
class Crane:
    """One rail crane, for a section's `reach`.

    Parameters
    ----------
    from_position, to_position
        The part of the quay that it can work.
    overlap
        How much of a vessel must lie within that. By default any length above 0.
    name
        By default its number, counting from 1 at the low end.
    """

    from_position: Annotated[float, _FROM]
    to_position: Annotated[float, _TO]
    _: KW_ONLY
    overlap: Annotated[float, Field("length", "min overlap", noun="a crane's 'overlap'")] = 0
    name: Annotated[str | None, _NAME] = None

    def __post_init__(self) -> None:
        tidy_fields(self)
        if self.to_position - self.from_position < self.overlap:
            raise InputError(
                f"a crane's reach from {figure(self.from_position)} to {figure(self.to_position)} "
                f"cannot hold {figure(self.overlap)} of a vessel; correct it"
            )


def tidy_reach(given: object, _: str) -> tuple[Crane, ...]:
    cranes = tuple(islice(given, limits.CRANES + 1)) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(crane, Crane) for crane in cranes):
        raise InputError(f"reach must be a list of bap.Crane, not {quoted(given)}")
    limits.at_most(len(cranes), limits.CRANES, "cranes of one quay", "split the quay")
    for count, (lower, upper) in enumerate(pairwise(cranes), 1):
        if (
            upper.from_position + upper.overlap < lower.from_position + lower.overlap
            or upper.to_position - upper.overlap < lower.to_position - lower.overlap
        ):
            raise InputError(
                f"crane {count + 1} reaches less far up, or further down, than crane {count}, but "
                "cranes cannot pass each other; list them from the low end of the quay"
            )
    names = [fold(crane.name) for crane in cranes if crane.name]
    if len(set(names)) < len(names):
        raise InputError("two cranes of one quay have the same name; rename one")
    return cranes


def least_overlap(crane: Crane) -> float:
    """A vessel that only touches the end of a crane's reach is out of it."""
    return crane.overlap or _A_TOUCH


class Rail(NamedTuple):
    cranes: int = 0
    rate: float | None = None
    loss: float = USUAL_LOSS
    reach: tuple[Crane, ...] = ()

    def reaching(self, low: float, high: float) -> range:
        """The cranes that can work a vessel there, counting from 1."""
        if not self.reach:
            return range(1, self.cranes + 1)
        too_low = sum(c.to_position - least_overlap(c) < low - 1e-9 for c in self.reach)
        not_too_high = sum(c.from_position + least_overlap(c) <= high + 1e-9 for c in self.reach)
        return range(too_low + 1, max(too_low, not_too_high) + 1)

    def name(self, crane: int) -> str:
        return (self.reach[crane - 1].name if crane <= len(self.reach) else None) or str(crane)

    def pace(self, count: int) -> float:
        """In cranes that work alone. Each further one adds less than the one before."""
        return _pace(self.loss, count)

    def handling(self, vessel: Vessel, count: int) -> float:
        """With any number, whether or not the vessel may have it."""
        if listed := dict(vessel.handling_by_cranes):
            known = min(listed, key=lambda q: abs(q - count))
            return float(listed[known] * (self.pace(known) / self.pace(count)))
        if self.rate and vessel.cargo:
            own = vessel.cargo / (vessel.rate or math.inf)
            return max(own, vessel.cargo / self.rate / self.pace(count))
        return vessel.handling * (self.pace(most_cranes(vessel)) / self.pace(count))

    def counts_for(self, vessel: Vessel) -> list[int]:
        """Those that the pins allow, and that there are cranes for."""
        counts = crane_counts(vessel) if vessel.cranes is None else [vessel.cranes]
        return [q for q in counts if (vessel.first_crane or 1) - 1 + q <= self.cranes]


@lru_cache(maxsize=1024)
def _pace(loss: float, count: int) -> float:
    return sum((1 - loss) ** k for k in range(count))


def most_cranes(vessel: Vessel) -> int:
    if vessel.max_cranes and not vessel.handling_by_cranes:
        return vessel.max_cranes
    return crane_counts(vessel)[-1] or vessel.cranes or 0


def with_handling(vessel: Vessel, rails: Collection[Rail]) -> Vessel:
    """For one that has none: its time with its most cranes, at the slowest quay."""
    rated = [rail for rail in rails if rail.rate and vessel.cargo]
    if not most_cranes(vessel) or not (rated or vessel.handling_by_cranes):
        raise InputError("has no handling time; give it one, or cranes and their quay a crane_rate")
    times = (rail.handling(vessel, most_cranes(vessel)) for rail in rated or [Rail()])
    return replace(vessel, handling=round(max(times), 9))


def run_text(count: int, first: int) -> str:
    if not (count and first):
        return f"{count or 'no'} crane{'s' * (count > 1)}"
    return f"crane {first}" if count == 1 else f"cranes {first}-{first + count - 1}"


def duty_rows(plan: "Plan") -> list[dict[str, Any]]:
    """By quay, crane and time. A time out of service has no call."""
    instance, duties = plan.instance, list[tuple[str, int, float, float, int]]()
    for i, quay in enumerate(plan.quay):
        begins: dict[int, int] = {}  # each crane's last duty at this vessel
        for start, end, count, first in plan.spells_of(i):
            for crane in range(first, first + count) if first else ():
                if crane in begins and duties[begins[crane]][3] == start:
                    duties[begins[crane]] = (*duties[begins[crane]][:3], end, i)
                else:
                    begins[crane] = len(duties)
                    duties.append((quay, crane, start, end, i))
    duties += [(quay, crane, start, end, -1) for quay, crane, start, end in idle_cranes(plan)]
    order, time = list(instance.quays.extents), instance.clock.time
    rows = []
    for quay, crane, start, end, i in sorted(duties, key=lambda d: (order.index(d[0]), *d[1:])):
        name = instance.quays.rails.get(quay, Rail()).name(crane)
        who = (instance.vessels[i].name, i + 1) if i >= 0 else ("out of service", None)
        rows.append(
            dict(zip(DUTY_COLUMNS, (quay, name, time(start), time(end), *who), strict=True))
        )
    return rows


def idle_cranes(plan: "Plan") -> list[tuple[str, int, float, float]]:
    """The quay, the crane and the period of each outage, and of each crane in a closure."""
    instance, ticks = plan.instance, plan.instance.clock.ticks
    idle = [(o.quay or "", int(o.crane), ticks(o.start), ticks(o.end)) for o in instance.outages]
    for closure in (closure for closure in instance.closures if closure.first_crane):
        first, period = closure.first_crane or 0, (ticks(closure.start), ticks(closure.end))
        idle += [(closure.quay or "", first + k, *period) for k in range(closure.cranes or 0)]
    return idle


def cranes_in_use(plan: "Plan", quay: str) -> list[tuple[float, int]]:
    """From each of these ticks on. The last number is 0."""
    changes: Counter[float] = Counter()
    for i in (i for i, own in enumerate(plan.quay) if own == quay):
        for start, end, cranes, _ in plan.spells_of(i):
            changes.update({start: cranes, end: -cranes})
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def cranes_text(plan: "Plan", index: int) -> str:
    """A vessel's run of cranes, or how many it has if that changes."""
    spells = plan.spells_of(index)
    if len(spells) < 2:
        return run_text(*spells[0][2:]) if spells else ""
    counts = sorted({spell.cranes for spell in spells})
    return " to ".join(dict.fromkeys(map(str, (counts[0], counts[-1])))) + " cranes"


def _read(records: "Records", quays: "Quays", places: list[Any]) -> list[Any]:
    def crane(values: dict[str, Any]) -> Crane:
        is_in_metres = values["to"] - values["from"] >= 2 * _USUAL_OVERLAP and not records.is_saved
        return Crane(
            **records.arguments({"overlap": _USUAL_OVERLAP * is_in_metres} | values, Crane)
        )

    return onto_quays(records, quays, places, "reach", crane)


def _rows(instance: "Instance") -> Rows:
    sections = instance.quays.all_sections()
    return [{"quay": own.quay} | row_of(crane) for own in sections for crane in own.reach]


def _draw(plan: "Plan", strips: "Strips") -> None:
    """A berth's cranes are in use whenever it is, so they get no strip."""
    quays = plan.instance.quays
    rails = {name: rail for name, rail in quays.rails.items() if name not in quays.berths}
    for quay, rail in list(rails.items())[:_MOST_STRIPS]:
        title = "Cranes" + f" {quay}" * (len(quays.extents) > 1)
        if plan.spells or rail.reach or plan.instance.outages:
            _draw_lanes(plan, strips, title, quay, rail)
        elif steps := cranes_in_use(plan, quay):
            strip = strips.add(title, strips.WIDE)
            strips.marks[strip.low] = "0"
            strips.use(strip, "cranes", steps, rail.cranes, _COLOUR)


def _draw_lanes(plan: "Plan", strips: "Strips", title: str, quay: str, rail: Rail) -> None:
    """One for each crane, which shows the vessel that it works."""
    instance, text = plan.instance, plan.instance.clock.text
    _, floor, top = strips.add(title, min(_MOST_FOR_LANES, _LANE * rail.cranes))
    lane = (top - floor) / rail.cranes

    def lanes(
        start: float, end: float, count: int, first: int
    ) -> tuple[float, float, float, float]:
        return start, end, floor + lane * (first - 1), floor + lane * (first - 1 + count)

    for turn, i in enumerate(
        i for i in plan.start_ticks.argsort().tolist() if plan.quay[i] == quay
    ):
        name, colour = instance.vessels[i].name or "", _LANE_COLOURS[turn % len(_LANE_COLOURS)]
        spells = [s for s in plan.spells_of(i) if 0 < s.first_crane <= rail.cranes + 1 - s.cranes]
        for start, end, count, first in spells:
            cranes = ", ".join(map(rail.name, range(first, first + count)))
            words = f"{name}\n{text(start)} to {text(end)}\nCranes {cranes}"
            strips.shade(lanes(start, end, count, first), words, colour)
        if spells:
            strips.label(lanes(*max(spells, key=lambda s: s.end - s.start)), name)
    for own, crane, start, end in idle_cranes(plan):
        if own == quay:
            words = f"Crane {rail.name(crane)} is out of service\n{text(start)} to {text(end)}"
            strips.shade(lanes(start, end, 1, crane), words, "#000000")
            strips.keys["crane out"] = "#a6a6a6"
    strips.marks |= {floor + lane * (k - 0.5): rail.name(k)[:8] for k in (1, rail.cranes)}


RULE = Rule(
    "cranes",
    durations=lambda instance: [instance.crane_interval or 0],
    columns=Columns(
        {"quay": QUAY_NAME} | columns_of(Crane),
        needs=(("from",), ("to",)),
        telling=("crane from to",),
        template="quay crane from to overlap",
    ),
    read_into_quay=_read,
    rows=_rows,
    reasons={"cranes": "the cranes are needed by {others}"},
    draw=_draw,
    depth=1,
)
