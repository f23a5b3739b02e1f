"""Whom a window or a stoppage is for: some vessels or kinds, at some berths."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from bap._model.vessel import Vessel, is_history
from bap._values.fields import DATE, NAME, Field, event_time, one_of
from bap._values.values import bare_ship_name, fold

if TYPE_CHECKING:
    from bap._model.instance import Instance
    from bap._model.quays import Quays, Span

_MOST_NAMED = 10
# The fields and columns that say so.
VESSELS = Field("list", NAME.headers, "vessel,vessel name,call number", noun="vessel")
BERTHS_CONCERNED = Field(
    "list", "berth,quays,quay", "berth,berth name,berth number,quay,quay name", noun="berth"
)
DIRECTION = Field(
    "text", "in/out,movement", "direction", tidy=one_of("in", "out", "both"), words="directions"
)
# And those of a period that may repeat.
START, END = (
    event_time("start,from", "start time,begin,shift start"),
    event_time("end,to", "end time,until,shift end"),
)
DAYS = {"date": DATE, "days": Field("text", "weekdays,weekday")}

Groups = tuple[tuple[str, str], ...]  # of periods, by whom they are for


class Scoped(Protocol):
    @property
    def vessels(self) -> Collection[str]: ...
    @property
    def kinds(self) -> Collection[str]: ...
    @property
    def berths(self) -> Collection[str]: ...


P = TypeVar("P", bound=Scoped)


class Spellings:
    """Spells a period's names as the port does, so that "Ada" is for "MV Ada" too."""

    def __init__(self, vessels: Sequence[Vessel], quays: "Quays") -> None:
        self._vessels, self._quays = vessels, quays

    @cached_property
    def _listed(self) -> set[str]:
        return {fold(name) for v in self._vessels for name in (v.name, v.call_id) if name}

    @cached_property
    def _ships(self) -> dict[str, set[str]]:
        ships = defaultdict(set)
        for name in filter(None, (vessel.name for vessel in self._vessels)):
            ships[bare_ship_name(name)].add(name)
        return ships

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


def whom_text(period: Scoped) -> str:
    whom = ", ".join([*period.vessels, *period.kinds][:_MOST_NAMED]) or "all"
    return whom + f" at {', '.join([*period.berths][:_MOST_NAMED])}" * bool(period.berths)


def places_concerned(
    instance: "Instance",
    kinds: Collection[str],
    names: Collection[str],
    berths: Collection[str] = (),
) -> "list[Span]":
    if berths:
        return [span for span in places_concerned(instance, kinds, names) if span.quay in berths]
    if not (kinds or names):
        return list(instance.quays.extents.values())
    of_kinds, named = set(map(fold, kinds)), set(map(fold, names))

    def is_concerned(v: Vessel) -> bool:
        labels = fold(v.name or ""), fold(v.call_id or "")
        is_meant = fold(v.kind or "") in of_kinds or not named.isdisjoint(labels)
        return is_meant and not is_history(v)  # which may lie where no rule allows

    concerned = filter(is_concerned, instance.vessels)
    spans = {span for v in concerned for span in instance.quays.spans_for(v)}
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and joined[-1].quay == span.quay and span.low <= joined[-1].high:
            joined[-1] = joined[-1]._replace(high=max(span.high, joined[-1].high))
        else:
            joined.append(span)
    return joined
