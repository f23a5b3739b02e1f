"""Whom a window or a stoppage is for: some vessels or kinds, at some berths."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

from bap._model.quays import Quays
from bap._model.values import bare_ship_name, fold, labels
from bap._model.vessel import Vessel

Groups = tuple[tuple[str, str], ...]  # of periods, by whom they are for


class Scoped(Protocol):
    @property
    def vessels(self) -> Collection[str]: ...
    @property
    def kinds(self) -> Collection[str]: ...
    @property
    def berths(self) -> Collection[str]: ...


P = TypeVar("P", bound=Scoped)


def tidy_scope(period: Scoped) -> None:
    for field, noun in (("vessels", "vessel"), ("kinds", "kind"), ("berths", "berth")):
        object.__setattr__(period, field, labels(getattr(period, field), noun))


class Spellings:
    """Spells a period's names as the port does, so that "Ada" is for "MV Ada" too."""

    def __init__(self, vessels: Sequence[Vessel], quays: Quays) -> None:
        self._quays = quays
        self._listed = {fold(name) for v in vessels for name in (v.name, v.call_id) if name}
        self._ships: dict[str, set[str]] = defaultdict(set)
        for name in filter(None, (vessel.name for vessel in vessels)):
            self._ships[bare_ship_name(name)].add(name)

    def of(self, period: Any) -> Any:
        if not (period.vessels or period.berths):
            return period
        names = [own for name in period.vessels for own in self._ships_called(name)]
        return replace(period, vessels=names, berths=[*map(self._quays.named, period.berths)])

    def _ships_called(self, name: str) -> Collection[str]:
        return (
            [name] if fold(name) in self._listed else self._ships.get(bare_ship_name(name), [name])
        )


class ByScope(Generic[P]):
    """Vessels that have the same groups have the same periods, and can share a calendar."""

    def __init__(self, periods: Iterable[P]) -> None:
        self._for: dict[tuple[str, str], list[P]] = defaultdict(list)
        for period in periods:
            keys = [("name", fold(name)) for name in period.vessels]
            for key in keys + [("kind", fold(kind)) for kind in period.kinds] or [("", "")]:
                self._for[key].append(period)

    def groups(self, kind: str | None, *names: str | None) -> Groups:
        if not self._for:
            return ()
        keys = (
            ("", ""),
            *(("name", fold(name)) for name in names if name),
            ("kind", fold(kind or "")),
        )
        return tuple(key for key in keys if key in self._for)

    def periods(self, groups: Groups, quay: str | None) -> list[P]:
        own = (period for key in groups for period in self._for[key])
        return [period for period in own if not period.berths or quay in period.berths]
