"""All the quays and berths of a port, and the stretches of them that suit a vessel."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from bap._model.quay import CRANE_FIELDS, USE_FIELDS, Berth, Section
from bap._model.vessel import Vessel, crane_counts, deepest_draft, measure_of, needs_cranes
from bap._rules.bollards import Bollards
from bap._rules.cranes import Rail
from bap._values import limits
from bap._values.clock import TimeStyle
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import figure, fold, number, position_text


def _section_of(berth: Berth, longest_vessel: Callable[[], float]) -> Section:
    use = {name: getattr(berth, name) for name in USE_FIELDS}
    return Section(0, berth.length or longest_vessel(), quay=berth.name, **use)


@lru_cache(maxsize=16)  # the instances of a batch mostly share their quay
def _plain_section(length: float) -> Section:
    return Section(0, length)


def _rail_of(quay: str, sections: list[Section]) -> Rail:
    stated: dict[str, Any] = {}
    for name in CRANE_FIELDS:
        values = sorted({getattr(section, name) for section in sections} - {None})
        if len(values) > 1:
            raise InputError(
                f"the sections of quay {quoted(quay)} give its {name} as both "
                f"{figure(values[0])} and {figure(values[1])}; give only the whole quay's"
            )
        stated |= {name.removeprefix("crane_"): value for value in values}
    return Rail(**stated, reach=tuple(sections[0].reach))


def _gather_in_the_first(quay: str, sections: list[Section]) -> None:
    """The reach and the bollards, which any of the sections may state."""
    for name, empty in (("reach", ()), ("bollards", None)):
        if len(stated := {getattr(section, name) for section in sections} - {empty}) > 1:
            raise InputError(
                f"the sections of quay {quoted(quay)} differ in its {name}; give only the whole "
                "quay's"
            )
        if stated:
            values: list[Any] = [stated.pop(), *[empty] * (len(sections) - 1)]
            sections[:] = [replace(s, **{name: v}) for s, v in zip(sections, values, strict=True)]


def _limits_of(section: Section) -> list[tuple[str, float]]:
    depth = [] if section.depth is None else [("draft", section.depth)]
    return [*depth, *dict(section.limits).items()]


class Span(NamedTuple):
    quay: str
    low: float
    high: float


def _last_crane(vessel: Vessel) -> int:
    """The lowest that its last crane can be."""
    return (vessel.first_crane or 1) - 1 + (vessel.cranes or crane_counts(vessel)[0])


class Quays:
    """The sections, in order along each quay. A berth counts as a quay of one section."""

    def __init__(self, quay: object, longest_vessel: Callable[[], float] = lambda: 1) -> None:
        """A berth without a length is as long as the longest vessel."""
        if isinstance(quay, Section | Berth):
            quay = [quay]
        elif isinstance(quay, str) or not isinstance(quay, Iterable):
            quay = [_plain_section(number(quay, "quay (a length, or sections)", positive=True))]
        longest_vessel = cache(longest_vessel)
        self._names: dict[str, str] = {}
        self.sections: dict[str, list[Section]] = {}
        self.berths: dict[str, Berth] = {}
        for count, place in enumerate(quay, 1):
            limits.at_most(count, limits.SECTIONS, "quay sections and berths", "join some")
            if not isinstance(place, Section | Berth):
                raise InputError(
                    f"the quay must be made of bap.Section or bap.Berth, not {quoted(place)}"
                )
            section = place if isinstance(place, Section) else _section_of(place, longest_vessel)
            name = self._names.setdefault(fold(section.quay), section.quay)
            if name in self.berths or (isinstance(place, Berth) and name in self.sections):
                raise InputError(
                    f"two berths, or a berth and a quay, are called {quoted(name)}; rename one"
                )
            self.sections.setdefault(name, []).append(section)
            if isinstance(place, Berth):
                self.berths[name] = place
        if not self.sections:
            raise InputError("the quay has no sections; give at least one, or a length")
        self.paced = any(s.factor != 1 or s.rate is not None for s in self.all_sections())
        for name, sections in self.sections.items():
            sections.sort(key=lambda section: section.from_position)
            _gather_in_the_first(name, sections)
            for first, second in pairwise(sections):
                if second.from_position < first.to_position:
                    raise InputError(
                        f"two sections of quay {quoted(name)} overlap from "
                        f"{figure(second.from_position)} to {figure(first.to_position)}; make one "
                        "end where the next begins, or give them different quay names"
                    )
        self.extents = {
            name: Span(name, sections[0].from_position, sections[-1].to_position)
            for name, sections in self.sections.items()
        }
        total = sum(
            extent.high - extent.low
            for extent in self.extents.values()
            if extent.quay not in self.berths
        )
        limits.at_most(total, limits.QUAY_LENGTH, "quay length", "use metres or a larger unit")
        rails = {name: _rail_of(name, sections) for name, sections in self.sections.items()}
        self.rails = {name: rail for name, rail in rails.items() if rail.cranes}
        self.bollards = {
            name: Bollards.along(sections[0].bollards, *self.extents[name][1:])
            for name, sections in self.sections.items()
            if sections[0].bollards
        }
        self.limits: dict[str, list[float]] = {}  # all that places have, by quantity and in order
        for quantity, most in sorted({p for s in self.all_sections() for p in _limits_of(s)}):
            self.limits.setdefault(quantity, []).append(most)
        self._berth_lengths = sorted({berth.length or math.inf for berth in self.berths.values()})
        self._suitable: dict[object, list[Span]] = {}

    def all_sections(self) -> tuple[Section, ...]:
        return tuple(section for sections in self.sections.values() for section in sections)

    def as_stated(self) -> tuple[Section | Berth, ...]:
        return tuple(self.berths.get(name, s) for name, own in self.sections.items() for s in own)

    def tidy_hours(self, style: TimeStyle, problems: Problems) -> None:
        """Checks the berths' opening and closing times, once the kind of time is known."""
        for name, berth in self.berths.items():
            with problems.at(f"berth {quoted(name)}"):
                opens, closes = (
                    None if t is None else style.tidy(t, what)
                    for t, what in ((berth.opens, "opens"), (berth.closes, "closes"))
                )
                if opens is not None and closes is not None and closes <= opens:  # type: ignore[operator]
                    raise InputError("closes before it opens; correct one of the times")
                self.berths[name] = replace(berth, opens=opens, closes=closes)

    def named(self, name: str | None) -> str:
        """The quay's name as its sections spell it; ``None`` stands for the only quay."""
        if name is not None and name in self.sections:
            return name
        if name is None and len(self.sections) == 1:
            return next(iter(self.sections))
        if name is None or fold(name) not in self._names:
            problem = "no quay is named" if name is None else f"there is no quay {quoted(name)}"
            raise InputError(f"{problem}; name one of {', '.join(self.sections)}")
        return self._names[fold(name)]

    def place_text(self, quay: str, position: float) -> str:
        return quay if quay in self.berths else f"{quay} {position_text(position)}"

    def _size_class(self, vessel: Vessel) -> tuple[int | None, ...]:
        """How many of the limits on each quantity it exceeds."""
        ranks = tuple(
            None if (own := measure_of(vessel, quantity)) is None else bisect_left(limits, own)
            for quantity, limits in self.limits.items()
        )
        # A figure that it lacks matters only at the berths that are long enough.
        return (*ranks, bisect_left(self._berth_lengths, vessel.length)) if None in ranks else ranks

    def needs_of(self, vessel: Vessel) -> object:
        """Vessels for which this is the same can use the same sections."""
        cranes = _last_crane(vessel) if needs_cranes(vessel) else 0
        size = self._size_class(vessel) if self.limits else ()
        return vessel.kind, size, vessel.quay, vessel.berths, cranes

    def spans_for(self, vessel: Vessel) -> list[Span]:
        """The unbroken stretches that the vessel may use, whether or not it is short enough."""
        key = self.needs_of(vessel)
        if key not in self._suitable:
            self._suitable[key] = self._join_suitable(vessel)
        spans = self._suitable[key]
        if vessel.min_position is None and vessel.max_position is None:
            return spans
        low = vessel.min_position or 0
        high = limits.NUMBER if vessel.max_position is None else vessel.max_position
        return [Span(span.quay, max(span.low, low), min(span.high, high)) for span in spans]

    def _with_cranes_for(self, vessel: Vessel, names: list[str]) -> list[str]:
        there = {name: self.rails[name].cranes for name in names if name in self.rails}
        if enough := [name for name, count in there.items() if count >= _last_crane(vessel)]:
            return enough
        raise InputError(
            f"needs cranes 1 to {_last_crane(vessel)} at least, but no quay that it may use has "
            f"more than {max(there.values(), default=0)}; correct its cranes or the quay's"
        )

    def _join_suitable(self, vessel: Vessel) -> list[Span]:
        names = list(self.sections) if vessel.quay is None else [self.named(vessel.quay)]
        if vessel.berths:
            usable = set(map(self.named, vessel.berths))
            if not (names := [name for name in names if name in usable]):
                raise InputError(
                    f"is pinned to {quoted(vessel.quay)}, which its berths lack; add it there"
                )
        if not needs_cranes(vessel):
            return self._spans_among(vessel, names)
        enough = self._with_cranes_for(vessel, names)
        try:
            return self._spans_among(vessel, enough)
        except InputError:
            suitable = dict.fromkeys(span.quay for span in self._spans_among(vessel, names))
        raise InputError(
            f"fits nowhere: {', '.join(map(quoted, suitable))} is deep enough and takes its kind, "
            "but has no cranes or too few; give that quay its cranes, or check its spelling"
        )

    def _spans_among(self, vessel: Vessel, names: list[str]) -> list[Span]:
        sections = [(name, section) for name in names for section in self.sections[name]]
        kind = fold(vessel.kind or "")
        accepting = [(n, s) for n, s in sections if not s.kinds or kind in map(fold, s.kinds)]
        if not accepting:
            known = ", ".join(sorted({k for _, section in sections for k in section.kinds}))
            own = f"kind {quoted(vessel.kind)}" if vessel.kind else "a vessel without a kind"
            raise InputError(f"no section accepts {own}; the kinds accepted are {known}")
        spans: list[Span] = []
        excesses: dict[str, float] = {}  # the highest limit on each quantity that keeps it out
        for name, section in accepting:
            if exceeded := self._exceeded(vessel, name, section):
                excesses |= {q: max(most, excesses.get(q, 0)) for q, most in exceeded}
                continue
            joins = spans and spans[-1].quay == name and spans[-1].high == section.from_position
            low = spans.pop().low if joins else section.from_position
            spans.append(Span(name, low, section.to_position))
        if not spans:
            reasons = (
                f"its {q} is {figure(measure_of(vessel, q) or 0)} and the limit {figure(most)}"
                if q != "draft"
                else f"its draft is {figure(deepest_draft(vessel) or 0)} and the deepest section "
                f"that accepts it has depth {figure(most)}"
                for q, most in excesses.items()
            )
            raise InputError(f"fits nowhere: {'; elsewhere '.join(reasons)}")
        return spans

    def _exceeded(self, vessel: Vessel, quay: str, section: Section) -> list[tuple[str, float]]:
        limited = [(q, most, measure_of(vessel, q)) for q, most in _limits_of(section)]
        exceeded = [(q, most) for q, most, own in limited if own is not None and own > most]
        for quantity in (q for q, _, own in limited if own is None and not exceeded):
            if quantity == "draft":
                raise InputError("has no draft, but the quay has depths; give its draft")
            if quay not in self.berths or vessel.length <= section.to_position:
                raise InputError(
                    f"has no {quantity}, but {quoted(quay)} has a limit on it; give it"
                )
        return exceeded
