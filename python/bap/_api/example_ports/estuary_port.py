"""The example "estuary": an invented tidal port with a channel, pilots, tugs and laytimes."""

from dataclasses import replace
from datetime import datetime, timedelta

from bap._api.example_ports.bulk_port import bulk_port
from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.vessel import Vessel
from bap._rules.channel import Channel, Leg
from bap._rules.pools import Need, Pool, Shift
from bap._rules.stoppages import Stoppage

_CHANNEL = Channel(
    [
        Leg(0.5, one_way=True, name="Bar"),
        Leg(0.25, name="Roads"),
        Leg(0.5, one_way=True, name="Narrows"),
    ],
    headway=0.5,
)
_POOLS = [
    Pool("pilots", 2, needs=[Need(1)], shifts=[Shift("22:00", "06:00", 1)]),
    Pool("tugs", 3, period=0.75, needs=[Need(1), Need(2, min_length=220), Need(3, min_length=280)]),
]
_STOPPAGES = [
    Stoppage(
        "19:00", "06:00", stops="movements", direction="in", kinds=["ore"], reason="Night ban"
    ),
    Stoppage("Sun 06:00", "18:00", stops="cargo", kinds=["grain"], reason="Silo closed"),
    Stoppage(datetime(2027, 9, 9, 14), datetime(2027, 9, 9, 22), reason="Gale"),
]
_TONNES_A_DAY_OF_LAYTIME = {"ore": 96_000, "coal": 60_000, "grain": 30_000, "fertiliser": 20_000}
_AFTER = {"Millet Trader": {"Golden Rye": 4}}  # the silo is cleaned between the two cargoes


def estuary_port() -> Instance:
    """The berths, calls and tide are those of "bulk"."""
    bulk = bulk_port()
    return bulk.replace(
        vessels=list(map(_chartered, bulk.vessels)),
        objective=Objective(waiting=100, makespan=0, demurrage=1),
        windows=(),
        channel=_CHANNEL,
        pools=_POOLS,
        stoppages=_STOPPAGES,
    )


def _chartered(vessel: Vessel) -> Vessel:
    assert isinstance(vessel.arrival, datetime) and vessel.cargo and vessel.kind
    return replace(
        vessel,
        latest_departure=None,
        after=_AFTER.get(vessel.name or "", ()),
        laytime=round(24 * vessel.cargo / _TONNES_A_DAY_OF_LAYTIME[vessel.kind]),
        laytime_start=vessel.arrival + timedelta(hours=6),
        demurrage=round(8000 + vessel.cargo / 7, -3),
    )
