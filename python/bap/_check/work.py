"""How long the work on a vessel takes where it lies."""

from bap._model.quay import Berth, Section
from bap._model.scenario import Scenario
from bap._model.values import fold
from bap._model.vessel import Vessel

_NOISE = 1e-9


class Work:
    def __init__(self, scenario: Scenario) -> None:
        self._berths = {fold(p.name): p for p in scenario.quay if isinstance(p, Berth)}
        self._sections: dict[str, list[Section]] = {}
        for place in scenario.quay:
            if isinstance(place, Section):
                self._sections.setdefault(fold(place.quay), []).append(place)
        self._even = all(place.factor == 1 and place.rate is None for place in scenario.quay)

    def time(self, vessel: Vessel, quay: str, low: float) -> float:
        """In the user's unit."""
        if self._even and not vessel.handling_at:
            return vessel.handling
        quay, own = fold(quay), dict(vessel.handling_at)
        for place, time in own.items():
            on_this_quay = not isinstance(place, str) and fold(place[0] or quay) == quay
            if on_this_quay and place[1] <= low + _NOISE < place[2]:
                return float(time)
        for place, time in own.items():
            if isinstance(place, str) and fold(place) == quay:
                return float(time)
        if quay in self._berths:
            return _time_at(self._berths[quay], vessel)
        times = [
            _time_at(section, vessel)
            for section in self._sections.get(quay, ())
            if section.from_position + _NOISE < low + vessel.length
            and low + _NOISE < section.to_position
        ]
        return max(times, default=vessel.handling)


def _time_at(place: Section | Berth, vessel: Vessel) -> float:
    if place.rate is not None and vessel.cargo is not None:
        return vessel.cargo / place.rate
    return vessel.handling * place.factor
