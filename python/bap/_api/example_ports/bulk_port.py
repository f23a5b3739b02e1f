"""The example "bulk": an invented tidal port with named berths."""

import math
from datetime import datetime, timedelta

from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.quay import Berth
from bap._model.vessel import Vessel
from bap._rules.tide import Tide
from bap._rules.windows import Window

_FIRST_DAY = datetime(2027, 9, 5)
_DAYS = 16
_BERTHS = [
    Berth("Ore 1", 300, depth=17.5, kinds=["ore", "coal"], rate=6000),
    Berth("Ore 2", 250, depth=15, kinds=["ore", "coal"], rate=4000),
    Berth("Silo", 230, depth=13.5, kinds=["grain", "fertiliser"], rate=2000),
    Berth("Town", 200, depth=11.5, kinds=["coal", "grain", "fertiliser"], rate=1250),
]
# (name, kind, day of September 2027, hour, length, tonnes, draft on arrival and on departure).
# Ore and grain are loaded, so those vessels come in ballast; coal and fertiliser are landed.
_CALLS = [
    ("Cape Sorrel", "ore", 6, 2, 289, 150_000, 9.1, 16.4),
    ("Amber Sheaf", "grain", 6, 5, 225, 54_000, 7.2, 13.1),
    ("Black Tern", "coal", 6, 9, 229, 72_000, 14.2, 7.6),
    ("Linnet", "fertiliser", 6, 21, 169, 22_500, 9.8, 5.9),
    ("Iron Plover", "ore", 7, 7, 245, 90_000, 8.0, 14.7),
    ("Cape Bramble", "ore", 7, 16, 292, 156_000, 9.3, 16.6),
    ("Barley Isle", "grain", 7, 22, 190, 35_000, 6.4, 11.2),
    ("Cinder Bay", "coal", 8, 11, 190, 40_000, 11.3, 6.5),
    ("Slate Harbour", "coal", 8, 19, 235, 78_000, 14.5, 7.8),
    ("Nitra Star", "fertiliser", 9, 1, 183, 30_000, 10.9, 6.2),
    ("Cape Teasel", "ore", 9, 8, 288, 144_000, 9.0, 16.2),
    ("Golden Rye", "grain", 9, 20, 228, 56_000, 7.3, 13.3),
    ("Red Dunlin", "ore", 10, 3, 240, 84_000, 7.9, 14.4),
    ("Pipit", "fertiliser", 10, 14, 155, 17_500, 9.1, 5.5),
    ("Cape Yarrow", "coal", 10, 23, 285, 138_000, 16.0, 8.9),
    ("Millet Trader", "grain", 11, 10, 180, 30_000, 6.1, 10.6),
    ("Flint Sound", "coal", 11, 15, 225, 68_000, 13.9, 7.5),
    ("Cape Campion", "ore", 12, 4, 290, 150_000, 9.2, 16.4),
]
_LATEST_DEPARTURES = {"Iron Plover": datetime(2027, 9, 8, 20)}


def bulk_port() -> Instance:
    vessels = [
        Vessel(
            datetime(2027, 9, day, hour),
            tonnes / 1250,  # at the slowest berth; the rates decide
            length,
            name=name,
            kind=kind,
            draft=draft,
            departure_draft=departure_draft,
            cargo=tonnes,
            latest_departure=_LATEST_DEPARTURES.get(name),
        )
        for name, kind, day, hour, length, tonnes, draft, departure_draft in _CALLS
    ]
    longest = [name for name, _, _, _, length, *_ in _CALLS if length > 280]
    daylight = [
        Window(
            _FIRST_DAY + timedelta(days=day, hours=6),
            _FIRST_DAY + timedelta(days=day, hours=19),
            direction="in",
            vessels=longest,
            rule="daylight",
        )
        for day in range(_DAYS)
    ]
    return Instance(
        vessels,
        _BERTHS,
        objective=Objective(makespan=0),
        buffer="1h",
        windows=daylight,
        tide=_tide(),
    )


def _tide() -> Tide:
    """High and low waters by turns, with springs every 14.77 days."""
    times, heights = [], []
    for turn in range(4 * _DAYS - 2):
        minutes = round(190 + 372.6 * turn)
        half_range = 2.05 + 0.35 * math.cos(2 * math.pi * (minutes / 1440 - 3) / 14.77)
        times.append(_FIRST_DAY + timedelta(minutes=minutes))
        heights.append(round(2.7 + (-1) ** turn * half_range, 1))
    return Tide(times, heights, depth=13.2, under_keel=1)
