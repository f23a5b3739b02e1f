"""Random instances for studies and benchmarks."""

import math
import random

from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.vessel import Vessel
from bap._solvers.run import checked_seed
from bap._values import limits
from bap._values.values import number, whole_number


def generate(
    vessels: int,
    *,
    quay: int = 1500,
    load: float = 0.8,
    seed: int = 0,
    objective: Objective | None = None,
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
        The expected share of the quay's length and time that the vessels need. Near 1 and above,
        the queue never empties.
    """
    count = whole_number(vessels, "vessels", 0, limits.VESSELS)
    quay = whole_number(quay, "quay", 1, limits.QUAY_LENGTH)
    shortest, longest = (max(1, length * min(quay, 800) // 800) for length in (90, 400))
    mean_area = (shortest + longest) / 2 * (360 + 1800) / 2
    mean_pause = mean_area / quay / number(load, "load", positive=True)
    # Of Python's generator, only random() is promised to stay the same between versions.
    draw = random.Random(checked_seed(seed)).random
    calls, now = [], 0.0
    for _ in range(count):
        handling = 360 + int(draw() * 1441)
        calls.append(Vessel(int(now), handling, shortest + int(draw() * (longest - shortest + 1))))
        now -= mean_pause * math.log(1 - draw())
    return Instance(calls, quay, objective=objective)
