"""The least times between calls: connections, and one ship's several berthings."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any, NamedTuple

from bap._model.vessel import Vessel, having, is_history
from bap._rules.rule import Rule
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import bare_ship_name, fold, round_up, whole_number

if TYPE_CHECKING:
    from bap._model.instance import Instance
    from bap._reduce.modes import Mode


class Link(NamedTuple):
    """The second call moors, or leaves, at least `gap` after the first has left."""

    first: int
    second: int
    leaves: bool
    gap: float  # in the user's unit


def links_of(
    vessels: Sequence[Vessel], passage: float, describe: Callable[[int], str]
) -> tuple[Link, ...]:
    linked = having(vessels, "after", "leaves_after")
    if not linked:
        return ()
    calls, problems, links = CallIndex(vessels), Problems(), []
    for i in linked:
        for leaves, given in enumerate((vessels[i].after, vessels[i].leaves_after)):
            for name, gap in dict(given).items():
                try:
                    first = calls.find(name, i)
                except InputError as error:
                    problems.note_vessel(i, describe(i), error)
                    continue
                if not leaves and is_one_ship(vessels[first], vessels[i]):
                    gap = max(gap, 2 * passage)  # it sails out, and in again
                links.append(Link(first, i, bool(leaves), gap))
    problems.raise_if_any()
    try:
        in_order_of_links(links)
    except CycleError as error:
        circle = ", ".join(map(describe, error.args[1][1:21]))
        raise InputError(f"{circle} wait for each other in a circle; remove one link") from None
    return tuple(links)


def in_order_of_links(links: Sequence[Link]) -> list[int]:
    """The linked vessels, each after those that it waits for."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for link in links:
        sorter.add(link.second, link.first)
    return list(sorter.static_order())


def among_themselves(vessels: Sequence[Vessel], kept: Collection[int]) -> list[Vessel]:
    """Some of the vessels, without their links to the others."""
    calls = CallIndex(vessels)

    def own(i: int, given: Any) -> list[tuple[str, float]]:
        return [(name, gap) for name, gap in dict(given).items() if calls.find(name, i) in kept]

    return [
        replace(v, after=own(i, v.after), leaves_after=own(i, v.leaves_after))
        for i, v in ((i, vessels[i]) for i in kept)
    ]


def is_one_ship(one: Vessel, other: Vessel) -> bool:
    if one.imo and other.imo:
        return one.imo == other.imo
    return fold(one.name or "") == fold(other.name or "")


class CallIndex:
    """Finds a call by its name, or else by its call number, or else with or without "MV"."""

    def __init__(self, vessels: Sequence[Vessel]) -> None:
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._by_ship: dict[str, list[int]] = defaultdict(list)
        self._by_number: dict[str, list[int]] = defaultdict(list)
        for i, vessel in enumerate(vessels):
            self._by_name[fold(vessel.name or "")].append(i)
            self._by_ship[bare_ship_name(vessel.name or "")].append(i)
            if vessel.call_id:
                self._by_number[fold(vessel.call_id)].append(i)

    def others(self, name: str, asking: int) -> list[int]:
        named = [i for i in self._by_name.get(fold(name), ()) if i != asking]
        named = named or [i for i in self._by_number.get(fold(name), ()) if i != asking]
        return named or [i for i in self._by_ship.get(bare_ship_name(name), ()) if i != asking]

    def find(self, name: str, asking: int) -> int:
        found = self.others(name, asking)
        if not found:
            raise InputError(
                f"is linked to {quoted(name)}, but no other call has that name or call number; "
                "correct it, or remove the link if that call has left"
            )
        if len(found) > 1:
            raise InputError(
                f"is linked to {quoted(name)}, but {len(found)} calls have that name; give the "
                "call number instead"
            )
        return found[0]


def index_of(vessels: Sequence[Vessel], given: object) -> int:
    """Of the vessel that a user means by an index, a name or a call number."""
    if not isinstance(given, str):
        return whole_number(given, "a vessel's index", 0, len(vessels) - 1)
    found = CallIndex(vessels).others(given, -1)
    if len(found) != 1:
        many = f"{len(found)} calls have" if found else "no call has"
        raise InputError(f"{many} the name or call number {quoted(given)}; give its index")
    return found[0]


def link_rows(
    instance: "Instance",
    slots: Mapping[int, int],
    modes: "Sequence[Sequence[Mode]]",
    origin: int,
    buffer: int,
) -> Iterator[tuple[int, int, int]]:
    """None leads to an event that has happened."""
    for first, second, leaves, gap in instance.traffic.links:
        if second in instance.timetable.gone if leaves else is_history(instance.vessels[second]):
            continue
        event = 2 * slots[second] + leaves
        lag = round_up(gap * instance.clock.per_unit) - buffer * (not leaves)
        if first in slots:
            yield slots[first], event, lag
        else:
            yield -1, event, modes[first][0].departure() + buffer - origin + lag


def holding_up_limited(instance: "Instance", modes: "Sequence[Sequence[Mode]]") -> set[int]:
    """The vessels that one which cannot wait for ever is linked to, directly or not."""
    waits_for: dict[int, list[int]] = {}
    for link in instance.traffic.links:
        waits_for.setdefault(link.second, []).append(link.first)
    found: set[int] = set()
    for i in reversed(in_order_of_links(instance.traffic.links)):
        if i in found or all(mode.is_limited() for mode in modes[i]):
            found.update(waits_for.get(i, ()))
    return found


RULE = Rule(
    "links",
    durations=lambda instance: (link.gap for link in instance.traffic.links),
    reasons={"link": "it must wait for {others}"},
)
