"""The rules for moving in and out of a port, checked and in one standard form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bap._model.vessel import Vessel, having
from bap._rules.channel import Channel, passage_time
from bap._rules.links import Link, links_of
from bap._rules.pools import Pool, needs_of
from bap._values.errors import InputError, Problems


@dataclass(frozen=True)
class Traffic:
    channel: Channel | None
    pools: tuple[Pool, ...]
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


def traffic_of(
    vessels: Sequence[Vessel],
    channel: Channel | None,
    pools: Sequence[Pool],
    describe: Callable[[int], str],
) -> Traffic:
    """From tidy values."""
    problems, needs = Problems(), []
    for i in range(len(vessels)) if pools else having(vessels, "needs"):
        try:
            needs.append(needs_of(vessels[i], pools))
        except InputError as error:
            problems.note_vessel(i, describe(i), error)
    problems.raise_if_any()
    links = links_of(vessels, passage_time(channel), describe)
    return Traffic(channel, tuple(pools), links, needs)
