"""Cranes that are out of service for a period. Their rows stand in the table of closures."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from bap._model.vessel import is_history
from bap._rules.cranes import Rail
from bap._rules.rule import Rule, ends_of
from bap._values import limits
from bap._values.clock import TimeStyle
from bap._values.errors import InputError, quoted
from bap._values.periods import Pauses
from bap._values.values import Time, fold, label, number

if TYPE_CHECKING:
    from bap._model.instance import Instance
    from bap._model.quays import Quays
    from bap._reduce.coupling import Resources, Use
    from bap._reduce.layout import Footprint


@dataclass(frozen=True)
class Outage:
    """A crane that is out of service for a period. The quay stays open, and others may push the
    crane along the rail, but not pass it.

    Parameters
    ----------
    crane
        Its number, counting from 1, or its name.
    start, end
        The period, in the same kind of time as the arrivals.
    quay
        The name of its quay or berth; needed only if several have cranes.
    """

    crane: int | str
    start: Time
    end: Time
    _: KW_ONLY
    quay: str | None = None


def tidy_outage(outage: Outage, quays: "Quays", style: TimeStyle) -> Outage:
    start, end = style.period(outage.start, outage.end)
    is_clear = outage.quay is None and len(quays.rails) == 1
    quay = next(iter(quays.rails)) if is_clear else quays.named(label(outage.quay, "quay"))
    rail = quays.rails.get(quay, Rail())
    known: dict[object, int] = {k: k for k in range(1, rail.cranes + 1)}
    known |= {str(k): k for k in known.values()}
    known |= {fold(rail.name(k)): k for k in range(1, rail.cranes + 1)}
    key = fold(outage.crane) if isinstance(outage.crane, str) else number(outage.crane, "crane")
    if key not in known:
        names = ", ".join(rail.name(k) for k in range(1, rail.cranes + 1)) or "none"
        raise InputError(
            f"there is no crane {quoted(outage.crane)}; quay {quoted(quay)} has {names}"
        )
    return Outage(known[key], start, end, quay=quay)


def _book(instance: "Instance", resources: "Resources") -> None:
    """A crane that is ever out of service is a resource, of which there is none meanwhile."""
    layout, ticks, plenty = resources.layout, instance.clock.ticks, len(instance.vessels)
    numbers = {crane: resources.add(plenty) for crane in layout.out_cranes}
    for crane, resource in numbers.items():
        own = (
            (ticks(o.start), ticks(o.end))
            for o in instance.outages
            if layout.crane_offsets[o.quay or ""] + int(o.crane) - 1 == crane
        )
        for begin, end in Pauses(list(own)).periods:
            resources.set_level(resource, begin, 0)
            resources.set_level(resource, end, plenty)

    def uses(index: int, footprint: "Footprint") -> "Iterator[Use]":
        gang = footprint.gang
        for crane, resource in () if is_history(instance.vessels[index]) else numbers.items():
            if gang.lowest <= crane < gang.lowest + gang.cranes:
                yield resources.alongside(resource, 1)

    if numbers:
        resources.users.append(uses)


RULE = Rule(
    "outages",
    holds=Outage,
    most=limits.CLOSURES,
    tidy=lambda outage, port: tidy_outage(outage, port.quays, port.style),
    times=lambda instance: ends_of(instance.outages),
    book=_book,
)
