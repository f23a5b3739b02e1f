"""How long the work on a vessel takes where it lies."""

from collections.abc import Sequence
from typing import Any

from bap._model.instance import Instance
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel, needs_cranes
from bap._rules.cranes import Crane
from bap._values.values import fold

_NOISE = 1e-9
_USUAL_LOSS = 0.1


class Work:
    def __init__(self, instance: Instance) -> None:
        self._berths = {fold(p.name): p for p in instance.quay if isinstance(p, Berth)}
        self._sections: dict[str, list[Section]] = {}
        for place in instance.quay:
            if isinstance(place, Section):
                self._sections.setdefault(fold(place.quay), []).append(place)
        self._even = all(place.factor == 1 and place.rate is None for place in instance.quay)

    def time(self, vessel: Vessel, quay: str, low: float, cranes: int) -> float:
        """In the user's unit."""
        if vessel.start is not None and vessel.departed is not None:
            return vessel.handling  # which is the time between the two
        if self._even and not (vessel.handling_at or needs_cranes(vessel)):
            return vessel.handling
        quay = fold(quay)
        own, under = self._own(vessel, quay, low), self.under(vessel, quay, low)
        if not needs_cranes(vessel):
            return own or max((_time_at(place, vessel) for place in under), default=vessel.handling)
        most = max(allowed_counts(vessel)) or vessel.cranes or 1
        rate, loss = (self.stated(quay, what) for what in ("crane_rate", "crane_loss"))
        time, fastest = (_time_with(q, most, vessel, rate, loss) for q in (cranes or most, most))
        return time * (own / fastest if own else max((place.factor for place in under), default=1))

    def stated(self, quay: str, what: str) -> Any:
        """What any of a quay's sections says of its cranes."""
        places = [self._berths[quay]] if quay in self._berths else self._sections.get(quay, ())
        return next((value for p in places if (value := getattr(p, what)) is not None), None)

    def reach(self, quay: str) -> Sequence[Crane]:
        return next((s.reach for s in self._sections.get(quay, ()) if s.reach), ())

    def is_at_a_bollard(self, quay: str, low: float, within: float) -> bool:
        sections = self._sections.get(quay, ())
        given: Any = next((s.bollards for s in sections if s.bollards), None)
        if given is None or isinstance(given, tuple):
            return given is None or any(abs(at - low) <= within for _, at in given)
        off = (low - min(section.from_position for section in sections)) % given
        return bool(min(off, given - off) <= within)

    def _own(self, vessel: Vessel, quay: str, low: float) -> float | None:
        own = dict(vessel.handling_at)
        for place, time in own.items():
            on_this_quay = not isinstance(place, str) and fold(place[0] or quay) == quay
            if on_this_quay and place[1] <= low + _NOISE < place[2]:
                return float(time)
        for place, time in own.items():
            if isinstance(place, str) and fold(place) == quay:
                return float(time)
        return None

    def under(self, vessel: Vessel, quay: str, low: float) -> Sequence[Section | Berth]:
        if quay in self._berths:
            return [self._berths[quay]]
        return [
            section
            for section in self._sections.get(quay, ())
            if section.from_position + _NOISE < low + vessel.length
            and low + _NOISE < section.to_position
        ]


def allowed_counts(vessel: Vessel) -> Sequence[int]:
    """Of cranes, before any pin."""
    least, most = vessel.min_cranes, vessel.max_cranes
    if vessel.handling_by_cranes:
        listed = dict(vessel.handling_by_cranes)
        return [q for q in listed if q >= (least or 0) and (most is None or q <= most)]
    if most is not None:
        return range(max(least or 1, 1), most + 1) or [0]
    return range(least, max(least, vessel.cranes or 0) + 1) if least else [vessel.cranes or 0]


def _time_with(
    cranes: int, most: int, vessel: Vessel, rate: float | None, loss: float | None
) -> float:
    loss = _USUAL_LOSS if loss is None else loss

    def output(count: int) -> float:
        return (1 - (1 - loss) ** count) / loss if loss > _NOISE else count

    if vessel.handling_by_cranes:
        _, count, time = min(
            (abs(q - cranes), q, t) for q, t in dict(vessel.handling_by_cranes).items()
        )
        return float(time * output(count) / output(cranes))
    if rate is not None and vessel.cargo is not None:
        return vessel.cargo / min(filter(None, (rate * output(cranes), vessel.rate)))
    return vessel.handling * output(most) / output(cranes)


def _time_at(place: Section | Berth, vessel: Vessel) -> float:
    if place.rate is not None and vessel.cargo is not None:
        return vessel.cargo / min(filter(None, (place.rate, vessel.rate)))
    return vessel.handling * place.factor
