"""Random instances for studies and benchmarks."""

import math
import random
from typing import Any

from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.quay import Berth, Section
from bap._rules.channel import Channel, Leg
from bap._rules.pools import Need, Pool
from bap._rules.tide import Tide
from bap._solvers.run import checked_seed
from bap._values import limits
from bap._values.values import number, switch, whole_number

_SHORTEST, _LONGEST = 90, 400
_LEAST_STAY, _MOST_STAY = 360, 1800
_BERTH_LENGTHS = 400, 300, 400, 350
_HALF_TIDE, _TIDAL_RANGE, _CHANNEL_DEPTH = 372.5, 4, 12.5
_MONTH = 30 * 1440


def generate(
    vessels: int,
    *,
    quay: int = 1500,
    load: float = 0.8,
    seed: int = 0,
    objective: Objective | None = None,
    berths: int | None = None,
    cranes: int | None = None,
    tide: bool = False,
    traffic: bool = False,
) -> Instance:
    """A random instance in plain minutes and metres; the same arguments give the same instance.

    Lengths are uniform from 90 to 400 (scaled down on a quay shorter than 800), handling times are
    uniform from 360 to 1,800, and arrivals are a Poisson process.

    Parameters
    ----------
    vessels
        How many.
    quay
        Its length.
    load
        The expected share of the quay's length and time, or of the berths' time, that the vessels
        need. Near 1 and above, the queue never empties.
    berths
        So many named berths in place of the quay. They are 300 to 400 long, and up to 20% slower.
    cranes
        So many at the quay, or at each berth. A vessel takes one to five, by its length, and has a
        preferred position on a quay.
    tide
        A tide of 4 m, twice a day. The vessels over 300 m need it to come and go.
    traffic
        A one-way channel of 40 minutes with a headway of 15, and two pilots.
    """
    count = whole_number(vessels, "vessels", 0, limits.VESSELS)
    quay = whole_number(quay, "quay", 1, limits.QUAY_LENGTH)
    cranes = None if cranes is None else whole_number(cranes, "cranes", 1, limits.CRANES)
    mean_stay = (_LEAST_STAY + _MOST_STAY) / 2
    if berths is None:
        shortest, longest = (max(1, own * min(quay, 800) // 800) for own in (_SHORTEST, _LONGEST))
        full_pause = (shortest + longest) / 2 * mean_stay / quay
        places: Any = Section(0, quay, cranes=cranes)
    else:
        shortest, longest = _SHORTEST, _LONGEST
        full_pause = mean_stay / whole_number(berths, "berths", 1, limits.SECTIONS)
        places = [
            Berth(f"B{k}", _BERTH_LENGTHS[k % 4], factor=1 + k % 3 / 10, cranes=cranes)
            for k in range(berths)
        ]
    mean_pause = full_pause / number(load, "load", positive=True)
    # Of Python's generator, only random() is promised to stay the same between versions.
    draw = random.Random(checked_seed(seed)).random
    arrivals, stays, lengths, now = [], [], [], 0.0
    for _ in range(count):
        arrivals.append(int(now))
        stays.append(_LEAST_STAY + int(draw() * (_MOST_STAY - _LEAST_STAY + 1)))
        lengths.append(shortest + int(draw() * (longest - shortest + 1)))
        now -= mean_pause * math.log(1 - draw())

    more: dict[str, Any] = {}
    if cranes:
        more["min_cranes"] = [min(cranes, 1 + length // 200) for length in lengths]
        more["max_cranes"] = [min(cranes, 1 + length // 100) for length in lengths]
        if berths is None:
            more["preferred_position"] = [int(draw() * (quay - length)) for length in lengths]
    if switch(tide, "tide"):
        more["draft"] = [round(5 + length / 40, 1) for length in lengths]
        turns = range(int((now + 2 * count * max(full_pause, 100 * traffic) + _MONTH) / _HALF_TIDE))
        times, heights = [int(k * _HALF_TIDE) for k in turns], [k % 2 * _TIDAL_RANGE for k in turns]
        more |= {"tide": Tide(times, heights, depth=_CHANNEL_DEPTH), "time_step": 1}
    if switch(traffic, "traffic"):
        more["channel"] = Channel([Leg(40, one_way=True)], headway=15)
        more["pools"] = [Pool("pilots", 2, needs=[Need(1)])]
    return Instance.from_arrays(
        arrival=arrivals, handling=stays, length=lengths, quay=places, objective=objective, **more
    )
