"""The rules for moving in and out of a port, checked and in one standard form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from bap._model.channel import Channel, passage_time
from bap._model.errors import InputError, Problems
from bap._model.links import Link, links_of
from bap._model.pools import Pool, manoeuvre_time, needs_of
from bap._model.recurrence import repeats
from bap._model.stoppages import Stoppage
from bap._model.values import Time
from bap._model.vessel import Vessel


@dataclass(frozen=True)
class Traffic:
    channel: Channel | None
    pools: tuple[Pool, ...]
    stoppages: tuple[Stoppage, ...]
    links: tuple[Link, ...]
    needs: Sequence[tuple[int, ...]]  # by vessel, of each pool; empty without pools
    is_uncertain: bool = False  # for playing out delays, which may put off any departure

    @property
    def passage(self) -> float:
        return passage_time(self.channel)

    @property
    def ties_vessels(self) -> bool:
        """A vessel may then have to stay on for another, so a plan says when each one leaves."""
        channel = self.channel
        restricts = channel and (channel.headway or any(leg.one_way for leg in channel.legs))
        return bool(restricts or self.pools or self.links or self.is_uncertain)

    @property
    def exists(self) -> bool:
        return bool(self.channel or self.pools or self.stoppages or self.links)

    @property
    def recurs(self) -> bool:
        return any(repeats(start) for start, _ in self._periods())

    def _periods(self) -> Iterator[tuple[Time | str, Time | str]]:
        shifts = (shift for pool in self.pools for shift in pool.shifts)
        return ((period.start, period.end) for period in (*self.stoppages, *shifts))  # type: ignore[attr-defined]

    def times(self) -> list[Time]:
        return [t for period in self._periods() for t in period if not isinstance(t, str)]

    def durations(self) -> Iterator[float]:
        """All that the clock must be fine enough for."""
        if self.channel:
            yield from (self.channel.headway, *(leg.time for leg in self.channel.legs))
        yield from (manoeuvre_time(pool, self.channel) for pool in self.pools)
        yield from (link.gap for link in self.links)
        yield from (
            int(t[-2:]) / 60 for pair in self._periods() for t in pair if isinstance(t, str)
        )


def traffic_of(
    vessels: Sequence[Vessel],
    channel: Channel | None,
    pools: Sequence[Pool],
    stoppages: Sequence[Stoppage],
    describe: Callable[[int], str],
) -> Traffic:
    """From tidy values."""
    problems, needs = Problems(), []
    for i, vessel in enumerate(vessels):
        if pools or vessel.needs:
            try:
                needs.append(needs_of(vessel, pools))
            except InputError as error:
                problems.note_vessel(i, describe(i), error)
    problems.raise_if_any()
    links = links_of(vessels, passage_time(channel), describe)
    return Traffic(channel, tuple(pools), tuple(stoppages), links, needs)
