"""What a rule tells the stages. Each stage goes through all rules, and names none."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from bap._values.clock import TimeStyle
from bap._values.errors import InputError, quoted
from bap._values.fields import Field
from bap._values.values import Time, fold

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan
    from bap._model.quays import Quays, Span
    from bap._reduce.coupling import Resources
    from bap._rules.scope import Spellings

Rows = list[dict[str, Any]]


class Columns(NamedTuple):
    """A rule's table, which is a file, a sheet or a key of JSON."""

    fields: Mapping[str, Field]
    needs: tuple[tuple[str, ...], ...]  # it has one field of each
    # The fields that tell it from all other tables, as alternatives. A bare start and end do not:
    # they may be the times at which ships must move, or those at which they must not.
    telling: tuple[str, ...]
    template: str  # the columns that a saved one always has
    other_titles: tuple[str, ...] = ()  # besides the rule's name
    enough: tuple[str, ...] = ()  # a row with one of these may leave the needed ones empty
    may_be_empty: str | None = None  # a row that lacks this field is passed over
    may_be_another: bool = True  # someone's own sheet may have that title for something else


class Port(NamedTuple):
    """What is known of an instance when its rules are checked."""

    style: TimeStyle
    quays: "Quays"
    names: "Spellings"
    stated: Mapping[str, Any]  # by argument


class Ban(NamedTuple):
    """A period in which vessels cannot move or work, in ticks, for a chart."""

    start: float
    end: float
    label: str
    text: str
    places: "list[Span]"  # where the vessels that it is for can lie


def _nothing(*_: Any) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Rule:
    name: str  # of its table and its setting, and of the instance's argument if it `holds` any

    # The instance.
    holds: type | None = None
    most: int | None = None  # of those, if the argument is a list
    tidy: Callable[[Any, Port], Any] = lambda item, _: item  # checks one, and standardises it
    # All that the clock must reach and be fine enough for. A time that repeats is text.
    times: "Callable[[Instance], Iterable[Time | str]]" = _nothing
    durations: "Callable[[Instance], Iterable[float]]" = _nothing

    # Files. A table gives arguments of the instance, or else changes the quay.
    columns: Columns | None = None
    read: "Callable[[Records, Quays | None], dict[str, Any]] | None" = None
    read_into_quay: "Callable[[Records, Quays, list[Any]], list[Any]] | None" = None
    rows: "Callable[[Instance], Rows]" = lambda _: []

    # The solvers.
    book: "Callable[[Instance, Resources], object]" = _nothing

    # Words and charts.
    reasons: Mapping[str, str] = field(default_factory=dict)  # to wait, by the checker's rule
    bans: "Callable[[Instance, float, float], Iterable[Ban]]" = _nothing
    draw: "Callable[[Plan, Strips], object]" = _nothing
    depth: int = 0  # of its strips beneath the quays; the least come first


def ends_of(periods: Iterable[Any]) -> list[Any]:
    return [time for period in periods for time in (period.start, period.end)]


def onto_quays(
    records: "Records",
    quays: "Quays",
    places: list[Any],
    name: str,
    make: Callable[[dict[str, Any]], Any],
) -> list[Any]:
    """The places, with what is made of each row in that field of its quay's lowest section."""
    by_quay, places = defaultdict(list), list(places)
    for place, values in records:
        with records.problems.at(place):
            if (quay := quays.named(values.get("quay"))) in quays.berths:
                raise InputError(
                    f"{quoted(quay)} is a berth, which has no positions; remove the row"
                )
            by_quay[quay].append(make(values))
    for quay, value in by_quay.items() if len(records) == len(records.grid.rows) else ():
        own = [k for k, p in enumerate(places) if fold(getattr(p, "quay", "")) == fold(quay)]
        first = min(own, key=lambda k: places[k].from_position)
        with records.problems.at(records.grid.table.source):
            places[first] = replace(places[first], **{name: value})
    return places
